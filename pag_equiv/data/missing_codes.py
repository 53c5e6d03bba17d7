"""Numbers that look like codes for a missing value, such as -99, or 9 among answers of 1 to 5.

A few such values outweigh all others in a correlation. A code is a customary number that stands
apart from the rest of its column. Zero is never taken for one: too many quantities pile up there.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..errors import Note, listing
from ..graph.nodes import reading_order
from .tables import MOST_CODES, CodedTable, Floats

Counts = NDArray[np.intp]

_NINES = [10**digits - 1 for digits in range(2, 10)]
_LONG = [
    *(nines - less for nines in _NINES for less in range(4)),
    *(nines // 9 * digit for nines in _NINES for digit in (6, 7, 8)),
    *(nines + fraction for nines in (9, *_NINES[:4]) for fraction in (0.9, 0.99)),
]
_CUSTOMARY = np.array([7, 8, 9, *range(-9, 0), *_LONG, *(-code for code in _LONG)])
# These are suspect even amid the other values.
_BLATANT = np.array([*_NINES[1:], *(-nines for nines in _NINES)])
# A survey may have several: refused, does not know, was not asked.
_MOST_AT_AN_END = 5


def notes_on_missing_codes(table: CodedTable) -> Iterator[Note]:
    """Yield a `Note` for each set of codes, with the columns that hold it."""
    places = defaultdict(list)
    for at in np.flatnonzero(~table.is_category):
        if codes := missing_codes(table.values[:, at]):
            places[tuple(codes)].append(at)
    for found, held in places.items():
        names = reading_order(table.names[at] for at in held)
        marks = [int(code) if code.is_integer() else code for code in found]
        others = np.delete(table.values, held, axis=1)
        # 99 may be a code in one column, and an age in the next.
        cure = dict.fromkeys(names, marks) if np.isin(others, found).any() else marks
        look = "look like codes" if marks[1:] else "looks like a code"
        yield Note(
            f"In the column{'s' if names[1:] else ''} {listing(names)}, "
            f"{' and '.join(map(str, marks))} {look} for missing values, which would distort every "
            f"test and fit. If so, put NaN there, or give read_data na_values={cure}."
        )


def missing_codes(column: Floats) -> list[float]:
    """Return the values of a column that look like codes for missing, in rising order."""
    column = column[np.isfinite(column)]
    if not len(column):
        return []
    ends = np.array([column.min(), column.max()])
    if not np.isin(ends, _CUSTOMARY).any() and not np.isin(column, _BLATANT).any():
        return []
    values, counts = np.unique(column, return_counts=True)
    codes: list[float] = []
    # A code at one end widens the range by which the other end is judged, so that comes twice.
    for sign in (-1, 1, -1):
        kept = ~np.isin(values, codes)
        outward = values[kept][::sign]
        codes += outward[len(outward) - _count_at_end(outward, counts[kept][::sign]) :].tolist()
    is_ordinary = ~np.isin(values, [0, *codes, *_BLATANT])
    if is_ordinary.sum() > MOST_CODES:
        is_spike = np.isin(values, _BLATANT) & (counts >= 5 * counts[is_ordinary].max())
        codes += values[is_spike].tolist()
    return sorted(set(codes))


def _count_at_end(values: Floats, counts: Counts) -> int:
    """Count the codes among the last of a column's different values, sorted either way."""
    for size in range(min(_MOST_AT_AN_END, len(values) - 2), 0, -1):
        codes, rest = values[-size:], values[:-size]
        if np.isin(codes, _CUSTOMARY).all() and _stand_apart(
            codes, counts[-size:].sum(), rest, counts[:-size]
        ):
            return size
    return 0


def _stand_apart(codes: Floats, rows: int, rest: Floats, counts: Counts) -> bool:
    """``rest`` runs towards the ``codes``, which fill ``rows`` rows and run away from it."""
    nearest, edge = codes[0], rest[-1]
    gap, step = abs(nearest - edge), abs(np.diff(rest[-4:])).max()
    are_whole = bool((rest % 1 == 0).all())
    if nearest < 0 <= edge:
        if nearest <= -9 or not are_whole:
            return bool(rows > 1 or (gap > 3 * step and nearest <= -9))
        if gap <= 3 and len(codes) > 1 and 3 * rows > counts.sum():
            return False  # a scale from -3 to 3 may lack 0
        if gap > step:
            return bool(rows >= 3 and rows >= counts[-1] / 10 and (gap > 2 or rows >= 5))
        # -1 beside 0 may be the end of a scale or of a tail, unless the counts break there.
        breaks = rows >= 3 * counts[-1] or counts[-1] == counts.max()
        return bool(rows >= 5 and len(rest) > MOST_CODES and breaks)
    if abs(nearest) < 9.5 and are_whole and (step > 1 or abs(codes).max() < 9):
        return False  # doses of 1, 3 and 9, say
    span = abs(edge - rest[0])
    if gap < span / 10:
        return False  # values capped at 99, say
    is_far = gap > 3 * span and abs(nearest) > 9 and counts.sum() >= 10
    return bool(is_far or (rows >= 3 and gap >= 3 * step) or (rows >= 10 and gap >= 2 * step))
