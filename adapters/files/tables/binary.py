"""Data in .npy files."""

import io
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pag_equiv.errors import PagEquivError

from ..cells import require_cells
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
