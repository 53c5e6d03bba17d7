"""Tables of data, with the same tolerance as graph files."""

from collections.abc import Iterable, Sequence

import pandas as pd

from pag_equiv.checks import require_frame
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.evaluation.names import near_misses
from pag_equiv.fitting.tables import complete_rows
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, require_distinct

from ...matrices.arrays import checked_names
from .. import grids
from ..source import FilePath, Source
from . import binary
from .columns import holds_booleans, typed_columns
from .headers import split_table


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
) -> pd.DataFrame:
    """Read a table with one column a variable, from delimited text, a workbook or a .npy file.

    Numbers become floats, text becomes categories, and missing values become NaN. Row labels are
    left out, with a note. The columns are ``names``, or else the header's, or else X1..Xn.
    ``columns`` keeps only those, in that order, and ``drop`` leaves some out. ``drop_incomplete``
    then drops the rows with a missing value. ``decimal`` is ``"."`` or ``","``, for a file in which
    every number is like ``1,234``. An option that does not apply to the file gets a note.
    ``categorical`` names columns to read as categories, whatever they hold.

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
    renames: bool = False,
) -> tuple[pd.DataFrame, frozenset[str]]:
    """As `read_data`, for options that other files share. Also return those that this one used.

    An unused ``encoding`` or ``sheet`` gets no note. The file's own header wins over ``names``,
    unless ``renames``.
    """
    if decimal not in (None, ".", ","):
        raise PagEquivError(f"decimal must be '.' or ',', not {decimal!r}.")
    source = Source.open(path, encoding)
    with source.named_errors():
        binary.refuse_other_formats(source)
        if binary.is_npy(source):
            header, array, are_boolean = binary.read_npy(source)
            require_frame(array)
            width = len(array.columns)
            if decimal is not None:
                source.note("The option decimal= was not used: an array has no decimal marks.")
        else:
            header, body = split_table(source, sheet, has_names=names is not None)
            width = len(body[0].cells)
        uses_names = names is not None and (renames or header is None)
        labels = checked_names(names if uses_names else header, width)
        if header is not None and header != list(map(str, labels)):
            source.note(f"Its header {listing(header)} was replaced by {listing(labels)}.")
        chosen = _chosen(labels, columns, drop)
        categories = [labels[at] for at in _places(labels, categorical)]
        if binary.is_npy(source):
            data = array.iloc[:, list(chosen.values())].set_axis(list(chosen), axis=1)
            data = data.astype({name: "category" for name in chosen if name in categories})
            booleans = [name for name, at in chosen.items() if are_boolean[at]]
        else:
            data = typed_columns(
                source, body, chosen, decimal, categories, keeps_labels=columns is not None
            )
            booleans = [name for name, at in chosen.items() if holds_booleans(body, at)]
        if data.columns.empty:
            raise PagEquivError("No column is left. Keep some with columns=.")
        if drop_incomplete:
            data = complete_rows(data).reset_index(drop=True)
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
    }
    return data, frozenset(option for option, is_used in used.items() if is_used)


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
