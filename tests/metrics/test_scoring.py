import math
import pickle

import pytest

import pag_equiv as pe
from tests.helpers import G, random_graphs

# Its PAG is A o-> B <-> C <-o D; C --> E.
TRUTH = G("A --> B <-- U --> C <-- D; C --> E", latent="U")


def test_scores_worked_out_by_hand():
    result = pe.score(G("A o-> B <-o C; C o-o D; A o-o E"), TRUTH)
    assert (result["equivalent"], result["status"], result["shd"]) == (False, "valid", 4)
    assert dict(result.counts) == {
        "adjacency": (3, 1, 1),
        "arrowhead": (2, 0, 3),
        "tail": (0, 0, 1),
        "circle": (2, 4, 0),
        "bidirected": (0, 0, 1),
    }
    assert [result[f"arrowhead_{name}"] for name in ("precision", "recall", "f1")] == [
        1,
        0.4,
        4 / 7,
    ]
    assert math.isnan(result["tail_precision"])
    assert result["tail_recall"] == result["tail_f1"] == 0
    assert "arrowhead       1.000   0.400  0.571   2   0   3" in str(result)


def test_any_member_of_the_true_class_scores_perfectly():
    for truth in random_graphs(0, 50, [8]):
        for learned in truth, pe.to_pag(truth), pe.to_mag(pe.to_pag(truth)):
            result = pe.score(learned, truth)
            assert (result["equivalent"], result["shd"]) == (True, 0)
            assert all(counts.fp == counts.fn == 0 for counts in result.counts.values())


def test_a_cpdag_is_turned_into_its_pag():
    assert pe.score(G("A --- B --- C", kind="cpdag"), G("A --> B --> C"))["shd"] == 0


def test_an_incomplete_pag_keeps_its_marks_but_is_equivalent():
    result = pe.score(G("B o-o A o-o C o-> D <-o B"), G("B <-- A --> C --> D <-- B"))
    assert (result["status"], result["equivalent"], result["shd"]) == ("incomplete", True, 2)


def test_a_cyclic_graph_is_scored_as_it_stands():
    result = pe.score(G("A --> B --> A"), G("A --> B"))
    assert (result["status"], result["shd"], result.counts["arrowhead"]) == (
        "invalid",
        1,
        (0, 2, 0),
    )


def test_result_is_read_only_and_picklable():
    result = pe.score(TRUTH, TRUTH)
    with pytest.raises(TypeError):
        result["shd"] = 1
    assert pickle.loads(pickle.dumps(result)).counts == result.counts


def test_a_true_node_that_was_not_learned_suggests_marking_it():
    with pytest.raises(pe.PagEquivError, match=r"true graph has 'U'.*mark them latent"):
        pe.score(pe.to_pag(TRUTH), TRUTH.with_latent([]))


def test_a_cycle_in_the_truth_is_named():
    with pytest.raises(pe.InvalidGraphError, match=r"true graph.*A --> B --> C --> A"):
        pe.score(G("A; B; C"), G("A --> B --> C --> A"))


def test_a_restricted_graph_is_scored_by_its_class_unless_the_knowledge_is_given():
    truth, knowledge = G("A --> B --> C"), pe.Knowledge([["A"], ["B"], ["C"]])
    right, bolder = G("A o-> B --> C", kind="restricted"), truth.with_kind("restricted")
    assert [pe.score(graph, truth)["shd"] for graph in (right, bolder)] == [0, 0]
    graphs = [right, bolder, truth, pe.to_pag(truth), G("A --> B <-- C")]
    table = pe.score_many(graphs, truth, knowledge=knowledge)
    assert list(table["shd"]) == [0, 1, 0, 2, 1]
    assert list(table["equivalent"]) == [True] * 4 + [False]
    assert list(pe.compare_edges(bolder, truth, knowledge=knowledge)["true"]) == ["o->", "-->"]
    with pytest.raises(pe.PagEquivError, match="true class obeys the knowledge: A --> C is req"):
        pe.score(right, truth, knowledge=pe.Knowledge(required=[("A", "C")]))
