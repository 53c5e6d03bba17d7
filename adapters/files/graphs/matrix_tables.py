"""Find the labels and the values of a matrix in rows of cells."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.nodes import Node

from ...matrices.arrays import (
    is_numbering,
    row_order,
    square,
)
from ...matrices.conventions import Matrix
from ...matrices.tigramite import BLANKS, LINK, without_lags
from .. import grids
from ..cells import Row
from ..numerals import is_numeral, value_of
from ..source import LineError, Source
from .lookalikes import refuse_data
from .request import Request

_CODES = {"-1", "0", "1", "2", "3", "4", "5", "10", "100", "101", "110"}


class _Layout(NamedTuple):
    body: list[Row]
    columns: list[str] | None = None
    rows: list[str] | None = None


def matrix_in_rows(request: Request) -> tuple[Matrix, list[str] | None]:
    rows = grids.without_titles(request.source, request.rows)
    layout = _without_places(_layout(rows, request.names))
    body, labels = layout.body, layout.columns or layout.rows
    if layout.columns and layout.rows:
        body = [body[at] for at in row_order(layout.rows, layout.columns)]
    return _values(request.source, body, request.convention), labels


def _without_places(layout: _Layout) -> _Layout:
    """Where a matrix has no names, R prints [,1] above a column and [1,] beside a row."""
    places = range(1, len(layout.body) + 1)
    if layout.columns == [f"[,{at}]" for at in places]:
        layout = layout._replace(columns=None)
    if layout.rows == [f"[{at},]" for at in places]:
        layout = layout._replace(rows=None)
    return layout


def link_grid(rows: list[Row]) -> _Layout | None:
    """Find a square of tigramite's links at the end of the rows. Most of its cells are blank."""
    if not rows or not all(cell in BLANKS or LINK.fullmatch(cell) for cell in rows[-1].cells[1:]):
        return None
    if found := _square_of_links(rows):
        return found
    # An empty column is a lone node's, unless a header leaves it out or every line ends in one.
    width = len(rows[-1].cells)
    full = [row.cells for row in rows if len(row.cells) == width]
    empty = {at for at in range(width) if not any(cells[at] for cells in full)}
    if any(map(LINK.fullmatch, full[0])) or sum(map(bool, full[0])) < 2:
        empty &= {width - 1}
    if not empty:
        return None
    return _square_of_links(
        [Row(line, [c for at, c in enumerate(cells) if at not in empty]) for line, cells in rows]
    )


def _square_of_links(rows: list[Row]) -> _Layout | None:
    for side in 0, 1:
        table = [row for row in rows if not side or any(row.cells)]
        size = len(table[-1].cells) - side if table else 0
        if not 1 < size <= len(table) or any(len(r.cells) != size + side for r in table[-size:]):
            continue
        body = [Row(line, cells[side:]) for line, cells in table[-size:]]
        filled = {cell for row in body for cell in row.cells} - BLANKS
        labels = [row.cells[0] for row in table[-size:] if side]
        if filled and all(map(LINK.fullmatch, filled)) and all(labels):
            header = table[-size - 1].cells[-size:] if len(table) > size else []
            columns = header if len(header) == size and all(header) else None
            return _Layout(body, columns, labels or None)
    return None


def links_in_rows(request: Request) -> tuple[NDArray[np.str_], list[str] | None] | None:
    if (layout := link_grid(request.rows)) is None:
        return None
    body, columns, rows = layout
    above = [row for row in request.rows if row.line < body[0].line and any(row.cells)]
    titles = above[:-1] if columns else above
    if any(LINK.fullmatch(cell) for row in titles for cell in row.cells):
        raise PagEquivError(
            "This grid of tigramite's links has more rows than columns. Give each node one row and "
            "one column, and leave out any time lags."
        )
    request.source.note_titles([(at, " ".join(filter(None, cells))) for at, cells in titles])
    if columns and rows:
        body = [body[at] for at in row_order(rows, columns)]
    return without_lags([row.cells for row in body]), columns or rows


def ends_in_numbers(request: Request) -> bool:
    """Say whether the last row is a matrix's, in case a label or title looks like an edge."""
    last = next((row.cells for row in reversed(request.rows) if any(row.cells)), [])
    return len(last) > 2 and not _has_text(last[1:]) and not re.search("[<>]|-[-o]", last[0])


def _number(cell: str) -> float | None:
    """Only codes and the difference from zero matter, so either decimal mark will do."""
    if cell in (".", "F", "T"):  # as R prints 0, FALSE and TRUE
        return float(cell == "T")
    as_comma, as_point = value_of(cell, ","), value_of(cell, ".")
    return as_comma if as_point is None or ("," in cell and as_comma is not None) else as_point


def _has_text(cells: Iterable[str]) -> bool:
    return any(cell and not is_numeral(cell) for cell in set(cells))


def _layout(rows: list[Row], names: Sequence[Node] | None) -> _Layout:
    """Find the labels: on both sides, in a header, beside the rows, or nowhere."""
    if _is_bare_with_blanks(rows, names):
        return _Layout(rows)
    table = grids.trimmed(rows)
    header, side = table[0].cells, [row.cells[0] for row in table]
    height, width = len(side), len(header)
    beside_labels = [Row(line, cells[1:]) for line, cells in table]
    if height == width and _are_both_labelled(header, side):
        return _Layout(beside_labels[1:], header[1:], side[1:])
    # Where blanks stand for zero, an empty row may be a node's.
    has_zeros = any(_number(cell) == 0 for cell in {cell for row in table for cell in row.cells})
    if _is_header(header):
        body = (
            table[1:]
            if has_zeros or height > width
            else grids.trimmed(rows, keep_empty_rows=True)[1:]
        )
        if len(body) == width:
            return _Layout(body, header)
    if height == width - 1 and all(side) and _has_text(side) and not _has_text(header[1:]):
        return _Layout(beside_labels, None, side)
    if height == width and has_zeros and any(map(is_numeral, header)):
        return _Layout(table)
    refuse_data(height, width, _may_list_edges(table))
    raise PagEquivError(
        f"The table of {height} rows and {width} columns is not a square matrix, with any labels "
        "in its first row and column. Give each node one row and one column, with 0 for no edge; "
        "or start a list of edges with the header from,to."
    )


def _may_list_edges(table: list[Row]) -> bool:
    """Say whether the first two columns hold different pairs, and no measurements."""
    pairs = [tuple(row.cells[:2]) for row in table]
    has_fractions = any((_number(cell) or 0) % 1 for pair in pairs for cell in pair)
    return not has_fractions and len(set(pairs)) == len(pairs)


def _is_bare_with_blanks(rows: list[Row], names: Sequence[Node] | None) -> bool:
    """Numbers around an empty diagonal are a matrix as they stand, unless some may be labels."""
    if not rows or any(len(cells) != len(rows) or cells[at] for at, (_, cells) in enumerate(rows)):
        return False
    if _has_text(cell for row in rows for cell in row.cells):
        return False
    top, side = rows[0].cells[1:], [row.cells[0] for row in rows[1:]]
    if not _are_labels(top, side) or (names and len(names) == len(rows)):
        return True
    if set(top) <= _CODES and not names:
        raise LineError(
            rows[0].line,
            "These numbers may be labels or codes. Write 0 in empty cells, or pass names=.",
        )
    return False


def _are_both_labelled(header: list[str], side: list[str]) -> bool:
    corner, top, left = header[0], header[1:], side[1:]
    if not top or _number(corner) == 0 or not all(top) or not all(left):
        return False
    if _are_labels(top, left) or (_has_text(top) and _has_text(left)):
        return True
    # An empty corner may also be one blank among the numbers of a bare matrix.
    return not corner and (_has_text(top + left) or len(set(top)) == len(set(left)) == len(top) > 1)


def _is_header(cells: list[str]) -> bool:
    if not all(cells) or _has_text(cells):
        return all(cells)
    return len(set(cells)) == len(cells) and (is_numbering(cells) or _number(cells[0]) != 0)


def _are_labels(top: list[str], side: list[str]) -> bool:
    return bool(top) and all(top) and len(set(top)) == len(top) and sorted(top) == sorted(side)


def _values(source: Source, body: list[Row], convention: str | None) -> Matrix:
    known = {cell: _number(cell) for cell in {cell for row in body for cell in row.cells}}
    has_zeros = 0 in known.values()
    # pandas writes NaN as a blank, and for lingam NaN is an edge.
    known[""] = math.nan if convention == "lingam" and has_zeros else 0.0
    for line, cells in body if None in known.values() else ():
        for cell in cells:
            if known[cell] is None:
                raise LineError(line, f"{cell[:40]!r} is not a number. Use 0 for no edge.")
    matrix = square([[known[cell] for cell in row.cells] for row in body])
    blank = np.array([[not cell for cell in row.cells] for row in body])
    matrix[np.eye(len(matrix), dtype=bool) & blank] = 0
    np.fill_diagonal(blank, False)
    if convention != "lingam" and has_zeros and blank.any():
        source.note(
            f"Empty cells were read as 0, first on line {body[np.argwhere(blank)[0][0]].line}."
        )
    return matrix
