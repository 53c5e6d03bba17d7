"""The estimate that steers `refine` must agree with the exact score where it claims to."""

from itertools import combinations
from math import inf
from random import Random

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit
from pag_equiv.fitting.search.annealing import Annealer
from pag_equiv.fitting.search.candidates import LINKS, Scorer
from pag_equiv.fitting.search.regressions import Regressions, constraints_of
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.simulation import LinearGaussian, random_admg, random_dag, simulate_data
from tests.fitting.models import with_covariance
from tests.helpers import G, sample_of
from tests.reference import definitions

PENALTY = 10


def scorer_for(data):
    sample = sample_of(data)
    free = constraints_of(None, sample.nodes)
    return Scorer(Regressions(sample.correlation, sample.rows, PENALTY, free))


def constant(data):
    return len(data) * np.log(np.linalg.det(data.corr()))


def estimate(graph, data):
    """The estimate of deviance + PENALTY * edges."""
    masks = bits_of(graph).masks
    return scorer_for(data).candidate(masks.parents, masks.siblings).estimate - constant(data)


def exact_data(graph):
    return with_covariance(LinearGaussian(graph, seed=1).covariance(), graph.nodes, 2000)


def test_it_is_exact_for_a_dag_and_for_a_complete_district():
    graphs = [random_dag(6, 8, seed=seed) for seed in range(5)]
    graphs.append(G("X1 --> X2 <-> X3 <-- X1; X2 --> X4 <-> X5 <-- X2; X6"))
    data = simulate_data(random_admg(6, 9, seed=0), 100, seed=0)
    for graph in graphs:
        exact = fit(graph, data).deviance + PENALTY * len(graph.edges)
        assert estimate(graph, data) == pytest.approx(exact)


def test_it_finds_no_misfit_in_a_true_mag_and_never_a_negative_one():
    for seed in range(40):
        truth, other = (pe.to_mag(random_admg(7, 10, seed=seed + shift)) for shift in (0, 99))
        data = exact_data(truth)
        assert estimate(truth, data) == pytest.approx(PENALTY * len(truth.edges))
        assert estimate(other, data) > PENALTY * len(other.edges) - 1e-6


def test_a_graph_that_is_not_maximal_pays_for_the_edges_of_its_mag():
    graph = G("A <-> B <-> C <-> D; B --> D; C --> A")
    assert estimate(graph, exact_data(graph)) == pytest.approx(PENALTY * 6)


@pytest.mark.parametrize("seed", range(4))
def test_a_walk_of_edits_stays_among_ancestral_graphs_and_keeps_their_exact_scores(seed):
    truth, rng = random_admg(6, 8, seed=seed), Random(seed)
    data = simulate_data(truth, 60, seed=seed)
    scorer, names = scorer_for(data), bits_of(truth).index.names
    graph, links = scorer.empty, {}
    for _ in range(150):
        pairs = rng.sample(list(combinations(range(6), 2)), rng.randint(1, 2))
        edits = {pair: rng.choice(LINKS) for pair in pairs}
        tokens = {pair: ["", "-->", "<--", "<->"][link] for pair, link in (links | edits).items()}
        edges = [(names[a], token, names[b]) for (a, b), token in tokens.items() if token]
        drawn = pe.MixedGraph(edges, nodes=names)
        moved = scorer.relinked(graph, [(*pair, link) for pair, link in edits.items()])
        assert (moved is not None) == definitions.is_ancestral(drawn)
        if moved:
            graph, links = moved, links | edits
            assert graph.estimate - constant(data) == pytest.approx(estimate(drawn, data))
            exact = graph.estimate + scorer.excess(graph) - constant(data)
            if not definitions.is_maximal(drawn):
                assert exact == inf
            elif (deviance := fit(drawn, data).deviance) < 60:  # far off, maxima are several
                assert exact == pytest.approx(deviance + PENALTY * len(edges), abs=0.01)


def test_each_step_of_annealing_is_scored_as_from_nothing():
    data = simulate_data(random_admg(12, 20, seed=1), 500, seed=1)
    scorer, steps = scorer_for(data), []
    Annealer(scorer, Random(0), lambda _, graph: steps.append(graph)).search([], 1200, None)
    assert sum(any(graph.siblings) for graph in steps) > 50
    for graph in steps:
        anew = scorer.candidate(graph.arrows.parents, graph.siblings)
        assert graph.estimate == pytest.approx(anew.estimate)
        assert len(graph.masks().ancestry().order) == 12
