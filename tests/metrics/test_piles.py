"""Labelled graphs, graphs on different nodes, and any two graphs."""

import random
from collections import Counter, defaultdict

import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.metrics import differences
from tests.helpers import G, random_graphs
from tests.reference.definitions import independences
from tests.reference.distances import shd

RUNS = {
    (0.01, "a"): G("A o-o B o-o C"),
    (0.01, "b"): G("A o-> B o-o C"),
    (0.05, "a"): G("A o-> B <-o C"),
    (0.05, "b"): G("A --> B <-- C"),
}


def test_labels_come_back_as_an_index():
    frame = pe.deduplicate(RUNS).to_frame()
    assert isinstance(frame.index, pd.MultiIndex)
    assert frame.to_dict("list") == {
        "class": [2, 3, 1, 1],
        "status": ["valid", "invalid", "valid", "valid"],
    }
    table = pd.crosstab(frame.index.get_level_values(0), frame["class"])
    assert table.to_numpy().tolist() == [[0, 1, 1], [2, 0, 0]]
    assert list(frame.index) == list(RUNS)
    assert pe.Ensemble(RUNS).classes.to_frame().equals(frame)
    assert pe.score_many(RUNS, G("A --> B <-- C")).index.equals(frame.index)
    assert pe.tally_adjustments(RUNS, "A", "C").size == 4


def test_other_labels_stay_as_they_are_and_a_list_is_numbered():
    labels = [("a", 1), ("b",), 3, None]
    classes = pe.deduplicate(dict(zip(labels, RUNS.values(), strict=True)))
    assert list(classes.to_frame().index) == labels
    assert list(pe.deduplicate(RUNS.values()).to_frame().index) == [0, 1, 2, 3]
    assert pe.deduplicate({}).to_frame().empty


def test_each_graph_of_a_class_has_its_own_status():
    truth = G("A --> B --> D; A --> C --> D")
    lacking = G("B o-o A o-o C; B o-> D <-o C")
    assert pe.deduplicate([truth, lacking]).to_frame().to_dict("list") == {
        "class": [1, 1],
        "status": ["valid", "incomplete"],
    }


def test_the_keys_of_a_counter_are_still_its_graphs():
    assert pe.deduplicate(Counter(RUNS.values())) == pe.deduplicate(RUNS.values())


MIXED = {
    "chain": G("A o-o B o-o C"),
    "ends": G("A o-o C"),
    "collider": G("A o-> B <-o C"),
    "illegal": G("A o-> B o-o C"),
    "with D": G("A o-o C; D"),
}


@pytest.mark.parametrize("function", [pe.deduplicate, pe.Ensemble])
def test_a_mixed_pile_gets_one_error_that_counts_the_sets(function):
    counts = "3 different sets of nodes: 3 graphs on 3 nodes, 1 graph on 2 nodes, 1 graph on 3"
    with pytest.raises(pe.PagEquivError, match=f"{counts}.*graph 'chain' has 'B'.*common=True"):
        function(MIXED)
    with pytest.raises(pe.PagEquivError, match=counts):
        function(iter(MIXED.values()))
    with pytest.raises(pe.PagEquivError, match="No node is in all"):
        function([G("A; B"), G("C; D")], common=True)


def test_common_nodes_give_margins_and_leave_an_invalid_graph_apart():
    classes = pe.deduplicate(MIXED, common=True)
    assert [(group.labels, group.pag) for group in classes] == [
        (("chain", "ends", "with D"), G("A o-o C")),
        (("collider",), G("A; C", kind="pag")),
        (("illegal",), MIXED["illegal"]),
    ]


def test_classes_of_margins_are_those_of_the_independences_among_the_common_nodes():
    graphs = list(random_graphs(3, 40, [4, 5, 6], hidden=False))
    given = [pe.to_pag(graph) if at % 2 else graph for at, graph in enumerate(graphs)]
    expected = defaultdict(list)
    for at, graph in enumerate(graphs):
        expected[independences(graph.with_latent(set(graph.nodes) - set("ABCD")))].append(at)
    found = [list(group.indices) for group in pe.deduplicate(given, common=True)]
    assert sorted(found) == sorted(expected.values())
    assert 3 < len(found) < 40


def test_an_edge_s_frequency_is_among_the_graphs_that_have_both_nodes():
    ensemble = pe.Ensemble(MIXED, common=True)
    rows = ensemble.edge_frequencies().set_index(["a", "b", "edge"])
    assert rows.loc["A", "B", "o->"].tolist() == [2, 2 / 3, 3]
    assert rows.loc["A", "C", "o-o"].tolist() == [2, 2 / 5, 5]
    assert ensemble.consensus == ensemble.median == ensemble.central.pag == G("A o-o C")


def test_an_invalid_graph_on_further_nodes_has_no_vote():
    illegal = [G("A o-> B o-o C"), G("A o-> D o-o C")]
    assert pe.Ensemble([G("A o-o C"), *illegal], common=True).consensus == G("A o-o C")
    assert pe.Ensemble(illegal, common=True).median == G("A; C", kind="pag")


def test_hiding_by_names_that_may_be_positions_gets_a_note():
    with pytest.warns(pe.Note, match=r"X1\.\.X2 may be positions"):
        pe.deduplicate([G("X1 o-o X2; X3"), G("X1 o-o X2")], common=True)


def test_each_graph_is_scored_against_its_own_margin_of_the_truth():
    truth = G("A --> B <-- U --> C <-- D; C --> E", latent="U")
    runs = {
        "all": G("A o-> B <-> C <-o D; C --> E"),
        "no C": G("A o-> B <-> E <-o D"),
        "two": G("A o-o D"),
    }
    scores = pe.score_many(runs, truth, hide_missing=True)
    assert scores["shd"].to_dict() == {"all": 0, "no C": 0, "two": 1}
    assert pe.score(runs["no C"], truth, hide_missing=True)["equivalent"]
    with pytest.raises(pe.PagEquivError, match=r"'no C'.*3 different sets.*hide_missing=True"):
        pe.score_many(runs, truth)
    with pytest.raises(pe.PagEquivError, match="only the learned graph has 'Z'"):
        pe.score(G("A o-o Z"), truth, hide_missing=True)


def test_knowledge_about_a_missing_node_is_left_out():
    truth, knowledge = G("A --> B --> C"), pe.Knowledge(required=[("B", "C")], randomized="A")
    learned = G("A --> C", kind="restricted")
    assert pe.score(learned, truth, knowledge=knowledge, hide_missing=True)["shd"] == 0


def test_hiding_the_truth_s_last_node_gets_a_note_on_positions():
    with pytest.warns(pe.Note, match=r"X1\.\.X2 may be positions"):
        pe.score(G("X1 o-o X2"), G("X1 --> X2 --> X3"), hide_missing=True)


def test_two_invalid_graphs_are_compared_as_drawn():
    one, other = G("A o-> B o-o C o-o D"), G("A o-o B <-o C; A o-o D")
    assert pe.compare_edges(one, other, as_drawn=True).to_numpy().tolist() == [
        ["A", "B", "o->", "o-o", "wrong marks"],
        ["A", "D", "", "o-o", "missing"],
        ["B", "C", "o-o", "<-o", "wrong marks"],
        ["C", "D", "o-o", "", "extra"],
    ]
    assert pe.compare_edges(G("A --> B"), G("A <-- B"), as_drawn=True)["true"][0] == "<--"


@pytest.mark.parametrize("as_drawn", [False, True])
def test_two_graphs_are_compared_on_their_common_nodes(as_drawn):
    one, other = G("A o-o B o-o C"), G("A --> D --> C")
    edges = pe.compare_edges(one, other, as_drawn=as_drawn, common=True)
    assert edges.to_numpy().tolist() == [["A", "C", "o-o", "o-o", "none"]]
    with pytest.raises(pe.PagEquivError, match="nodes differ"):
        pe.compare_edges(one, other, as_drawn=as_drawn)


@pytest.mark.parametrize("cells", [10**7, 500])
def test_distances_are_those_of_the_definition(monkeypatch, cells):
    monkeypatch.setattr(differences, "_CELLS_AT_ONCE", cells)
    rng, graphs, marks = random.Random(0), [], []
    for graph in random_graphs(5, 20, [5], hidden=False):
        pag = pe.to_pag(graph)
        edges = [(a, rng.choice([token, "<-o"]), b) for a, token, b in pag.edges]
        changed = pe.MixedGraph(edges, nodes=pag.nodes, kind="pag")
        is_invalid = pe.diagnose(changed).status == "invalid"
        graphs += [graph, pag, changed]
        marks += [pag, pag, changed if is_invalid else pe.to_pag(changed)]
    expected = [[shd(one, other) for other in marks] for one in marks]
    assert pe.distances(graphs).to_numpy().tolist() == expected
    assert sum(pe.diagnose(graph).status == "invalid" for graph in graphs) > 5


def test_distances_keep_labels_and_take_common_nodes():
    found = pe.distances(RUNS)
    assert list(found.index) == list(found.columns) == list(RUNS)
    assert found.loc[(0.01, "a"), (0.05, "b")] == 2
    with pytest.warns(pe.Note, match="invalid graph has no margin"):
        assert pe.distances(MIXED, common=True)["chain"].tolist() == [0, 0, 1, 1, 0]
    assert pe.distances([]).shape == (0, 0)
    assert pe.distances([G("A --> B --- C", kind="cpdag"), G("A --> B o-o C")])[0][1] == 0


@pytest.mark.parametrize(
    ("truth", "knowledge"),
    [
        ("A --> B --> C", pe.Knowledge(forbidden=[("A", "C")])),
        ("A <-- B --> C", pe.Knowledge(unconfounded=["A"])),
    ],
)
def test_knowledge_that_hiding_makes_false_is_refused(truth, knowledge):
    with pytest.raises(pe.PagEquivError, match="no longer true"):
        pe.score(G("A o-o C"), G(truth), knowledge=knowledge, hide_missing=True)
    tiers = pe.Knowledge([["A"], ["C"]])
    assert pe.score(G("A o-o C"), G(truth), knowledge=tiers, hide_missing=True)["equivalent"]


def test_invalid_graphs_with_further_nodes_have_no_margin_and_say_so():
    one, other = G("A o-> B o-o C; D"), G("A o-> B o-o C; E")
    with pytest.warns(pe.Note, match="none has a margin"):
        pe.Ensemble([one, other], common=True)
    with pytest.raises(pe.PagEquivError, match="invalid, so it has no margin"):
        pe.compare_edges(one, G("A --> B --> C"), common=True)
