"""Fisher's z on the correlations of a Gaussian copula (Cui, Groot and Heskes 2016)."""

from collections.abc import Sequence
from math import atanh, erfc, sqrt

import numpy as np

from ..models import COPULA, Estimate, estimate_from_terms
from ..tables import CodedTable
from .p_values import PValue, untestable


def copula_z(table: CodedTable) -> PValue:
    """Return the test, for a table whose codes are in the order of their categories."""
    return of_estimate(estimate_from_terms(table, np.empty((len(table.values), 0)), COPULA))


def of_estimate(found: Estimate) -> PValue:
    """Return the test on a copula that is estimated already."""
    assert found.table is not None
    table, correlations, variances = found.table, found.correlations.matrix, 1 / found.pair_rows

    def effective_rows(x: int, y: int, given: Sequence[int]) -> float:
        """Categories and gaps make a correlation as uncertain as fewer rows would.

        A given column passes its uncertainty on, as far as it explains x or y. With the pair's
        own rows alone, a binary common cause can double the spread of the statistic.
        """
        with_given = np.ix_([x, y], given)
        excess = variances[with_given].max(axis=0) - variances[x, y]
        passed_on = excess * (correlations[with_given] ** 2).max(axis=0)
        return float(1 / (variances[x, y] + passed_on.max(initial=0)))

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        rows = effective_rows(x, y, given)
        # A pair of rare categories may be worth under three rows, and then shows nothing.
        spare_rows = max(rows - len(given) - 3, 0)
        if len(given) + 3 > len(table.values):
            raise untestable(table.names, x, y, given, f"{len(table.values)} rows are too few")
        order = [*given, x, y]
        shared, own = np.linalg.cholesky(correlations[np.ix_(order, order)])[-1, -2:]
        return erfc(abs(atanh(shared / sqrt(shared**2 + own**2))) * sqrt(spare_rows / 2))

    return p_value
