"""Fisher's z test of a zero partial correlation, with the p-values of causal-learn's."""

import sys
from collections.abc import Sequence
from math import atanh, erfc, sqrt

import numpy as np
from scipy.linalg.lapack import dpotrf

from ...graph.nodes import Node
from ..correlations import Correlations
from ..tables import CodedTable, Floats
from .p_values import PValue, untestable

# No block of a matrix has a smaller eigenvalue than the whole. Above this one, every way to a
# partial correlation agrees to about nine digits.
_WELL_CONDITIONED = 1e-7
_SINGULAR = "their correlation matrix is singular"


def fisher_z(table: CodedTable) -> PValue:
    """Return the test for a complete table."""
    return _z_test(table.names, np.atleast_2d(np.corrcoef(table.values.T)), len(table.values))


def of_correlations(correlations: Correlations) -> PValue:
    """Return the test that a table with these correlations and rows would have."""
    return _z_test(correlations.nodes, correlations.matrix, int(correlations.rows))


def _z_test(names: Sequence[Node], correlations: Floats, rows: int) -> PValue:
    listed: list[list[float]] = correlations.tolist()
    spare_rows = rows - 3

    def by_inverse(x: int, y: int, given: Sequence[int]) -> float:
        if len(given) > spare_rows:
            raise untestable(names, x, y, given, f"{rows} rows are too few")
        # Rounding decides here, so take the columns in causal-learn's order.
        order = [min(x, y), max(x, y), *sorted(given)]
        try:
            return _p_value(correlations.take(order, 0).take(order, 1), spare_rows - len(given))
        except (np.linalg.LinAlgError, ZeroDivisionError):
            raise untestable(names, x, y, given, _SINGULAR) from None

    def by_elimination(x: int, y: int, given: Sequence[int]) -> float:
        size = len(given)
        if size > spare_rows:
            return by_inverse(x, y, given)
        if size == 0:
            r = listed[x][y]
        elif size == 1:
            with_z = listed[given[0]]
            xz, yz = with_z[x], with_z[y]
            r = (listed[x][y] - xz * yz) / sqrt((1 - xz * xz) * (1 - yz * yz))
        elif size == 2:
            with_z, with_w = listed[given[0]], listed[given[1]]
            xz, yz, wz = with_z[x], with_z[y], with_z[given[1]]
            xw, yw, ww = with_w[x] - xz * wz, with_w[y] - yz * wz, 1 - wz * wz
            r = (listed[x][y] - xz * yz - xw * yw / ww) / sqrt(
                (1 - xz * xz - xw * xw / ww) * (1 - yz * yz - yw * yw / ww)
            )
        else:
            # The last row of the Cholesky factor splits y's residual into x's part and the rest.
            order = np.array((*given, x, y))
            factor = dpotrf(correlations.take(order, 0).take(order, 1), 1, 0)[0]
            shared, own = factor.item(-2), factor.item(-1)
            r = shared / sqrt(shared * shared + own * own)
        return erfc(abs(atanh(r)) * sqrt((spare_rows - size) / 2))

    is_stable = np.linalg.eigvalsh(correlations)[0] > _WELL_CONDITIONED
    return by_elimination if is_stable else by_inverse


def testwise_fisher_z(table: CodedTable) -> PValue:
    """Return the test that uses, each time, the rows in which its own columns are complete."""
    columns = np.ascontiguousarray(table.values.T)
    is_present = ~np.isnan(columns)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        order = [min(x, y), max(x, y), *sorted(given)]
        shared = columns[order].compress(is_present[order].all(axis=0), axis=1)
        rows = shared.shape[1]
        if rows < len(given) + 4:
            cause = f"they share {rows} complete rows, and the test needs {len(given) + 4}"
            raise untestable(table.names, x, y, given, cause)
        varies = shared.min(axis=1) < shared.max(axis=1)
        if not varies[:2].all():
            name = table.names[order[varies.argmin()]]
            cause = f"{name!r} is constant in the {rows:,} rows that they share"
            raise untestable(table.names, x, y, given, cause)
        shared = shared[varies]  # to condition on a constant changes nothing
        try:
            return _p_value(np.corrcoef(shared), rows - len(shared) - 1)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            raise untestable(table.names, x, y, given, _SINGULAR) from None

    return p_value


def _p_value(correlations: Floats, spare_rows: int) -> float:
    """Test the first two columns given the others."""
    inverse = np.linalg.inv(correlations)
    r = abs(inverse.item(0, 1)) / sqrt(abs(inverse.item(0, 0) * inverse.item(1, 1)))
    return erfc(atanh(min(r, 1 - sys.float_info.epsilon)) * sqrt(spare_rows / 2))
