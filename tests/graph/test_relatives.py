import random

import pytest

import pag_equiv as pe
from tests.helpers import G, random_graphs, sets
from tests.reference import definitions


def test_relatives_agree_with_the_definitions():
    rng = random.Random(0)
    for graph in random_graphs(0, 100, [7]):
        nodes = rng.sample(graph.nodes, 3)
        assert pe.ancestors(graph, nodes) == definitions.ancestors(graph, nodes)
        assert pe.anterior(graph, nodes) == definitions.anterior(graph, nodes)
        assert pe.descendants(graph, nodes) == definitions.closure(graph, nodes, ["->"])
        assert pe.districts(graph, within=nodes) == {
            frozenset(definitions.closure(graph, [v], [">>"], nodes)) for v in nodes
        }
        assert pe.barren(graph, nodes) == {
            v for v in nodes if v not in definitions.ancestors(graph, set(nodes) - {v})
        }


def test_a_cyclic_graph_can_be_inspected():
    graph = G("A --> B --> C --> A; C <-> D")
    assert pe.ancestors(graph, "A") == set("ABC")
    assert pe.districts(graph) == sets("A B CD")


def test_unknown_node_is_named():
    with pytest.raises(pe.PagEquivError, match="no node 'Z'"):
        pe.ancestors(G("A --> B"), "Z")
