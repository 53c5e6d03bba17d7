"""Do the data look as the model assumes? Each check tests the residuals of one graph.

A check fails only if the departure is both significant and large enough to matter.
"""

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtr

from ..graph.masks import Masks
from ..graph.nodes import Node
from .deviance import Sample
from .gaussian import Matrix, implied_covariance, regression_error

CURVATURE, SPREAD, TAILS, MISFIT = "curvature", "uneven spread", "heavy tails", "misfit"
PASSED, FAILED, NOT_CHECKED = "passed", "failed", "not checked"

# The significance level of each of the four checks, over all its columns together.
LEVEL = 0.0025
# The least departures that matter: a correlation with a residual, an excess kurtosis, an RMSEA.
LEAST_CORRELATION, LEAST_KURTOSIS, LEAST_RMSEA = 0.1, 1.5, 0.03
# Powers are taken of values within this many deviations, so that no few rows decide a test.
_REACH = 3.0
_LEAST_ROWS = 20


class Check(NamedTuple):
    """
    One check of the assumptions behind a posterior.

    Attributes
    ----------
    name : str
        ``"curvature"``, ``"uneven spread"``, ``"heavy tails"`` or ``"misfit"``.
    verdict : str
        ``"passed"``, ``"failed"``, or ``"not checked"`` where there are no measurements to check.
    columns : tuple
        The columns at fault, worst first.

    Examples
    --------
    >>> Check("curvature", "failed", ("age", "income")).columns
    ('age', 'income')
    """

    name: str
    verdict: str
    columns: tuple[Node, ...]


def check_assumptions(sample: Sample, mag: Masks) -> tuple[Check, ...]:
    misfit = _verdict(MISFIT, sample, _misfit(sample, mag))
    if sample.values is None or (~sample.is_coarse).sum() < 2 or len(sample.values) < _LEAST_ROWS:
        return *(Check(name, NOT_CHECKED, ()) for name in (CURVATURE, SPREAD, TAILS)), misfit
    errors = np.array(
        [regression_error(sample.correlation, *each) for each in enumerate(mag.parents)]
    )
    is_gap = np.isnan(sample.values)
    # The expected value behind a category is no measurement, and has a shape of its own.
    lacks = is_gap | sample.is_coarse
    residuals = np.where(is_gap, 0, sample.values) @ errors.T
    residuals = _standard(np.where(lacks | (is_gap @ (errors != 0).T), np.nan, residuals))
    values = _standard(np.where(lacks, np.nan, sample.values))
    # An error is independent of each node that does not descend from its own or from a sibling.
    size = mag.size
    barred = [mag.descendants(mag.siblings[v] | 1 << v) for v in range(size)]
    is_apart = np.array([[not row >> w & 1 for w in range(size)] for row in barred])
    bounded = values.clip(-_REACH, _REACH)
    square = _without(bounded**2, values)
    cube = _without(_without(bounded**3, values), square)
    sizes = _standard(abs(residuals))
    return (
        _verdict(CURVATURE, sample, _dependence(residuals, [square, cube], is_apart)),
        _verdict(SPREAD, sample, _dependence(sizes, [values, square], is_apart)),
        _verdict(TAILS, sample, _heavy_tails(residuals)),
        misfit,
    )


def _verdict(name: str, sample: Sample, departures: Matrix) -> Check:
    worst = np.argsort(-departures.round(6), kind="stable")[: np.count_nonzero(departures)]
    return Check(name, FAILED if len(worst) else PASSED, tuple(sample.nodes[at] for at in worst))


def _mean(columns: Matrix) -> Matrix:
    return np.asarray(np.nansum(columns, axis=0) / (~np.isnan(columns)).sum(axis=0).clip(1))


def _standard(columns: Matrix) -> Matrix:
    """Standardise each column over its values. One that does not vary is left with none."""
    centred = columns - _mean(columns)
    spreads = _mean(centred**2) ** 0.5
    return np.asarray(centred / np.where(spreads > 1e-6, spreads, np.nan))


def _without(columns: Matrix, standard: Matrix) -> Matrix:
    """Regress each column on the one in its place."""
    return _standard(columns - standard * _mean(columns * standard))


def _dependence(responses: Matrix, terms: list[Matrix], is_apart: NDArray[np.bool_]) -> Matrix:
    """Return each column's strongest dependence, by score tests that allow uneven spread."""
    strongest = np.zeros(is_apart.shape)
    response = np.nan_to_num(responses)
    for each in terms:
        term = np.nan_to_num(each)
        rows = (~np.isnan(responses)).T.astype(float) @ ~np.isnan(each)
        products = abs(response.T @ term)
        z = products / np.sqrt((response**2).T @ term**2).clip(1e-12)
        is_significant = 2 * ndtr(-z) * is_apart.sum() * len(terms) < LEVEL
        correlations = products / rows.clip(1)
        matters = is_apart & is_significant & (correlations > LEAST_CORRELATION)
        strongest = np.maximum(strongest, correlations * matters)
    return np.asarray(np.maximum(strongest, strongest.T).max(axis=1))


def _heavy_tails(residuals: Matrix) -> Matrix:
    from scipy.stats import kurtosistest

    excess = _mean(residuals**4) - 3
    for at, column in enumerate(residuals.T):
        values = column[~np.isnan(column)]
        if (
            excess[at] < LEAST_KURTOSIS
            or len(values) <= _LEAST_ROWS
            or kurtosistest(values, alternative="greater").pvalue * len(excess) > LEVEL
        ):
            excess[at] = 0
    return excess


def _misfit(sample: Sample, mag: Masks) -> Matrix:
    """If the graph is rejected, return the largest correlations that it leaves unexplained."""
    freedom = comb(mag.size, 2) - sum(map(int.bit_count, mag.adjacent())) // 2
    deviance = sample.deviance(parts := sample.parts(mag))
    if (
        not freedom
        or chdtrc(freedom, deviance) > LEVEL
        or deviance < freedom * (1 + sample.rows * LEAST_RMSEA**2)
    ):
        return np.zeros(mag.size)
    left = abs(sample.correlation - implied_covariance(parts)).max(axis=1)
    return np.asarray(left * (left > 0.7 * left.max()))
