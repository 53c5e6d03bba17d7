import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import Covariance, estimate_effect, fit
from pag_equiv.graph.edges import Edge
from pag_equiv.simulation import LinearGaussian
from tests.fitting.effects.cases import coded_confounder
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
        (("X", "arm"), "hold categories"),
        (("X", "Y", "Q"), "no column 'Q'"),
        (("X", "Y", "X"), "repeat"),
        (("X", "Y", "site"), "missing values"),
    ],
)
def test_bad_questions(question, message):
    data = MODEL.sample(30, seed=1).assign(site=["p", "q", None] * 10, arm=["p", "q", "r"] * 10)
    with pytest.raises(pe.PagEquivError, match=message):
        estimate_effect(data, *question)


@pytest.mark.filterwarnings("error")
def test_codes_get_a_note_whose_cure_gives_the_true_effect():
    data = coded_confounder()
    with pytest.warns(pe.Note, match=r"'region' look like codes.*categorical="):
        assert estimate_effect(data, "dose", "pain", "region")["low"][0] > 1
    [row] = estimate_effect(data, "dose", "pain", "region", categorical="region").itertuples()
    assert row.low < 0.5 < row.high
    with pytest.warns(pe.Note, match="two categories at a time"):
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


def test_a_covariance_matrix_gives_the_table_s_result():
    data = MODEL.sample(50, seed=2).assign(age=np.linspace(0, 1, 50))
    matrix = Covariance(data.cov(), 50)
    pd.testing.assert_frame_equal(
        *(estimate_effect(each, "X", "Y", "C", covariates="age") for each in (data, matrix))
    )
    with pytest.raises(pe.PagEquivError, match="A robust standard error needs the rows"):
        estimate_effect(matrix, "X", "Y", robust=True)


def test_covariates_join_the_set_and_may_be_redundant():
    data = coded_confounder(300)
    data = data.assign(zone=data["region"].map(dict(enumerate("-nnss"))))
    pd.testing.assert_frame_equal(
        estimate_effect(data, "dose", "pain", covariates=["region", "zone"]),
        estimate_effect(data, "dose", "pain", "region", categorical="region"),
    )
    with pytest.raises(pe.PagEquivError, match="'dose', 'region' determine one another"):
        estimate_effect(data.assign(dose=data["region"] / 3), "dose", "pain", covariates="region")


def test_robust_errors_are_the_sandwich_s_and_cover_with_unequal_variances():
    rng, covered = np.random.default_rng(0), []
    x = (np.arange(100) < 20).astype(float)
    for _ in range(150):
        data = pd.DataFrame({"x": x, "y": x + rng.normal(size=100) * (1 + 3 * x)})
        rows = [estimate_effect(data, "x", "y", robust=each).iloc[0] for each in (False, True)]
        covered.append([row["low"] < 1 < row["high"] for row in rows])
    arms = data.groupby("x")["y"]
    assert rows[1]["std_error"] == pytest.approx((arms.var() / (arms.size() - 1)).sum() ** 0.5)
    plain, robust = np.mean(covered, axis=0)
    assert plain < 0.85 < 0.91 < robust


def test_robust_errors_survive_a_category_of_one_row():
    data = MODEL.sample(30, seed=1).assign(site=["lone", *["main"] * 29])
    assert 0 < estimate_effect(data, "X", "Y", "site", robust=True)["std_error"][0] < 1


def test_a_column_of_one_category_is_named():
    with pytest.warns(pe.Note, match="'site' hold one category"):
        estimate_effect(MODEL.sample(30, seed=1).assign(site="p"), "X", "Y", "site")


@pytest.mark.parametrize(
    "stored",
    [
        lambda words: words,
        lambda words: words.astype(object),
        lambda words: words.replace("yes", "Yes"),
        lambda words: pd.Categorical(words, categories=["yes", "unused", "no"]),
        lambda words: pd.Categorical(words.map({"no": 2, "yes": 10}), categories=[10, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore::pag_equiv.Note")
def test_two_words_run_the_same_way_in_a_fit_and_in_an_effect(stored):
    words = pd.Series(["yes", "no"] * 20)
    data = pd.DataFrame(
        {"x": stored(words), "y": 3.0 * (words == "yes") + np.resize([1, 1, -1, -1], 40)}
    )
    with pytest.warns(pe.Note, match="In x, '(no|2)' is 0, '([yY]es|10)' is 1"):
        assert estimate_effect(data, "x", "y")["estimate"].item() == pytest.approx(3)
    assert fit(pe.MixedGraph.from_text("x --> y"), data).covariance.loc["x", "y"] == pytest.approx(
        3 / 4
    )
