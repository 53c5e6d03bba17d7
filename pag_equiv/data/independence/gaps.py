"""Missing values, by using in each test the rows that are complete in its own columns.

That is right if values are missing completely at random (test-wise deletion).
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from ...errors import Note
from ..tables import CodedTable
from .p_values import PValue, UntestableError, untestable

Rows = slice | NDArray[np.intp]
_LEAST_ROWS = 4


class GapsError(UntestableError):
    """The missing values leave too little for this test. A search can go on without it."""


def shared_rows(table: CodedTable) -> Callable[[int, int, Sequence[int]], Rows]:
    """Return the function that picks a test's rows: a slice of all, if its columns are complete."""
    is_present = np.ascontiguousarray(~np.isnan(table.values.T))
    with_gaps = set(np.flatnonzero(~is_present.all(axis=1)).tolist())

    def rows_for(x: int, y: int, given: Sequence[int]) -> Rows:
        if not (incomplete := with_gaps.intersection((x, y, *given))):
            return slice(None)
        rows = np.flatnonzero(is_present[list(incomplete)].all(axis=0))
        if len(rows) < _LEAST_ROWS:
            raise too_few_rows(table, x, y, given, len(rows))
        for column in x, y:
            if np.ptp(table.values[rows, column]) == 0:
                cause = (
                    f"{table.names[column]!r} is constant in the {len(rows):,} rows that they share"
                )
                raise untestable(table.names, x, y, given, cause, GapsError)
        return rows

    return rows_for


def too_few_rows(
    table: CodedTable, x: int, y: int, given: Sequence[int], rows: int
) -> UntestableError:
    """Return the error for a test that has only this many rows."""
    if rows == len(table.values):
        return untestable(table.names, x, y, given, f"{rows} rows are too few")
    cause = f"they share {rows} complete rows, which are too few"
    return untestable(table.names, x, y, given, cause, GapsError)


@contextmanager
def keeping_untested_edges(table: CodedTable, p_value: PValue) -> Iterator[PValue]:
    """Yield the test for a search, in which a test that the gaps prevent removes no edge."""
    faults: list[str] = []

    def or_dependent(x: int, y: int, given: Sequence[int]) -> float:
        try:
            return p_value(x, y, given)
        except GapsError as error:
            faults[:] = faults or [error.fault]
            return 0.0

    yield or_dependent if np.isnan(table.values).any() else p_value
    if faults:
        message = f"Missing values prevented some tests, which may leave extra edges. {faults[0]}"
        warnings.warn(message, Note, stacklevel=4)
