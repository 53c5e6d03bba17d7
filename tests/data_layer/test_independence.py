"""Each test's p-values, against its definition."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pag_equiv as pe
from benchmarks import mixed_test
from pag_equiv.data.independence.named import named_test
from pag_equiv.data.tables import coded

QUESTIONS = [(4, 1, given) for size in range(5) for given in combinations([5, 0, 2, 3], size)]


def on(values, name):
    return named_test(name, coded(pd.DataFrame(values)))


def residuals(of, given):
    design = np.column_stack([np.ones(len(of)), given])
    return of - design @ np.linalg.lstsq(design, of, rcond=None)[0]


def fisher_z(values, x, y, given):
    values = values[~np.isnan(values[:, [x, y, *given]]).any(axis=1)]
    r = np.corrcoef(residuals(values[:, [x, y]], values[:, list(given)]).T)[0, 1]
    return 2 * stats.norm.sf(abs(np.arctanh(r)) * np.sqrt(len(values) - len(given) - 3))


@pytest.mark.parametrize("case", ["plain", "nearly singular", "missing"])
def test_fisher_z(case):
    rng = np.random.default_rng(1)
    values = rng.normal(size=(60, 6)) @ rng.normal(size=(6, 6))
    if case == "nearly singular":
        values[:, 0] = values[:, 2] + 1e-4 * rng.normal(size=60)
    if case == "missing":
        values[rng.random(values.shape) < 0.1] = np.nan
    test = on(values, "mv_fisherz" if case == "missing" else "fisherz")
    for question in QUESTIONS:
        assert test(*question) == pytest.approx(fisher_z(values, *question), rel=1e-4)


@pytest.mark.parametrize(("name", "power"), [("chisq", 1), ("gsq", 0)])
def test_count_tests_add_up_the_strata(name, power):
    values = np.random.default_rng(2).integers([2, 3, 4, 5, 3, 3], size=(50, 6))
    test = on(values, name)
    for x, y, given in QUESTIONS:
        statistic = freedom = 0
        for stratum in np.unique(values[:, list(given)], axis=0):
            rows = values[(values[:, list(given)] == stratum).all(axis=1)]
            counts = stats.contingency.crosstab(rows[:, x], rows[:, y]).count
            found = stats.chi2_contingency(counts, correction=False, lambda_=power)
            statistic, freedom = statistic + found.statistic, freedom + found.dof
        assert test(x, y, given) == pytest.approx(stats.chi2.sf(statistic, freedom))


def test_mixed_is_the_f_test_of_a_regression_when_one_side_is_a_number():
    rng = np.random.default_rng(3)
    x, town, z = rng.integers(4, size=80), rng.integers(6, size=80), rng.normal(size=80)
    y = z + 0.3 * x + rng.normal(size=80)
    given = np.column_stack([z, town[:, None] == range(1, 6)])
    without = (residuals(y, given) ** 2).sum()
    within = (residuals(y, np.column_stack([given, x[:, None] == range(1, 4)])) ** 2).sum()
    expected = stats.f.sf((without - within) / 3 / (within / 70), 3, 70)
    test = on({"x": x, "y": y, "z": z, "town": town, "county": town // 2}, "mixed")
    assert test(0, 1, [2, 3]) == pytest.approx(expected)
    assert test(1, 0, [2, 3, 4]) == pytest.approx(expected)  # a town tells its county
    assert test(4, 1, [3]) == 1


@pytest.mark.parametrize("model", list(mixed_test.MODELS.values())[:3])
def test_mixed_rejects_a_true_independence_at_about_alpha(model):
    assert 0.025 < mixed_test.rejected(model, 200, 400, seed=1) < 0.08


def test_mixed_finds_a_dependence_that_is_not_linear_in_the_codes():
    assert mixed_test.rejected(mixed_test.dependent, 500, 30, seed=1) > 0.9


def test_a_test_with_too_few_rows_names_its_columns():
    values = np.random.default_rng(4).normal(size=(5, 6))
    for name in "fisherz", "mv_fisherz", "mixed":
        with pytest.raises(pe.PagEquivError, match=r"0 against 1 given 2, 3, 4: .*rows.*depth="):
            on(values, name)(0, 1, [2, 3, 4])


def test_a_random_test_repeats_and_leaves_the_global_generator_alone():
    values = np.random.default_rng(5).normal(size=(60, 3))
    np.random.seed(1)
    first = on(values, "rcit")(0, 1, [2])
    assert np.random.random() == np.random.RandomState(1).random()
    assert on(values, "rcit")(0, 1, [2]) == first


@pytest.mark.parametrize("name", ["chisq", "gsq", "mixed", "gcm"])
def test_with_gaps_each_test_is_that_of_its_own_complete_rows(name):
    rng = np.random.default_rng(6)
    values = rng.integers([2, 3, 4, 2, 3, 3], size=(300, 6)).astype(float)
    if name == "mixed":
        values[:, [0, 4]] += rng.normal(size=(300, 2))
    values[values[:, 1] == 2, 2] = np.nan  # so a category is absent from some tests
    values[:, :4][rng.random((300, 4)) < 0.1] = np.nan
    test = on(values, name)
    # With few rows gcm drops terms by their count, in which absent categories have a part.
    for x, y, given in QUESTIONS[: 11 if name == "gcm" else None]:
        own = pd.DataFrame(values[:, [x, y, *given]]).dropna()
        assert test(x, y, given) == pytest.approx(on(own, name)(0, 1, range(2, own.shape[1])))


def test_the_names_come_without_a_large_library():
    code = "import sys; from pag_equiv.fitting.independence import TESTS; print(*sys.modules)"
    assert "pandas" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
