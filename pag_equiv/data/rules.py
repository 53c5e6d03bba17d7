"""The rules for columns that tests, fits and effects share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import DROP, DROP_INCOMPLETE
from ..graph.nodes import Node
from .correlations import SINGULAR, as_correlation
from .tables import MOST_CODES, CodedTable, Floats, coded, face_values

# For each column of words, its categories in the order of their codes 0, 1, and so on.
Codings = tuple[tuple[Node, tuple[str, ...]], ...]

LEAVE_OUT = f"Leave them out with {DROP}"


def refuse_empty(table: CodedTable, cure: str = LEAVE_OUT) -> None:
    table.refuse(np.isnan(table.values).all(axis=0), "are empty", cure)


def refuse_infinite(table: CodedTable) -> None:
    table.refuse(np.isinf(table.values).any(axis=0), "hold infinity", "Drop those rows")


def refuse_constant(table: CodedTable, cure: str = LEAVE_OUT) -> None:
    varies = np.fmin.reduce(table.values) < np.fmax.reduce(table.values)
    table.refuse(~varies, "are constant", cure)


def refuse_incomplete(
    names: Sequence[Node],
    is_missing: NDArray[np.bool_],
    dropper: str = DROP_INCOMPLETE,
    other_cures: Sequence[str] = (),
    aside: str = "",
) -> None:
    """``dropper`` is the caller's way to keep the complete rows."""
    complete = int((~is_missing.any(axis=1)).sum())
    cures = [f"keep those rows with {dropper}"] if complete else []
    cures += other_cures
    cure = f"{', '.join(cures)}, or fill the values in" if cures else "fill the values in"
    CodedTable(tuple(names), is_missing.astype(float), np.zeros(len(names), dtype=bool)).refuse(
        is_missing.any(axis=0),
        f"have missing values, and {complete:,} of {len(is_missing):,} rows are complete",
        cure[0].upper() + cure[1:],
        aside,
    )


def dependent_columns(covariance: Floats) -> NDArray[np.bool_]:
    """Mark some columns that determine one another, if any do."""
    sizes, directions = np.linalg.eigh(as_correlation(covariance))
    return np.asarray((sizes[0] < SINGULAR) & (abs(directions[:, 0]) > 1e-4))


def in_order(data: pd.DataFrame) -> tuple[CodedTable, Codings]:
    """Number the categories that have an order, or need none since there are only two.

    In the table that is returned, only the columns with no known order are still categories.
    """
    table = coded(data)
    if not table.is_category.any():
        return table, ()
    values, counts, is_unordered = table.values.copy(), table.levels(), table.is_category.copy()
    codings = []
    for at in np.flatnonzero(table.is_category):
        column = data.iloc[:, int(at)]
        if counts[at] <= 2 or has_stated_order(column):
            values[:, at], categories = _codes(column)
            codings.append((table.names[at], categories))
            is_unordered[at] = False
    return CodedTable(table.names, values, is_unordered), tuple(codings)


def refuse_false_categories(data: pd.DataFrame, table: CodedTable) -> None:
    """Measurements stored as text, and row labels, have other cures than true categories."""
    if not table.is_category.any():
        return
    has_fractions = (np.nan_to_num(face_values(data, table)) % 1 != 0).any(axis=0)
    table.refuse(
        table.is_category & has_fractions,
        "hold numbers stored as text or categories",
        "Convert them first, as .astype(float) does",
    )
    counts = table.levels()
    table.refuse(
        table.is_category & (counts > MOST_CODES) & (2 * counts > len(data)),
        "hold text that differs in most rows, as row labels do",
        LEAVE_OUT,
    )


def has_stated_order(column: "pd.Series[Any]") -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype) and bool(column.cat.ordered)


def _codes(column: "pd.Series[Any]") -> tuple[Floats, tuple[str, ...]]:
    if has_stated_order(column):
        codes, categories = column.cat.codes.to_numpy(), list(column.cat.categories)
    else:
        words = column.astype(object).map(str).where(column.notna())
        categories = sorted_words(list(words.dropna().unique()))
        codes = pd.Categorical(words, categories=categories).codes
    return np.where(codes < 0, np.nan, codes), tuple(map(str, categories))


def sorted_words(words: list[str]) -> list[str]:
    """Numbers go by their size, and other words by the alphabet, whatever their case."""
    try:
        return sorted(words, key=lambda word: (float(word), word))
    except ValueError:
        return sorted(words, key=lambda word: (word.casefold(), word))
