"""Tables of data, with the same tolerance as graph files."""

import math
from collections.abc import Iterable

import pandas as pd

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node

from ...matrices.arrays import checked_names, is_numbering
from .. import grids
from ..cells import Row
from ..numerals import decimal_mark, is_numeral, value_of
from ..source import FilePath, LineError, Source


def read_data(
    path: FilePath,
    *,
    names: Iterable[Node] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table with one column a variable, from delimited text or a workbook.

    Without a header, the columns are ``names`` or X1..Xn. A first column with no name holds row
    labels. Missing values become NaN; text is an error. ``decimal`` is ``"."`` or ``","``, for a
    file in which every number is like ``1,234``.
    """
    if decimal not in (None, ".", ","):
        raise PagEquivError(f"decimal must be '.' or ',', not {decimal!r}.")
    source = Source.open(path, encoding)
    with source.named_errors():
        table = grids.trimmed(grids.without_titles(source, grids.read_rows(source, sheet)))
        header, body = _split_header(source, table, has_names=names is not None)
        columns = checked_names(
            header if names is None else names,
            len(table[0].cells) if header is None else len(header),
        )
        if not body:
            raise PagEquivError("The file has a header and no data.")
        return pd.DataFrame(_values(columns, body, decimal), columns=list(columns))


def _split_header(
    source: Source, table: list[Row], has_names: bool
) -> tuple[list[str] | None, list[Row]]:
    (line, first), body = table[0], table[1:]
    labels = first if first[0] else first[1:]
    if all(not cell or is_numeral(cell) for cell in first):
        if not is_numbering(labels) or (has_names and first[0]):
            return None, table
        # 0,1,2 is how pandas writes unnamed columns, but among whole numbers it may be data.
        if first[0] and all(cell.lstrip("-").isdigit() for row in body for cell in row.cells):
            raise LineError(line, "This may be a header or data. Name the columns, or pass names=.")
    if not all(labels):
        raise LineError(
            line, f"Column {first.index('', 1) + 1} has no name. Name it, or remove it."
        )
    if first[0]:
        return first, body
    source.note("The first column has no name, and was read as row labels.")
    return labels, [Row(at, cells[1:]) for at, cells in body]


def _values(columns: tuple[Node, ...], body: list[Row], decimal: str | None) -> list[list[float]]:
    decimal = decimal or decimal_mark(cell for row in body for cell in row.cells)
    if decimal is None:
        line, cell = next((row.line, cell) for row in body for cell in row.cells if "," in cell)
        raise LineError(
            line,
            f"The comma in {cell!r} may mark decimals or thousands. "
            "Pass decimal=',' or decimal='.'.",
        )
    values = []
    text: dict[Node, str] = {}
    for line, cells in body:
        numbers = [math.nan if cell in ("", ".") else value_of(cell, decimal) for cell in cells]
        for column, cell, number in zip(columns, cells, numbers, strict=True):
            if number is None:
                text.setdefault(column, f"{cell[:30]!r} on line {line}")
        values.append([number for number in numbers if number is not None])
    if text:
        raise PagEquivError(
            f"The columns {listing(text)} hold text, such as {next(iter(text.values()))}. "
            "Code categories as numbers, or remove the columns."
        )
    return values
