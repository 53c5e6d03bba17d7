"""What each test needs of a table, checked before any long work."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd

from ...errors import DROP, DROP_INCOMPLETE, Note, PagEquivError, listing
from ..missing_codes import note_missing_codes
from ..tables import Floats, Table, coded, complete_rows, face_values
from . import redundancy
from .fisher_z import testwise_fisher_z
from .mixed import categories_of

_COUNTING = ("chisq", "gsq")
_LINEAR = ("fisherz", "mv_fisherz", "mixed")
_FEW_LEVELS = 20
_MANY_LEVELS = 100
_ROWS_A_LEVEL = 5


def checked_table(data: pd.DataFrame, test: str, drop_incomplete: bool = False) -> Table:
    """Return the table, or name the columns that the test would fail on or get silently wrong.

    A test with another name than those of `TESTS` is taken to need complete numbers.
    """
    data = complete_rows(data) if drop_incomplete else data
    table = coded(data)
    note_missing_codes(table)
    values, levels = table.values, table.levels()
    refuse_numbers_as_text(data, table, takes_categories=test in (*_COUNTING, "mixed"))
    _require_types(table, test, levels)
    table.refuse(levels == 0, "are empty", f"Remove them with {DROP}")
    if test != "mv_fisherz":
        _require_complete(table, test)
    table.refuse(np.isinf(values).any(axis=0), "hold infinity", "Drop those rows")
    table.refuse(levels < 2, "are constant", f"Remove them with {DROP}")
    if test in _LINEAR and len(table.names) > 1 and len(values) < 4:
        raise PagEquivError(f"The data have {len(values)} rows, and the test needs at least 4.")
    if len(values) < len(table.names):
        message = "The data have more columns than rows. If the table is on its side, transpose it."
        warnings.warn(message, Note, stacklevel=2)
    if test in _COUNTING:
        _require_few_levels(table, levels, np.ones(len(levels), dtype=bool))
        _check_redundancy(table, face_values(data, table), np.ones(len(levels), dtype=bool), test)
        return table
    with np.errstate(all="ignore"):
        spread = np.nanvar(values, axis=0)
    table.refuse(~np.isfinite(spread) | (spread == 0), "are too large or small", "Rescale them")
    if test == "mv_fisherz":
        _require_overlap(table)
    is_category = table.is_category
    if test == "mixed":
        _require_few_levels(table, levels, table.is_category)
        is_category = categories_of(table)
    _check_redundancy(table, face_values(data, table), is_category, test)
    return table


def refuse_numbers_as_text(data: pd.DataFrame, table: Table, takes_categories: bool) -> None:
    """Whole numbers as text may be codes or row labels, which have cures of their own."""
    if not table.is_category.any():
        return
    numbers, levels, rows = face_values(data, table), table.levels(), len(data)
    is_text = table.is_category & np.isfinite(numbers).any(axis=0)
    has_fractions = (np.nan_to_num(numbers) % 1 != 0).any(axis=0)
    if takes_categories:
        are_too_many = (levels > _FEW_LEVELS) & (levels * _ROWS_A_LEVEL > rows)
        is_text &= has_fractions & (are_too_many | (levels == rows) & (rows > 3))
    else:
        is_chosen = np.array([isinstance(dtype, pd.CategoricalDtype) for dtype in data.dtypes])
        is_text &= has_fractions | (~is_chosen & (levels < rows))
    cure = "Convert them first, as .astype(float) does"
    if not takes_categories:
        cure += ". If they are categories, use a test for those, such as test='mixed'"
    table.refuse(is_text, "hold numbers stored as text or categories", cure)


def _check_redundancy(table: Table, numbers: Floats, is_category: np.ndarray, test: str) -> None:
    """Codes count as numbers here, for a scale's total is the sum of its items' codes."""
    is_copy = redundancy.check_categories(table, is_category)
    with np.errstate(all="ignore"):
        spread = numbers.var(axis=0)
    kept = ~is_category | (~is_copy & np.isfinite(spread) & (spread > 0))
    is_linear = ~is_category[kept] & (test in _LINEAR)
    redundancy.check_numbers(table.names_where(kept), numbers[:, kept], is_linear)


def _require_types(table: Table, test: str, levels: np.ndarray) -> None:
    table.refuse(
        table.is_category & (levels == len(table.values)) & (levels > 3),
        "hold text that differs in every row, as row labels do",
        f"Leave them out with {DROP}",
    )
    if test not in (*_COUNTING, "mixed") and table.is_category.any():
        if (table.is_category | (levels <= _FEW_LEVELS)).all():
            usable = "test='chisq', test='gsq' or test='mixed'"
        else:
            usable = "test='mixed' (chisq and gsq need categories in every column)"
        table.refuse(
            table.is_category,
            f"hold text or categories, and {test} needs numbers",
            f"Pass {usable}, or leave them out with {DROP}",
        )


def _require_complete(table: Table, test: str) -> None:
    is_missing = np.isnan(table.values)
    complete = int((~is_missing.any(axis=1)).sum())
    ways = [f"Keep those rows with {DROP_INCOMPLETE}"] if complete else []
    if test not in _COUNTING and not table.is_category.any():
        ways.append("use each test's own complete rows with test='mv_fisherz'")
    cure = ", ".join([*ways, f"leave the columns out with {DROP}, or fill the values in"])
    table.refuse(
        is_missing.any(axis=0),
        f"have missing values, and {complete:,} of {len(is_missing):,} rows are complete",
        cure[0].upper() + cure[1:],
    )


def _require_few_levels(table: Table, levels: np.ndarray, is_counted: np.ndarray) -> None:
    rows = len(table.values)
    is_sparse = is_counted & (levels > _FEW_LEVELS) & (levels**2 > rows)
    is_hopeless = is_sparse & (levels * _ROWS_A_LEVEL > rows)
    is_measured = ~table.is_category & (
        is_hopeless
        | (is_sparse & (levels > _MANY_LEVELS))
        | (is_counted & (table.values % 1 != 0).any(axis=0) & (levels > rows / 2))
    )
    other_test = "mixed" if table.is_category.any() else "fisherz"
    table.refuse(
        is_measured & (levels == rows) & (table.values % 1 == 0).all(axis=0),
        "are not categories: they differ in every row, as row labels do",
        f"Leave them out with {DROP}. For measurements, bin them or pass test={other_test!r}",
    )
    table.refuse(
        is_measured,
        f"are not categories: they take up to {(levels * is_measured).max():,} values in "
        f"{rows:,} rows",
        f"Bin them, pass test={other_test!r}, or leave them out with {DROP}",
    )
    cure = f"Merge rare ones, or leave the columns out with {DROP}"
    table.refuse(is_hopeless, f"have too many categories for {rows:,} rows", cure)
    if sparse := table.names_where(is_sparse):
        warnings.warn(
            f"The columns {listing(sparse)} have over {_FEW_LEVELS} categories, with few rows in "
            f"each, so their tests are unreliable. {cure}.",
            Note,
            stacklevel=2,
        )


def _require_overlap(table: Table) -> None:
    """Each pair's own test raises if the two share too few rows, or one is constant in them."""
    p_value = testwise_fisher_z(table)
    has_gaps = np.isnan(table.values).sum(axis=0)
    for x, y in combinations(range(len(table.names)), 2):
        if has_gaps[x] or has_gaps[y]:
            p_value(x, y, ())
