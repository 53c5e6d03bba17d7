import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pag_equiv as pe
from pag_equiv import MixedGraph, Note, PagEquivError
from pag_equiv.graph.edges import MIRRORED, TOKENS
from tests.helpers import G, random_graphs, shuffled
from tests.strategies import graphs


def test_edges_point_right_and_sort_as_people_would():
    graph = G("X10 <-- X2; X10 <-> X1; X3 <-o X2; X1 o-- X4; X5")
    assert str(graph) == "X1 <-> X10; X2 o-> X3; X2 --> X10; X4 --o X1; X5"
    assert graph.nodes == ("X10", "X2", "X1", "X3", "X4", "X5")
    assert graph.edges[0]._asdict() == {"a": "X1", "token": "<->", "b": "X10"}


def test_equality_ignores_order_but_not_roles_or_kind():
    rng = random.Random(0)
    for graph in random_graphs(0, 30, [6]):
        other = shuffled(graph, rng)
        assert (other, hash(other), other.edges) == (graph, hash(graph), graph.edges)
    plain = G("A --> B")
    variants = [plain, plain.with_latent("A"), plain.with_selection("A"), plain.with_kind("pag")]
    assert len(set(variants)) == 4


def test_kind_defaults_by_circles():
    assert (G("A --- B").kind, G("A o-> B").kind) == ("mixed", "pag")


def test_double_edges_and_cycles_can_be_built():
    assert len(G("A --> B; A <-> B; B --> A; A --> B").edges) == 3


def test_graph_is_immutable():
    with pytest.raises(AttributeError):
        G("A --> B").nodes = ()


def test_copies_keep_the_rest():
    graph = G("U --> A --> S", latent="U", selection="S")
    assert graph.relabel({"U": 1, "A": "S", "S": "A"}) == MixedGraph(
        [(1, "-->", "S"), ("S", "-->", "A")], latent=[1], selection=["A"]
    )
    assert graph.with_latent([]).observed == ("U", "A")


def test_one_name_is_not_split_into_letters():
    assert G("age --> a; g --> e", latent="age").latent == {"age"}


def test_the_list_of_nodes_is_any_iterable():
    assert MixedGraph(nodes="AB", latent=None).nodes == ("A", "B")


def test_numpy_names_become_plain():
    graph = MixedGraph([(np.int64(1), "-->", np.str_("a"))])
    assert list(map(type, graph.nodes)) == [int, str]


@given(graphs())
def test_text_repr_and_pickle_round_trip(graph):
    roles = {"latent": graph.latent, "selection": graph.selection, "kind": graph.kind}
    assert G(str(graph), nodes=graph.nodes, **roles) == graph
    assert eval(repr(graph), {"MixedGraph": MixedGraph}) == graph
    copy = pickle.loads(pickle.dumps(graph))
    assert (copy, copy.nodes) == (graph, graph.nodes)


@given(st.text('AB o-<>;"\\\n'))
def test_any_text_is_read_or_refused_cleanly(text):
    try:
        graph = G(text)
    except PagEquivError:
        return
    assert G(str(graph)) == graph


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: G("A --> A"), "'A' has an edge to itself"),
        (lambda: G("A -> B"), "Unknown edge token in 'A -> B'"),
        (lambda: G("A-->B"), "space on each side"),
        (lambda: G("Ao-oB"), "space on each side"),
        (lambda: G("A --> B, B --> C"), "Separate edges with semicolons"),
        (lambda: G("A -->"), "lacks a node"),
        (lambda: G('"A --> B'), "double quotes"),
        (lambda: G("A --> B", nodes="A"), "'B', which the list of nodes lacks"),
        (lambda: G("A --> B", nodes=["A", "B", "A"]), "repeat: 'A'"),
        (lambda: G("A --> B", latent=["U"]), "Cannot mark 'U' as latent"),
        (lambda: G("A --> B", latent="A", selection="A"), "both latent and selection"),
        (lambda: G("A o-> B", kind="mixed"), "cannot have circles"),
        (lambda: G("A --> B", kind="dag"), "Unknown kind"),
        (lambda: G("A --> B").relabel({"A": "B"}), "repeat: 'B'"),
        (lambda: G("A --> B").relabel({"Z": "Y"}), "no node 'Z'"),
        (lambda: MixedGraph([("A", "=>", "B")]), "Unknown edge token '=>'"),
        (lambda: MixedGraph([("A", "B")]), "not an edge"),
        (lambda: MixedGraph(["A --> B"]), "not an edge"),
        (lambda: MixedGraph([(1.5, "-->", "B")]), "1.5 cannot name a node"),
        (lambda: MixedGraph([([1], "-->", "B")]), "cannot name a node"),
        (lambda: MixedGraph(nodes=range(50_001)), "limit is 50,000"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(PagEquivError, match=message):
        build()


@pytest.mark.parametrize(
    ("thing", "adapter"),
    [
        (np.zeros((2, 2)), "from_numpy"),
        (pd.DataFrame(), "from_pandas"),
        (nx.DiGraph(), "from_networkx"),
        ("A --> B", "from_text"),
    ],
)
@pytest.mark.parametrize("call", [pe.to_pag, pe.is_mag, MixedGraph, lambda g: pe.score(g, g)])
def test_foreign_objects_name_their_adapter(call, thing, adapter):
    with pytest.raises(TypeError, match=adapter):
        call(thing)


def test_size_and_membership_count_every_node():
    graph = MixedGraph([("A", "<--", "U"), ("U", "-->", 3)], latent="U")
    assert len(graph) == 3
    assert all(node in graph for node in ("A", "U", 3, np.int64(3)))
    assert not any(other in graph for other in ("3", "AU", ["A"], None))


def test_an_empty_graph_is_still_true():
    assert len(MixedGraph()) == 0
    assert MixedGraph()


def test_a_graph_is_one_value_to_pandas_and_numpy():
    graph = MixedGraph.from_text("A --> B")
    frame = pd.DataFrame({"n": [1, 2], "listed": [graph, graph], "single": graph})
    frame["assigned"] = graph
    frame.loc[0, "listed"] = frame.at[1, "listed"] = graph
    assert (frame.drop(columns="n") == graph).all(axis=None)
    assert "A --> B" in str(frame)
    assert np.array([graph, graph]).shape == (2,)


@pytest.mark.parametrize("seed", range(20))
def test_edge_and_neighbours_agree_with_the_edges_given(seed):
    rng, nodes = random.Random(seed), ["X10", "X2", 1, "U", "b"]
    pairs = [rng.sample(nodes, 2) for _ in range(8)]
    edges = [(a, rng.choice(TOKENS), b) for a, b in pairs]
    graph = MixedGraph(edges, nodes=nodes, latent="U")
    both_ways = {*edges, *((b, MIRRORED[token], a) for a, token, b in edges)}
    for a in nodes:
        assert graph.neighbors(a) == graph.neighbours(a) == {y for x, _, y in both_ways if x == a}
        for b in nodes:
            assert graph.edge(a, b).split() == sorted(
                t for x, t, y in both_ways if (x, y) == (a, b)
            )


def test_edge_and_neighbours_refuse_what_is_no_node():
    graph = MixedGraph.from_text("A --> B")
    with pytest.raises(PagEquivError, match="no node 'C'"):
        graph.edge("A", "C")
    with pytest.raises(PagEquivError, match="cannot name a node"):
        graph.neighbors(["A", "B"])
    with pytest.raises(PagEquivError, match="is not an edge"):
        MixedGraph([MixedGraph.from_text("A; B; C")])


@pytest.mark.parametrize("name", ["b dd nl", "b pl", "b [no edge]:0.1", "b ta:0.9", "b (0.83)"])
@pytest.mark.filterwarnings("error")
def test_a_name_that_seems_to_hold_an_annotation_gets_a_note_unless_it_is_meant(name):
    with pytest.warns(Note, match="annotation") as notes:
        graph = MixedGraph.from_text(f"a --> {name}")
    assert (graph.nodes, len(notes), notes[0].filename) == (("a", name), 1, __file__)
    assert MixedGraph.from_text(str(graph)) == graph
    assert MixedGraph.from_text(f"a --> {name}", nodes=["a", name]) == graph


@pytest.mark.parametrize("name", ["dose [mg]", "weight (kg)", "PM2.5", "wave 2", "nl"])
@pytest.mark.filterwarnings("error")
def test_a_plain_name_gets_no_note(name):
    assert MixedGraph.from_text(f"a --> {name}").nodes == ("a", name)
