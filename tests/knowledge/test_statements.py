import pickle
import re

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.knowledge.statements import among, names_in


def test_the_order_of_pairs_and_within_a_tier_does_not_matter():
    one = pe.Knowledge([["X10", "X2"], [], [1]], [("X2", 1), (1, "X2")], forbidden_within=[2, 0])
    other = pe.Knowledge(
        [{"X2", "X10"}, (), np.array([1])],
        iter([[1, "X2"], ("X2", 1), (np.int64(1), "X2")]),
        forbidden_within={0, 2},
    )
    assert one == other
    assert hash(one) == hash(other)
    assert one != pe.Knowledge(one.tiers, one.forbidden)
    assert {repr(one), repr(other)} == {
        "Knowledge(tiers=[['X2', 'X10'], [], [1]], forbidden=[(1, 'X2'), ('X2', 1)], "
        "forbidden_within=[0, 2])"
    }


def test_knowledge_is_immutable_and_survives_a_pickle_and_a_repr():
    knowledge = pe.Knowledge([["b", "a"], "late"], required=[("a", "late")], forbidden_within=[0])
    assert knowledge.tiers == (("b", "a"), ("late",))
    assert pickle.loads(pickle.dumps(knowledge)) == knowledge == eval(repr(knowledge), vars(pe))
    with pytest.raises(AttributeError):
        knowledge.required = ()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tiers": [["A"], ["B", "A"]]}, "contradicts itself: 'A' cannot be in two tiers"),
        ({"tiers": ["A", "B"], "required": [("B", "A")]}, "but A is in an earlier tier than B"),
        ({"forbidden": [("A", "B")], "required": [("A", "B")]}, "but A --> B is forbidden."),
        ({"tiers": [["A", "B"]], "required": [("A", "B")], "forbidden_within": [0]}, "their tier"),
        ({"required": [("A", "B"), ("B", "C"), ("C", "A")]}, "it requires the cycle"),
        ({"required": ("AB", "CD")}, "required holds 'AB', which is not a pair"),
        ({"forbidden": [{"A", "B"}]}, "which is not a pair"),
        ({"forbidden": [("A", "A")]}, "pairs 'A' with itself"),
        ({"tiers": {"A": 0}}, "a list of lists of nodes"),
        ({"tiers": [[1.5]]}, "cannot name a node"),
        ({"tiers": ["A"], "forbidden_within": [1]}, "names tier 1, but there are 1"),
        ({"tiers": ["A"], "forbidden_within": [True]}, "whole number"),
    ],
)
def test_bad_knowledge_is_refused_at_once(given, message):
    with pytest.raises(pe.PagEquivError, match=re.escape(message)):
        pe.Knowledge(**given)


def test_knowledge_can_be_cut_down_to_some_nodes():
    knowledge = pe.Knowledge(["A", ["B", "C"]], [("A", "D")], [("D", "B")], forbidden_within=[1])
    assert names_in(knowledge) == list("ABCD")
    assert among(knowledge, "BCD") == pe.Knowledge(
        [[], ["B", "C"]], required=[("D", "B")], forbidden_within=[1]
    )
