"""The estimate that steers `refine` must agree with the exact score where it claims to."""

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit
from pag_equiv.fitting.sample import Sample
from pag_equiv.fitting.search.candidates import Estimator
from pag_equiv.fitting.search.regressions import Families
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.simulation import LinearGaussian, random_admg, random_dag, simulate_data
from tests.fitting.models import with_covariance
from tests.helpers import G

PRICE = 10


def estimator_for(data):
    size = data.shape[1]
    return Estimator(Families(Sample(data), PRICE, [-1] * size, [0] * size))


def estimate(graph, data):
    """The estimate of deviance + PRICE * edges."""
    masks = bits_of(graph).masks
    constant = len(data) * np.log(np.linalg.det(data.corr()))
    return estimator_for(data).estimate(masks.parents, masks.siblings) - constant


def exact_data(graph):
    return with_covariance(LinearGaussian(graph, seed=1).covariance(), graph.nodes, 2000)


def test_it_is_exact_for_a_dag_and_for_a_complete_district():
    graphs = [random_dag(6, 8, seed=seed) for seed in range(5)]
    graphs.append(G("X1 --> X2 <-> X3 <-- X1; X2 --> X4 <-> X5 <-- X2; X6"))
    data = simulate_data(random_admg(6, 9, seed=0), 100, seed=0)
    for graph in graphs:
        exact = fit(graph, data).deviance + PRICE * len(graph.edges)
        assert estimate(graph, data) == pytest.approx(exact)


def test_it_finds_no_misfit_in_a_true_mag_and_never_a_negative_one():
    for seed in range(40):
        truth, other = (pe.to_mag(random_admg(7, 10, seed=seed + shift)) for shift in (0, 99))
        data = exact_data(truth)
        assert estimate(truth, data) == pytest.approx(PRICE * len(truth.edges))
        assert estimate(other, data) > PRICE * len(other.edges) - 1e-6


def test_a_graph_that_is_not_maximal_pays_for_the_edges_of_its_mag():
    graph = G("A <-> B <-> C <-> D; B --> D; C --> A")
    assert estimate(graph, exact_data(graph)) == pytest.approx(PRICE * 6)


def test_the_directed_edges_give_the_others():
    truth = G("A --> B <-> C <-- D; C --> E <-> A")
    masks = bits_of(truth).masks
    assert estimator_for(exact_data(truth)).candidate(masks.parents).siblings == masks.siblings
