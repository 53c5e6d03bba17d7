"""The generalised covariance measure, and searches on tables with gaps."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pag_equiv as pe
from benchmarks import gcm_test
from pag_equiv.adapters import run_fci, run_pc
from pag_equiv.data.independence.named import p_values_on
from pag_equiv.data.prepared import Prepared
from pag_equiv.fitting import check_independences
from tests.helpers import G


def p_value(columns):
    data = pd.DataFrame(columns)
    return p_values_on(Prepared(data), "gcm")[1](0, 1, range(2, data.shape[1]))


def test_given_categories_it_is_the_mean_product_of_residuals_over_its_error():
    rng = np.random.default_rng(0)
    z, w = rng.integers(3, size=(2, 400))
    x, y = z * w + (1 + 2 * z) * rng.normal(size=(2, 400))
    data = pd.DataFrame({"x": x, "y": y + 0.1 * x, "z": z, "w": w})
    cells = data.groupby(["z", "w"])
    products = (data[["x", "y"]] - cells.transform("mean")).prod(axis=1)
    variance = (products**2 / (1 - 1 / cells["x"].transform("size"))).sum()
    assert p_value(data) == pytest.approx(2 * stats.norm.sf(abs(products.sum()) / variance**0.5))


@pytest.mark.parametrize("name", [name for name in gcm_test.INDEPENDENT if name != "a step"])
def test_a_true_independence_is_seldom_rejected(name):
    assert gcm_test.rejected("gcm", gcm_test.INDEPENDENT[name], 40, seed=2) <= 0.15


def test_it_finds_a_weak_dependence_and_is_blind_to_a_symmetric_one():
    weak, shift, square = (
        gcm_test.rejected("gcm", model, 30, seed=2) for model in gcm_test.DEPENDENT.values()
    )
    assert min(weak, shift) > 0.75
    assert square < 0.2


def test_units_and_the_order_of_columns_and_categories_do_not_matter():
    rng = np.random.default_rng(1)
    z, w = rng.normal(size=(2, 500))
    x = np.digitize(z + rng.normal(size=500), [-1, 1])
    y = z * w + 0.1 * x + rng.normal(size=500)
    other = {"y": 1e6 - 1e3 * y, "x": np.array(list("bca"))[x], "w": -w, "z": z / 1e6}
    assert p_value(other) == pytest.approx(p_value({"x": x, "y": y, "z": z, "w": w}), rel=1e-3)


def test_fci_finds_a_curved_fork_that_fishers_z_misses():
    z, x, y = np.random.default_rng(5).normal(size=(3, 1000))
    data = pd.DataFrame({"z": z, "x": np.exp(z) + x, "y": np.exp(z) + y})
    assert len(run_fci(data).edges) == 3
    assert pe.markov_equivalent(run_fci(data, test="gcm"), G("z --> x; z --> y"))


@pytest.mark.parametrize("test", ["chisq", "gsq", "mixed", "gcm"])
def test_a_test_that_the_gaps_prevent_removes_no_edge(test):
    """Each pair is observed together, and no row has all three."""
    rng = np.random.default_rng(4)
    values = (rng.integers(2, size=(300, 1)) ^ (rng.random((300, 3)) < 0.1)).astype(float)
    values[np.arange(300), np.arange(300) % 3] = np.nan
    data = pd.DataFrame(values, columns=list("abc"))
    for learner in run_fci, run_pc:
        with pytest.warns(pe.Note, match="prevented some tests.*share 0 complete rows"):
            assert len(learner(data, test=test).edges) == 3
    with pytest.warns(pe.Note, match="have no p-value"):
        assert check_independences(G("a --> b; b --> c"), data, test=test)["p_value"].isna().all()
