"""Tell a table's header, row labels and row of level counts from its data."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from pag_equiv.errors import PagEquivError
from pag_equiv.fitting.independence.mixed import MOST_CODES

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row, TextCell
from ..numerals import value_of
from ..source import LineError, Source
from .columns import is_word
from .subheaders import without_subheaders

_IN_DOUBT = (
    "This may be a header or data. If it is a header, put a letter in each name; if it is data, "
    "pass names=."
)
_WHOLE = re.compile("-?[0-9]+")
_FRACTION = re.compile(r"[+-]?[0-9]*[.,][0-9]+(?:[eE][+-]?[0-9]+)?")
# Fewer rows than this show no pattern that the first row could break.
_ENOUGH_ROWS = 8
# So many answers do not run S1, S2, S3 by chance.
_ENOUGH_NAMES = 5


def split_table(
    source: Source, sheet: str | None, has_names: bool
) -> tuple[list[str] | None, list[Row]]:
    """Return the file's own names, if it has any, and the rows of data."""
    rows = grids.read_rows(source, sheet, is_data=True)
    _refuse_covariances(rows)
    grids.check_quotes(source, rows)
    titles, rows = grids.split_titles(rows)
    table = grids.trimmed(rows)
    may_name = bool(titles) and _may_name_columns(titles[-1], table)
    if may_name and _hash_starts_a_name(source, titles[-1]):
        table, may_name = grids.trimmed([titles.pop(), *rows]), False
    for title in titles:
        cure = "If it names the columns, remove the #." * (may_name and title is titles[-1])
        source.note_title(title.line, " ".join(filter(None, title.cells)), cure)
    (line, first), body = table[0], table[1:]
    labels = first if first[0] else first[1:]
    if any(map(is_word, first)):
        if _words_are_data(source, table, has_names):
            return None, table
    elif not _is_quoted_apart(source, table):
        if not _numbers_are_header(source, table, has_names):
            return None, table
        if has_names and is_numbering(labels):  # pandas's numbers are not names of the file's own
            source.note(f"Line {line} only numbers the columns, and was not read as data.")
            return None, _data_rows(source, first, body)
    if not all(labels):
        raise LineError(
            line, f"Column {first.index('', 1) + 1} has no name. Name it, or remove it."
        )
    return list(map(str, labels)), _data_rows(source, first, body)


def _may_name_columns(title: Row, table: list[Row]) -> bool:
    """Say whether a line behind a # has a name for each column, and the table has no others."""
    cells = [cell for cell in title.cells if cell]
    names = cells if cells[1:] else cells[0].split()
    fits = len(table[0].cells) in (len(names), len(names) - (names[0] == "#"))
    words = ((at, cell) for at, cell in enumerate(table[0].cells) if is_word(cell))
    return cells[0][0] == "#" and fits and all(word in _beneath(table, at) for at, word in words)


def _hash_starts_a_name(source: Source, title: Row) -> bool:
    """numpy puts a # before its header, but so does a comment with commas in it."""
    first, *others = filter(None, title.cells)
    if not others:
        return False
    if first.startswith("# of ") or grids.is_workbook(source):
        return True
    return bool(re.match(r'"#|#[,;\t|]', source.text.split("\n", title.line)[title.line - 1]))


def _data_rows(source: Source, header: list[str], body: list[Row]) -> list[Row]:
    if not body:
        raise PagEquivError("The file has a header and no data.")
    if not header[0]:
        source.note("The first column has no name, and was read as row labels.")
        body = [Row(at, cells[1:]) for at, cells in body]
    return without_subheaders(source, body)


def _beneath(table: list[Row], at: int) -> list[str]:
    return [cells[at] for _, cells in table[1:]]


def _words_are_data(source: Source, table: list[Row], has_names: bool) -> bool:
    """Say whether each word of the first row is like those beneath it."""
    line, first = table[0]
    stem = first[0].rstrip("0123456789")
    if is_word(stem) and is_numbering(first, (stem,)) and len(first) >= _ENOUGH_NAMES:
        return False
    are_alike = True
    for at, word in enumerate(first):
        if is_word(word):
            column = _beneath(table, at)
            if 2 * sum(map(is_word, column)) <= len(column):
                return False
            are_alike &= word in column or (len(first) > 1 and _shape(word) == _shape(column[0]))
    if are_alike:
        if not has_names:
            renamed = next(filter(is_word, first)) + "_col"
            source.note(
                f"Line {line} is like the rows beneath it, and was read as data. If it is a "
                f"header, make a name unlike the values, such as {renamed!r}."
            )
        return True
    if any(map(_FRACTION.fullmatch, first)):
        if not has_names:
            raise LineError(line, _IN_DOUBT)
        return True
    return False


def _shape(word: str) -> str:
    return re.sub("[0-9]+", "0", word)


def _is_quoted_apart(source: Source, table: list[Row]) -> bool:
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


def _numbers_are_header(source: Source, table: list[Row], has_names: bool) -> bool:
    (line, first), body = table[0], table[1:]
    labels = first if first[0] else first[1:]
    if not first[0] and is_numbering(labels):
        return True
    if not all(labels) or len(set(labels)) < len(labels):
        return False
    if not first[0]:
        index = [cell.removesuffix(".0") for cell in _beneath(table, 0)]
        are_words = all(map(is_word, index)) and len(set(index)) == len(index)
        if len(index) > 1 and (are_words or is_numbering(index)):
            return True
    stands_out = _are_whole_above_fractions(labels, body)
    if is_numbering(labels) and (stands_out or not has_names):
        # 0,1,2 is how pandas writes unnamed columns, but among whole numbers it may be data.
        if all(_WHOLE.fullmatch(cell) for _, cells in body for cell in cells):
            raise LineError(line, _IN_DOUBT)
        return True
    gaps = _gaps(first, body)
    if gaps and min(gaps) > 1 and sorted(first, key=float) == first:
        source.note(
            f"Line {line} rises, far outside the numbers beneath it, and was read as the header. "
            "If it is data, put a header above it."
        )
        return True
    are_outside = 2 * sum(gap > 0 for gap in gaps) >= max(len(first), 3)
    alone_steps = _steps_evenly(first) and not any(_steps_evenly(row.cells) for row in body[:50])
    if stands_out or are_outside or (gaps and alone_steps):
        source.note(
            f"Line {line} was read as data, though its whole numbers are unlike those beneath it. "
            "If it is a header, put a letter in its names."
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
        are_codes = len(numbers) <= min(MOST_CODES, len(body) / 5)
        gaps.append(gap if are_codes else gap // 10)
    return gaps


def _are_whole_above_fractions(first: Sequence[str], body: list[Row]) -> bool:
    if len(body) < _ENOUGH_ROWS or not all(map(_WHOLE.fullmatch, first)):
        return False
    return all(any(map(_FRACTION.fullmatch, cells)) for _, cells in body)


def _refuse_covariances(rows: list[Row]) -> None:
    filled = [[cell for cell in row.cells if cell] for row in rows[:6]]
    filled = [cells for cells in filled if cells and cells != ["/covariance"]]
    if (
        len(filled) > 3
        and [len(filled[at]) for at in (0, 2, 3)] == [1, 1, 2]
        and filled[0][0].isdigit()
        and any(map(is_word, filled[1]))
    ):
        raise PagEquivError(
            "This is a Tetrad covariance file. Give the table that it was computed from."
        )
