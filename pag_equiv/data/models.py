"""A table's correlations under a model of the data. docs/models.md says what each assumes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import DROP, PagEquivError, TableError, listing
from ..graph.nodes import Node
from .basis import Basis
from .copula import Margin, are_concordant
from .correlations import SINGULAR, Correlations, as_correlation
from .covariates import CovariateTerms, covariate_terms, standardised
from .information import Information
from .latent import fit_latent
from .rules import (
    Codings,
    dependent_columns,
    in_order,
    refuse_constant,
    refuse_empty,
    refuse_false_categories,
    refuse_infinite,
)
from .tables import CodedTable, Floats

MODELS = GAUSSIAN, COPULA, AUTO = "gaussian", "copula", "auto"
# A third kind, which only "auto" chooses: the copula takes each category's normal score for the
# cause itself, and seeks no latent variable behind it.
RANKS = "ranks"
# Each kind in words, to follow "the".
DESCRIPTIONS = {
    GAUSSIAN: "linear Gaussian model",
    RANKS: "Gaussian copula with categories as causes",
    COPULA: "Gaussian copula",
}
# With fewer rows than this to spare, columns determine one another by chance.
_SPARE_ROWS = 10
_LEAST_SHARED_ROWS = 4
# A latent correlation of 1 is estimated as more than this. Rare categories may concur by chance.
_NEARLY_ONE = 0.95
# If every pair has this share of the rows, one number of rows serves all.
_NEARLY_ALL = 0.9


class Estimate(NamedTuple):
    """The correlations under one ``kind`` of model. A covariance matrix has no values or table.

    ``values`` are the rows as the model sees them, given the covariates, with NaN for gaps. They
    are standardised values, normal scores, or in the columns that are ``is_coarse`` expected
    latent values. There is ``information`` if some pairs rest on fewer rows than others.
    ``table`` holds the columns as they were given, with words numbered by the ``codings``.
    """

    kind: str
    correlations: Correlations
    information: Information | None
    is_coarse: NDArray[np.bool_]
    values: Floats | None = None
    table: CodedTable | None = None
    codings: Codings = ()
    is_settled: bool = True

    @property
    def least_misfit(self) -> float:
        """The complete graph's -2 log L for one row, less the constant that all graphs share."""
        return float(np.log(np.linalg.eigvalsh(self.correlations.matrix)).sum())


def require_model(model: object) -> None:
    if model not in MODELS:
        raise PagEquivError(f"Unknown model {model!r}. Use one of {listing(MODELS)}.")


def estimate_of_matrix(held: Correlations) -> Estimate:
    return Estimate(GAUSSIAN, held, None, np.zeros(len(held.nodes), bool))


def estimate_of(
    data: pd.DataFrame, nodes: Sequence[Node], covariates: Sequence[Node], kind: str
) -> Estimate:
    """Check the columns of a table, and estimate the nodes' correlations given the covariates."""
    table, codings = _ordered_table(data[list(nodes)])
    terms = covariate_terms(data, covariates, by_rank=kind != GAUSSIAN)
    return estimate_from_terms(table, terms, kind)._replace(codings=codings)


def estimate_from_terms(table: CodedTable, covariates: CovariateTerms, kind: str) -> Estimate:
    terms, groups = covariates
    refuse_empty(table)
    refuse_infinite(table)
    size, has_gaps = len(table.names), np.isnan(terms).any(axis=0)
    basis = Basis(terms[:, ~has_gaps], groups)
    rows = len(terms) - (basis.size - 1) - int(has_gaps.sum())
    _require_enough(table, rows)
    _refuse_redundant(table, covariates)
    values, margins, is_settled = table.values, [], True
    if kind != GAUSSIAN:
        margins = [Margin(column) for column in values.T]
        values = np.column_stack([margin.scores for margin in margins])
        _refuse_redundant(table._replace(values=values), covariates)
    if kind != COPULA:
        values, scales = standardised(values)
        margins = []
    is_coarse = np.array([margin.is_coarse for margin in margins] or [False] * size)
    is_gap = np.isnan(values)
    if is_gap.any() or has_gaps.any() or is_coarse.any() or (margins and basis.size > 1):
        # Covariates with gaps are estimated along with the nodes, and regressed out afterwards.
        covariance, values, efficiency, own, seen, is_settled = fit_latent(
            np.hstack([values, terms[:, has_gaps]]), basis, margins
        )
        slopes = np.linalg.solve(covariance[size:, size:], covariance[size:, :size])
        weights = np.vstack([np.eye(size), -slopes])
        covariance, values = weights.T @ covariance @ weights, values @ weights
        effective = _effective_rows(rows * efficiency[:size, :size].clip(max=1))
        own, seen, information = own[:size] / covariance.diagonal(), seen[:size, :size], None
        if seen.min() < _NEARLY_ALL:
            information = Information(as_correlation(covariance), rows, own, seen)
    else:
        values = basis.left(values)
        covariance = values.T @ values / len(values)
        information, effective = None, rows
    _refuse_singular(table, covariance)
    deviations = np.sqrt(covariance.diagonal())
    if kind == GAUSSIAN:
        model, scales = GAUSSIAN, scales * deviations * (len(values) / rows) ** 0.5
    else:
        model, scales = COPULA, np.ones(size)
    found = Correlations(table.names, as_correlation(covariance), scales, effective, model)
    values = np.where(is_gap, np.nan, values / deviations)
    return Estimate(kind, found, information, is_coarse, values, table, is_settled=is_settled)


def sharing_a_latent(found: Estimate) -> list[Node]:
    """Return two columns that the copula takes for one variable, as age and being adult, if any."""
    table, correlation = found.table, found.correlations.matrix
    if table is None or not found.is_coarse.any():
        return []
    for a, b in np.argwhere(np.triu(abs(correlation) > _NEARLY_ONE, 1)):
        if are_concordant(table.values[:, a], table.values[:, b] * np.sign(correlation[a, b])):
            return [table.names[a], table.names[b]]
    return []


def _effective_rows(pair_rows: Floats) -> float:
    pairs = pair_rows[np.triu_indices(len(pair_rows), 1 if len(pair_rows) > 1 else 0)]
    return max(float(pairs.mean()), 2.0)


def _ordered_table(data: pd.DataFrame) -> tuple[CodedTable, Codings]:
    table, codings = in_order(data)
    refuse_false_categories(data, table)
    table.refuse(
        table.is_category,
        "hold categories with no known order, so they cannot be nodes of a fit",
        "If they are causes and never effects, pass "
        f"covariates={table.names_where(table.is_category)}. If they have an order, state it with "
        f"read_data's ordered=. Or leave them out with {DROP}",
    )
    return table, codings


def _require_enough(table: CodedTable, rows: int) -> None:
    """``rows`` are those that the covariates leave."""
    values, size = table.values, len(table.names)
    if rows <= size:
        given = f" and {len(values) - rows} terms of covariates" if rows < len(values) else ""
        raise TableError(
            f"The data have {len(values)} rows, and a fit of {size} columns{given} needs at least "
            f"{size + 1 + len(values) - rows}.",
            f"Add rows, or leave columns out with {DROP}.",
        )
    refuse_constant(table)
    if not (is_seen := ~np.isnan(values)).all():
        shared = is_seen.T.astype(float) @ is_seen
        a, b = np.unravel_index(shared.argmin(), shared.shape)
        if shared.diagonal().min() == shared[a, b]:
            a = b = shared.diagonal().argmin()
        if shared[a, b] < _LEAST_SHARED_ROWS:
            table.refuse(
                np.isin(np.arange(size), [a, b]),
                f"have values {'together ' if a != b else ''}in only {shared[a, b]:.0f} rows, too "
                "few for a correlation",
                f"Leave one out with {DROP}",
            )


def _refuse_redundant(table: CodedTable, covariates: CovariateTerms) -> None:
    """Look for an exact relation in the complete rows, since an EM estimate would blur it."""
    is_complete = ~(np.isnan(table.values).any(axis=1) | np.isnan(covariates.terms).any(axis=1))
    values, (terms, groups) = table.values[is_complete], covariates.on(is_complete)
    categories = sum(len(np.unique(codes)) for codes in groups)
    if len(values) < values.shape[1] + terms.shape[1] + categories + _SPARE_ROWS:
        return
    varies = values.min(axis=0) < values.max(axis=0)
    if varies.any():
        values = Basis(terms, groups).left(standardised(values[:, varies])[0])
        varying = CodedTable(tuple(table.names_where(varies)), values, table.is_category[varies])
        _refuse_singular(varying, values.T @ values / len(values))


def _refuse_singular(table: CodedTable, covariance: Floats) -> None:
    table.refuse(
        covariance.diagonal() < SINGULAR,
        "are determined by the covariates",
        f"Make them covariates too, or leave them out with {DROP}",
    )
    table.refuse(
        dependent_columns(covariance),
        "determine one another, so their covariance is singular",
        f"Leave one out with {DROP}",
    )
