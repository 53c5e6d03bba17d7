"""Covariates: columns of any type, such as site or batch, that are causes and never effects."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import Note, PagEquivError, listing
from ..graph.nodes import Node, as_nodes, canonical_order
from ..graph.spelling import require_columns
from .basis import Codes
from .copula import Margin
from .rules import refuse_empty, refuse_infinite
from .tables import MOST_CODES, Floats, coded

# More categories than this get no indicators, whose cost would grow with their number.
MOST_INDICATORS = 50
_LEAVE_OUT = "Leave them out of the covariates"


def as_covariates(covariates: Node | Iterable[Node] | None) -> tuple[Node, ...]:
    """Return the names once each, in an order of their own. One name may stand alone."""
    names = [covariates] if isinstance(covariates, str | int) else covariates
    return () if names is None else tuple(canonical_order(set(as_nodes(names))))


class CovariateTerms(NamedTuple):
    """Standardised ``terms``, with NaN for gaps, and the codes of columns of many categories."""

    terms: Floats
    groups: tuple[Codes, ...] = ()

    def on(self, rows: ArrayLike) -> "CovariateTerms":
        at = np.asarray(rows)
        return CovariateTerms(self.terms[at], tuple(codes[at] for codes in self.groups))


def covariate_terms(
    data: pd.DataFrame, covariates: Iterable[Node], *, by_rank: bool = False
) -> CovariateTerms:
    """Return the covariates as the terms of a regression.

    Categories, and whole numbers that may be codes for them, get an indicator for each value but
    one. Other numbers act linearly, or ``by_rank`` through their normal scores.
    """
    terms = [np.empty((len(data), 0))]
    if not (names := list(covariates)):
        return CovariateTerms(terms[0])
    require_columns(names, data.columns)
    table = coded(data[names])
    counts, seen = table.levels(), (~np.isnan(table.values)).sum(axis=0)
    refuse_empty(table, _LEAVE_OUT)
    refuse_infinite(table)
    table.refuse(
        table.is_category & (counts > MOST_CODES) & (2 * counts > seen),
        "have another category in most rows, as row labels do, so they would explain everything",
        _LEAVE_OUT,
    )
    is_category = table.is_category | (counts <= MOST_CODES if by_rank else table.are_codes())
    groups = []
    for at in np.flatnonzero(counts > 1):
        column = table.values[:, at]
        if is_category[at] and counts[at] > MOST_INDICATORS:
            groups.append(np.nan_to_num(column, nan=-1).astype(np.intp))
        elif is_category[at]:
            terms.append(_indicators(column))
        else:
            terms.append((Margin(column).scores if by_rank else column)[:, None])
    return CovariateTerms(standardised(np.hstack(terms))[0], tuple(groups))


def _indicators(column: Floats) -> Floats:
    is_gap = np.isnan(column)
    values = np.unique(column[~is_gap])
    if len(values) <= MOST_CODES or not is_gap.any():
        return np.where(is_gap[:, None], np.nan, column[:, None] == values[1:])
    return np.asarray(column[:, None] == values, dtype=np.float64)


def notes_on_covariates(data: pd.DataFrame, covariates: Sequence[Node]) -> Iterator[Note]:
    if not covariates:
        return
    table = coded(data[list(covariates)])
    gaps = np.isnan(table.values).sum(axis=0)
    for at in np.flatnonzero(table.is_category & (table.levels() > MOST_CODES) & (gaps > 0)):
        yield Note(
            f"The covariate {table.names[at]!r} has many categories, so its {gaps[at]:,} missing "
            "values count as one more. Its influence within those rows is not removed."
        )


def standardised(values: Floats) -> tuple[Floats, Floats]:
    """Return the columns at mean 0 and variance 1, gaps aside, and their standard deviations."""
    values = np.ascontiguousarray(values)  # sums then round alike for any layout
    centred = values - np.nanmean(values, axis=0)
    # Dividing first keeps the squares of very large or very small values finite.
    ranges = np.nanmax(abs(centred), axis=0)
    scales = ranges * np.nanstd(centred / ranges, axis=0)
    return centred / scales, scales


def refuse_nodes_as_covariates(nodes: Iterable[Node], covariates: Iterable[Node]) -> None:
    if both := canonical_order(set(nodes) & set(covariates)):
        raise PagEquivError(
            f"{listing(both)} cannot be both a node and a covariate. Covariates are regressed out "
            "of the nodes: leave them out of the graph, or out of the covariates."
        )
