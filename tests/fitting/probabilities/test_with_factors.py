"""The chains over graphs with factors, against sums and fits by the definitions."""

import subprocess
import sys
from collections import Counter
from itertools import combinations, permutations, product
from math import exp, log
from pathlib import Path

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit, posterior
from pag_equiv.fitting.factors.drawn import starts_for
from pag_equiv.fitting.factors.equations import Likelihood, Observations
from pag_equiv.fitting.probabilities import chains, target
from pag_equiv.fitting.probabilities.proposals import Proposals, families_of
from pag_equiv.fitting.probabilities.walk import walk
from pag_equiv.fitting.search.regressions import constraints_of
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from tests.fitting.search.cases import obeys
from tests.helpers import G, sample_of

ROOT = Path(__file__).parents[3]
ONE_FACTOR = G("A <-- U --> B; C <-- U --> D; U --> E; Z --> A", latent=["U"])


def target_of(data, places, knowledge=None, penalty=3.0, strength=0.0):
    sample = sample_of(data)
    space = target.Space(True, 0.2, strength, 1.0, (-2.0, -3.0))
    constraints = constraints_of(knowledge, sample.nodes)
    return target.Target(
        sample.correlation, len(data), penalty, 1.0, constraints, None, space, places
    )


def proposals_with(graph, correlation):
    proposals = Proposals(len(correlation))
    [start] = starts_for(graph, correlation, 1)
    proposals.add_factors(start)
    proposals.add_pairs(bits_of(graph).masks)
    return proposals


def fitted_state(graph, data, **options):
    aim = target_of(data, len(graph.latent) + 1, **options)
    proposals, masks = proposals_with(graph, aim.correlation), bits_of(graph).masks
    weights = proposals.weights_for(families_of(masks, len(aim.correlation)))
    state = chains.state_at(masks, weights, aim, rng := np.random.default_rng(0))
    walk(state, aim.energies(), proposals.steps(0, True), None, None, rng, 0)
    return state, aim


@pytest.mark.parametrize(
    "graph",
    [
        *(
            random_dag(9, 8, latents=2, children=5, parents=seed % 2, seed=seed)
            for seed in range(4)
        ),
        *(random_admg(7, 10, seed=seed) for seed in range(3)),
        G("Z --> A --> B; A <-> B; C"),
        G(
            "U --> V; U --> A; U --> B; U --> C; V --> D; V --> E; V --> F; C <-> D",
            latent=["U", "V"],
        ),
    ],
)
def test_the_districts_fits_sum_to_the_deviance_of_the_graph_as_drawn(graph):
    data = simulate_data(graph, 2000, seed=1)
    state, aim = fitted_state(graph, data)
    deviance = len(data) * (state.shares[:, 0].sum() - aim.energies().least_misfit)
    assert deviance == pytest.approx(fit(graph, data, as_drawn=True).deviance, abs=0.15)


def test_the_strength_of_a_hidden_cause_is_what_it_explains_of_its_errors():
    data = simulate_data(G("A <-> B"), 500, seed=1)
    strength = fitted_state(G("A <-> B"), data)[0].shares[:, 1].sum()
    assert strength == pytest.approx(-log(1 - data.corr().iloc[0, 1] ** 2))


def test_a_factor_that_copies_a_column_is_strong_and_one_that_does_not_is_not():
    factor = G("A <-- U --> B; C <-- U --> D", latent=["U"])
    by_hub, by_factor = (
        fitted_state(factor, simulate_data(truth, 2000, seed=1))[0].shares[:, 1].sum()
        for truth in (G("B <-- A --> C; A --> D"), factor)
    )
    assert by_factor == 0 < 1 < by_hub


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")
def test_a_factor_has_the_probability_of_the_exact_sum():
    """With no arrows among four columns, the graphs are sets of <->, with or without a factor."""
    nodes = list("ABCD")
    truth = G("A <-- U --> B; C <-- U --> D", latent=["U"])
    data = simulate_data(truth, 110, seed=3)
    aim = target_of(data, 2, pe.Knowledge(forbidden=permutations(nodes, 2)), penalty=5.0)
    aim = aim._replace(space=aim.space._replace(discount=0.5))
    priors = np.cumprod([1, *(min((k + 1) / max(6 - k, 1), 0.6) for k in range(12))])
    floor = 0.02 / np.linalg.inv(aim.correlation).diagonal()
    likelihood = Likelihood(Observations(aim.correlation, 110, np.zeros(4)), floor)
    weights = Counter()
    for family in (), *combinations(nodes, 3), tuple(nodes):
        for is_linked in product([0, 1], repeat=6):
            if family and sum(is_linked) > 2:  # these have no weight to speak of
                continue
            edges = [
                (a, "<->", b)
                for (a, b), x in zip(combinations(nodes, 2), is_linked, strict=True)
                if x
            ]
            edges += [("U", "-->", node) for node in family]
            graph = pe.MixedGraph(
                edges, nodes=nodes + ["U"] * bool(family), latent=["U"] * bool(family)
            )
            start = next(starts_for(graph, aim.correlation, 1))
            deviance = likelihood.maximised(start, 1e-3, 30).deviance
            prior = priors[len(edges)] * 0.2 ** sum(is_linked) * 0.4 ** len(family)
            prior *= exp({0: 0, 3: 2, 4: 3}[len(family)] / 2)
            weights[len(family)] += prior * exp(-(deviance / 2 + 5 * len(edges)) / 2)
    proposals = proposals_with(truth, aim.correlation)
    proposals.common.update(combinations(range(4), 2))
    for edges in "A <-> B; C <-> D", "A <-> B; C; D", "A; B; C; D":
        proposals.learn(bits_of(truth).masks, bits_of(G(edges)).masks)
    plan = chains.Plan(aim, proposals, [bits_of(truth).masks], 0, 8)
    task = chains.next_round(plan, proposals.steps(2, True), 0, chains.Draws("", 0, []))
    drawn = Counter(
        sum(map(int.bit_count, graph.children[4:]))
        for graph in chains.run_round(task)[1]
        if graph.size < 6 and not any(graph.parents[4:])
    )
    exact = np.array([weights[size] for size in (0, 3, 4)]) / weights.total()
    assert exact.min() > 0.1
    assert [drawn[size] / drawn.total() for size in (0, 3, 4)] == pytest.approx(exact, abs=0.05)


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")
def test_with_hidden_causes_of_any_two_it_gives_the_exact_sum_on_three_nodes():
    nodes, links = list("ABC"), [(), ("-->",), ("<--",), ("<->",), ("-->", "<->"), ("<--", "<->")]
    data = simulate_data(G("A --> B <-- C"), 30, seed=1)
    result, weights = posterior(data, model="gaussian", effort=2), Counter()
    priors = np.cumprod([1, 1 / 3, *[0.6] * 5])
    for tokens in product(links, repeat=3):
        edges = [
            (a, t, b)
            for (a, b), own in zip(combinations(nodes, 2), tokens, strict=True)
            for t in own
        ]
        graph = pe.MixedGraph(edges, nodes=nodes, kind="mixed")
        if pe.diagnose(graph).status == "invalid" or len(edges) > 3:
            continue
        fitted = fit(graph, data, as_drawn=True)
        r = fitted.coefficients.query("edge == '<->'")["standardized"].to_numpy(float)
        prior = priors[len(edges)] * np.prod([0.2 if t == "<->" else 0.4 for _, t, _ in edges])
        prior *= np.prod((1 - r**2).clip(0) ** 3)
        score = 0.75 * fitted.deviance + result.penalty * len(edges)
        weights[pe.fingerprint(graph)] += prior * exp(-score / 2)
    exact = {key: weight / weights.total() for key, weight in weights.items()}
    drawn = dict(zip(map(pe.fingerprint, result.graphs), result.probabilities, strict=True))
    assert max(exact.values()) < 0.7
    assert {key: drawn.get(key, 0) for key in exact} == pytest.approx(exact, abs=0.04)


def test_the_penalty_falls_with_the_share_of_weak_edges():
    strong, weak = np.full(30, 20.0), np.append(np.full(20, 20.0), np.full(10, 4.0))
    penalties = [target.penalty_by_weak_edges(z, 1000) for z in (strong, np.zeros(0), weak)]
    assert penalties[0] > penalties[1] == pytest.approx(log(1000))
    assert penalties[1] > penalties[2] + 2


@pytest.mark.usefixtures("short_chains")
class TestWithShortChains:
    def test_it_reports_a_factor_and_how_sure_each_column_is(self):
        data = simulate_data(ONE_FACTOR, 1000, seed=1)
        result = posterior(data, model="gaussian")
        assert result.best == pe.to_pag(ONE_FACTOR) == result.factors.pag
        table = result.factor_probabilities()
        chances = dict(zip(table["column"], table["probability"], strict=True))
        assert result.chance_of_a_factor >= chances[None] >= max(chances[v] for v in "ABCDE")
        assert min(chances[v] for v in "ABCDE") > 0.7 > 0.3 > chances.get("Z", 0)
        assert "F1" in str(result)
        alone = posterior(data, model="gaussian", factors=False)
        assert (alone.factors, len(alone.factor_probabilities())) == (None, 0)

    def test_without_a_factor_the_model_is_a_mag_of_the_best_graph(self):
        result = posterior(simulate_data(G("A --> C <-- B; C --> D; E"), 1000, seed=1))
        assert (result.factors.graph.latent, result.factors.pag) == (frozenset(), result.best)
        assert result.chance_of_a_factor < 0.2

    def test_units_order_and_workers_give_the_same(self):
        data = simulate_data(ONE_FACTOR, 200, seed=1)
        own = posterior(data, model="gaussian")
        changed = (data * np.logspace(-4, 4, 6) * np.resize([1, -1], 6)).iloc[::-1, ::-1]
        other = posterior(changed, model="gaussian", jobs=2)
        assert own.chance_of_a_factor > 0
        assert (other.graphs, other.counts) == (own.graphs, own.counts)
        assert set(other.factor_chances) == set(own.factor_chances)

    @pytest.mark.parametrize(
        "knowledge",
        [
            pe.Knowledge([["B", "C", "D", "E"], ["Z"]]),
            pe.Knowledge(forbidden=[("Z", v) for v in "BCDE"], required=[("A", "B")]),
            pe.Knowledge(unconfounded=["C"]),
        ],
        ids=["tiers", "forbidden", "unconfounded"],
    )
    def test_no_path_through_a_factor_breaks_the_knowledge(self, knowledge):
        truth = G("A <-- U --> B; C <-- U --> D; U --> E; Z --> U", latent=["U"])
        result = posterior(simulate_data(truth, 300, seed=1), knowledge=knowledge, model="gaussian")
        assert result.chance_of_a_factor > 0.2
        assert obeys(pe.to_mag(result.factors.graph), knowledge)
        assert all(obeys(pe.to_mag(graph), knowledge) for graph in result.graphs)


def test_the_chains_run_uncompiled_too_where_every_index_is_checked():
    code = """
import sys
sys.modules["numba"] = None
from tests.fitting.probabilities.test_with_factors import *
data = simulate_data(graph := G(sys.argv[1], latent=["U"]), 200, seed=1)
aim = target_of(data, 2, pe.Knowledge(forbidden=[("A", "Z")]))
proposals, masks = proposals_with(graph, aim.correlation), bits_of(graph).masks
plan, steps = chains.Plan(aim, proposals, [masks], 0, 1), proposals.steps(2, True)
task = chains.next_round(plan, steps, 0, chains.Draws("", 0, []))
print(len(set(map(repr, chains.run_round(task._replace(work=3e6, draws=20))[1]))))
"""
    edges = "A <-- U --> B; C <-- U --> D; Z --> A; A --> Y; A <-> Y"
    done = subprocess.run(
        [sys.executable, "-c", code, edges], capture_output=True, text=True, cwd=ROOT
    )
    assert done.stderr == ""
    assert int(done.stdout) > 1


def test_the_compiled_chains_are_not_kept_inside_the_package():
    """pip would leave them behind, in a folder that hides a later editable install."""
    assert Path(pe.__file__).parent not in Path(walk.stats.cache_path).parents
