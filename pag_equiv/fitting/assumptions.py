"""Do the data look as the model assumes? Each check tests the residuals of one graph.

A check fails only if the departure is both significant and large enough to matter. A failure
is graded by its size, since on a large real table nearly every check finds something.
"""

from collections.abc import Iterable
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtr

from ..errors import DependentRows, Note, RepeatedRows
from ..graph.masks import Masks
from ..graph.nodes import Node
from .deviance import Sample
from .gaussian import Matrix, implied_covariance, regression_error
from .goodness import rmsea

CURVATURE, SPREAD, TAILS, MISFIT = "curvature", "uneven spread", "heavy tails", "misfit"
# These two come from the notes on a table, and are listed only if they fail.
OF_ROWS = DEPENDENT, REPEATED = "dependent rows", "repeated rows"
SLIGHT, MODERATE, SEVERE = "slight", "moderate", "severe"
PASSED, FAILED, NOT_CHECKED = "passed", "failed", "not checked"

# The significance level of each of the four checks, over all its columns together.
LEVEL = 0.0025
# The least departures that matter: a correlation with a residual, an excess kurtosis, an RMSEA.
LEAST_CORRELATION, LEAST_KURTOSIS, LEAST_RMSEA = 0.1, 1.5, 0.03
# The sizes from which a departure is moderate, and severe. Those of the RMSEA are as for a fit.
_LIMITS = {CURVATURE: (0.2, 0.3), SPREAD: (0.25, 0.4), TAILS: (6.0, 30.0), MISFIT: (0.05, 0.08)}
# Powers are taken of values within this many deviations, so that no few rows decide a test.
_REACH = 3.0
_LEAST_ROWS = 20


class Check(NamedTuple):
    """
    One check of the assumptions behind a posterior.

    Attributes
    ----------
    name : str
        ``"curvature"``, ``"uneven spread"``, ``"heavy tails"`` or ``"misfit"``; or
        ``"dependent rows"`` or ``"repeated rows"``, which are listed only if they fail.
    verdict : str
        ``"passed"``, ``"failed"``, or ``"not checked"`` where no column is continuous.
    columns : tuple
        The columns at fault, worst first.
    size : float or None
        The size of a failure: a correlation, an excess kurtosis or an RMSEA.

    Examples
    --------
    >>> Check("curvature", "failed", ("age", "income")).columns
    ('age', 'income')
    """

    name: str
    verdict: str
    columns: tuple[Node, ...]
    size: float | None = None

    @property
    def grade(self) -> str | None:
        """How badly it failed: "slight", "moderate" or "severe". None if there is no size."""
        if self.name in OF_ROWS:
            return SEVERE
        if self.size is None:  # it did not fail, or version 0.3.0 stored it
            return None
        moderate, severe = _LIMITS[self.name]
        return SEVERE if self.size >= severe else MODERATE if self.size >= moderate else SLIGHT


def check_assumptions(sample: Sample, mag: Masks, notes: Iterable[Note] = ()) -> tuple[Check, ...]:
    """``notes`` are those of the prepared table."""
    checks = [*_of_residuals(sample, mag), _misfit(sample, mag)]
    for note in notes:
        if isinstance(note, DependentRows):
            checks.append(Check(DEPENDENT, FAILED, note.columns))
        elif isinstance(note, RepeatedRows):
            checks.append(Check(REPEATED, FAILED, ()))
    return tuple(checks)


def _of_residuals(sample: Sample, mag: Masks) -> tuple[Check, ...]:
    is_measured = ~sample.is_categorical
    if (
        sample.values is None
        or not is_measured.any()
        or (~sample.is_coarse).sum() < 2
        or len(sample.values) < _LEAST_ROWS
    ):
        return tuple(Check(name, NOT_CHECKED, ()) for name in (CURVATURE, SPREAD, TAILS))
    errors = np.array(
        [regression_error(sample.correlation, *each) for each in enumerate(mag.parents)]
    )
    is_gap = np.isnan(sample.values)
    # A column of categories has errors of a shape of their own. So has one that depends on a latent
    # variable, of which only the expected value is known.
    is_skipped = ~is_measured | (errors != 0) @ sample.is_coarse
    residuals = np.where(is_gap, 0, sample.values) @ errors.T
    residuals = _standard(np.where(is_skipped | (is_gap @ (errors != 0).T), np.nan, residuals))
    values = _standard(np.where(sample.is_coarse, np.nan, sample.values))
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
    )


def _verdict(name: str, sample: Sample, departures: Matrix) -> Check:
    worst = np.argsort(-departures.round(6), kind="stable")[: np.count_nonzero(departures)]
    if not len(worst):
        return Check(name, PASSED, ())
    return Check(
        name, FAILED, tuple(sample.nodes[at] for at in worst), round(float(departures.max()), 6)
    )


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


def _misfit(sample: Sample, mag: Masks) -> Check:
    """If the graph is rejected, name the columns whose correlations it explains least."""
    freedom = comb(mag.size, 2) - sum(map(int.bit_count, mag.adjacent())) // 2
    deviance = sample.deviance(parts := sample.parts(mag))
    if (
        not freedom
        or chdtrc(freedom, deviance) > LEVEL
        or deviance < freedom * (1 + sample.rows * LEAST_RMSEA**2)
    ):
        return Check(MISFIT, PASSED, ())
    left = abs(sample.correlation - implied_covariance(parts)).max(axis=1)
    size = round(rmsea(deviance - freedom, freedom, sample.rows), 6)
    return _verdict(MISFIT, sample, left * (left > 0.7 * left.max()))._replace(size=size)
