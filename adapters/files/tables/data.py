"""Tables of data, with the same tolerance as graph files."""

from collections.abc import Iterable, Sequence

import pandas as pd

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.evaluation.names import near_misses
from pag_equiv.fitting.tables import complete_rows
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, require_distinct

from ...matrices.arrays import checked_names
from ..source import FilePath, Source
from . import binary
from .columns import typed_columns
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
) -> pd.DataFrame:
    """Read a table with one column a variable, from delimited text, a workbook or a .npy file.

    Numbers become floats, text becomes categories, and missing values become NaN. Row labels are
    left out, with a note. The columns are ``names``, or else the header's, or else X1..Xn.
    ``columns`` keeps only those, in that order, and ``drop`` leaves some out. ``drop_incomplete``
    then drops the rows with a missing value. ``decimal`` is ``"."`` or ``","``, for a file in which
    every number is like ``1,234``.
    """
    options = encoding, sheet, decimal, columns, drop, drop_incomplete
    return _read(path, names, *options, renames=True)[0]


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
) -> tuple[pd.DataFrame, bool]:
    """As `read_data`, but a file's own header wins over ``names``. Also say if they were used."""
    options = encoding, sheet, decimal, columns, drop, drop_incomplete
    return _read(path, names, *options, renames=False)


def _read(
    path: FilePath,
    names: Iterable[Node] | None,
    encoding: str | None,
    sheet: str | None,
    decimal: str | None,
    columns: Nodes | None,
    drop: Nodes | None,
    drop_incomplete: bool,
    renames: bool,
) -> tuple[pd.DataFrame, bool]:
    if decimal not in (None, ".", ","):
        raise PagEquivError(f"decimal must be '.' or ',', not {decimal!r}.")
    source = Source.open(path, encoding)
    with source.named_errors():
        binary.refuse_other_formats(source)
        if binary.is_npy(source):
            header, array = binary.read_npy(source)
            width = len(array.columns)
        else:
            header, body = split_table(source, sheet, has_names=names is not None)
            width = len(body[0].cells)
        uses_names = names is not None and (renames or header is None)
        labels = checked_names(names if uses_names else header, width)
        if header is not None and header != list(map(str, labels)):
            source.note(f"Its header {listing(header)} was replaced by {listing(labels)}.")
        chosen = _chosen(labels, columns, drop)
        if binary.is_npy(source):
            data = array.iloc[:, list(chosen.values())].set_axis(list(chosen), axis=1)
        else:
            data = typed_columns(source, body, chosen, decimal, keeps_labels=columns is not None)
        if data.columns.empty:
            raise PagEquivError("No column is left. Keep some with columns=.")
        return complete_rows(data).reset_index(drop=True) if drop_incomplete else data, uses_names


def _chosen(labels: Sequence[Node], columns: Nodes | None, drop: Nodes | None) -> dict[Node, int]:
    """Return the place of each column to keep."""
    place = {str(label): at for at, label in enumerate(labels)}
    kept, dropped = ([str(name) for name in as_nodes(given)] for given in (columns, drop))
    require_distinct(kept, "The chosen columns")
    if unknown := [name for name in kept + dropped if name not in place]:
        raise PagEquivError(
            f"It has no column {listing(unknown)}. Its columns are {listing(labels)}."
            f"{near_misses(unknown, place)}"
        )
    places = range(len(labels)) if columns is None else [place[name] for name in kept]
    left_out = {place[name] for name in dropped}
    return {labels[at]: at for at in places if at not in left_out}
