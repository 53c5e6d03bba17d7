"""A covariance or correlation matrix from a file."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pag_equiv.data.correlations import Covariance
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.nodes import Node, Nodes

from ...matrices.arrays import checked_names
from .. import grids
from ..signatures import is_stata, refuse_foreign
from ..source import FilePath, Source
from . import binary
from .data import chosen_columns, note_unused, require_decimal_mark, used_for_reading
from .printed_matrix import Printed, is_entry, matrix_in


def read_covariance(
    path: FilePath,
    *,
    rows: int | None = None,
    names: Iterable[Node] | None = None,
    columns: Nodes | None = None,
    drop: Nodes | None = None,
    smooth: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Covariance:
    r"""Read a covariance or correlation matrix, to use in place of a table of cases.

    It may be a square, or a lower or upper triangle, with or without labels, as papers print it
    and Tetrad stores it. Stars are ignored, and a blank diagonal counts as 1. A row or column of
    standard deviations, named ``SD``, turns correlations into covariances.

    Parameters
    ----------
    path : str or path-like
        Delimited text, an .xlsx workbook or a .npy array.
    rows : int, optional
        The number of cases that the matrix was computed from. Tetrad, Stata, SPSS and SAS state it.
    names : iterable of str, optional
        Names for the variables, in order. By default they are the file's, or else X1, X2, ...
    columns : str or iterable of str, optional
        Keep only these variables, in this order.
    drop : str or iterable of str, optional
        Leave these variables out.
    smooth : bool, default False
        If the matrix is not positive definite, as after rounding, use a nearby one that is.
    encoding : str, optional
        The code page of a text file that is not Unicode.
    sheet : str, optional
        The sheet of a workbook that has several.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which every number is like ``1,234``.

    Returns
    -------
    Covariance
        The matrix and its number of rows.

    Raises
    ------
    PagEquivError
        If the file holds no such matrix, it is not positive definite, or ``rows`` is needed.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("paper.txt").write_text("rain soil crop\n1\n.57 1\n.36 .66 1\n")
    >>> read_covariance("paper.txt", rows=500)
    Covariance of 'rain', 'soil', 'crop', from 500 rows
    """
    covariance, used = read_matrix(
        path,
        rows=rows,
        names=names,
        columns=columns,
        drop=drop,
        smooth=smooth,
        encoding=encoding,
        sheet=sheet,
        decimal=decimal,
        renames=True,
    )
    note_unused(path, used, encoding, sheet)
    return covariance


def read_matrix(
    path: FilePath,
    *,
    rows: int | None,
    names: Iterable[Node] | None,
    columns: Nodes | None,
    drop: Nodes | None,
    smooth: bool,
    encoding: str | None,
    sheet: str | None,
    decimal: str | None,
    renames: bool,
) -> tuple[Covariance, frozenset[str]]:
    """As `read_covariance`. Also return which of the options that files share this one used."""
    require_decimal_mark(decimal)
    source = Source.open(path, encoding)
    with source.named_errors():
        printed = _printed(source, sheet, decimal)
        for note in printed.notes:
            source.note(note)
        if rows is None and printed.rows is None:
            raise PagEquivError(
                "The file does not say how many cases the matrix was computed from. Give that "
                "number with rows=."
            )
        if None not in (rows, printed.rows) and rows != printed.rows:
            source.note(f"It states {printed.rows:,} cases, and {rows} were used as you asked.")
        uses_names = names is not None and (renames or printed.names is None)
        labels = checked_names(names if uses_names else printed.names, len(printed.values))
        if not (chosen := chosen_columns(labels, columns, drop)):
            raise PagEquivError("No column is left. Keep some with columns=.")
        places = list(chosen.values())
        matrix = pd.DataFrame(printed.values[np.ix_(places, places)], columns=list(chosen))
        count = printed.rows if rows is None else rows
        covariance = Covariance(matrix.set_axis(matrix.columns), count or 0, smooth=smooth)
    return covariance, used_for_reading(source, uses_names, encoding, sheet)


def _printed(source: Source, sheet: str | None, decimal: str | None) -> Printed:
    refuse_foreign(source.content, is_graph=False)
    if is_stata(source.content):
        raise PagEquivError(
            "A file of Stata is read as a table of cases, without a number of rows."
        )
    if binary.is_npy(source):
        names, array, _ = binary.read_npy(source)
        if array.shape[0] != array.shape[1] or any(d.kind != "f" for d in array.dtypes):
            raise PagEquivError(
                f"The array's shape is {array.shape}, and a covariance matrix is a square of "
                "numbers. A table of cases is read without a number of rows."
            )
        return Printed(names, array.to_numpy(), None, [])
    # A triangle's rows differ in width, so they cannot vote on the delimiter.
    errors = {}
    for reading in grids.readings(source, sheet):
        try:
            return matrix_in(reading, decimal)
        except PagEquivError as error:
            errors[error] = sum(is_entry(cell) for row in reading[:50] for cell in row.cells)
    raise max(errors, key=errors.__getitem__)
