import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import estimate_effect
from pag_equiv.graph.edges import Edge
from pag_equiv.simulation import LinearGaussian
from tests.helpers import G

MODEL = LinearGaussian(G("C --> X --> Y <-- C"), seed=1)


def test_it_is_least_squares_with_a_term_for_each_level():
    data = MODEL.sample(30, seed=1).assign(site=list("pqr") * 10)
    terms = np.column_stack([data[["X", "C"]], *(data["site"] == level for level in "pqr")])
    slopes, [residual], *_ = np.linalg.lstsq(terms, data["Y"], rcond=None)
    error = (residual / 25 * np.linalg.inv(terms.T @ terms)[0, 0]) ** 0.5
    [row] = estimate_effect(data, "X", "Y", {"C", "site"}).to_dict("records")
    assert (row["estimate"], row["std_error"]) == pytest.approx((slopes[0], error))
    assert row["high"] - row["estimate"] == pytest.approx(2.0595 * error, rel=1e-4)


def test_the_interval_covers_the_true_effect():
    true = MODEL.weights[Edge("X", "-->", "Y")]
    rows = pd.concat(estimate_effect(MODEL.sample(20, seed=s), "X", "Y", "C") for s in range(300))
    assert 0.92 < ((rows["low"] < true) & (true < rows["high"])).mean() < 0.98


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("site", "Y"), "holds categories"),
        (("X", "Y", "Q"), "no column 'Q'"),
        (("X", "Y", "X"), "repeat"),
        (("X", "Y", "site"), "missing values"),
    ],
)
def test_bad_questions(question, message):
    data = MODEL.sample(30, seed=1).assign(site=["p", "q", None] * 10)
    with pytest.raises(pe.PagEquivError, match=message):
        estimate_effect(data, *question)
