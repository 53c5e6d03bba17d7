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


def coded_confounder(rows=2000):
    """The effect of dose is 0.5. The region acts in no order of its codes."""
    rng = np.random.default_rng(1)
    region = rng.integers(1, 5, rows)
    level = np.array([0, 2, -2, -2, 2])[region]
    dose = level + rng.normal(size=rows)
    pain = 0.5 * dose + level + rng.normal(size=rows)
    return pd.DataFrame({"region": region, "dose": dose, "pain": pain})


@pytest.mark.filterwarnings("error")
def test_codes_get_a_note_whose_cure_gives_the_true_effect():
    data = coded_confounder()
    with pytest.warns(pe.Note, match=r"'region' look like codes.*categorical="):
        assert estimate_effect(data, "dose", "pain", "region")["low"][0] > 1
    [row] = estimate_effect(data, "dose", "pain", "region", categorical="region").itertuples()
    assert row.low < 0.5 < row.high
    with pytest.warns(pe.Note, match="two levels at a time"):
        estimate_effect(data, "region", "pain")
    two_valued = data.assign(region=data["region"] % 2)
    assert len(estimate_effect(two_valued, "dose", "pain", "region")) == 1


def test_only_gaps_in_the_columns_used_drop_rows():
    data = MODEL.sample(30, seed=1).assign(unused=np.nan)
    data.loc[:4, "C"] = np.nan
    with pytest.raises(pe.PagEquivError, match=r"25 of 30 rows.*drop_incomplete=True"):
        estimate_effect(data, "X", "Y", "C")
    with pytest.warns(pe.Note, match="Dropped 5 of 30"):
        dropped = estimate_effect(data, "X", "Y", "C", drop_incomplete=True)
    assert dropped.equals(estimate_effect(data[5:], "X", "Y", "C"))


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (1.5, "constant"),
        (np.nan, "0 of 30 rows"),
        (np.inf, "infinity"),
        (lambda data: 2 * data["X"], "determine one another"),
        (list(map(str, range(30))), "needs at least 32"),
    ],
)
def test_an_error_advises_no_keyword_that_would_not_help(column, message):
    with pytest.raises(pe.PagEquivError, match=message) as error:
        estimate_effect(MODEL.sample(30, seed=1).assign(C=column), "X", "Y", "C")
    assert "=" not in str(error.value)
