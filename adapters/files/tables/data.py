"""Tables of data, with the same tolerance as graph files."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pag_equiv.checks import require_frame, require_integer
from pag_equiv.data.misleading import LINES, wild_cells
from pag_equiv.data.missing_codes import notes_on_missing_codes
from pag_equiv.data.tables import Floats, complete_rows, numbers_of
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, require_distinct
from pag_equiv.graph.spelling import require_columns

from ...matrices.arrays import checked_names
from .. import grids
from ..signatures import is_stata, refuse_foreign
from ..source import FilePath, Source
from . import binary
from .columns import Cells, decimal_of, holds_booleans, in_order, numbers_among, typed_columns
from .headers import Header, split_table
from .plain import cleaned, read_plain

Marks = str | float | Iterable[str | float]
Orders = Mapping[Any, Sequence[str | float]]
# The lines of this many wild cells are kept with a table.
_MOST_LINES = 50


def read_data(
    path: FilePath,
    *,
    names: Iterable[Node] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Nodes | None = None,
    drop: Nodes | None = None,
    drop_incomplete: bool = False,
    categorical: Nodes | None = None,
    ordered: Orders | None = None,
    header: Header = "infer",
    na_values: Marks | Mapping[Any, Marks] | None = None,
) -> pd.DataFrame:
    r"""Read a table with a row for each case and a column for each variable.

    Numbers become floats, strings become categories, and missing values become NaN. Row labels are
    left out. Each such guess that is worth checking, and each option that does not apply to the
    file, gives a `Note`.

    Parameters
    ----------
    path : str or path-like
        Delimited text, an .xlsx workbook, a .npy array or Stata's .dta.
    names : iterable of str, optional
        Names for the columns, in order. By default they are the header's, or else X1, X2, ...
    encoding : str, optional
        The code page of a text file that is not Unicode.
    sheet : str, optional
        The sheet of a workbook that has several.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which every number is like ``1,234``.
    columns : str or iterable of str, optional
        Keep only these columns, in this order.
    drop : str or iterable of str, optional
        Leave these columns out, whatever they hold.
    drop_incomplete : bool, default False
        Then drop each row that has a missing value.
    categorical : str or iterable of str, optional
        Read these columns as categories, whatever they hold.
    ordered : dict, optional
        For each column of ordered categories, all of them from the lowest to the highest, as in
        ``{"pain": ["none", "mild", "severe"]}``. The order of strings is never guessed.
    header : int, None or "infer", default "infer"
        The number of the header's row, from 0, or None if every row is data.
    na_values : scalar, list or dict, optional
        More marks for a missing value: one, a list, or a dict of either by column.

    Returns
    -------
    pandas.DataFrame
        The table. TRUE and FALSE are 1.0 and 0.0, and ``attrs["booleans"]`` lists any such
        columns. ``attrs["dropped_rows"]`` counts any rows that ``drop_incomplete`` dropped.

    Raises
    ------
    PagEquivError
        If the file cannot be read, or could be read in two ways. The message names the fix.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("survey.csv").write_text("dose;pain\n1,5;none\n*;severe\n2;mild\n")
    >>> data = read_data("survey.csv", ordered={"pain": ["none", "mild", "severe"]})
    >>> data["dose"].tolist(), data["pain"].cat.codes.tolist()
    ([1.5, nan, 2.0], [0, 2, 1])
    """
    data, used = read_table(
        path,
        names=names,
        encoding=encoding,
        sheet=sheet,
        decimal=decimal,
        columns=columns,
        drop=drop,
        drop_incomplete=drop_incomplete,
        categorical=categorical,
        ordered=ordered,
        header=header,
        na_values=na_values,
        renames=True,
    )
    note_unused(path, used, encoding, sheet)
    return data


def note_unused(
    path: FilePath, used: Collection[str], encoding: str | None, sheet: str | None
) -> None:
    """Note the options that were given for one file, and that it did not use."""
    source = Source(str(path), b"")
    if encoding is not None and "encoding" not in used:
        source.note("The option encoding= was not used: the file states its own.")
    if sheet is not None and "sheet" not in used:
        source.note("The option sheet= was not used: the file is no workbook.")


def read_table(
    path: FilePath,
    *,
    names: Iterable[Node] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Nodes | None = None,
    drop: Nodes | None = None,
    drop_incomplete: bool = False,
    categorical: Nodes | None = None,
    ordered: Orders | None = None,
    header: Header = "infer",
    na_values: Marks | Mapping[Any, Marks] | None = None,
    renames: bool = False,
) -> tuple[pd.DataFrame, frozenset[str]]:
    """As `read_data`, for options that other files share. Also return those that this one used.

    An unused ``encoding`` or ``sheet`` gets no note. The file's own header wins over ``names``,
    unless ``renames``.
    """
    require_decimal_mark(decimal)
    if header is not None and header != "infer":
        header = require_integer("header, unless None,", header)
    marks = _marks(na_values)
    orders = _orders(ordered)
    has_marks, plain = any(marks.values()), None
    as_text = [*as_nodes(categorical), *orders]
    if not (as_text and names is not None) and not (has_marks and decimal == ","):
        # Only the columns that are kept, without their marks, may show a decimal comma.
        is_whole = columns is None and drop is None and not has_marks and not as_text
        mark = decimal or (None if is_whole else ".")
        plain = read_plain(path, encoding, names is not None, header, marks[None], mark, as_text)
    source = plain.source if plain else Source.open(path, encoding)
    with source.named_errors():
        refuse_foreign(source.content, is_graph=False)
        if plain:
            for held in plain.notes:
                source.warn(held)
            own_names, width = plain.names, len(plain.values)
        elif binary.is_npy(source):
            own_names, array, are_boolean = binary.read_npy(source)
            require_frame(array)
            width = len(array.columns)
            if decimal is not None:
                source.note("The option decimal= was not used: an array has no decimal marks.")
            if header != "infer":
                source.note("The option header= was not used: an array has no row of names.")
        elif is_stata(source.content):
            own_names, body = binary.read_stata(source)
            width = len(own_names)
            if header != "infer":
                source.note("The option header= was not used: the file states its own names.")
        else:
            own_names, body = split_table(source, sheet, names is not None, header, marks[None])
            width = len(body[0].cells)
        uses_names = names is not None and (renames or own_names is None)
        labels = checked_names(names if uses_names else own_names, width)
        if header == "infer" and own_names is not None and own_names != list(map(str, labels)):
            source.note(f"Its header {listing(own_names)} was replaced by {listing(labels)}.")
        chosen = chosen_columns(labels, columns, drop)
        categories = [labels[at] for at in _places(labels, as_text)]
        _places(labels, [name for name in marks if name is not None])
        missing = {name: marks[None] + marks.get(str(name), []) for name in chosen}
        line_of: Callable[[int], int] | None = None
        if plain and plain.texts.keys().isdisjoint(chosen.values()):
            data, booleans = _plain_columns(plain.values, chosen, missing), []
            line_of = plain.line_of
        elif binary.is_npy(source):
            data = array.iloc[:, list(chosen.values())].set_axis(list(chosen), axis=1)
            data = _without(data, missing).astype(
                {name: "category" for name in chosen if name in categories}
            )
            booleans = [name for name, at in chosen.items() if are_boolean[at]]
        else:
            found: dict[Node, Cells | Floats] = {}
            line_of = plain.line_of if plain else [row.line for row in body].__getitem__
            for name, at in chosen.items():
                if not plain:
                    found[name] = Cells.of(row.cells[at] for row in body).without(
                        missing[name], decimal
                    )
                elif at in plain.texts:
                    found[name] = cleaned(plain.texts[at]).without(missing[name], decimal)
                else:
                    found[name] = _blanked(plain.values[at], missing[name])
            in_file = (
                found[name]
                for name in sorted(chosen, key=chosen.__getitem__)
                if name not in categories
            )
            unread = [cells for cells in in_file if isinstance(cells, Cells)]
            mark = plain.decimal if plain else decimal or decimal_of(unread, line_of)
            data = typed_columns(source, found, line_of, mark, categories, columns is not None)
            booleans = [name for name in chosen if holds_booleans(found[name])]
        for name in chosen:
            if str(name) in orders:
                data[name] = in_order(name, data[name], orders[str(name)])
        if data.columns.empty:
            raise PagEquivError("No column is left. Keep some with columns=.")
        numbers = numbers_of(data)
        for note in notes_on_missing_codes(numbers):
            source.warn(note)
        if line_of and (cells := wild_cells(numbers)[:_MOST_LINES]):
            data.attrs[LINES] = [
                [numbers.names[cell.column], float(numbers.values[cell]), line_of(cell.row)]
                for cell in cells
            ]
        if drop_incomplete:
            data = complete_rows(data, "drop=").reset_index(drop=True)
    if booleans := [name for name in booleans if name not in categories]:
        data.attrs["booleans"] = booleans
    read_with = {
        "names": list(labels) if uses_names else None,
        "encoding": encoding,
        "sheet": sheet,
        "decimal": decimal,
        "na_values": [[name, own] for name, own in marks.items() if own] or None,
    }
    read_with = {name: value for name, value in read_with.items() if value is not None}
    if read_with or header != "infer":
        data.attrs["read_with"] = read_with | {"header": header}
    used = {
        "decimal": decimal is not None and not binary.is_npy(source),
        "columns": columns is not None,
        "drop": drop is not None,
        "drop_incomplete": drop_incomplete,
        "categorical": categorical is not None,
        "ordered": ordered is not None,
        "header": header != "infer" and not binary.is_npy(source),
        "na_values": na_values is not None,
    }
    own = frozenset(option for option, is_used in used.items() if is_used)
    return data, own | used_for_reading(source, uses_names, encoding, sheet)


def used_for_reading(
    source: Source, uses_names: bool, encoding: str | None, sheet: str | None
) -> frozenset[str]:
    """Return which of the options that a command's files share this file has used."""
    used = {
        "names": uses_names,
        "encoding": encoding is not None and source.follows_encoding,
        "sheet": sheet is not None and grids.is_workbook(source),
    }
    return frozenset(option for option, is_used in used.items() if is_used)


def require_decimal_mark(decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise PagEquivError(f"decimal must be '.' or ',', not {decimal!r}.")


def _orders(ordered: Orders | None) -> dict[str, list[str | float]]:
    if ordered is None:
        return {}
    if not isinstance(ordered, Mapping) or not all(
        isinstance(order, Iterable) and not isinstance(order, str | Set)
        for order in ordered.values()
    ):
        raise PagEquivError(
            "ordered takes a list of each column's categories from the lowest to the highest, as "
            f"in {{'pain': ['none', 'mild', 'severe']}}, and not {ordered!r}."
        )
    return {str(name): list(order) for name, order in ordered.items()}


def _plain_columns(
    values: Floats, chosen: Mapping[Node, int], missing: Mapping[Node, list[str]]
) -> pd.DataFrame:
    """A large table is copied only if columns are left out."""
    if (places := list(chosen.values())) != list(range(len(values))):
        values = values[places]
    for column, marks in zip(values, missing.values(), strict=True):
        _blanked(column, marks)
    return pd.DataFrame(values.T, columns=list(chosen), copy=False)


def _blanked(column: Floats, marks: Collection[str]) -> Floats:
    """Put NaN for the marks, in place."""
    if marks:
        column[np.isin(column, list(numbers_among(marks)))] = np.nan
    return column


def _marks(na_values: Marks | Mapping[Any, Marks] | None) -> dict[str | None, list[str]]:
    """Return the marks as text, by column. Those under ``None`` hold in every column."""
    marks: dict[str | None, list[str]] = {None: []}
    by_column = na_values if isinstance(na_values, Mapping) else {None: na_values}
    for name, given in by_column.items():
        listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        values: list[object] = [value for value in listed if value is not None]
        if odd := [value for value in values if not isinstance(value, str | Real)]:
            raise PagEquivError(f"na_values takes numbers and text, not {listing(odd)}.")
        marks[None if name is None else str(name)] = [str(value).strip() for value in values]
    return marks


def _without(data: pd.DataFrame, missing: Mapping[Node, list[str]]) -> pd.DataFrame:
    """Blank the marks in an array's columns, where -99.9 may have been stored in 32 bits."""
    for name, marks in missing.items():
        if not marks:
            continue
        column, numbers = data[name], list(numbers_among(marks))
        if isinstance(column.dtype, pd.CategoricalDtype):
            data[name] = column.mask(column.isin(marks)).cat.remove_unused_categories()
        else:
            data[name] = column.mask(
                column.isin([*numbers, *np.array(numbers, np.float32).tolist()])
            )
    return data


def chosen_columns(
    labels: Sequence[Node], columns: Nodes | None, drop: Nodes | None
) -> dict[Node, int]:
    """Return the place of each column to keep."""
    kept = range(len(labels)) if columns is None else _places(labels, columns)
    require_distinct([str(labels[at]) for at in kept], "The chosen columns")
    left_out = set(_places(labels, drop))
    return {labels[at]: at for at in kept if at not in left_out}


def _places(labels: Sequence[Node], given: Nodes | None) -> list[int]:
    place = {str(label): at for at, label in enumerate(labels)}
    names = [str(name) for name in as_nodes(given)]
    require_columns(names, place)
    return [place[name] for name in names]
