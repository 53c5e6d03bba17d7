"""Tell a header of numbers, such as years, from a first row of data."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from pag_equiv.data.tables import MOST_CODES

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row, TextCell, beneath
from ..numerals import value_of
from ..source import LineError, Source
from .columns import is_word

_WHOLE = re.compile("-?[0-9]+")
FRACTION = re.compile(r"[+-]?[0-9]*[.,][0-9]+(?:[eE][+-]?[0-9]+)?")
# Fewer rows than this show no pattern that the first row could break.
_ENOUGH_ROWS = 8


def in_doubt(line: int, number: int) -> LineError:
    """``number`` is the row's, as ``header`` counts it."""
    return LineError(
        line,
        f"This may be a header or data. If it is a header, pass header={number}. "
        + if_data(number),
    )


def if_data(number: int) -> str:
    """Advise on a row that was taken for the header. Without one, titles would be data too."""
    titles = "remove the lines above it and " if number else ""
    return f"If it is data, {titles}pass header=None."


def is_quoted_apart(source: Source, table: list[Row]) -> bool:
    """R and pandas quote a header of numbers, and not the numbers beneath it.

    A workbook stores it as text.
    """
    first = table[0]
    if grids.is_workbook(source):
        are_text = [all(isinstance(c, TextCell) for c in row.cells if c) for row in table[:50]]
        return (
            are_text[0]
            and any(map(_WHOLE.match, first.cells))
            and are_text.count(True) == 1 < len(table)
        )
    if any("," in cell for cell in first.cells):
        return False
    lines = source.text.split("\n", table[:50][-1].line)

    def is_quoted(row: Row) -> bool:
        quoted = {text.strip() for text in lines[row.line - 1].split('"')[1::2]}
        return all(cell in quoted for cell in row.cells if re.search("[0-9]", cell))

    return (
        '"' in lines[first.line - 1] and is_quoted(first) and not all(map(is_quoted, table[1:50]))
    )


def numbers_are_header(source: Source, table: list[Row], has_names: bool, number: int) -> bool:
    (line, first), body = table[0], table[1:]
    labels = first if first[0] else first[1:]
    if not first[0] and is_numbering(labels):
        return True
    if not all(labels) or len(set(labels)) < len(labels):
        return False
    if not first[0]:
        index = [cell.removesuffix(".0") for cell in beneath(table, 0)]
        are_words = all(map(is_word, index)) and len(set(index)) == len(index)
        if len(index) > 1 and (are_words or is_numbering(index)):
            return True
    stands_out = _are_whole_above_fractions(labels, body)
    if is_numbering(labels) and (stands_out or not has_names):
        # 0,1,2 is how pandas writes unnamed columns, but among whole numbers it may be data.
        if all(_WHOLE.fullmatch(cell) for _, cells in body for cell in cells):
            raise in_doubt(line, number)
        if not stands_out:
            source.note(
                f"Line {line} counts the columns, and was read as the header. {if_data(number)}"
            )
        return True
    gaps = _gaps(first, body)
    if gaps and min(gaps) > 1 and sorted(first, key=float) == first:
        source.note(
            f"Line {line} rises, far outside the numbers beneath it, and was read as the header. "
            + if_data(number)
        )
        return True
    are_outside = 2 * sum(gap > 0 for gap in gaps) >= max(len(first), 3)
    alone_steps = _steps_evenly(first) and not any(_steps_evenly(row.cells) for row in body[:50])
    if stands_out or are_outside or (gaps and alone_steps):
        source.note(
            f"Line {line} was read as data, though its whole numbers are unlike those beneath it. "
            f"If it is a header, pass header={number}."
        )
    return False


def _steps_evenly(cells: list[str]) -> bool:
    """Years and item numbers do. Numbers under 100 may do so by chance."""
    if len(cells) < 3 or not all(re.fullmatch("[1-9][0-9]{2,8}", cell) for cell in cells):
        return False
    return len({int(b) - int(a) for a, b in pairwise(cells)}) == 1


def _gaps(first: list[str], body: list[Row]) -> list[float]:
    """Say how far each whole number lies outside its column, in widths of the column's range.

    A measurement may well be the largest of its column, so it needs ten widths to count as one.
    """
    if len(body) < _ENOUGH_ROWS or len(first) < 2 or not all(map(_WHOLE.fullmatch, first)):
        return []
    gaps = []
    for at, cell in enumerate(first):
        values = (value_of(c.replace(",", "."), ".") for c in {row.cells[at] for row in body})
        numbers = [value for value in values if value is not None and math.isfinite(value)]
        low, high = min(numbers, default=-math.inf), max(numbers, default=math.inf)
        gap = max(low - float(cell), float(cell) - high, 0) / max(high - low, 1)
        are_codes = 1 < len(numbers) <= min(MOST_CODES, len(body) / 5)
        gaps.append(gap if are_codes else gap // 10)
    return gaps


def _are_whole_above_fractions(first: Sequence[str], body: list[Row]) -> bool:
    if len(body) < _ENOUGH_ROWS or not all(map(_WHOLE.fullmatch, first)):
        return False
    return all(any(map(FRACTION.fullmatch, cells)) for _, cells in body)
