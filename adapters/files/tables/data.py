"""Tables of data, with the same tolerance as graph files."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pag_equiv.checks import require_frame, require_integer
from pag_equiv.data.missing_codes import note_missing_codes
from pag_equiv.data.tables import complete_rows, numbers_of
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, require_distinct
from pag_equiv.graph.spelling import near_misses

from ...matrices.arrays import checked_names
from .. import grids
from ..source import FilePath, Source
from . import binary
from .columns import blank_out, holds_booleans, numbers_among, typed_columns
from .headers import Header, split_table

Marks = str | float | Iterable[str | float]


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
    header: Header = "infer",
    na_values: Marks | Mapping[Any, Marks] | None = None,
) -> pd.DataFrame:
    """Read a table with one column a variable, from delimited text, a workbook or a .npy file.

    Numbers become floats, text becomes categories, and missing values become NaN. Row labels are
    left out, with a note. The columns are ``names``, or else the header's, or else X1..Xn.
    ``columns`` keeps only those, in that order, and ``drop`` leaves some out. ``drop_incomplete``
    then drops the rows with a missing value. ``decimal`` is ``"."`` or ``","``, for a file in which
    every number is like ``1,234``. An option that does not apply to the file gets a note.

    Three options overrule the guesses, as in pandas. ``header`` is the number of the header's row,
    from 0, or ``None`` if every row is data. ``na_values`` gives more marks for a missing value:
    one, a list, or a dict of either by column. ``categorical`` names columns to read as categories.

    TRUE and FALSE become 1.0 and 0.0; ``attrs["booleans"]`` lists such columns, if there are any.
    ``attrs["dropped_rows"]`` counts the rows that ``drop_incomplete`` dropped, if it dropped any.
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
        header=header,
        na_values=na_values,
        renames=True,
    )
    source = Source(str(path), b"")
    if encoding is not None and "encoding" not in used:
        source.note("The option encoding= was not used: the file states its own.")
    if sheet is not None and "sheet" not in used:
        source.note("The option sheet= was not used: the file is no workbook.")
    return data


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
    header: Header = "infer",
    na_values: Marks | Mapping[Any, Marks] | None = None,
    renames: bool = False,
) -> tuple[pd.DataFrame, frozenset[str]]:
    """As `read_data`, for options that other files share. Also return those that this one used.

    An unused ``encoding`` or ``sheet`` gets no note. The file's own header wins over ``names``,
    unless ``renames``.
    """
    if decimal not in (None, ".", ","):
        raise PagEquivError(f"decimal must be '.' or ',', not {decimal!r}.")
    if header is not None and header != "infer":
        header = require_integer("header, unless None,", header)
    marks = _marks(na_values)
    source = Source.open(path, encoding)
    with source.named_errors():
        binary.refuse_other_formats(source)
        if binary.is_npy(source):
            own_names, array, are_boolean = binary.read_npy(source)
            require_frame(array)
            width = len(array.columns)
            if decimal is not None:
                source.note("The option decimal= was not used: an array has no decimal marks.")
            if header != "infer":
                source.note("The option header= was not used: an array has no row of names.")
        else:
            own_names, body = split_table(source, sheet, names is not None, header, marks[None])
            width = len(body[0].cells)
        uses_names = names is not None and (renames or own_names is None)
        labels = checked_names(names if uses_names else own_names, width)
        if header == "infer" and own_names is not None and own_names != list(map(str, labels)):
            source.note(f"Its header {listing(own_names)} was replaced by {listing(labels)}.")
        chosen = _chosen(labels, columns, drop)
        categories = [labels[at] for at in _places(labels, categorical)]
        _places(labels, [name for name in marks if name is not None])
        missing = {name: marks[None] + marks.get(str(name), []) for name in chosen}
        if binary.is_npy(source):
            data = array.iloc[:, list(chosen.values())].set_axis(list(chosen), axis=1)
            data = _without(data, missing).astype(
                {name: "category" for name in chosen if name in categories}
            )
            booleans = [name for name, at in chosen.items() if are_boolean[at]]
        else:
            for name in filter(missing.get, chosen):
                blank_out(body, chosen[name], missing[name], decimal)
            data = typed_columns(
                source, body, chosen, decimal, categories, keeps_labels=columns is not None
            )
            booleans = [name for name, at in chosen.items() if holds_booleans(body, at)]
        if data.columns.empty:
            raise PagEquivError("No column is left. Keep some with columns=.")
        note_missing_codes(numbers_of(data))
        if drop_incomplete:
            data = complete_rows(data, "drop=").reset_index(drop=True)
    if booleans := [name for name in booleans if name not in categories]:
        data.attrs["booleans"] = booleans
    used = {
        "names": uses_names,
        "encoding": encoding is not None and source.follows_encoding,
        "sheet": sheet is not None and grids.is_workbook(source),
        "decimal": decimal is not None and not binary.is_npy(source),
        "columns": columns is not None,
        "drop": drop is not None,
        "drop_incomplete": drop_incomplete,
        "categorical": categorical is not None,
        "header": header != "infer" and not binary.is_npy(source),
        "na_values": na_values is not None,
    }
    return data, frozenset(option for option, is_used in used.items() if is_used)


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


def _chosen(labels: Sequence[Node], columns: Nodes | None, drop: Nodes | None) -> dict[Node, int]:
    """Return the place of each column to keep."""
    kept = range(len(labels)) if columns is None else _places(labels, columns)
    require_distinct([str(labels[at]) for at in kept], "The chosen columns")
    left_out = set(_places(labels, drop))
    return {labels[at]: at for at in kept if at not in left_out}


def _places(labels: Sequence[Node], given: Nodes | None) -> list[int]:
    place = {str(label): at for at, label in enumerate(labels)}
    names = [str(name) for name in as_nodes(given)]
    if unknown := [name for name in names if name not in place]:
        raise PagEquivError(
            f"It has no column {listing(unknown)}. Its columns are {listing(labels)}."
            f"{near_misses(unknown, place)}"
        )
    return [place[name] for name in names]
