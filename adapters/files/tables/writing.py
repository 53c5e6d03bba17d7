"""Write a table of results, in which users' names stay text in a spreadsheet."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pag_equiv.errors import PagEquivError
from pag_equiv.metrics.piles import label_text

from .. import grids
from ..source import FilePath
from ..target import write_whole

if TYPE_CHECKING:
    import pandas as pd

_SUFFIXES = (".csv", ".tsv", ".xlsx")


def write_table(table: "pd.DataFrame", path: FilePath) -> None:
    r"""Write a table of results, such as scores, classes, distances or edge frequencies.

    Unlike ``to_csv``, it keeps a spreadsheet from taking a name or an edge for a formula: in CSV
    and TSV, text that starts with ``=``, ``+``, ``-`` or ``@`` stands behind an apostrophe.

    Parameters
    ----------
    table : pandas.DataFrame
        The table. Its index comes first, unless it only counts the rows from 0. A level without a
        name is headed ``label``, or ``label_1``, ``label_2`` and so on.
    path : str or path-like
        A .csv, .tsv or .xlsx file, which is replaced whole or not at all.

    Raises
    ------
    PagEquivError
        If the file has another suffix, or cannot be written.

    Examples
    --------
    >>> import pag_equiv as pe
    >>> classes = pe.deduplicate({("=first", 0.05): pe.MixedGraph.from_text("A o-o B")})
    >>> write_table(classes.to_frame(), "classes.csv")
    >>> print(open("classes.csv").read(), end="")
    "label_1","label_2","class","status"
    "'=first",0.05,1,"valid"
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame, not {type(table).__name__}.")
    index = table.index
    is_counter = index.names == [None] and index.equals(pd.RangeIndex(len(table)))
    levels = [] if is_counter else [index.get_level_values(at) for at in range(index.nlevels)]
    headings = [
        own.name or usual for own, usual in zip(levels, label_headings(len(levels)), strict=True)
    ]
    columns = [*map(pd.Series, levels), *(column for _, column in table.items())]
    rows = zip(
        *(column.astype(object).where(column.notna(), None) for column in columns), strict=True
    )
    write_rows(list(map(label_text, [*headings, *table.columns])), rows, path)


def label_headings(levels: int) -> list[str]:
    return ["label"] if levels == 1 else [f"label_{at}" for at in range(1, levels + 1)]


def write_rows(header: Sequence[str], rows: Iterable[Iterable[Any]], path: FilePath) -> None:
    cells = [header, *(list(map(_cell, row)) for row in rows)]
    try:
        content = grids.render(cells, table_suffix(path))
    except UnicodeError:
        raise PagEquivError(f"{path}: A name is not valid Unicode. Rename it.") from None
    write_whole(path, content)


def table_suffix(path: FilePath) -> str:
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise PagEquivError(f"{path}: A table's name must end in .csv, .tsv or .xlsx.")
    return suffix


def _cell(value: Any) -> Any:
    plain = value.item() if isinstance(value, np.number | np.bool_) else value
    if plain is None or (isinstance(plain, float) and math.isnan(plain)):
        return ""
    return plain if isinstance(plain, Real) else label_text(plain)
