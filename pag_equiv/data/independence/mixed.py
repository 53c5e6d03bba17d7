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
from .p_values import PValue, untestable

_NO_VARIANCE = 1e-11


def categories_of(table: CodedTable) -> NDArray[np.bool_]:
    """Mark the categories, and the whole numbers that take so few values that they may be codes."""
    return table.is_category | table.are_codes()


def embedded(table: CodedTable) -> tuple[Floats, list[list[int]]]:
    """Return numbers and indicators of all levels but the first, and each column's places there."""
    parts, places, width = [], [], 0
    for column, is_category in zip(table.values.T, categories_of(table), strict=True):
        part = column == np.unique(column)[1:, None] if is_category else column[None]
        parts.append(part)
        places.append(list(range(width, width + len(part))))
        width += len(part)
    return np.vstack(parts, dtype=float).T, places


def degenerate_gaussian(table: CodedTable) -> PValue:
    values, places = embedded(table)
    correlations = np.atleast_2d(np.corrcoef(values.T))

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        pair, others = places[x] + places[y], [at for z in given for at in places[z]]
        of_others = correlations.take(others, 0)
        explained = _whitener(of_others.take(others, 1)) @ of_others.take(pair, 1)
        left = correlations.take(pair, 0).take(pair, 1) - explained.T @ explained
        split = len(places[x])
        for_x, for_y = _whitener(left[:split, :split]), _whitener(left[split:, split:])
        p, q = len(for_x), len(for_y)
        spare_rows = len(values) - 1 - len(explained)
        if spare_rows < max(p + q, 2):
            raise untestable(table.names, x, y, given, f"{len(values)} rows are too few")
        if not p * q:  # the given columns determine x or y
            return 1.0
        canonical = np.linalg.svd(for_x @ left[:split, split:] @ for_y.T, compute_uv=False)
        log_lambda = np.log(np.maximum(1 - canonical**2, 1e-16)).sum()
        root = sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * q > 2 else 1
        freedom = (spare_rows - (p + q + 1) / 2) * root - p * q / 2 + 1
        return float(fdtrc(p * q, freedom, expm1(-log_lambda / root) * freedom / (p * q)))

    return p_value


def _whitener(covariance: Floats) -> Floats:
    """Return a map to uncorrelated unit columns. Nested categories leave fewer than they had."""
    sizes, directions = np.linalg.eigh(covariance)
    kept = sizes > _NO_VARIANCE
    return np.asarray((directions[:, kept] / np.sqrt(sizes[kept])).T)
