import pytest

import pag_equiv as pe
from tests.adjustment.cases import GRAPHS
from tests.helpers import G


def test_answers_and_sets_are_counted():
    tally = pe.tally_adjustments([*GRAPHS, G("A --- X --- Y --- C --- A")], "X", "Y", ["A", "C"])
    assert tally.size == 8
    assert tally.answers == {
        "adjust": 5,
        "unknown": 1,
        "illegal graph": 1,
        "needs selection": 1,
        "no effect": 0,
    }
    assert tally.sets == ((frozenset(), 3, 3), (frozenset("C"), 2, 5), (frozenset("AC"), 0, 5))
    assert "(nothing)" in str(tally)


def test_a_bad_question_is_an_error_even_if_no_graph_is_legal():
    with pytest.raises(pe.PagEquivError, match="no node 'Q'"):
        pe.tally_adjustments(GRAPHS[-1:], "X", "Y", "Q")
