"""Pearson's chi-squared test and the G test, on a table of counts for each stratum."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from ..tables import CodedTable
from .gaps import shared_rows
from .p_values import PValue


def pearson_test(table: CodedTable) -> PValue:
    """Return Pearson's chi-squared test."""
    return _count_test(table, likelihood_ratio=False)


def g_test(table: CodedTable) -> PValue:
    """Return the likelihood-ratio test."""
    return _count_test(table, likelihood_ratio=True)


def _count_test(table: CodedTable, likelihood_ratio: bool) -> PValue:
    """Return the test. A category that a stratum lacks adds no degree of freedom there."""
    # A gap gets a code too, which no test reads.
    all_codes = [np.unique(column, return_inverse=True)[1] for column in table.values.T]
    levels = [int(column.max()) + 1 for column in all_codes]
    rows_for = shared_rows(table)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        shared = rows_for(x, y, given)
        codes = {column: all_codes[column][shared] for column in (x, y, *given)}
        rows = len(codes[x])
        cell, strata = np.zeros(rows, dtype=np.intp), 1
        for z in given:
            cell *= levels[z]
            cell += codes[z]
            strata *= levels[z]
            if strata > rows:  # most are empty, so number those that occur
                occurs = np.bincount(cell).astype(bool).cumsum()
                cell, strata = occurs[cell] - 1, int(occurs[-1])
        cell += (codes[x] * levels[y] + codes[y]) * strata
        counts = np.bincount(cell, minlength=levels[x] * levels[y] * strata)
        counts = counts.reshape(levels[x], levels[y], strata)
        of_x, of_y = counts.sum(axis=1), counts.sum(axis=0)
        sizes = of_x.sum(axis=0)
        freedom = (((of_x > 0).sum(axis=0) - 1) * ((of_y > 0).sum(axis=0) - 1))[sizes > 0].sum()
        if not freedom:
            return 1.0
        is_seen = counts > 0
        seen = counts[is_seen]
        ratios = (counts * sizes)[is_seen] / (of_x[:, None] * of_y)[is_seen]  # seen to expected
        statistic = 2 * seen @ np.log(ratios) if likelihood_ratio else seen @ ratios - rows
        return float(chdtrc(freedom, max(statistic, 0.0)))

    return p_value
