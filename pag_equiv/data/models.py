"""A table's correlations under a model of the data. docs/models.md says what each assumes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import require_frame
from ..errors import DROP, DROP_INCOMPLETE, PagEquivError, TableError, listing
from ..graph.nodes import Node, as_nodes
from ..graph.spelling import require_columns
from .copula import Margin, are_concordant
from .correlations import BY_NAME, SINGULAR, Correlations, as_correlation
from .covariates import (
    as_covariates,
    basis_of,
    covariate_terms,
    refuse_nodes_as_covariates,
    standardised,
)
from .latent import fit_latent
from .missing_codes import note_missing_codes
from .tables import CodedTable, Floats, coded, face_values

MODELS = ("gaussian", "copula", "auto")
# With fewer rows than this to spare, columns determine one another by chance.
_SPARE_ROWS = 10
_LEAST_SHARED_ROWS = 4
# A latent correlation of 1 is estimated as more than this. Rare categories may concur by chance.
_NEARLY_ONE = 0.95

# For each column of words, its categories in the order of their codes 0, 1, and so on.
Codings = tuple[tuple[Node, tuple[str, ...]], ...]


class Estimate(NamedTuple):
    """``values`` are the rows as the model sees them, given the covariates, with NaN for gaps.

    They are standardised values, normal scores, or in the columns that are ``is_coarse`` expected
    latent values. ``pair_rows`` holds the effective number of rows of each pair.
    """

    correlations: Correlations
    values: Floats
    pair_rows: Floats
    is_coarse: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ModelledTable:
    """Checked columns as numbers, the ``terms`` of their covariates, and their ``model``.

    With ``categories_act``, the copula takes each category's normal score for the cause itself,
    and seeks no latent variable behind it.
    """

    table: CodedTable
    terms: Floats
    model: str
    codings: Codings = ()
    categories_act: bool = False

    def of_rows(self, rows: NDArray[np.intp]) -> "ModelledTable":
        table = self.table._replace(values=self.table.values[rows])
        return replace(self, table=table, terms=self.terms[rows])


def require_model(model: object, known: Iterable[str] = MODELS) -> None:
    if model not in (names := list(known)):
        raise PagEquivError(f"Unknown model {model!r}. Use one of {listing(names)}.")


def estimate(
    data: pd.DataFrame,
    nodes: Iterable[Node] | None = None,
    *,
    model: str = "gaussian",
    covariates: Iterable[Node] = (),
    keep_gaps: bool = False,
) -> Estimate:
    """Estimate the correlations of the nodes, by default of all columns but the covariates."""
    return estimate_of(modelled(data, nodes, model, covariates, keep_gaps))


def modelled(
    data: pd.DataFrame,
    nodes: Iterable[Node] | None,
    model: str,
    covariates: Iterable[Node],
    keep_gaps: bool,
) -> ModelledTable:
    """Check a table for a model. The Gaussian one takes gaps only with ``keep_gaps``."""
    require_frame(data)
    require_model(model, MODELS[:2])
    covariates = as_covariates(covariates)
    if nodes is None:
        nodes = [name for name in as_nodes(data.columns) if name not in covariates]
    names = list(nodes)
    refuse_nodes_as_covariates(names, covariates)
    require_columns(names, data.columns, BY_NAME)
    table, codings = _ordered_table(data[names])
    terms = covariate_terms(data, covariates, by_rank=model == "copula")
    table.refuse(np.isnan(table.values).all(axis=0), "are empty", f"Leave them out with {DROP}")
    if model == "gaussian" and not keep_gaps:
        _require_complete(data[[*names, *covariates]])
    table.refuse(np.isinf(table.values).any(axis=0), "hold infinity", "Drop those rows")
    return ModelledTable(table, terms, model, codings)


def estimate_of(modelled: ModelledTable) -> Estimate:
    table, terms, size = modelled.table, modelled.terms, len(modelled.table.names)
    has_gaps = np.isnan(terms).any(axis=0)
    basis = basis_of(terms[:, ~has_gaps])
    rows = len(terms) - (basis.shape[1] - 1) - int(has_gaps.sum())
    _require_enough(table, rows)
    _refuse_redundant(table, terms)
    values, margins = table.values, []
    if is_copula := modelled.model == "copula":
        margins = [Margin(column) for column in values.T]
        values = np.column_stack([margin.scores for margin in margins])
        _refuse_redundant(table._replace(values=values), terms)
    if not is_copula or modelled.categories_act:
        (values, scales), margins = standardised(values), []
    is_coarse = np.array([margin.is_coarse for margin in margins] or [False] * size)
    is_gap = np.isnan(values)
    if is_gap.any() or has_gaps.any() or is_coarse.any() or (margins and terms.size):
        # Covariates with gaps are estimated along with the nodes, and regressed out afterwards.
        covariance, values, efficiency = fit_latent(
            np.hstack([values, terms[:, has_gaps]]), basis, margins
        )
        slopes = np.linalg.solve(covariance[size:, size:], covariance[size:, :size])
        weights = np.vstack([np.eye(size), -slopes])
        covariance, values = weights.T @ covariance @ weights, values @ weights
        pair_rows = rows * efficiency[:size, :size].clip(max=1)
        effective = _effective_rows(pair_rows)
    else:
        values = values - basis @ (basis.T @ values)
        covariance = values.T @ values / len(values)
        pair_rows, effective = np.full((size, size), float(rows)), rows
    _refuse_singular(table, covariance)
    deviations = np.sqrt(covariance.diagonal())
    scales = np.ones(size) if is_copula else scales * deviations * (len(values) / rows) ** 0.5
    found = Correlations(table.names, as_correlation(covariance), scales, effective, modelled.model)
    return Estimate(found, np.where(is_gap, np.nan, values / deviations), pair_rows, is_coarse)


def sharing_a_latent(table: CodedTable, correlation: Floats) -> list[Node]:
    """Return two columns that the copula takes for one variable, as age and being adult, if any."""
    for a, b in np.argwhere(np.triu(abs(correlation) > _NEARLY_ONE, 1)):
        if are_concordant(table.values[:, a], table.values[:, b] * np.sign(correlation[a, b])):
            return [table.names[a], table.names[b]]
    return []


def _effective_rows(pair_rows: Floats) -> float:
    pairs = pair_rows[np.triu_indices(len(pair_rows), 1 if len(pair_rows) > 1 else 0)]
    return max(float(pairs.mean()), 2.0)


def _ordered_table(data: pd.DataFrame) -> tuple[CodedTable, Codings]:
    """Code the categories that have an order, or need none since there are only two."""
    table = coded(data)
    note_missing_codes(table)
    if not table.is_category.any():
        return table, ()
    values, counts, numbers = table.values.copy(), table.levels(), face_values(data, table)
    is_unordered, codings = np.zeros_like(table.is_category), []
    for at in np.flatnonzero(table.is_category):
        column = data.iloc[:, int(at)]
        if counts[at] <= 2 or (
            isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered
        ):
            values[:, at], categories = _codes(column)
            codings.append((table.names[at], categories))
        else:
            is_unordered[at] = True
    table.refuse(
        is_unordered & (np.nan_to_num(numbers) % 1 != 0).any(axis=0),
        "hold numbers stored as text or categories",
        "Convert them first, as .astype(float) does",
    )
    table.refuse(
        is_unordered & (counts > _SPARE_ROWS) & (2 * counts > len(values)),
        "hold text that differs in most rows, as row labels do",
        f"Leave them out with {DROP}",
    )
    table.refuse(
        is_unordered,
        "hold categories with no known order, so they cannot be nodes of a fit",
        f"If they are causes and never effects, pass covariates={table.names_where(is_unordered)}. "
        f"If they have an order, state it with read_data's ordered=. Or leave them out with {DROP}",
    )
    return CodedTable(table.names, values, np.zeros_like(is_unordered)), tuple(codings)


def _codes(column: "pd.Series[Any]") -> tuple[Floats, tuple[str, ...]]:
    """Number the categories in their stated order, and two words in alphabetical order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        stated = column if column.cat.ordered else column.cat.remove_unused_categories()
        codes, categories = stated.cat.codes.to_numpy(), stated.cat.categories
    else:
        codes, categories = pd.factorize(column.map(str).where(column.notna()), sort=True)
    return np.where(codes < 0, np.nan, codes), tuple(map(str, categories))


def _require_complete(data: pd.DataFrame) -> None:
    if (is_gap := data.isna()).any(axis=None):
        raise TableError(
            f"The columns {listing(data.columns[is_gap.any()])} have missing values, and "
            f"{(~is_gap.any(axis=1)).sum():,} of {len(data):,} rows are complete.",
            f"Fill them in, or keep those rows with {DROP_INCOMPLETE}.",
            " A fit with model='copula' uses all rows.",
        )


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
    is_constant = ~(np.fmin.reduce(values) < np.fmax.reduce(values))
    table.refuse(is_constant, "are constant", f"Leave them out with {DROP}")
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


def _refuse_redundant(table: CodedTable, terms: Floats) -> None:
    """Look for an exact relation in the complete rows, since an EM estimate would blur it."""
    is_complete = ~(np.isnan(table.values).any(axis=1) | np.isnan(terms).any(axis=1))
    values, terms = table.values[is_complete], terms[is_complete]
    if len(values) < values.shape[1] + terms.shape[1] + _SPARE_ROWS:
        return
    varies = values.min(axis=0) < values.max(axis=0)
    if varies.any():
        values, basis = standardised(values[:, varies])[0], basis_of(terms)
        values = values - basis @ (basis.T @ values)
        varying = CodedTable(tuple(table.names_where(varies)), values, table.is_category[varies])
        _refuse_singular(varying, values.T @ values / len(values))


def _refuse_singular(table: CodedTable, covariance: Floats) -> None:
    table.refuse(
        covariance.diagonal() < SINGULAR,
        "are determined by the covariates",
        f"Make them covariates too, or leave them out with {DROP}",
    )
    sizes, directions = np.linalg.eigh(as_correlation(covariance))
    if sizes[0] < SINGULAR:
        table.refuse(
            abs(directions[:, 0]) > 1e-4,
            "determine one another, so their covariance is singular",
            f"Leave one out with {DROP}",
        )
