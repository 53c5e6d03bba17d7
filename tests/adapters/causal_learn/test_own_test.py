"""FCI and PC with a function as their test."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import run_fci, run_pc
from pag_equiv.pipeline.learners import description_of
from tests.helpers import G

TRUTH = G("a --> c; b --> c; c --> d")
# No named test takes these columns. What a function can take is its own affair.
DATA = pd.DataFrame({"d": list("vwxyz"), "a": np.nan, "c": pd.Timestamp(0), "b": 1})


def oracle(data, x, y, given):
    assert data is DATA
    return float(pe.m_separated(TRUTH, x, y, given))


def test_an_oracle_gives_the_true_class():
    assert set(run_fci(DATA, test=oracle).edges) == set(
        pe.MixedGraph(pe.to_pag(TRUTH).edges, nodes=list(DATA)).edges
    )
    assert pe.markov_equivalent(run_pc(DATA, test=oracle), TRUTH)


@pytest.mark.parametrize("learner", [run_fci, run_pc])
@pytest.mark.parametrize("answer", [np.nan, None, True, 2, (0.1, 0.5)])
def test_an_answer_that_is_no_p_value_decides_no_edge(learner, answer):
    with pytest.raises(pe.PagEquivError, match=r"The test gave .* for 'd' a\w+ 'a'"):
        learner(DATA, test=lambda *_: answer)


def mixed(data, x, y, given):
    return 1.0


def test_a_function_is_not_recorded_as_the_test_that_has_its_name():
    assert description_of(partial(run_fci, test=mixed)).arguments["test"] == "mixed()"
    assert description_of(partial(run_fci, test=oracle)).arguments["test"] == "oracle"
