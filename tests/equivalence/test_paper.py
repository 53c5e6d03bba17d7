"""The figures, tables and propositions of Hu and Evans (UAI 2020)."""

import random
from itertools import combinations

import pytest

import pag_equiv as pe
from tests.helpers import G, random_graphs, sets, with_one_edge_changed, worst_case
from tests.reference import definitions

FIRST = G("1 <-> 2 <-> 3 --> 4; 3 --> 1; 2 --> 4")
SECOND = G("2 --> 1; 2 --> 3; 4 --> 3 --> 1; 4 --> 2")
THIRD = G("1 <-> 2 <-> 3 <-> 4; 3 <-> 1; 2 --> 4")


def tails(text):
    return {frozenset(h): frozenset(t) for h, t in (pair.split("|") for pair in text.split())}


def test_figure_1_projection():
    dag = G("1 --> 2 <-- h --> 3 <-- 4", latent="h")
    assert pe.to_mag(dag) == G("1 --> 2 <-> 3 <-- 4")


def test_figure_2_not_maximal_not_ancestral_and_a_mag():
    not_maximal = G("1 <-> 3 <-> 4 <-> 2; 3 --> 2; 4 --> 1")
    not_ancestral = G("1 --> 2 --> 3 <-> 1")
    mag = G("1 <-> 2 <-> 4 <-> 3 --> 2; 4 --> 1")
    assert list(map(pe.is_mag, [not_maximal, not_ancestral, mag])) == [False, False, True]
    assert set(pe.to_mag(not_maximal).edges) == {*not_maximal.edges, ("1", "<->", "2")}
    assert pe.to_mag(not_ancestral) == G("1 --> 2 --> 3 <-- 1")
    assert definitions.independences(mag) == {(frozenset("13"), frozenset("4"))}


def test_figure_3_equivalence():
    assert pe.markov_equivalent(FIRST, SECOND)
    assert not pe.markov_equivalent(FIRST, THIRD)
    assert pe.find_separator(FIRST, "1", "4") == {"2", "3"}
    assert pe.find_separator(THIRD, "1", "4") == {"2"}


def test_table_1_heads_and_tails():
    assert pe.heads_and_tails(FIRST) == tails("1|3 2| 3| 4|23 12|3 23|")
    assert pe.heads_and_tails(SECOND) == tails("1|23 2|4 3|24 4|")
    assert pe.heads_and_tails(THIRD) == tails("1| 2| 3| 4|2 12| 13| 23| 34|2 123| 134|2")


def test_table_2_parametrizing_sets():
    shared = sets("1 2 3 4 12 13 23 24 34 123 234")
    assert pe.parametrizing_sets(FIRST) == pe.parametrizing_sets(SECOND) == shared
    assert pe.parametrizing_sets(THIRD) == shared | sets("134 1234")


@pytest.mark.parametrize(("graph", "extra"), [(FIRST, ""), (SECOND, ""), (THIRD, "134")])
def test_table_3_small_sets(graph, extra):
    reduced = sets("12 13 23 24 34") | sets(extra)
    assert pe.parametrizing_sets(graph, 3) - sets("1 2 3 4") == reduced | sets("123 234")
    assert pe.reduced_parametrizing_sets(graph) == reduced


def test_appendix_only_the_second_graph_is_a_summary_graph():
    first = G("1 --- 2 <-- 3 <-> 4")
    second = G("1 --- 2 --> 4 --> 3 <-> 4")
    third = G("1 --- 2 <-- 4 --> 3 <-> 4")
    assert [pe.diagnose(g).status for g in (first, second, third)] == [
        "invalid",
        "valid",
        "invalid",
    ]
    assert pe.heads_and_tails(second) == tails("3|24 4|2")
    assert sets("1 2 12") <= pe.parametrizing_sets(second)


def test_worst_case_family_has_a_head_for_each_v_and_z():
    graph = worst_case(4)
    heads = pe.heads_and_tails(graph, max_size=3)
    triples = {frozenset((f"v{i}", "w", f"z{j}")) for i in range(4) for j in range(4)}
    assert triples <= heads.keys()
    assert triples <= pe.reduced_parametrizing_sets(graph)


def test_proposition_3_3_a_set_is_missing_when_two_of_its_nodes_can_be_separated():
    for graph in random_graphs(0, 60, [5, 6]):
        missing = {
            pair | part
            for pair, given in definitions.independences(graph)
            for part in definitions.subsets(given)
        }
        every = set(definitions.subsets(graph.observed)) - {frozenset()}
        assert pe.parametrizing_sets(graph) == every - missing


def test_proposition_3_6_projection_keeps_heads_and_tails():
    for graph in random_graphs(1, 100, [6, 7], hidden=False):
        assert definitions.heads_and_tails(graph) == definitions.heads_and_tails(pe.to_mag(graph))


def test_theorem_3_8_admgs_are_equivalent_when_their_sets_agree():
    rng, answers = random.Random(0), set()
    for graph in random_graphs(2, 60, [5, 6], hidden=False):
        changed = (with_one_edge_changed(graph, rng) for _ in range(3))
        valid = [graph, *(g for g in changed if pe.diagnose(g).status == "valid")]
        for one, other in combinations(valid, 2):
            same = definitions.independences(one) == definitions.independences(other)
            assert (pe.parametrizing_sets(one) == pe.parametrizing_sets(other)) is same
            answers.add(same)
    assert answers == {True, False}
