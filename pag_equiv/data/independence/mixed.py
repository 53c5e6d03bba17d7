"""The degenerate Gaussian likelihood ratio test, for numbers and categories together.

After Andrews, Ramsey and Cooper (2019): each category becomes indicator columns, and all columns
are treated as jointly Gaussian. The likelihood ratio is then Wilks's lambda of x's columns against
y's, given the others. Its p-value is from Rao's F, which needs fewer rows than chi-squared does.
"""

from collections.abc import Sequence
from math import expm1, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from ..tables import CodedTable, Floats
from .gaps import shared_rows, too_few_rows
from .p_values import PValue

NO_VARIANCE = 1e-11


def categories_of(table: CodedTable) -> NDArray[np.bool_]:
    """Mark the categories, and the whole numbers that take so few values that they may be codes."""
    return table.is_category | table.are_codes()


def embedded(table: CodedTable) -> tuple[Floats, list[list[int]]]:
    """Return numbers, indicators of all categories but the first, and each column's places."""
    parts, places, width = [], [], 0
    for column, is_category in zip(table.values.T, categories_of(table), strict=True):
        part, is_gap = column[None], np.isnan(column)
        if is_category:
            part = np.where(is_gap, np.nan, column == np.unique(column[~is_gap])[1:, None])
        parts.append(part)
        places.append(list(range(width, width + len(part))))
        width += len(part)
    return np.vstack(parts, dtype=float).T, places


def degenerate_gaussian(table: CodedTable) -> PValue:
    """Return the test."""
    values, places = embedded(table)
    of_all_rows: Floats = np.atleast_2d(np.corrcoef(values.T))
    rows_for = shared_rows(table)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        pair, others = places[x] + places[y], [at for z in given for at in places[z]]
        correlations, rows = of_all_rows, len(values)
        if not isinstance(shared := rows_for(x, y, given), slice):
            correlations = _correlations(values[:, pair + others][shared])
            rows = len(shared)
            pair, others = list(range(len(pair))), list(range(len(pair), len(correlations)))
        of_others = correlations.take(others, 0)
        explained = whitener(of_others.take(others, 1)) @ of_others.take(pair, 1)
        left = correlations.take(pair, 0).take(pair, 1) - explained.T @ explained
        split = len(places[x])
        for_x, for_y = whitener(left[:split, :split]), whitener(left[split:, split:])
        p, q = len(for_x), len(for_y)
        spare_rows = rows - 1 - len(explained)
        if spare_rows < max(p + q, 2):
            raise too_few_rows(table, x, y, given, rows)
        if not p * q:  # the given columns determine x or y
            return 1.0
        canonical = np.linalg.svd(for_x @ left[:split, split:] @ for_y.T, compute_uv=False)
        log_lambda = np.log(np.maximum(1 - canonical**2, 1e-16)).sum()
        root = sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * q > 2 else 1
        freedom = (spare_rows - (p + q + 1) / 2) * root - p * q / 2 + 1
        return float(fdtrc(p * q, freedom, expm1(-log_lambda / root) * freedom / (p * q)))

    return p_value


def _correlations(values: Floats) -> Floats:
    """A column that is constant in these rows, as a category that they lack is, gets zeros."""
    centred = values - values.mean(axis=0)
    unit = centred / np.where(np.ptp(values, axis=0) > 0, np.linalg.norm(centred, axis=0), np.inf)
    return np.asarray(unit.T @ unit)


def whitener(covariance: Floats) -> Floats:
    """Return a map to uncorrelated unit columns. Nested categories leave fewer than they had."""
    sizes, directions = np.linalg.eigh(covariance)
    kept = sizes > NO_VARIANCE
    return np.asarray((directions[:, kept] / np.sqrt(sizes[kept])).T)
