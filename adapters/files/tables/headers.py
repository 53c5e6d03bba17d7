"""Tell a table's header, row labels and row of category counts from its data."""

import math
import re
from collections.abc import Collection
from itertools import islice
from typing import Literal

import numpy as np

from pag_equiv.checks import MATRIX_MARGIN, refuse_matrix
from pag_equiv.errors import PagEquivError

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row, beneath
from ..numerals import decimal_mark, value_of
from ..source import LineError, Source
from .columns import is_word
from .numeric_headers import FRACTION, in_doubt, is_quoted_apart, numbers_are_header
from .subheaders import without_subheaders

Header = int | Literal["infer"] | None

# So many answers do not run S1, S2, S3 by chance.
_ENOUGH_NAMES = 5
_MOST_TITLES = 20


class TetradCovarianceError(PagEquivError):
    """What was read as a table is a covariance matrix that states its own number of rows."""


def split_table(
    source: Source, sheet: str | None, has_names: bool, header: Header, missing: Collection[str]
) -> tuple[list[str] | None, list[Row]]:
    """Return the file's own names, if it has any, and the rows of data.

    The words in ``missing`` mark missing values, and so make no row a header.
    """
    rows = grids.read_rows(source, sheet, is_data=True, has_titles=header == "infer")
    _refuse_covariances(rows)
    _refuse_matrix(rows)
    grids.check_quotes(source, rows)
    if header != "infer":
        return _split_at(source, rows, header)
    number_of = {row.line: at for at, row in enumerate(rows)}
    titles, rows = grids.split_titles(rows)
    table = grids.trimmed(rows)
    may_name = bool(titles) and _may_name_columns(titles[-1], table)
    if may_name and _hash_starts_a_name(source, titles[-1]):
        table, may_name = grids.trimmed([titles.pop(), *rows]), False
    for title in titles:
        cure = "If it names the columns, remove the #." if may_name and title is titles[-1] else ""
        source.note_title(title.line, " ".join(filter(None, title.cells)), cure)
    (line, first), body = table[0], table[1:]
    labels = first if first[0] else first[1:]
    number = number_of[line]
    if any(is_word(cell) and cell not in missing for cell in first):
        if _words_are_data(source, table, has_names, number):
            return None, table
    elif not is_quoted_apart(source, table):
        if not numbers_are_header(source, table, has_names, number):
            return None, table
        if has_names and is_numbering(labels):  # pandas's numbers are not names of the file's own
            source.note(f"Line {line} only numbers the columns, and was not read as data.")
            return None, without_subheaders(source, _data_rows(source, first, body), number)
    return _names(table[0]), without_subheaders(source, _data_rows(source, first, body), number)


def _split_at(
    source: Source, rows: list[Row], header: int | None
) -> tuple[list[str] | None, list[Row]]:
    """Guess nothing: every row beneath the header is data."""
    if header is None:
        table = grids.trimmed(rows)
        line, cells = next(row for row in rows if any(row.cells))
        if any(any(row.cells[len(cells) :]) for row in rows):
            raise LineError(line, f"This row has {len(cells)} cells, and others more. Complete it.")
        return None, table
    if header >= len(rows) or not any(rows[header].cells):
        raise PagEquivError(
            f"Row {header} is empty, so it is no header. Rows count from 0, and the file has "
            f"{len(rows):,}."
        )
    first, *body = grids.trimmed(rows[header:])
    return _names(first), _data_rows(source, first.cells, body)


def _names(header: Row) -> list[str]:
    line, first = header
    labels = first if first[0] else first[1:]
    if not all(labels):
        raise LineError(
            line, f"Column {first.index('', 1) + 1} has no name. Name it, or remove it."
        )
    return list(map(str, labels))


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
    return body


def _words_are_data(source: Source, table: list[Row], has_names: bool, number: int) -> bool:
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
            source.note(
                f"Line {line} is like the rows beneath it, and was read as data. If it is a "
                f"header, pass header={number}."
            )
        return True
    if any(map(FRACTION.fullmatch, first)):
        if not has_names:
            raise in_doubt(line, number)
        return True
    return False


def _shape(word: str) -> str:
    return re.sub("[0-9]+", "0", word)


def _refuse_covariances(rows: list[Row]) -> None:
    """Tetrad writes the number of cases, the names, and then a lower triangle or a square."""
    found = (cells for row in rows if (cells := list(filter(None, row.cells))))
    filled = list(islice((cells for cells in found if not cells[0].startswith("/")), 4))
    if len(filled) < 4 or len(filled[0]) > 1 or not filled[0][0].isdigit():
        return
    # The rows of a triangle cannot vote on the delimiter, so it may have been missed.
    names, *lines = (re.split(r"[\s,;]+", " ".join(cells)) for cells in filled[1:])
    lengths = [len(cells) for cells in lines]
    is_square = lengths == [len(names)] * 2 and sum(1 for _ in found) == len(names) - 2
    if names[1:] and any(map(is_word, names)) and (lengths == [1, 2] or is_square):
        raise TetradCovarianceError(
            "This is a Tetrad covariance file, and not a table of cases. Read it with "
            "read_covariance."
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
