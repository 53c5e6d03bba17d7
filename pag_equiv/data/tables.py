"""A table of data as numbers: categories coded, and unusable columns named."""

import datetime
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..checks import require_frame
from ..errors import DROP, MARK_LATENT, PagEquivError, RowsDropped, TableError, for_learner, listing
from ..graph.nodes import Node, as_nodes, require_distinct

Floats = NDArray[np.float64]

# A quantity taken for a category only costs power. A category taken for a quantity is an error.
MOST_CODES = 10

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d))?"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){{1,2}}"
    rf"|\d\d?\.?[- ]?{_MONTH}[- ]?(?:\d\d){{1,2}}|{_MONTH} \d\d?,? \d{{4}})(?:[ t]{_TIME})?",
    re.IGNORECASE,
)


class CodedTable(NamedTuple):
    """Values with one column a name. A category is a code from 0, and a missing value is NaN."""

    names: tuple[Node, ...]
    values: Floats
    is_category: NDArray[np.bool_]

    def names_where(self, chosen: ArrayLike) -> list[Node]:
        return [self.names[at] for at in np.flatnonzero(chosen)]

    def refuse(self, faulty: ArrayLike, fault: str, cure: str, aside: str = "") -> None:
        if columns := self.names_where(faulty):
            whose = for_learner("test") if "test=" in cure else ""
            raise TableError(f"The columns {listing(columns)} {fault}.", f"{cure}.", aside + whose)

    def levels(self) -> NDArray[np.intp]:
        """Count each column's different values."""
        return np.array([len(np.unique(column[~np.isnan(column)])) for column in self.values.T])

    def are_codes(self) -> NDArray[np.bool_]:
        """Mark the columns of whole numbers that take so few values that they may be codes."""
        are_whole = (np.isnan(self.values) | (self.values == self.values.round())).all(axis=0)
        marked = are_whole & ~self.is_category
        levels = self._replace(values=self.values[:, marked]).levels()
        marked[marked] = (levels > 0) & (levels <= MOST_CODES)
        return np.asarray(marked)


def seeming_codes(data: pd.DataFrame) -> list[Node]:
    """Return the columns of numbers that look like codes for categories.

    They hold at most `MOST_CODES` different whole numbers, gaps aside. Columns of two values and
    booleans are among them. Text and categoricals are not: they are categories already.
    """
    table = numbers_of(data)
    return table.names_where(table.are_codes())


def codes_of_many_levels(data: pd.DataFrame) -> list[Node]:
    """Return the columns that look like codes. With two values, the coding changes nothing."""
    return [name for name in seeming_codes(data) if data[name].nunique() > 2]


def numbers_of(data: pd.DataFrame) -> CodedTable:
    """Return the columns that hold numbers, whatever the others hold."""
    require_frame(data)
    kept = [(name, column) for name, column in data.items() if _holds_numbers(column)]
    values = np.array([column.to_numpy(dtype=float, na_value=np.nan) for _, column in kept])
    names = as_nodes(name for name, _ in kept)
    return CodedTable(
        names, values.reshape(len(kept), len(data)).T, np.zeros(len(kept), dtype=bool)
    )


def complete_rows(data: pd.DataFrame, dropper: str = DROP) -> pd.DataFrame:
    """Return the rows that have no missing value. A `Note` says how many were dropped.

    If any were, ``attrs["dropped_rows"]`` of the result counts them, with those dropped earlier,
    and ``attrs["dropped_for"]`` counts each column's missing values in them.
    ``dropper`` is the caller's way to leave columns out, for the error if no row is complete.
    """
    require_frame(data)
    complete = data.dropna()
    if len(complete) == len(data):
        return data
    gaps = data.isna().sum().sort_values(ascending=False, kind="stable")
    columns = gaps.index[gaps > 0]
    if not len(complete):
        raise TableError(
            f"None of the {len(data):,} rows is complete. Values are missing in "
            f"{listing(columns)}, most in the first.",
            f"Leave columns out with {dropper}.",
        )
    warnings.warn(RowsDropped(len(data) - len(complete), len(data), columns), stacklevel=2)
    dropped = data.attrs.get("dropped_rows", 0) + len(data) - len(complete)
    missing = Counter(data.attrs.get("dropped_for", {})) + Counter(gaps.rename(str).to_dict())
    complete.attrs = {**data.attrs, "dropped_rows": dropped, "dropped_for": dict(missing)}
    return complete


@contextmanager
def columns_as_nodes() -> Iterator[None]:
    """Complete the cure of dropping a column, where a graph has a node for it."""
    try:
        yield
    except TableError as error:
        if error.offers_to_drop:
            raise TableError(error.fault, error.cure, error.aside + MARK_LATENT) from None
        raise


def are_dates(values: Iterable[object]) -> bool:
    """Say whether most of some values are dates, as objects or as text."""
    found = [
        isinstance(value, datetime.date) or bool(isinstance(value, str) and _DATE.fullmatch(value))
        for value in values
    ]
    return 2 * sum(found) > len(found)


def refuse_dates(columns: list[Node], dropper: str = DROP) -> None:
    if columns:
        raise TableError(
            f"The columns {listing(columns)} hold dates or times, which no test takes.",
            f"Leave them out with {dropper}, or turn them into numbers, such as days.",
        )


def coded(data: pd.DataFrame) -> CodedTable:
    """Return a table's numbers. Text and pandas categoricals are categories; booleans are 0, 1."""
    require_frame(data)
    names = as_nodes(data.columns)
    require_distinct(list(map(str, names)), "Column names")
    if data.empty:
        raise PagEquivError(f"The data have {len(data)} rows and {len(names)} columns. Give some.")
    if all(dtype.kind in "biuf" for dtype in data.dtypes):
        values = data.to_numpy(dtype=float, na_value=np.nan)
        return CodedTable(names, values, np.zeros(len(names), dtype=bool))
    columns = [column for _, column in data.items()]
    refuse_dates([name for name, c in zip(names, columns, strict=True) if _holds_times(c)])
    numbers, is_category = zip(*map(_coded_column, columns), strict=True)
    return CodedTable(names, np.array(numbers).T, np.array(is_category))


def face_values(data: pd.DataFrame, table: CodedTable) -> Floats:
    """Return the values with each category as the number it spells; NaN in a column of words."""
    values = table.values.copy()
    for at in np.flatnonzero(table.is_category):
        codes, levels = pd.factorize(data.iloc[:, int(at)])
        try:
            values[:, at] = np.array([*map(float, levels), np.nan])[codes]
        except (TypeError, ValueError, OverflowError):
            values[:, at] = np.nan
    return values


def _holds_times(column: "pd.Series[Any]") -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind in "biuf":
        return False
    is_period = isinstance(column.dtype, pd.PeriodDtype)
    return column.dtype.kind in "mM" or is_period or are_dates(column.dropna().head(100))


def _holds_numbers(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "biuf" or (
        column.dtype == object
        and all(isinstance(value, Real | Decimal | np.bool_) for value in column.dropna())
    )


def _coded_column(column: "pd.Series[Any]") -> tuple[Floats, bool]:
    if _holds_numbers(column):
        return column.to_numpy(dtype=float, na_value=np.nan), False
    unusable = TableError(
        f"The column {column.name!r} holds neither real numbers nor categories.",
        f"Leave it out with {DROP}.",
    )
    if column.dtype.kind == "c":
        raise unusable
    try:
        codes = pd.factorize(column)[0]
    except TypeError:  # lists, say
        raise unusable from None
    return np.where(codes < 0, np.nan, codes), True
