"""The models of the data, against the correlations that the data were drawn from."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pag_equiv as pe
from pag_equiv.data.latent import truncated_moments
from pag_equiv.data.polychoric import rectangle_masses
from pag_equiv.data.prepared import Prepared

TRUE = np.array([[1, 0.6, 0.5, -0.3], [0.6, 1, 0.4, 0], [0.5, 0.4, 1, -0.5], [-0.3, 0, -0.5, 1]])


def estimate(data, nodes=None, *, model="gaussian", **options):
    return Prepared(data, nodes, model=model, **options).candidates()[0]


def latent(rows, seed=0):
    noise = np.random.default_rng(seed).standard_normal((rows, 4))
    return pd.DataFrame(noise @ np.linalg.cholesky(TRUE).T, columns=list("ABCD"))


def measured(data):
    return data.assign(A=np.exp(data.A), B=data.B > 0.7, C=np.digitize(data.C, [-1, 0, 0.4, 1.5]))


def matrix(data, **options):
    return estimate(data, **{"model": "copula", **options}).correlations.matrix


@pytest.mark.parametrize("bounds", [(-np.inf, 0.3), (1, np.inf), (-1, 2), (9, 10), (-np.inf, -30)])
def test_the_moments_of_a_truncated_normal(bounds):
    found = np.ravel(truncated_moments(*np.array(bounds, dtype=float)[:, None]))
    assert found == pytest.approx(stats.truncnorm.stats(*bounds), rel=1e-5)


def test_two_binary_columns_give_the_tetrachoric_correlation():
    data = latent(1000)[["A", "B"]] > [0.3, -0.5]
    thresholds, both_low = stats.norm.ppf((~data).mean()), (~data).all(axis=1).mean()

    def excess(r):
        return stats.multivariate_normal([0, 0], [[1, r], [r, 1]]).cdf(thresholds) - both_low

    assert matrix(data)[0, 1] == pytest.approx(optimize.brentq(excess, 0, 0.9), abs=0.015)


def test_the_copula_sees_through_skew_and_coarsening():
    data = measured(latent(8000))
    assert matrix(data) == pytest.approx(TRUE, abs=0.03)
    assert abs(matrix(data, model="gaussian") - TRUE).max() > 0.15


def test_the_copula_depends_on_the_order_of_values_alone():
    data = measured(latent(300)).mask(latent(300, 1) > 1)
    words = data.C.map(dict(enumerate("vwabc"))).astype(pd.CategoricalDtype(list("vwabc"), True))
    other = data.assign(A=np.log(data.A), B=data.B.map({False: "no", True: "yes"}), C=words)
    assert matrix(other.iloc[::-1, ::-1]) == pytest.approx(matrix(data), abs=1e-8)


def test_gaps_that_depend_on_another_column_leave_no_bias():
    exact = latent(8000)
    data = measured(exact)
    data[["A", "B"]] = data[["A", "B"]].astype(float).mask(exact.D > 0, axis=0)
    data["A"] = np.exp(exact.A).mask(data.C > 1)
    assert matrix(data) == pytest.approx(TRUE, abs=0.04)
    assert abs(matrix(data.dropna()) - TRUE).max() > 0.1


def test_the_gaussian_estimate_with_gaps_is_the_maximum_of_the_likelihood():
    data = latent(500)[["A", "B"]] * 10
    data["B"] = data.B.mask(data.A > 3)
    # The likelihood splits into that of A on all rows, and of B given A on the complete ones.
    complete = data.dropna()
    slope, intercept = np.polyfit(complete.A, complete.B, 1)
    left = np.mean((complete.B - slope * complete.A - intercept) ** 2)
    scales = np.sqrt([data.A.var(ddof=0), slope**2 * data.A.var(ddof=0) + left])
    found = estimate(data, keep_gaps=True)
    assert found.correlations.scales == pytest.approx(scales, rel=0.005)
    assert found.correlations.matrix[0, 1] == pytest.approx(
        slope * scales[0] / scales[1], rel=0.005
    )
    assert (np.isnan(found.values) == data.isna()).all(axis=None)


def test_effective_rows_give_the_spread_of_a_correlation_of_noise():
    found = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        data = pd.DataFrame(rng.integers(2, size=(200, 2))).mask(rng.random((200, 2)) < 0.2)
        found.append(estimate(data, model="copula").correlations)
    assert np.std([each.matrix[0, 1] * each.rows**0.5 for each in found]) == pytest.approx(1, 0.15)
    assert np.mean([each.rows for each in found]) == pytest.approx(
        200 * (0.8 * 2 / np.pi) ** 2, 0.1
    )


def test_a_column_that_is_a_threshold_of_another_keeps_the_matrix_positive_definite():
    data = measured(latent(400))
    assert np.linalg.eigvalsh(matrix(data.assign(E=data.D > 0, F=data.C > 2)))[0] > 1e-4


def at_sites(rows):
    site = np.random.default_rng(5).integers(3, size=rows)
    shifts = np.array([[0, 0, 0, 0], [3, 1.5, -1, 2], [-1, -1, 1, 3]])
    return latent(rows) + shifts[site], pd.Series(np.array(["x", "y", "z"])[site])


@pytest.mark.parametrize("site_as", [lambda s: s, lambda s: s.map({"x": 1, "y": 7, "z": 3})])
def test_a_covariate_is_regressed_out(site_as):
    data, site = at_sites(200)
    found = estimate(data.assign(site=site_as(site), copy=site), covariates=["site", "copy"])
    within = data - data.groupby(site).transform("mean")
    assert found.correlations.matrix == pytest.approx(within.corr().to_numpy())
    assert found.correlations.scales == pytest.approx(np.sqrt((within**2).sum() / 198).to_numpy())
    assert found.correlations.rows == 198


def test_a_covariate_shifts_the_latent_variables():
    data, site = at_sites(6000)
    data = measured(data).assign(site=site)
    assert matrix(data, covariates="site") == pytest.approx(TRUE, abs=0.04)


def test_a_covariate_with_gaps_is_regressed_out_of_all_rows():
    data, site = at_sites(6000)
    data["site"] = site.mask(data.index % 4 == 0)
    found = matrix(data, model="gaussian", covariates="site", keep_gaps=True)
    assert found == pytest.approx(TRUE, abs=0.04)
    with pytest.raises(pe.PagEquivError, match="'site' have missing values"):
        estimate(data, covariates="site")


def test_two_words_booleans_and_ordered_categories_count_by_their_codes():
    data = measured(latent(100)).assign(D=lambda data: (data.D > 0) * 1)
    order = pd.CategoricalDtype(["none", "low", "medium", "high", "all"], ordered=True)
    words = data.assign(C=pd.Categorical.from_codes(data.C, dtype=order))
    words["D"] = data.D.map({0: "no", 1: "yes"})
    assert matrix(words, model="gaussian") == pytest.approx(data.corr().to_numpy())


DATA = latent(60)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA.assign(E=["low", "medium", "high"] * 20), {}, r"no known order.*covariates=\['E'\]"),
        (DATA.assign(E=np.exp(DATA.A)), {}, "'A', 'E' determine one another"),
        (DATA.assign(E=(DATA.A + DATA.B).shift(9).shift(-9)), {}, "'A', 'B', 'E' determine"),
        (DATA.assign(E=DATA.A.head(2)), {}, "'E' have values in only 2 rows"),
        (DATA.assign(A=DATA.A.head(30), B=DATA.B.tail(30)), {}, "'A', 'B'.*together in only 0"),
        (DATA.assign(E=DATA.index.map(str)), {"covariates": "E"}, "'E'.*row labels"),
        (DATA.assign(E=[0, 1] * 30, F=["x", "y"] * 30), {"covariates": "F"}, "'E' are determined"),
        (DATA, {"covariates": "A", "nodes": list("ABC")}, "both a node and a covariate"),
        (DATA, {"covariates": "a"}, "no column 'a'"),
        (DATA, {"model": "probit"}, "Unknown model"),
    ],
)
def test_a_table_that_allows_no_estimate(data, options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        matrix(data, **options)


@pytest.mark.parametrize(("true", "share"), [(0.9, 0.05), (0.9, 0.5), (-0.5, 0.1)])
def test_rare_flags_keep_their_tetrachoric_correlation(true, share):
    threshold = stats.norm.ppf(share)
    both = stats.multivariate_normal([0, 0], [[1, true], [true, 1]]).cdf([threshold] * 2)
    counts = np.round(4000 * np.array([both, share - both, share - both, 1 - 2 * share + both]))
    data = pd.DataFrame(np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], counts.astype(int), axis=0))
    assert matrix(data)[0, 1] == pytest.approx(true, abs=0.02)


def test_the_mass_of_a_rectangle():
    lower = np.array([[-np.inf, -1], [0, 0.5], [2, -np.inf], [-0.3, -2]])
    upper = np.array([[0.4, 0], [np.inf, np.inf], [3, -1], [0.2, 1]])
    law = stats.multivariate_normal([0, 0], [[1, -0.7], [-0.7, 1]])
    wanted = [
        law.cdf(b.clip(max=8), lower_limit=a.clip(-8)) for a, b in zip(lower, upper, strict=True)
    ]
    assert rectangle_masses(lower, upper, -0.7) == pytest.approx(wanted, abs=1e-5)


def test_flags_that_are_missing_by_another_flag_leave_no_bias():
    c, a, b = np.random.default_rng(0).normal(size=(3, 5000))
    data = (pd.DataFrame({"A": c + a, "B": b - c, "C": c}) > 0).astype(float)
    fewer = data.copy()
    fewer.loc[(data.C > 0) & (data.index % 4 > 0), ["A", "B"]] = np.nan
    assert matrix(fewer) == pytest.approx(matrix(data), abs=0.05)
