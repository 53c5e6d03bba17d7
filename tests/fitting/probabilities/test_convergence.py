import numpy as np
import pytest

from pag_equiv.fitting import posterior
from pag_equiv.fitting.probabilities import chains
from pag_equiv.fitting.probabilities import posterior as posterior_module
from pag_equiv.fitting.probabilities.convergence import diagnose_draws, have_converged
from tests.fitting.probabilities.cases import WEAK


def flipping(chance, seed, length=250):
    """Four chains of two states, whose correlation at lag k is (1 - 2 chance) ** k."""
    rng = np.random.default_rng(seed)
    flips = rng.random((4, length)) < chance
    return (flips.cumsum(axis=1) + rng.integers(2, size=(4, 1))) % 2 * 1.0


@pytest.mark.parametrize("chance", [0.5, 0.2, 0.05])
def test_the_effective_draws_and_the_error_are_those_of_the_chain(chance):
    found = [diagnose_draws(flipping(chance, seed, 1000)) for seed in range(100)]
    effective = np.mean([each.effective_draws for each in found])
    assert effective == pytest.approx(4000 * chance / (1 - chance), rel=0.1)
    spread = np.std([each.probability for each in found])
    assert np.mean([each.error for each in found]) == pytest.approx(spread, rel=0.15)


def test_r_hat_is_that_of_the_definition():
    halves = (draws := flipping(0.03, 0)).reshape(8, 125)
    within, between = halves.var(axis=1, ddof=1).mean(), 125 * halves.mean(axis=1).var(ddof=1)
    expected = ((124 * within + between) / 125 / within) ** 0.5
    assert diagnose_draws(draws).r_hat == pytest.approx(expected)


def test_chains_that_agree_by_drifting_alike_or_are_stuck_have_not_converged():
    drifting = np.tile(np.arange(250) >= 125, (4, 1)) * 1.0
    stuck = np.repeat([[1.0], [0], [0], [0]], 250, axis=1)
    for draws in drifting, stuck, flipping(0.01, 0):
        assert not have_converged([diagnose_draws(draws)])
    assert have_converged(map(diagnose_draws, [flipping(0.4, 0), np.ones((4, 250))]))


def test_the_chains_start_apart_and_run_on_until_they_converge(monkeypatch):
    tasks = []

    def kept(task):
        tasks.append(task)
        return chains.run_round(task)

    monkeypatch.setattr(posterior_module, "run_round", kept)
    monkeypatch.setattr(chains, "WORK_A_NODE", 5e5)
    result = posterior(WEAK, model="gaussian")
    assert len({repr(task.start) for task in tasks[:4]}) == 4
    assert result.converged
    assert 1 < result.constants["rounds"] == len(tasks) / 4
    table = result.edge_probabilities(errors=True)
    in_doubt = table[table.probability.between(0.05, 0.95)]
    assert in_doubt.r_hat.max() <= 1.05
    assert in_doubt.effective_draws.min() >= 100
    assert 0 < table.error.max() == result.error <= 0.05
    monkeypatch.setattr(posterior_module, "ROUNDS", result.constants["rounds"] - 1)
    assert not posterior(WEAK, model="gaussian").converged
