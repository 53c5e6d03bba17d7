"""Columns that determine one another.

Given two of a, b and a + b, the third looks independent of everything, so a search drops its edges.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import DROP, Note, PagEquivError, listing
from ...graph.nodes import Node
from ..tables import Floats, Table

# Bounds on the smallest eigenvalue of a correlation matrix.
_EXACT = 1e-14
_NEAR = 1e-3
# With fewer rows to spare, columns nearly determine one another by chance.
_SPARE_ROWS = 10
_MOST_NOTES = 5


def check_numbers(names: Sequence[Node], values: Floats, is_linear: NDArray[np.bool_]) -> None:
    """Note linear relations among the complete rows.

    An exact one is refused among the columns that the test takes as linear.
    """
    is_complete = ~np.isnan(values).any(axis=1)
    if not is_complete.all():
        values = values[is_complete]
    spare_rows = len(values) - len(names)
    if len(names) < 2 or spare_rows < (1 if is_complete.all() else _SPARE_ROWS):
        return
    varying = np.flatnonzero(values.min(axis=0) < values.max(axis=0))
    if len(varying) < 2:
        return
    correlations = np.asarray(np.corrcoef(values.T[varying]))
    linear = np.flatnonzero(is_linear[varying])
    if group := next(_groups(correlations[np.ix_(linear, linear)], _EXACT), None):
        raise PagEquivError(
            f"The columns {listing(names[at] for at in varying[linear[group]])} determine one "
            f"another exactly. Remove one with {DROP}."
        )
    if spare_rows >= _SPARE_ROWS:
        for group in _groups(correlations, _NEAR * (spare_rows / len(values)) ** 2):
            is_exact = np.linalg.eigvalsh(correlations[np.ix_(group, group)])[0] < _EXACT
            fault = "determine one another" if is_exact else "nearly determine one another"
            _note([names[at] for at in varying[group]], fault)


def check_categories(table: Table, is_category: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Note categories that are one variable under two codings. Mark all of them but the first."""
    alike = defaultdict(list)
    for at in np.flatnonzero(is_category):
        alike[pd.factorize(table.values[:, at])[0].tobytes()].append(at)
    is_copy = np.zeros_like(is_category)
    for places in alike.values():
        if len(places) > 1:
            _note([table.names[at] for at in places], "determine one another")
            is_copy[places[1:]] = True
    return is_copy


def _note(names: list[Node], fault: str) -> None:
    warnings.warn(
        f"The columns {listing(names)} {fault}, which can hide true edges. "
        f"If one is computed from the others, leave it out with {DROP}.",
        Note,
        stacklevel=2,
    )


def _groups(correlations: Floats, bound: float) -> Iterator[list[int]]:
    """Yield minimal sets of columns with an eigenvalue below the bound."""
    left = list(range(len(correlations)))
    for _ in range(_MOST_NOTES):
        if len(left) < 2:
            return
        sizes, directions = np.linalg.eigh(correlations[np.ix_(left, left)])
        if sizes[0] >= bound:
            return
        by_weight = [left[at] for at in np.argsort(abs(directions[:, 0]))]
        group = left
        for column in by_weight:
            rest = [other for other in group if other != column]
            if np.linalg.eigvalsh(correlations[np.ix_(rest, rest)])[0] < bound:
                group = rest
        yield group
        left = [other for other in left if other != group[-1]]
