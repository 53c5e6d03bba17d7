"""Fisher's z on the correlations of a Gaussian copula (Cui, Groot and Heskes 2016)."""

from collections.abc import Sequence
from math import atanh, erfc, sqrt

import numpy as np

from ..covariates import CovariateTerms
from ..models import COPULA, Estimate, estimate_from_terms
from ..tables import CodedTable
from .p_values import PValue, untestable


def copula_z(table: CodedTable) -> PValue:
    """Return the test, for a table whose codes are in the order of their categories."""
    no_covariates = CovariateTerms(np.empty((len(table.values), 0)))
    return of_estimate(estimate_from_terms(table, no_covariates, COPULA))


def of_estimate(found: Estimate) -> PValue:
    """Return the test on correlations that are estimated already.

    Categories and missing values make a correlation as uncertain as fewer rows would.
    """
    assert found.table is not None
    table, correlations, information = found.table, found.correlations.matrix, found.information

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        rows = information.rows_of(x, y, given) if information else found.correlations.rows
        # A pair of rare categories may be worth under three rows, and then shows nothing.
        spare_rows = max(rows - len(given) - 3, 0)
        if len(given) + 3 > len(table.values):
            raise untestable(table.names, x, y, given, f"{len(table.values)} rows are too few")
        order = [*given, x, y]
        shared, own = np.linalg.cholesky(correlations[np.ix_(order, order)])[-1, -2:]
        return erfc(abs(atanh(shared / sqrt(shared**2 + own**2))) * sqrt(spare_rows / 2))

    return p_value
