"""Each pair of columns counts for the rows that it has."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import check_independences, fit, posterior, refine
from pag_equiv.fitting.likelihood import fit_sample
from pag_equiv.simulation import simulate_data
from tests.helpers import G, sample_of

MEDIATED = G("A --> S --> B; B --> C <-- D")


def with_sparse(truth, seed, share=0.1, rows=1000):
    data = simulate_data(truth, rows, seed=seed)
    return data.assign(S=data.S.where(np.random.default_rng(seed).random(rows) < share))


def test_a_pair_has_the_rows_in_which_it_was_seen():
    data = with_sparse(G("A; B; S"), 0)
    information = sample_of(data, keep_gaps=True).information
    assert information.rows_of(0, 1, []) == pytest.approx(1000, rel=0.01)
    assert information.rows_of(0, 2, []) == pytest.approx(data.S.count(), rel=0.05)
    assert information.rows_of(0, 1, [2]) > 700


def test_two_complete_columns_have_few_rows_given_their_sparse_mediator():
    statistics = []
    for seed in range(40):
        sample = sample_of(with_sparse(G("A --> S --> B"), seed, 0.2), keep_gaps=True)
        precision = np.linalg.inv(sample.correlation)
        square = precision[0, 1] ** 2 / (precision[0, 0] * precision[1, 1])
        statistics.append([square * sample.information.rows_of(0, 1, [2]), square * 1000])
    by_own_rows, by_all = np.mean(statistics, axis=0)
    assert 0.6 < by_own_rows < 1.5 < by_all


def test_the_true_graph_has_the_deviance_of_its_degrees_of_freedom():
    tables = [with_sparse(MEDIATED, seed) for seed in range(40)]
    fits = [fit_sample(MEDIATED, sample_of(data, keep_gaps=True)) for data in tables]
    assert np.mean([each.deviance / each.df for each in fits]) == pytest.approx(1, abs=0.35)


def test_two_rare_flags_do_not_reject_the_true_graph():
    ratios = []
    for seed in range(8):
        data = simulate_data(MEDIATED, 1000, seed=seed)
        data[["S", "D"]] = data[["S", "D"]] > data[["S", "D"]].quantile(0.95)
        found = fit(MEDIATED, data, model="copula")
        ratios.append(found.deviance / found.df)
    assert np.mean(ratios) < 1.5


def misleading():
    """S is noise, and correlates with A at 0.2 in its 60 rows: by chance, once in eight times."""
    data = simulate_data(G("A --> C <-- B; C --> D; S"), 2000, seed=0)
    seen = data.head(60)
    others = np.column_stack([np.ones(60), seen[list("ABCD")]])
    noise = seen.S - others @ np.linalg.lstsq(others, seen.S, rcond=None)[0]
    return data.assign(S=noise / noise.std() + 0.2 * seen.A / seen.A.std())


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")
def test_noise_in_a_sparse_column_makes_no_edge(short_chains):
    data, truth = misleading(), G("A --> C <-- B; C --> D; S")
    edges = posterior(data, model="gaussian").edge_probabilities()
    chances = edges.groupby(["a", "b"]).probability.sum()
    assert set(chances[chances > 0.5].index) == {("A", "C"), ("B", "C"), ("C", "D")}
    assert chances[chances > 0.5].min() > 0.99
    assert refine(truth, data, model="copula", budget=500) == pe.to_pag(truth)
    assert not check_independences(truth, data, model="auto").rejected.any()


def test_a_sparse_mediator_keeps_its_neighbours_apart(short_chains):
    best = posterior(with_sparse(MEDIATED, 1, rows=2000), model="gaussian").best
    assert best == pe.to_pag(MEDIATED)


def test_a_coefficient_at_a_sparse_column_has_the_error_of_its_own_rows():
    truth = G("A --> S <-- B; C --> D <-- E")
    data = with_sparse(truth, 2)
    errors = fit(truth, data, model="copula").coefficients.set_index("a").std_error
    seen = data[["A", "B", "S"]].dropna()
    left = 1 / np.linalg.inv(seen.corr())[2, 2]
    assert errors["A"] == pytest.approx((left / len(seen)) ** 0.5, rel=0.25)
    assert errors["C"] < 0.03


def test_a_few_missing_values_leave_one_number_of_rows():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)))
    data.iloc[:4, 0] = np.nan
    assert sample_of(data, keep_gaps=True).information is None
