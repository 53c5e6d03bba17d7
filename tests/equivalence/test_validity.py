import pickle
import random
from collections import defaultdict
from itertools import combinations

import pytest

import pag_equiv as pe
from pag_equiv.equivalence import orientation
from tests.helpers import G, built, more_arrows, random_graphs
from tests.reference import classes, definitions

TOKENS = ("-->", "<--", "<->", "---", "o->", "<-o", "o-o", "--o", "o--")


def true_pags(size):
    return {built(classes.shared_marks(mags), "pag") for mags in classes.all_classes(size)}


def test_is_mag_on_every_four_node_graph():
    mags = {mag for members in classes.all_classes(4) for mag in members}
    for graph in classes.graphs_with("ABCD", classes.MAG_TOKENS):
        assert pe.is_mag(built(graph)) is (graph in mags)


def test_is_pag_on_every_three_node_graph():
    pags = true_pags(3)
    for plain in classes.graphs_with("ABC", TOKENS):
        assert pe.is_pag(built(plain)) is (built(plain, "pag") in pags)


def test_is_pag_on_every_change_of_one_edge_in_a_four_node_pag():
    pags = true_pags(4)
    for pag in pags:
        for a, b in combinations("ABCD", 2):
            rest = [edge for edge in pag.edges if {edge.a, edge.b} != {a, b}]
            for token in TOKENS:
                graph = pe.MixedGraph([*rest, (a, token, b)], nodes=pag.nodes, kind="pag")
                diagnosis = pe.diagnose(graph)
                assert (diagnosis.status == "valid") is (graph in pags)
                assert bool(diagnosis.problems) is (graph not in pags)


def test_cpdags_are_valid_exactly_when_they_are_the_arrows_that_their_dags_share():
    dags = defaultdict(list)
    for number, members in enumerate(classes.all_classes(4)):
        for mag in members:
            if all(token in ("-->", "<--") for _, token, _ in mag.edges):
                dags[number].append(mag)
    cpdags = {}
    for members in dags.values():
        shared = classes.shared_marks(members)
        edges = [(a, token.replace("o", "-"), b) for a, token, b in shared.edges]
        cpdags[pe.MixedGraph(edges, nodes=shared.nodes, kind="cpdag")] = members
    assert len(cpdags) == 185
    valid = {}
    for cpdag, members in cpdags.items():
        valid |= more_arrows(cpdag, members)
    assert cpdags.keys() < valid.keys()
    for plain in classes.graphs_with("ABCD", ("-->", "<--", "---")):
        graph = built(plain, "cpdag")
        diagnosis = pe.diagnose(graph)
        assert (diagnosis.status == "valid") is (graph in valid) is (not diagnosis.problems)
        if graph in valid:
            assert pe.to_mag(graph) in map(built, valid[graph])


def test_output_of_the_first_four_rules_is_completed(monkeypatch):
    graphs = list(random_graphs(0, 300, [7, 9]))
    with monkeypatch.context() as patch:
        patch.setattr(orientation, "add_shared_tails", lambda pag: pag)
        partial = [pe.to_pag(graph.relabel({})) for graph in graphs]
    statuses = []
    for graph, pag in zip(graphs, partial, strict=True):
        statuses.append(pe.diagnose(pag).status)
        assert statuses[-1] == ("valid" if pag == pe.to_pag(graph) else "incomplete")
        assert pe.to_pag(pag) == pe.to_pag(graph)
    assert statuses.count("incomplete") > 30


def test_any_marks_get_a_diagnosis_whose_nodes_exist():
    rng = random.Random(0)
    for _ in range(1000):
        pairs = rng.sample(list(combinations(range(7), 2)), rng.randint(3, 12))
        tokens = rng.sample(TOKENS, 3)
        graph = pe.MixedGraph([(a, rng.choice(tokens), b) for a, b in pairs], kind="pag")
        diagnosis = pe.diagnose(graph)
        assert all(set() < set(p.nodes) <= set(graph.nodes) for p in diagnosis.problems)
        if diagnosis.status == "invalid":
            assert diagnosis.problems
        else:
            assert definitions.is_mag(pe.to_mag(graph))


@pytest.mark.parametrize(
    ("text", "kind", "sentence", "nodes"),
    [
        ("Z <-- B --> C --> D --> B", None, "Directed cycle: B --> C --> D --> B.", "BCD"),
        ("A --> B --- C", None, "An arrowhead meets an undirected edge: A --> B --- C.", "ABC"),
        ("A --> B --> C <-> A", "pag", "Almost directed cycle: A --> B --> C <-> A.", "ABC"),
        ("A <-> B <-> C <-> D; B --> D; C --> A", "pag", "path: A <-> B <-> C <-> D.", "ABCD"),
        ("A o-> B o-o C", None, "A o-> B o-o C is unshielded", "ABC"),
        ("A --> B", "pag", "A --> B is not implied: a MAG with these marks has A o-o B", "AB"),
        ("A o-> B; A --> B", None, "Two edges join one pair", "AB"),
        ("A <-> B", "cpdag", "A <-> B is bidirected", "AB"),
        ("A --> B --- C", "cpdag", "the graph's other arrows imply B --> C", "BC"),
        ("A --> B --- C <-- D", "cpdag", "adds a cycle or an unshielded collider", "DCB"),
    ],
)
def test_problems_name_the_fault(text, kind, sentence, nodes):
    diagnosis = pe.diagnose(G(text, kind=kind))
    assert diagnosis.status == "invalid"
    assert sentence in diagnosis.problems[0].message
    assert diagnosis.problems[0].nodes == tuple(nodes)


def test_an_admg_is_valid_but_no_mag():
    graph = G("A --> B; A <-> B")
    assert (pe.diagnose(graph).status, pe.is_mag(graph)) == ("valid", False)


def test_unoriented_edges_are_not_selection():
    cycle = "A --- B --- C --- D --- A"
    assert (pe.is_mag(G(cycle)), pe.is_pag(G(cycle))) == (True, True)
    assert (pe.is_mag(G(cycle, kind="cpdag")), pe.is_pag(G(cycle, kind="cpdag"))) == (False, False)


@pytest.mark.parametrize(
    "call", [pe.to_mag, pe.to_pag, pe.fingerprint, lambda g: pe.markov_equivalent(g, g)]
)
def test_invalid_graphs_raise_with_their_problems(call):
    graph = G("A --> B --> A")
    with pytest.raises(pe.InvalidGraphError, match="A --> B --> A") as caught:
        call(graph)
    assert pickle.loads(pickle.dumps(caught.value)).problems == pe.diagnose(graph).problems
