import random

import pytest

import pag_equiv as pe
from tests.helpers import G, random_graphs
from tests.reference.cyclic import sigma_independences
from tests.reference.definitions import independences


def test_the_acyclic_graph_has_the_sigma_separations_of_the_cyclic_one():
    rng, informative = random.Random(1), 0
    for _ in range(300):
        nodes = rng.sample("ABCDEFG", rng.randint(5, 7))
        loop = nodes[: rng.randint(2, 3)]
        edges = [(a, "-->", b) for a, b in zip(loop, [*loop[1:], loop[0]], strict=True)]
        pairs = (rng.sample(nodes, 2) for _ in range(rng.randint(2, 5)))
        edges += [(a, rng.choice(["-->", "-->", "-->", "<->"]), b) for a, b in pairs]
        hidden, latents = rng.sample(nodes, rng.randint(0, 2)), rng.randint(0, 2)
        graph = pe.MixedGraph(
            edges, nodes=nodes, latent=hidden[:latents], selection=hidden[latents:]
        )
        acyclic = pe.acyclify(graph)
        assert (acyclic.nodes, acyclic.latent) == (graph.nodes, graph.latent)
        expected = sigma_independences(graph)
        assert independences(pe.to_mag(acyclic)) == expected
        informative += bool(expected)
    assert informative > 200


def test_a_graph_without_cycles_stays_as_it_is():
    for graph in random_graphs(2, 30, [6, 9]):
        assert pe.acyclify(graph) == graph


def test_a_cyclic_truth_can_be_scored_once_acyclified():
    learned = G("soil --> crop <-- rain; crop --> price")
    truth = G("soil --> crop <-- rain; crop --> price --> soil")
    with pytest.raises(pe.InvalidGraphError, match=r"acyclify\(\)"):
        pe.score(learned, truth)
    assert pe.score(learned, pe.acyclify(truth)).counts["adjacency"] == (3, 0, 3)


def test_a_class_is_refused():
    with pytest.raises(pe.PagEquivError, match=r"with_kind\('mixed'\)"):
        pe.acyclify(G("A o-> B --> C --> B"))
