"""The generalised covariance measure (Shah and Peters 2020), on a regression with splines.

Regress x and y on the given columns, and test whether the product of their residuals has mean
zero. The bias of that mean is the product of the two regressions' errors, so the level holds if
either is nearly right, and no distribution is assumed. A category counts by its indicators.

The test is blind to dependence that leaves the residuals uncorrelated, such as y = x² for a
symmetric x, or a cause that changes only the spread of its effect.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement
from math import prod

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import chdtrc

from ..tables import CodedTable, Floats
from .gaps import Rows, shared_rows, too_few_rows
from .mixed import NO_VARIANCE, categories_of, embedded, whitener
from .p_values import PValue

# The regression grows by whole groups of terms while these hold, so no column is favoured.
_ROWS_A_TERM = 3
_MOST_TERMS = 250
_MOST_KNOTS = 12
_MOST_LINKS = 4
_LEAST_SPARE_ROWS = 3


def generalised_covariance(table: CodedTable) -> PValue:
    """Return the test. Each array here has a row for each term, and a column for each case."""
    values, places = embedded(table)
    standard = ((values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)).T
    linear = [np.ascontiguousarray(standard[at]) for at in places]
    is_category = categories_of(table)
    rows_for = shared_rows(table)

    @cache
    def curves(column: int) -> Floats:
        return _splines(linear[column][0])

    @cache
    def linked(column: int) -> Floats:
        """The first category has an indicator here too, so that their order does not matter."""
        if len(places[column]) == 1:
            return linear[column]
        others = values.T[places[column]]
        return np.vstack([others.sum(axis=0), others]) if len(others) < _MOST_LINKS else others[:0]

    def products(given: Sequence[int], degree: int) -> Iterator[Sequence[int]]:
        """Splines hold the powers of one column, and an indicator is its own square."""
        for group in combinations_with_replacement(given, degree):
            if group[0] != group[-1] and all(group.count(z) == 1 for z in group if is_category[z]):
                yield group

    def lines(given: Sequence[int], rows: Rows, count: int) -> Floats:
        return np.vstack([np.ones(count), *(linear[z][:, rows] for z in given)])

    def terms(given: Sequence[int], rows: Rows, count: int) -> Floats:
        found = [lines(given, rows, count)]
        room = min(count // _ROWS_A_TERM, _MOST_TERMS) - sum(map(len, found))
        measured = [z for z in given if not is_category[z]]
        if (size := sum(len(curves(z)) for z in measured)) <= room:
            found += [curves(z)[:, rows] for z in measured]
            room -= size
        for degree in 2, 3:
            groups = list(products(given, degree))
            if (size := sum(prod(len(linear[z]) for z in group) for group in groups)) > room:
                break
            found += [reduce(_crossed, (linear[z][:, rows] for z in group)) for group in groups]
            room -= size
        return np.vstack(found)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        rows = rows_for(x, y, given)
        of_x, of_y = linear[x][:, rows], linear[y][:, rows]
        count = of_x.shape[1]
        basis = _orthonormal(terms(given, rows, count))
        if not is_category[list(given)].all():
            targets = np.vstack([linked(x)[:, rows], linked(y)[:, rows]])
            basis = _with_links(basis, _orthonormal(lines(given, rows, count)), targets)
        if count - len(basis) < _LEAST_SPARE_ROWS:
            raise too_few_rows(table, x, y, given, count)
        left_x, left_y = (_residuals(each, basis) for each in (of_x, of_y))
        if not len(left_x) * len(left_y):  # the given columns determine x or y
            return 1.0
        return _p_value(left_x, left_y, leverage=(basis * basis).sum(axis=0))

    return p_value


def _splines(column: Floats) -> Floats:
    """Return cubic B-splines with knots at quantiles. More rows afford more knots."""
    present = column[~np.isnan(column)]
    pieces = min(round(len(present) ** 0.25), _MOST_KNOTS) + 1
    knots = np.unique(np.quantile(present, np.linspace(0, 1, pieces + 1)))
    filled = np.where(np.isnan(column), knots[0], column)  # no test reads those rows
    splines = BSpline.design_matrix(filled, np.pad(knots, 3, mode="edge"), 3).toarray()
    return np.ascontiguousarray(splines.T[1:-1])  # a constant and a line make up the other two


def _with_links(basis: Floats, lines: Floats, targets: Floats) -> Floats:
    """Add splines of the targets' fitted values, as projection pursuit does.

    Those of a linear fit follow a curve of a sum of causes. Those of the full fit sharpen a step.
    """
    fits = np.vstack([targets @ each.T @ each for each in (lines, basis)])
    links = [_splines(fit) for fit in fits if fit.var() > NO_VARIANCE]
    if not links or (len(basis) + sum(map(len, links))) * _ROWS_A_TERM > basis.shape[1]:
        return basis
    return _orthonormal(np.vstack([basis, *links]))


def _crossed(one: Floats, other: Floats) -> Floats:
    return (one[:, None] * other).reshape(-1, one.shape[1])


def _orthonormal(terms: Floats) -> Floats:
    lengths = np.sqrt((terms * terms).sum(axis=1, keepdims=True))
    unit = terms / np.maximum(lengths, NO_VARIANCE)
    return np.asarray(whitener(unit @ unit.T) @ unit)


def _residuals(columns: Floats, basis: Floats) -> Floats:
    """Return orthonormal residuals. What the basis determines is left out."""
    left = columns
    for _ in range(2):  # the second pass removes what rounding left
        left = left - (left @ basis.T) @ basis
    count = left.shape[1]
    return np.asarray(whitener(left @ left.T / count) @ left / np.sqrt(count))


def _p_value(left_x: Floats, left_y: Floats, leverage: Floats) -> float:
    """Judge the sums of products by the larger of two variances.

    The products' own variance allows for a spread that changes with the given columns. It is far
    too small where two rare categories happen never to meet, and there the pooled one is right.
    """
    products = _crossed(left_x, left_y)
    sums = products.sum(axis=1)
    kept = np.maximum(1 - leverage, NO_VARIANCE)  # a fitted row's residual shrinks by this much
    spare_rows = kept.sum()
    scaled = whitener((products / kept) @ products.T * spare_rows) @ sums
    statistic = spare_rows * min(scaled @ scaled, sums @ sums)
    return float(chdtrc(max(len(scaled), 1), statistic))
