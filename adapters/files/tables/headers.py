"""Tell a table's header, row labels and row of level counts from its data."""

import math
import re

import numpy as np

from pag_equiv.checks import MATRIX_MARGIN, refuse_matrix
from pag_equiv.errors import PagEquivError

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row, beneath
from ..numerals import decimal_mark, value_of
from ..source import LineError, Source
from .columns import is_word
from .numeric_headers import FRACTION, IN_DOUBT, is_quoted_apart, numbers_are_header
from .subheaders import without_subheaders

# So many answers do not run S1, S2, S3 by chance.
_ENOUGH_NAMES = 5
_MOST_TITLES = 20


def split_table(
    source: Source, sheet: str | None, has_names: bool
) -> tuple[list[str] | None, list[Row]]:
    """Return the file's own names, if it has any, and the rows of data."""
    rows = grids.read_rows(source, sheet, is_data=True)
    _refuse_covariances(rows)
    _refuse_matrix(rows)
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
    elif not is_quoted_apart(source, table):
        if not numbers_are_header(source, table, has_names):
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
    return cells[0][0] == "#" and fits and all(word in beneath(table, at) for at, word in words)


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


def _words_are_data(source: Source, table: list[Row], has_names: bool) -> bool:
    """Say whether each word of the first row is like those beneath it."""
    line, first = table[0]
    stem = first[0].rstrip("0123456789")
    if is_word(stem) and is_numbering(first, (stem,)) and len(first) >= _ENOUGH_NAMES:
        return False
    are_alike = True
    for at, word in enumerate(first):
        if is_word(word):
            column = beneath(table, at)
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
    if any(map(FRACTION.fullmatch, first)):
        if not has_names:
            raise LineError(line, IN_DOUBT)
        return True
    return False


def _shape(word: str) -> str:
    return re.sub("[0-9]+", "0", word)


def _refuse_covariances(rows: list[Row]) -> None:
    filled = [[cell for cell in row.cells if cell] for row in rows[:20]]
    filled = [cells for cells in filled if cells and not cells[0].startswith("/")]
    if (
        len(filled) > 3
        and [len(filled[at]) for at in (0, 2, 3)] == [1, 1, 2]
        and filled[0][0].isdigit()
        and any(map(is_word, filled[1]))
    ):
        raise PagEquivError(
            "This is a Tetrad covariance file. Give the table that it was computed from."
        )


def _refuse_matrix(rows: list[Row]) -> None:
    """Look at the cells as they stand: a triangle has ragged rows, and stars mark p-values."""
    width = max((len(row.cells) for row in rows), default=0)
    filled = [row.cells for row in rows if any(row.cells)]
    if not 1 < len(filled) <= width + MATRIX_MARGIN + _MOST_TITLES:
        return
    cells = [[cell.strip("*() ") for cell in row] for row in filled]
    decimal = decimal_mark(cell for row in cells for cell in row) or "."
    numbers = [[value_of(cell, decimal) for cell in row] for row in cells]
    refuse_matrix(np.array([row + [math.nan] * (width - len(row)) for row in numbers], float))
    refuse_matrix(np.array([[math.nan] * (width - len(row)) + row for row in numbers], float))
