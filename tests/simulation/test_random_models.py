import random
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.simulation import LinearGaussian, bootstrap, random_admg, random_dag, simulate_data
from tests.helpers import G, random_graphs, shuffled
from tests.reference import definitions


def test_admgs_are_seeded_acyclic_and_uniform():
    graphs = [random_admg(5, 4, seed=seed) for seed in range(1000)]
    assert graphs[0] == random_admg(5, 4, seed=0) != graphs[1]
    assert all(len(g.edges) == 4 and pe.diagnose(g).status == "valid" for g in graphs)
    pairs = Counter(frozenset((a, b)) for g in graphs for a, _, b in g.edges)
    assert list(pairs.values()) == pytest.approx([400] * 10, abs=60)
    assert sum(e.token == "<->" for g in graphs for e in g.edges) == pytest.approx(2000, abs=120)


def test_each_latent_confounds_a_pair_with_no_edge():
    for seed in range(30):
        dag = random_dag(8, 10, latents=3, seed=seed)
        assert (len(dag.observed), len(dag.latent), len(dag.edges)) == (8, 3, 16)
        for latent in dag.latent:
            x, y = [b for a, _, b in dag.edges if a == latent]
            assert not {(x, "-->", y), (y, "-->", x)} & set(dag.edges)
            assert pe.find_separator(dag, x, y) is None


def test_exact_covariance_worked_out_by_hand():
    model = LinearGaussian(G("A --> B <-> C"), seed=1)
    w, c = model.weights["A", "-->", "B"], model.weights["B", "<->", "C"]
    right = [[1, w, 0], [w, w * w + 1 + abs(c), c], [0, c, 1 + abs(c)]]
    np.testing.assert_allclose(model.covariance(), right, atol=1e-12)
    model = LinearGaussian(G("A --> S <-- B", selection="S"), seed=1)
    weights = np.array(list(model.weights.values()))
    right = np.eye(2) - np.outer(weights, weights) / (1 + weights @ weights)
    np.testing.assert_allclose(model.covariance(), right)


def test_the_sample_covariance_approaches_the_exact_one():
    for seed, graph in enumerate(random_graphs(0, 10, [7])):
        model = LinearGaussian(graph, seed=seed)
        exact, spread = model.covariance(), np.sqrt(np.diag(model.covariance()))
        error = (model.sample(100_000, seed=seed).cov() - exact) / np.outer(spread, spread)
        assert error.abs().max().max() < 0.02


def test_m_separations_are_exactly_the_zero_partial_correlations():
    for seed, graph in enumerate(random_graphs(1, 40, [5, 6])):
        covariance = LinearGaussian(graph, seed=seed).covariance()
        model = definitions.independences(graph)
        for x, y in combinations(graph.observed, 2):
            for given in definitions.subsets(set(graph.observed) - {x, y}):
                nodes = [x, y, *given]
                partial = np.linalg.inv(covariance.loc[nodes, nodes])[0, 1]
                assert (abs(partial) < 1e-10) == ((frozenset((x, y)), given) in model)


def test_data_are_seeded_and_do_not_depend_on_node_order():
    [graph] = random_graphs(2, 1, [7])
    data = simulate_data(graph, 50, seed=1)
    again = simulate_data(shuffled(graph, random.Random(0)), 50, seed=1)
    pd.testing.assert_frame_equal(again, data, check_like=True)
    assert not data.equals(simulate_data(graph, 50, seed=2))


def test_standardized_data():
    data = simulate_data(G("A --> B --> C"), 50, seed=1, standardize=True)
    np.testing.assert_allclose([data.mean(), data.std()], [[0] * 3, [1] * 3], atol=1e-12)


def test_resamples_are_seeded_extendable_and_the_same_for_any_workers():
    def rows_drawn(sample):
        return pe.MixedGraph(nodes=sample["row"].unique())

    data = pd.DataFrame({"row": range(20)})
    graphs = bootstrap(data, rows_drawn, 6, seed=1)
    assert len(set(graphs)) == 6
    assert all(5 < len(graph.nodes) < 20 for graph in graphs)
    assert bootstrap(data, rows_drawn, 8, seed=1, jobs=2)[:6] == graphs
    assert bootstrap(data, rows_drawn, 6, seed=2) != graphs


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: random_admg(4, 7, seed=0), "6 pairs"),
        (lambda: random_dag(4, 2, seed=-1), "seed must be a whole number"),
        (lambda: simulate_data(G("A o-o B"), 10, seed=0), "to_mag"),
        (lambda: simulate_data(G("A --> B --> A"), 10, seed=0), "cycle"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(pe.PagEquivError, match=message):
        call()


def degrees(graph):
    return Counter(node for a, _, b in graph.edges for node in (a, b))


def test_hubs_take_many_of_the_same_number_of_edges():
    for seed in range(10):
        for draw in random_dag, random_admg:
            plain, hubs = (draw(60, 90, seed=seed, hubs=hubs) for hubs in (False, True))
            assert (len(hubs.edges), pe.diagnose(hubs).status) == (90, "valid")
            assert max(degrees(hubs).values()) > 1.5 * max(degrees(plain).values())
    assert len(random_dag(25, 300, seed=1, hubs=True).edges) == 300


def test_latents_can_have_more_children():
    graph = random_dag(8, 6, latents=2, children=5, seed=1)
    assert [degrees(graph)[latent] for latent in graph.latent] == [5, 5]
    assert set(random_dag(8, 6, latents=2, seed=1).edges) < set(graph.edges)
    with pytest.raises(pe.PagEquivError, match="9 children among 8"):
        random_dag(8, 6, latents=2, children=9, seed=1)
