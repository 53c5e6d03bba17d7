"""What each test needs of a table, checked before any long work.

That includes columns that determine one another. Given two of a, b and a + b, the third looks
independent of everything, so a search drops its edges.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import DROP, Note, PagEquivError, TableError, listing
from ...graph.nodes import Node
from ..misleading import count_column, how_to_expand
from ..rules import in_order, refuse_constant, refuse_empty, refuse_incomplete, refuse_infinite
from ..tables import CodedTable, Floats, coded, face_values
from .catalog import RECORDS, IndependenceTest
from .gaps import shared_rows
from .mixed import categories_of

_FEW_LEVELS = 20
_MANY_LEVELS = 100
_ROWS_A_LEVEL = 5

# Bounds on the smallest eigenvalue of a correlation matrix.
_EXACT = 1e-14
_NEAR = 1e-3
# With fewer rows to spare, columns nearly determine one another by chance.
_SPARE_ROWS = 10
_MOST_NOTES = 5


def checked_table(data: pd.DataFrame, test: IndependenceTest) -> CodedTable:
    """Return the table, or name the columns that the test would fail on or get silently wrong."""
    if test.columns == "ordered":
        return _ordered_table(data, test)
    table = coded(data)
    if test.columns == "categories" and (counts := count_column(data)) is not None:
        raise TableError(f"This is a table of counts, in {counts!r}.", f"{how_to_expand(counts)}.")
    values, levels = table.values, table.levels()
    refuse_numbers_as_text(data, table, test.takes_categories)
    _require_types(table, test, levels)
    refuse_empty(table)
    if not test.takes_gaps:
        _require_complete(table)
    refuse_infinite(table)
    refuse_constant(table)
    if test.is_linear and len(table.names) > 1 and len(values) < 4:
        raise PagEquivError(f"The data have {len(values)} rows, and the test needs at least 4.")
    if len(values) < len(table.names):
        message = "The data have more columns than rows. If the table is on its side, transpose it."
        warnings.warn(message, Note, stacklevel=2)
    if test.columns == "categories":
        _require_few_levels(table, levels, np.ones(len(levels), dtype=bool))
        _require_overlap(table)
        _check_redundancy(table, face_values(data, table), np.ones(len(levels), dtype=bool), test)
        return table
    with np.errstate(all="ignore"):
        spread = np.nanvar(values, axis=0)
    table.refuse(~np.isfinite(spread) | (spread == 0), "are too large or small", "Rescale them")
    _require_overlap(table)
    is_category = table.is_category
    if test.columns == "both":
        _require_few_levels(table, levels, table.is_category)
        is_category = categories_of(table)
    _check_redundancy(table, face_values(data, table), is_category, test)
    return table


def _ordered_table(data: pd.DataFrame, test: IndependenceTest) -> CodedTable:
    """The copula checks its own table, but its cure for unordered words is one for fits."""
    table, _ = in_order(data)
    refuse_numbers_as_text(data, table, takes_categories=True)
    _refuse_row_labels(table, table.levels())
    usable = _choice_of(other for other in RECORDS if other.columns == "both")
    table.refuse(
        table.is_category,
        f"hold categories with no known order, which the test {test.name} needs",
        f"If they have one, state it with read_data's ordered=. If not, pass {usable}, or leave "
        f"them out with {DROP}",
    )
    refuse_empty(table)
    _require_overlap(table)
    return table


def refuse_numbers_as_text(data: pd.DataFrame, table: CodedTable, takes_categories: bool) -> None:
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


def _check_redundancy(
    table: CodedTable, numbers: Floats, is_category: np.ndarray, test: IndependenceTest
) -> None:
    """Codes count as numbers here, for a scale's total is the sum of its items' codes."""
    is_copy = check_categories(table, is_category)
    with np.errstate(all="ignore"):
        spread = np.ma.masked_array(numbers, np.isnan(table.values)).var(axis=0).filled(np.nan)
    kept = ~is_category | (~is_copy & np.isfinite(spread) & (spread > 0))
    is_linear = ~is_category[kept] & test.is_linear
    check_numbers(table.names_where(kept), numbers[:, kept], is_linear)


def _refuse_row_labels(table: CodedTable, levels: np.ndarray) -> None:
    table.refuse(
        table.is_category & (levels == len(table.values)) & (levels > 3),
        "hold text that differs in every row, as row labels do",
        f"Leave them out with {DROP}",
    )


def _require_types(table: CodedTable, test: IndependenceTest, levels: np.ndarray) -> None:
    _refuse_row_labels(table, levels)
    if not test.takes_categories and table.is_category.any():
        may_be_counted = (table.is_category | (levels <= _FEW_LEVELS)).all()
        usable = _choice_of(
            other
            for other in RECORDS
            if other.columns == "both" or (other.columns == "categories" and may_be_counted)
        )
        table.refuse(
            table.is_category,
            f"hold text or categories, and {test.name} needs numbers",
            f"Pass {usable}, or leave them out with {DROP}",
        )


def _choice_of(tests: Iterable[IndependenceTest]) -> str:
    *others, last = (f"test={test.name!r}" for test in tests)
    return f"{', '.join(others)} or {last}" if others else last


def _require_complete(table: CodedTable) -> None:
    cures = [f"leave the columns out with {DROP}"]
    if others := [o for o in RECORDS if o.takes_gaps and o.columns != "categories"]:
        cures.insert(0, f"use the incomplete rows too with {_choice_of(others)}")
    refuse_incomplete(table.names, np.isnan(table.values), other_cures=cures)


def _require_few_levels(table: CodedTable, levels: np.ndarray, is_counted: np.ndarray) -> None:
    rows = len(table.values)
    present = (~np.isnan(table.values)).sum(axis=0)
    is_sparse = is_counted & (levels > _FEW_LEVELS) & (levels**2 > present)
    is_hopeless = is_sparse & (levels * _ROWS_A_LEVEL > present)
    is_measured = ~table.is_category & (
        is_hopeless
        | (is_sparse & (levels > _MANY_LEVELS))
        | (is_counted & (table.values % 1 > 0).any(axis=0) & (levels > present / 2))
    )
    other_test = "mixed" if table.is_category.any() else "fisherz"
    table.refuse(
        is_measured & (levels == rows) & (table.values % 1 == 0).all(axis=0),
        "are not categories: they differ in every row, as row labels do",
        f"Leave them out with {DROP}. For continuous columns, bin them or pass test={other_test!r}",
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


def _require_overlap(table: CodedTable) -> None:
    """Picking a pair's rows raises if they are too few, or one column is constant in them."""
    if np.isnan(table.values).any():
        rows_for = shared_rows(table)
        for x, y in combinations(range(len(table.names)), 2):
            rows_for(x, y, ())


def check_numbers(names: Sequence[Node], values: Floats, is_linear: NDArray[np.bool_]) -> None:
    """Note linear relations among the complete rows.

    An exact one is refused among the columns that the test takes as linear.
    """
    is_complete = ~np.isnan(values).any(axis=1)
    if not is_complete.all():
        values = values[is_complete]
    spare_rows = len(values) - len(names)
    if len(names) < 2 or spare_rows < (1 if is_complete.all() else _SPARE_ROWS):
        return
    varying = np.flatnonzero(values.min(axis=0) < values.max(axis=0))
    if len(varying) < 2:
        return
    correlations = np.asarray(np.corrcoef(values.T[varying]))
    linear = np.flatnonzero(is_linear[varying])
    if group := next(_groups(correlations[np.ix_(linear, linear)], _EXACT), None):
        raise TableError(
            f"The columns {listing(names[at] for at in varying[linear[group]])} determine one "
            "another exactly.",
            f"Remove one with {DROP}.",
        )
    note_near_relations([names[at] for at in varying.tolist()], correlations, len(values))


def note_near_relations(names: Sequence[Node], correlations: Floats, rows: int) -> None:
    """Note each group of columns that determine one another, or nearly do."""
    if (spare_rows := rows - len(names)) >= _SPARE_ROWS:
        for group in _groups(correlations, _NEAR * (spare_rows / rows) ** 2):
            is_exact = np.linalg.eigvalsh(correlations[np.ix_(group, group)])[0] < _EXACT
            fault = "determine one another" if is_exact else "nearly determine one another"
            _note([names[at] for at in group], fault)


def check_categories(table: CodedTable, is_category: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Note categories that are one variable under two codings. Mark all of them but the first."""
    alike = defaultdict(list)
    for at in np.flatnonzero(is_category):
        alike[pd.factorize(table.values[:, at])[0].tobytes()].append(at)
    is_copy = np.zeros_like(is_category)
    for places in alike.values():
        if len(places) > 1:
            _note([table.names[at] for at in places], "determine one another")
            is_copy[places[1:]] = True
    return is_copy


def _note(names: list[Node], fault: str) -> None:
    warnings.warn(
        f"The columns {listing(names)} {fault}, which can hide true edges. "
        f"If one is computed from the others, leave it out with {DROP}.",
        Note,
        stacklevel=2,
    )


def _groups(correlations: Floats, bound: float) -> Iterator[list[int]]:
    """Yield minimal sets of columns with an eigenvalue below the bound."""
    left = list(range(len(correlations)))
    for _ in range(_MOST_NOTES):
        if len(left) < 2:
            return
        sizes, directions = np.linalg.eigh(correlations[np.ix_(left, left)])
        if sizes[0] >= bound:
            return
        by_weight = [left[at] for at in np.argsort(abs(directions[:, 0]))]
        group = left
        for column in by_weight:
            rest = [other for other in group if other != column]
            if np.linalg.eigvalsh(correlations[np.ix_(rest, rest)])[0] < bound:
                group = rest
        yield group
        left = [other for other in left if other != group[-1]]
