"""Data in .npy arrays and in Stata's .dta files."""

import io
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pag_equiv.errors import PagEquivError, listing

from ..cells import Row, clean, require_cells
from ..source import Source


def is_npy(source: Source) -> bool:
    return source.content.startswith(b"\x93NUMPY")


def read_npy(source: Source) -> tuple[list[str] | None, pd.DataFrame, list[bool]]:
    """Return any field names, the columns by number, and whether each held booleans."""
    try:
        array = np.load(io.BytesIO(source.content), allow_pickle=False)
    except Exception as error:  # a damaged header fails in many ways, MemoryError among them
        raise PagEquivError(
            f"Cannot read the array ({str(error).split('.')[0]}). Save one of plain numbers, as "
            "array.astype(float) gives."
        ) from None
    fields = array.dtype.names
    require_cells(array.size * len(fields or [0]))
    if array.ndim != (1 if fields else 2) or not array.nbytes:
        raise PagEquivError(
            f"The array's shape is {array.shape}. It needs a row for each case, and a column for "
            "each variable."
        )
    if not fields and array.dtype.kind in "biuf":
        return None, pd.DataFrame(array.astype(float)), [array.dtype.kind == "b"] * array.shape[1]
    columns = [array[field] for field in fields] if fields else array.T
    data = pd.DataFrame(dict(enumerate(map(_column, columns))))
    return fields and list(fields), data, [column.dtype.kind == "b" for column in columns]


def _column(values: NDArray[Any]) -> Any:
    if values.ndim != 1 or values.dtype.kind not in "biufU":
        raise PagEquivError(
            f"The array holds {values.dtype} in the shape {values.shape}. Save numbers or text."
        )
    if values.dtype.kind == "U":
        return pd.Categorical([text or None for text in values.tolist()])
    return values.astype(float)


def read_stata(source: Source) -> tuple[list[str], list[Row]]:
    """Return the names, and the cells as Stata exports them. A row's line is its number."""
    codes, labelled = _stata_table(source, False), _stata_table(source, True)
    require_cells(codes.size)
    if codes.empty:
        raise PagEquivError("The file has no data.")
    columns, in_part = [], []
    for name, column in labelled.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            are_words = [isinstance(value, str) for value in column.cat.categories]
            if not all(are_words):  # such as a scale with words at its ends, or 99 for "refused"
                column = codes[name]
                in_part += [name] if any(are_words) else []
        columns.append(["" if pd.isna(value) else clean(str(value)) for value in column.array])
    if in_part:
        source.note(
            f"Only some values of {listing(in_part)} have labels, so their numbers were read. "
            "Check whether a labelled one means that the value is missing."
        )
    rows = enumerate(zip(*columns, strict=True), 1)
    return list(map(str, codes.columns)), [Row(line, list(cells)) for line, cells in rows]


def _stata_table(source: Source, with_labels: bool) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(source.content), convert_categoricals=with_labels)
    except Exception as error:  # a damaged header fails in many ways, MemoryError among them
        reason = " ".join(str(error).split())[:100]
        raise PagEquivError(
            f"Cannot read this file of Stata ({reason}). Save it as CSV with 'export delimited'."
        ) from None
