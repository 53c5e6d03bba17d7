import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.data.correlations import Covariance, require_rows
from pag_equiv.errors import Note
from pag_equiv.fitting import fit, refine
from pag_equiv.simulation import simulate_data

TRUTH = pe.MixedGraph.from_text("A --> B <-> C <-- D")
DATA = simulate_data(TRUTH, 200, seed=1) * [1, 10, 0.1, 3]


def test_a_covariance_gives_the_results_of_its_table():
    covariance = Covariance(DATA.assign(E=DATA.A**2).cov().iloc[::-1], len(DATA))
    found, expected = fit(TRUTH, covariance), fit(TRUTH, DATA)
    assert (found.bic, found.deviance) == pytest.approx((expected.bic, expected.deviance))
    pd.testing.assert_frame_equal(found.coefficients, expected.coefficients)
    start = pe.MixedGraph(nodes=TRUTH.nodes)
    assert refine(start, covariance, budget=200) == refine(start, DATA, budget=200)


def test_a_triangle_is_mirrored_and_unnamed_variables_are_numbered():
    full = DATA.cov()
    lower = full.where(np.tri(4, dtype=bool))
    for matrix in lower, lower.T, lower.reset_index(drop=True):
        pd.testing.assert_frame_equal(Covariance(matrix, 200).matrix, full)
    growing = Covariance([[1], [0.5, 4]], 10).matrix
    assert growing.loc["X1"].to_dict() == pytest.approx({"X1": 1, "X2": 0.5})


def test_smoothing_cures_a_matrix_that_is_not_positive_definite():
    matrix = [[1], [0.71, 1], [0.71, 0, 1]]
    with pytest.raises(pe.PagEquivError, match=r"not positive definite.*smooth=True"):
        Covariance(matrix, 100)
    with pytest.warns(Note, match="at most 0.0087"):
        smoothed = Covariance(matrix, 100, smooth=True).matrix
    assert np.linalg.eigvalsh(smoothed)[0] > 0.009
    assert np.diag(smoothed) == pytest.approx(1)


@pytest.mark.parametrize(
    ("matrix", "rows", "message"),
    [
        (DATA, 200, "is square"),
        (DATA.cov(), 4, "at least 5"),
        (DATA.cov().reset_index(), 200, "only numbers"),
        (DATA.cov().rename(index={"A": "Z"}), 200, "same names"),
        ([[1, 0.2], [0.5, 1]], 9, "two values for 'X1' and 'X2'"),
        ([[1], [np.nan, 1]], 9, "no number for 'X1' and 'X2'"),
        ([[1], [62, 1]], 9, "beyond 1"),
        ([[1], [0, 0]], 9, "no positive number for 'X2'"),
    ],
)
def test_what_is_no_covariance_is_refused(matrix, rows, message):
    with pytest.raises(pe.PagEquivError, match=message):
        Covariance(matrix, rows)


def test_what_needs_rows_says_so():
    with pytest.raises(pe.PagEquivError, match="Resampling needs the rows"):
        require_rows(Covariance(DATA.cov(), 200), "Resampling")
