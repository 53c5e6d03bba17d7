"""Data in .npy files, and the names of binary formats that are not read."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pag_equiv.errors import PagEquivError

from ..cells import require_cells
from ..source import Source

_OTHER_FORMATS = {
    rb"PK\x03\x04.{26}[^\0/]{1,200}\.npy": "a .npz archive",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\0": "a Feather file",
    rb"\x89HDF": "an HDF5 file",
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"\x1f\x8b": "compressed with gzip, as R's .rds and .RData are",
    rb"\x80[\x02-\x05]": "a pickle, which could run code",
}


def refuse_other_formats(source: Source) -> None:
    for start, name in _OTHER_FORMATS.items():
        if re.match(start, source.content, re.DOTALL):
            raise PagEquivError(f"This is {name}. Save the table as .csv, .xlsx or .npy.")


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
