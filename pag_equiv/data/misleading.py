"""Rows that would give a sure and wrong result. Each kind gets a note, and nothing is dropped."""

import re
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc, ndtri

from ..errors import DependentRows, MisleadingRows, RepeatedRows, listing
from ..graph.nodes import Node, as_nodes, reading_order
from .missing_codes import missing_codes
from .tables import MOST_CODES, CodedTable, Floats, numbers_of

# Under this key of ``attrs``, a reader lists the column, value and line of each wild cell.
LINES = "lines_of_wild_cells"

_LEAST_ROWS = 20
# Patterns among the rows are sought in this many, from the top.
_MOST_ROWS = 20_000
_MOST_NOTES = 5
# A wild cell is this many times as far from the median as any ordinary one.
_WILD = 5
# A column with more different values than this is a measurement.
_MANY_VALUES = 2 * MOST_CODES
# The least correlation of neighbouring rows, or of the rows of one group, that matters.
_LEAST_SERIAL, _LEAST_WITHIN = 0.3, 0.1
_LEVEL = 1e-5
_COUNT = re.compile(r"(?i)freq\w*|counts?|n|cases|weights?|wt")


class Cell(NamedTuple):
    """The cell at a ``row`` and ``column`` of a table, both counted from 0."""

    row: int
    column: int


def notes_on_rows(
    data: pd.DataFrame, numbers: CodedTable, covariates: Sequence[Node]
) -> Iterator[MisleadingRows]:
    """``numbers`` are the table's columns of numbers."""
    yield from _notes_on_counts(data)
    if len(data) < _LEAST_ROWS:
        return
    yield from _notes_on_cells(data, numbers)
    values = numbers.values[:_MOST_ROWS]
    first = numbers._replace(values=np.where(np.isinf(values), np.nan, values))
    levels = first.levels()
    if repeats := _note_on_repeats(data, first, levels):
        yield repeats
        return
    if not _may_be_grouped(first.values, levels):
        return
    scores = _normal_scores(first.values)
    for name in covariates:  # rows may be alike within a covariate's categories
        if name not in numbers.names or data[name].nunique() <= MOST_CODES:
            groups = pd.factorize(data[name].head(_MOST_ROWS).astype(str))[0]
            scores = scores - pd.DataFrame(scores).groupby(groups).transform("mean").to_numpy()
    if numbered := list(_notes_on_numbered_groups(first, scores, levels))[:_MOST_NOTES]:
        yield from numbered
    elif columns := _serial_columns(first, scores, levels):
        yield DependentRows(columns)


def wild_cells(table: CodedTable) -> list[Cell]:
    """Return the few cells that lie far beyond all others, and have much of a column's variance."""
    found = []
    for at, column in enumerate(table.values.T):
        values = column[np.isfinite(column)]
        if len(values) < _LEAST_ROWS:
            continue
        with np.errstate(all="ignore"):
            most, deviations = max(3, len(values) // 100), abs(values - values.mean())
            if len(values) > 300 and np.count_nonzero(deviations > deviations.max() / 4) > most:
                continue  # a quick way past ordinary columns
            distances = np.nan_to_num(abs(column - np.median(values)), posinf=0)
            largest = np.sort(np.partition(distances, -most - 1)[-most - 1 :])[::-1]
            is_apart = (largest[:-1] > _WILD * largest[1:]) & (largest[-1] > 0)
            is_apart &= np.cumsum(largest[:-1] ** 2) > distances @ distances / 4
        if is_apart.any():
            rows = np.flatnonzero(distances >= largest[np.flatnonzero(is_apart)[-1]])
            rows = rows[~np.isin(column[rows], missing_codes(column))]  # those have their own note
            found += [Cell(row, at) for row in rows.tolist()]
    return found


def _notes_on_cells(data: pd.DataFrame, table: CodedTable) -> Iterator[MisleadingRows]:
    cells = wild_cells(table)
    lines = {(name, value): line for name, value, line in data.attrs.get(LINES, ())}

    def place(cell: Cell) -> str:
        if line := lines.get((table.names[cell.column], table.values[cell])):
            return f"on line {line}"
        return f"at index {data.index[[cell.row]].tolist()[0]!r}"

    totals = set()
    for cell in cells:
        if cell.row not in totals and _is_total(table.values, cell):
            totals.add(cell.row)
            which = "The last row" if cell.row == len(data) - 1 else "The row"
            yield MisleadingRows(
                f"{which}, {place(cell)}, holds the totals of the other rows. As a case it would "
                "outweigh them all. Remove it."
            )
    cells = [cell for cell in cells if cell.row not in totals]
    for at in list(dict.fromkeys(cell.column for cell in cells))[:_MOST_NOTES]:
        own = [cell for cell in cells if cell.column == at]
        named = ", ".join(f"{table.values[cell]:.10g} {place(cell)}" for cell in own[:3])
        named += f" and {len(own) - 3:,} more" if own[3:] else ""
        rest = np.delete(table.values[:, at], [cell.row for cell in own])
        yield MisleadingRows(
            f"The column {table.names[at]!r} has {named}, while its other values lie between "
            f"{np.nanmin(rest):.4g} and {np.nanmax(rest):.4g}. That can decide a correlation or an "
            "effect alone. If it is an error, correct it or leave the cell empty."
        )


def _is_total(values: Floats, cell: Cell) -> bool:
    """Printed totals may be rounded, and so may the values that they sum."""
    own = values[cell.row]
    with np.errstate(all="ignore"):
        is_sum = abs(np.nansum(values, axis=0) - 2 * own) <= 0.005 * abs(own)
    return bool(is_sum[cell.column] and 2 * is_sum.sum() >= np.isfinite(own).sum())


def count_column(data: pd.DataFrame) -> Node | None:
    """Return the column that seems to count the cases in each combination of the others."""
    names = [name for name in data.columns if _COUNT.fullmatch(str(name))]
    if not (
        names and data.columns.is_unique and data.shape[1] > 2 and 4 <= len(data) <= _MOST_ROWS
    ):
        return None
    numbers = numbers_of(data[names])
    are_counts = ((numbers.values >= 0) & (numbers.values == numbers.values.round())).all(axis=0)
    for name in numbers.names_where(are_counts):
        if _share_of_grid(data.drop(columns=[name])) >= 0.25:
            return name
    return None


def how_to_expand(name: Node) -> str:
    return (
        "Give each case its own row first, as "
        f"data.loc[data.index.repeat(data[{name!r}])].drop(columns={name!r}) does in pandas"
    )


def _share_of_grid(data: pd.DataFrame) -> float:
    """Return the share of the combinations of categories that occur, or 0 if one occurs twice."""
    levels = []
    try:
        for _, column in data.items():
            levels.append(column.nunique(dropna=False))
            if levels[-1] > min(_MANY_VALUES, len(data) / 2) or prod(levels) > 4 * len(data):
                return 0
        return 0 if data.duplicated().any() else len(data) / prod(levels)
    except TypeError:  # cells such as lists, which get their error later
        return 0


def _notes_on_counts(data: pd.DataFrame) -> Iterator[MisleadingRows]:
    if (name := count_column(data)) is not None:
        yield MisleadingRows(
            f"This looks like a table of counts: each combination of categories has one row, and "
            f"{name!r} says how many cases it stands for. {how_to_expand(name)}."
        )
    elif 8 <= len(data) <= _MOST_ROWS and _share_of_grid(data) == 1 and data.shape[1] > 1:
        yield MisleadingRows(
            f"Each combination of {listing(as_nodes(data.columns))} has exactly one row, so no "
            "dependence can show. If this is a table of counts, repeat each row as often as its "
            "count says."
        )


def _note_on_repeats(
    data: pd.DataFrame, table: CodedTable, levels: NDArray[np.intp]
) -> MisleadingRows | None:
    """Rows of categories recur by chance, so judge by the measurements, or by even counts."""
    values, rows = table.values, len(table.values)
    is_label = (levels == rows) & (values == values.round()).all(axis=0)
    measured = values[:, (levels > _MANY_VALUES) & ~is_label]
    if (levels[~is_label] > 0.95 * rows).any():
        return None
    if measured.shape[1] >= 2:
        counts = _counts_of(pd.DataFrame(measured).dropna(thresh=2))
        shuffled, rng = measured.copy(), np.random.default_rng(0)
        for column in shuffled.T:
            column[~np.isnan(column)] = rng.permutation(column[~np.isnan(column)])
        by_chance = _equal_pairs(_counts_of(pd.DataFrame(shuffled).dropna(thresh=2)))
        is_repeated = _equal_pairs(counts) > 20 * by_chance + 4
    elif rows == len(data) and (counts := _counts_of(data)).size >= _LEAST_ROWS:
        is_repeated = np.gcd.reduce(counts) > 1 and counts.min() < counts.max()
    else:
        return None
    if not is_repeated or (repeats := int((counts - 1).sum())) < rows / 20:
        return None
    return RepeatedRows(
        f"Of {'the first ' if rows < len(data) else ''}{rows:,} rows, {repeats:,} repeat the "
        "values of an earlier row. Repeated rows count as new cases, which makes false edges and "
        "narrow intervals. If they come from a merge or from weights, keep one row for each case. "
        "If they are stacked imputations, give the table with its missing values instead."
    )


def _equal_pairs(counts: NDArray[np.intp]) -> int:
    """Leave out the few commonest rows, such as one of zeros."""
    rest = np.sort(counts)[:-4]
    return int(rest @ (rest - 1)) // 2


def _counts_of(rows: pd.DataFrame) -> NDArray[np.intp]:
    try:
        hashes = pd.util.hash_pandas_object(rows, index=False)
    except (TypeError, ValueError):  # cells such as lists, which get their error later
        return np.zeros(0, dtype=np.intp)
    return np.unique(hashes, return_counts=True)[1]


def _may_be_grouped(values: Floats, levels: NDArray[np.intp]) -> bool:
    """A quick way past ordinary tables: no column of labels, and no two that change seldom."""
    if ((levels > MOST_CODES) & (2 * levels <= len(values))).any():
        return True
    is_high = values > np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0).clip(1)
    shares, changes = is_high.mean(axis=0), (is_high[1:] != is_high[:-1]).mean(axis=0)
    return bool((changes < 0.9 * 2 * shares * (1 - shares)).sum() > 1)


def _normal_scores(values: Floats) -> Floats:
    """Return centred scores, with 0 for a missing value."""
    ranks = pd.DataFrame(values).rank()
    scores = pd.DataFrame(ndtri((ranks / (ranks.count() + 1)).to_numpy(dtype=float)))
    return (scores - scores.mean()).fillna(0).to_numpy()


def _smooth_terms(column: Floats) -> Floats:
    """Return powers of a column and of its ranks, which follow most curves."""
    spread = np.nan_to_num((column - np.nanmean(column)) / np.nanstd(column))
    return np.hstack([np.vander(spread, 5), np.vander(_normal_scores(column[:, None])[:, 0], 4)])


def _left_by(terms: Floats, columns: Floats) -> Floats:
    return np.asarray(columns - terms @ np.linalg.lstsq(terms, columns, rcond=None)[0])


def _notes_on_numbered_groups(
    table: CodedTable, scores: Floats, levels: NDArray[np.intp]
) -> Iterator[MisleadingRows]:
    """Other columns differ between the values of a label in a way that no smooth curve follows."""
    for at in np.flatnonzero(levels > MOST_CODES):
        is_seen = np.isfinite(table.values[:, at])
        labels, size = table.values[is_seen, at], int(levels[at])
        # Labels run from the least to the greatest with few holes, or each has several rows.
        is_dense = np.ptp(labels) < 2 * size if len(labels) else False
        if (labels % 1).any() or len(labels) < (2 if is_dense else 5) * size:
            continue
        _, groups, counts = np.unique(labels, return_inverse=True, return_counts=True)
        terms = _smooth_terms(labels)
        left = _left_by(terms, np.delete(scores[is_seen], at, axis=1))
        means = pd.DataFrame(left).groupby(groups).mean().to_numpy()
        between, freedom = counts @ means**2, (size - 1, len(labels) - size)
        within = (left**2).sum(axis=0) - between
        # What hardly varies within a value is computed from it, or describes the group.
        ratios = (
            between / freedom[0] / (within.clip(1e-9) / freedom[1]) * (within > len(labels) / 100)
        )
        shares = (ratios - 1) / (ratios - 1 + counts.mean())
        differs = (fdtrc(*freedom, ratios) * len(ratios) < _LEVEL) & (shares > _LEAST_WITHIN)
        differs &= between > len(labels) * _LEAST_WITHIN / 2
        if differs.any():
            name, others = table.names[at], table.names[:at] + table.names[at + 1 :]
            differing = reading_order(others[place] for place in np.flatnonzero(differs))
            yield MisleadingRows(
                f"The column {name!r} seems to number {size:,} groups, such as people or sites, "
                f"which differ in {listing(differing, 4)}. As a number it acts as one slope, and "
                f"leaves those differences in. If so, make it a covariate, and name it in "
                "read_data's categorical=."
            )


def _serial_columns(table: CodedTable, scores: Floats, levels: NDArray[np.intp]) -> Sequence[Node]:
    """Return the columns that follow their own earlier values, if two or more do.

    It takes two to make a false edge. Sorting the rows by a column makes none, so take that out.
    """
    steps = np.diff(table.values, axis=0)
    rises, falls = (steps > 0).sum(axis=0), (steps < 0).sum(axis=0)
    is_key = (np.minimum(rises, falls) < 0.1 * (rises + falls)) | (
        rises + falls < 10 * levels.clip(max=2)
    )
    is_key &= levels > 1
    keys = [_smooth_terms(column) for column in table.values.T[is_key]]
    left = _left_by(np.hstack([np.ones((len(scores), 1)), *keys]), scores[:, ~is_key])
    serial = (left[1:] * left[:-1]).sum(axis=0) / (left**2).sum(axis=0).clip(1e-9)
    is_serial = serial > max(_LEAST_SERIAL, 4 / len(left) ** 0.5)
    names = table.names_where(~is_key)
    found = [names[at] for at in np.argsort(-serial.round(6), kind="stable") if is_serial[at]]
    return found if len(found) > 1 else []
