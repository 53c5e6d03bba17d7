"""The regressions behind a posterior's effect, one for each adjustment set.

They use the table's rows. A saved posterior has none, and falls back on its `Moments`.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from math import exp, inf, log
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ...data.basis import Basis
from ...data.correlations import Correlations
from ...data.covariates import covariate_terms
from ...data.models import GAUSSIAN, RANKS
from ...data.prepared import Prepared
from ...data.rules import in_order
from ...data.tables import Floats
from ...errors import Note, PagEquivError
from ...graph.edges import format_name
from ...graph.nodes import Node
from ...parallel.messages import ignoring
from ..effects.cautions import cautions_on
from ..effects.risks import on_step, standardised_risks
from ..effects.terms import Row, Terms, regression_on
from .effect_result import Interval, SetEstimate, mixture

Given = tuple[Node, ...]

# Risks and contrasts come from this many of the most probable sets.
_MOST_SETS = 10
# The level at which the rows that lack a value count as unlike the others.
_LEVEL = 0.05
_Z = float(ndtri(0.975))


class Moments(NamedTuple):
    """What stands in for the rows, besides the correlations. Nodes are in the order of those.

    ``with_scores`` holds the correlations of the nodes and then their normal scores, under the
    copula. ``shared_rows`` counts the rows that have both of a pair, if any value is missing.
    """

    two_valued: tuple[Node, ...] = ()
    with_scores: Floats | None = None
    shared_rows: Floats | None = None


def moments_of(prepared: Prepared, kind: str) -> Moments:
    own = prepared.estimate(GAUSSIAN)
    if own.table is None or own.values is None:
        return Moments()
    with_scores, is_seen = None, ~np.isnan(own.values)
    if kind != GAUSSIAN:
        ranked = prepared.estimate(RANKS if prepared.model == "auto" else kind).values
        assert ranked is not None
        with_scores = pd.DataFrame(np.hstack([own.values, ranked])).corr().fillna(0).to_numpy()
    shared_rows = None if is_seen.all() else is_seen.T.astype(float) @ is_seen
    return Moments(tuple(own.table.names_where(own.table.levels() == 2)), with_scores, shared_rows)


class SetRegressions:
    """The regressions of ``y`` on ``x``, given sets of nodes and always the covariates."""

    def __init__(
        self,
        x: Node,
        y: Node,
        correlations: Correlations,
        moments: Moments,
        table: pd.DataFrame | None,
        covariates: Given,
        by_rank: bool,
    ) -> None:
        self._x, self._y, self._correlations, self._moments = x, y, correlations, moments
        self._table, self._covariates, self._by_rank = table, covariates, by_rank
        self._terms = cache(self._terms_of)
        self.row = cache(self._row)

    def _terms_of(self, given: Given, reference: object = None) -> Terms:
        assert self._table is not None
        with ignoring(Note):  # the posterior has given those on its table
            return Terms(
                self._table,
                self._x,
                self._y,
                given,
                self._covariates,
                drop_incomplete=True,
                reference=reference,
                by_rank=self._by_rank,
                has_notes=False,
            )

    def _row(self, given: Given) -> Row:
        """Return a row as `Terms.regression` does."""
        if self._table is not None:
            with suppress(PagEquivError):  # too few rows have all these columns, say
                terms = self._terms(given)
                [row] = terms.regression(given, None)
                if terms.rows < len(self._table):
                    if self._by_rank or not self._are_selected(given):
                        return row
                    # Only the estimate from all rows is unbiased, and it is no less precise.
                    return self._with_interval(
                        self._from_moments(given)["estimate"], row["std_error"], row["freedom"]
                    )
                if row["robust"] or self._by_rank or self._moments.shared_rows is not None:
                    return row
        return self._from_moments(given)

    def _from_moments(self, given: Given) -> Row:
        held, moments = self._correlations, self._moments
        x, y, *others = places = [held.nodes.index(v) for v in (self._x, self._y, *given)]
        matrix, rows = held.matrix, held.rows
        if moments.shared_rows is not None:
            rows = float(moments.shared_rows[np.ix_(places, places)].min())
        if moments.with_scores is not None and others:
            # A column that is normal, or binary, is its own score.
            matrix = moments.with_scores + 1e-9 * np.eye(len(moments.with_scores))
            others += [
                len(held.nodes) + at for at in others if matrix[at, len(held.nodes) + at] < 0.99
            ]
        slopes, errors, freedom = regression_on(matrix, rows, [x, *others], y)
        unit = held.scales[y] / held.scales[x]
        return self._with_interval(float(slopes[0] * unit), float(errors[0] * unit), freedom)

    def _with_interval(self, estimate: float, error: float, freedom: float) -> Row:
        margin = float(stdtrit(freedom, 0.975)) * error
        return {
            "x": self._x,
            "y": self._y,
            "estimate": estimate,
            "std_error": error,
            "freedom": freedom,
            "low": estimate - margin,
            "high": estimate + margin,
        }

    def _are_selected(self, given: Given) -> bool:
        """Say whether being complete depends on a column that the regression leaves free."""
        assert self._table is not None
        table, fixed = self._table, [self._x, *given]
        is_complete = table[[*fixed, self._y, *self._covariates]].notna().all(axis=1).to_numpy()
        nodes = in_order(table[list(self._correlations.nodes)])[0]
        is_fixed = np.array([name in fixed for name in nodes.names])
        terms, groups = covariate_terms(table, self._covariates)
        terms = np.hstack([terms, nodes.values[:, is_fixed]])
        terms = terms[:, ~np.isnan(terms).any(axis=0)]
        terms = (terms - terms.mean(axis=0)) / terms.std(axis=0)
        columns = nodes.values[:, ~is_fixed].T
        for column in columns:
            rows = ~np.isnan(column)
            basis = Basis(terms[rows], [codes[rows] for codes in groups])
            left = basis.left(
                np.column_stack([column[rows] - column[rows].mean(), is_complete[rows]])
            )
            products = left.prod(axis=1)
            limit = -ndtri(_LEVEL / 2 / len(columns)) * np.linalg.norm(products)
            if not is_complete[rows].all() and abs(products.sum()) > limit:
                return True
        return False

    def cautions(self, given: Given) -> list[str]:
        """Check the regression on one set."""
        if self._table is None:
            return self._without_rows(given)
        found = []
        with suppress(PagEquivError):
            terms = self._terms(given)
            found += cautions_on(terms, given, self.row(given))
            if self._by_rank and terms.rows < len(self._table) and self._are_selected(given):
                found.append(
                    f"The estimate uses the {terms.rows:,} rows that have all its columns. They "
                    "differ from the other rows, which may bias it."
                )
        return found

    def _without_rows(self, given: Given) -> list[str]:
        is_binary = {self._x, self._y} & set(self._moments.two_valued)
        if not (is_binary or (self._by_rank and given) or self._moments.shared_rows is not None):
            return []
        return [
            "The table is not at hand, so this is an approximation from saved correlations: it "
            "assumes even spread, gives no risks, and was not checked. Give the table too."
        ]

    def risks(self, sets: Sequence[tuple[Given, float]]) -> tuple[tuple[Interval, ...], list[str]]:
        """Return the risk difference and ratio over these sets, and any cautions on them."""
        if self._table is None or not sets or self._table[self._y].nunique() != 2:
            return (), []
        differences: list[SetEstimate] = []
        ratios: list[SetEstimate] = []
        for given, probability in sets[:_MOST_SETS]:
            try:
                *_, difference, ratio = standardised_risks(self._terms(given), given)
            except PagEquivError as error:
                if not differences:
                    return (), [f"There is no risk difference or ratio. {error}"]
                continue
            differences.append(_normal(given, probability, difference, float))
            ratios.append(_normal(given, probability, ratio, log))
        name, *logarithms = mixture("risk ratio", 0, ratios)
        found = mixture("risk difference", 0, differences), Interval(name, *map(exp, logarithms))
        return found, list(filter(None, [on_step(self._terms(sets[0][0]))]))

    def contrasts(
        self, sets: Sequence[tuple[Given, float]], reference: object
    ) -> tuple[Interval, ...]:
        """Return each category of x against the reference, over these sets."""
        if self._table is None:
            raise PagEquivError(
                f"To compare the categories of {format_name(self._x)} takes the table. Give it too."
            )
        found: dict[str, list[SetEstimate]] = {}
        for given, probability in sets[:_MOST_SETS]:
            for row in self._terms(given, reference).regression(given, None):
                each = SetEstimate(
                    given, probability, row["estimate"], row["std_error"], row["freedom"]
                )
                found.setdefault(f"{row['category']} against {row['reference']}", []).append(each)
        return tuple(mixture(name, 0, estimates) for name, estimates in found.items())


def _normal(
    given: Given, probability: float, row: Row, scale: Callable[[float], float]
) -> SetEstimate:
    centre = scale(row["estimate"])
    return SetEstimate(given, probability, centre, (scale(row["high"]) - centre) / _Z, inf)
