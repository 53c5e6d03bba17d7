"""The columns of a question about an effect, as the terms of regressions."""

import re
import warnings
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ...data.basis import Basis, Codes
from ...data.copula import Margin
from ...data.correlations import SINGULAR, Covariance, correlations_in, require_data, require_rows
from ...data.covariates import (
    MOST_INDICATORS,
    as_covariates,
    covariate_terms,
    notes_on_covariates,
    standardised,
)
from ...data.prepared import Prepared
from ...data.rules import (
    dependent_columns,
    has_stated_order,
    in_order,
    refuse_constant,
    refuse_false_categories,
    refuse_incomplete,
    refuse_infinite,
    sorted_words,
)
from ...data.tables import MOST_CODES, CodedTable, Floats, codes_of_many_levels, complete_rows
from ...errors import Note, PagEquivError, TableError, listing
from ...graph.nodes import Node, Nodes, as_nodes, reading_order, require_distinct
from ...graph.spelling import did_you_mean, require_columns
from ...text.formatting import on_codings
from .least_squares import Slopes, least_squares

Row = dict[str, Any]

_CONTROL = re.compile(
    r"(?i)(?:control|ctrl|placebo|sham|usual|standard|baseline|reference|none)\b.*"
)
# Evenly likely values of a standard normal variable, to average over.
_NOISE = ndtri((np.arange(15) + 0.5) / 15)


class Exposure(NamedTuple):
    """One term of a cause: the column itself, or one ``category`` against the ``reference``."""

    cause: Node
    category: str | None = None
    reference: str | None = None

    def labels(self) -> Row:
        return (
            {}
            if self.category is None
            else {"category": self.category, "reference": self.reference}
        )


class Terms:
    """The standardised terms of some columns, for regressions on any set among the ``others``.

    All of those use the same rows. A `Covariance` has no ``values``. With ``by_rank`` the set is
    adjusted for as the copula says, and x and y keep their units. Columns of many categories are
    ``groups``, and have no terms.
    """

    def __init__(
        self,
        data: pd.DataFrame | Covariance,
        x: Nodes,
        y: Nodes,
        others: Nodes = (),
        covariates: Nodes = (),
        categorical: Nodes = (),
        drop_incomplete: bool = False,
        *,
        reference: object = None,
        by_rank: bool = False,
        has_notes: bool = True,
    ) -> None:
        require_data(data)
        self._data, self.covariates = data, as_covariates(covariates)
        self._reference, self._by_rank, self._has_notes = reference, by_rank, has_notes
        self.causes, self.effects = reading_order(as_nodes(x)), reading_order(as_nodes(y))
        if not self.causes or not self.effects:
            raise PagEquivError("x and y each need at least one node.")
        others = [name for name in reading_order(as_nodes(others)) if name not in self.covariates]
        names, categories = [*self.causes, *self.effects, *others], as_nodes(categorical)
        require_distinct([*names, *self.covariates], "Among x, y and the set, nodes")
        require_columns(dict.fromkeys([*names, *self.covariates, *categories]), data.columns)
        self.values: Floats | None = None
        self.exposures = [Exposure(cause) for cause in self.causes]
        self._groups: dict[Node, Codes] = {}
        # The columns to adjust for that have many values, and so may act through curves.
        self._measured: dict[Node, Floats] = {}
        if isinstance(data, Covariance) and not categories and reference is None:
            held = correlations_in(data, [*names, *self.covariates])
            # The columns that each term comes from. Those of the covariates mix them all.
            self._sources: list[tuple[Node, ...]] = [(name,) for name in held.nodes]
            self.rows, self._correlation, self.scales = data.rows, held.matrix, held.scales
            return
        columns = require_rows(data, "A column of categories")[[*names, *self.covariates]]
        require_distinct(as_nodes(columns.columns), "Column names")
        if typed := {name: "category" for name in categories if name in columns}:
            columns = columns.astype(dict.fromkeys(typed, object)).astype(typed)
        if has_notes:
            Prepared(columns, covariates=self.covariates)
        self._sources, self.values = self._terms_of(columns, others, drop_incomplete)
        self.rows = len(self.values)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            self._standard, self.scales = standardised(self.values)
            self._correlation = self._standard.T @ self._standard / self.rows

    @property
    def has_rows(self) -> bool:
        return self.values is not None

    def _give(self, notes: Iterable[Note]) -> None:
        for note in notes if self._has_notes else ():
            warnings.warn(note, stacklevel=5)

    def _terms_of(
        self, columns: pd.DataFrame, others: list[Node], drop_incomplete: bool
    ) -> tuple[list[tuple[Node, ...]], Floats]:
        columns = columns.reset_index(drop=True)
        if columns.empty:
            raise PagEquivError("The data have no rows. Give some.")
        compared = self._number_the_ends(columns)
        self._give(notes_on_covariates(columns, self.covariates))
        own = {name: covariate_terms(columns, [name]) for name in self.covariates}
        for name, each in own.items():
            columns[name] = each.terms.sum(axis=1)  # missing where its terms are
        columns = _complete(columns, drop_incomplete)
        nodes = columns.drop(columns=list(own)) if own else columns
        self._give(_notes_on_codes(nodes.drop(columns=compared), others))
        sources: list[tuple[Node, ...]] = []
        blocks, self.exposures = [], []
        for name in as_nodes(nodes.columns):
            column = nodes[name]
            if name in compared:
                exposures, block = _contrasts(name, column, self._reference)
                self.exposures += exposures
            elif (
                column.dtype.kind not in "iufb"
                and MOST_INDICATORS < column.nunique() <= len(column) / 2
            ):
                self._groups[name] = pd.factorize(column)[0]
                continue
            else:
                block = terms_of_column(column)
                self.exposures += [Exposure(name)] if name in self.causes else []
                if name in others:
                    self._keep_if_measured(name, block)
            blocks.append(block)
            sources += [(name,)] * block.shape[1]
        if constant := [v for v in others if (v,) not in sources and v not in self._groups]:
            unvaried = Note(
                f"The columns {listing(constant)} hold one category, so adjusting for them changes "
                "nothing. Use data in which they vary."
            )
            self._give([unvaried])
        own = {name: each.on(columns.index) for name, each in own.items()}
        for name, each in own.items():
            self._keep_if_measured(name, each.terms)
            if each.groups:
                [self._groups[name]] = each.groups
        if own:
            blocks.append(independent_terms(np.hstack([each.terms for each in own.values()])))
            sources += [self.covariates] * blocks[-1].shape[1]
        return sources, np.hstack(blocks)

    def _number_the_ends(self, columns: pd.DataFrame) -> list[Node]:
        """Put numbers in x and y, and return the causes whose categories are compared instead."""
        given = columns[[*self.causes, *self.effects]]
        ends, codings = in_order(given)
        refuse_false_categories(given, ends)
        is_cause = np.arange(len(ends.names)) < len(self.causes)
        ends.refuse(
            ends.is_category & ~is_cause,
            "hold categories, and a linear effect needs numbers",
            "Give the categories an order, or code them as 0 and 1, or as numbers, and do not name "
            "the columns as categorical",
        )
        if self._reference is not None and self.causes[1:]:
            raise PagEquivError("A reference belongs to one exposure. Ask about one at a time.")
        compared = ends.names_where(is_cause & (ends.is_category | (self._reference is not None)))
        for name, categories in codings:
            if name not in compared and not has_stated_order(columns[name]):
                self._give([Note(on_codings([(name, categories)]))])
        for name, values in zip(ends.names, ends.values.T, strict=True):
            if name not in compared:
                columns[name] = values
        return compared

    def _keep_if_measured(self, name: Node, terms: Floats) -> None:
        if terms.shape[1] == 1 and len(np.unique(terms)) > MOST_CODES:
            self._measured[name] = terms[:, 0]

    def column(self, name: Node) -> Floats:
        """Return the first term of a cause or an effect, in its own units."""
        assert self.values is not None
        return self.values[:, self._sources.index((name,))]

    def is_binary(self, name: Node) -> bool:
        """Say whether a cause or an effect takes two values. A cause's categories each do."""
        return self.has_rows and len(np.unique(self.column(name))) == 2

    @cached_property
    def _has_arms(self) -> bool:
        return any(len(np.unique(self.column(cause))) <= MOST_CODES for cause in self.causes)

    def places(self, given: Collection[Node]) -> tuple[list[int], list[int]]:
        """Return the places of the regressors, the causes first, and those of the effects."""
        causes = len(self.exposures)
        start, adjusted = causes + len(self.effects), {*given, *self.covariates}
        used = [at for at in range(start, len(self._sources)) if self._sources[at][0] in adjusted]
        if not self._are_all_estimable:
            self._require_estimable([*range(start), *used], given)
        return [*range(causes), *used], list(range(causes, start))

    def standard(self, places: list[int], needer: str) -> Floats:
        """Return these terms at mean 0 and variance 1. ``needer`` cannot do without rows."""
        if self.values is None:
            require_rows(self._data, needer)
        return self._standard[:, places]

    def groups(self, given: Collection[Node]) -> list[Codes]:
        return [codes for v, codes in self._groups.items() if v in given or v in self.covariates]

    def measured(self, given: Collection[Node]) -> dict[Node, Floats]:
        return {v: each for v, each in self._measured.items() if v in given or v in self.covariates}

    @cached_property
    def scores(self) -> dict[Node, Floats]:
        """The normal scores of the measured columns."""
        return {name: Margin(column).scores for name, column in self._measured.items()}

    def adjusters(self, given: Collection[Node]) -> Floats:
        """Return the terms of the set and the covariates.

        The copula adds their normal scores, and the mean of each cause that it predicts from those.
        With that mean among the terms, the slope is unconfounded however the outcome curves.
        """
        used, causes = self.places(given)[0], len(self.exposures)
        terms = self._standard[:, used[causes:]]
        if not self._by_rank or not (measured := self.measured(given)):
            return terms
        terms = np.column_stack([terms, *(self.scores[name] for name in measured)])
        basis = Basis(terms, self.groups(given))
        means = [_copula_mean(self._standard[:, at], basis) for at in range(causes)]
        return np.column_stack([terms, *means])

    def slopes(self, given: Collection[Node], effect: Node, more: Floats | None = None) -> Slopes:
        """Return a regression on the rows in standard units, with ``more`` terms to adjust for."""
        others, causes = self.adjusters(given), len(self.exposures)
        return least_squares(
            self._standard[:, causes + self.effects.index(effect)],
            self._standard[:, :causes],
            others if more is None else np.hstack([others, more]),
            self.groups(given),
        )

    def unit(self, place: int, effect: Node) -> float:
        """Return what turns the slope of an exposure from standard units into the columns' own."""
        return float(self.scales[self._sources.index((effect,))] / self.scales[place])

    def regression(self, given: Collection[Node], robust: bool | None) -> list[Row]:
        """Return the rows of `estimate_effect`, with ``robust`` and ``freedom`` too.

        ``robust=None`` means: under the copula, and for a binary outcome, a cause of few values or
        uneven spread.
        """
        used, outcomes = self.places(given)
        if robust:
            self.standard([], "A robust standard error")
        rows = []
        for effect, at in zip(self.effects, outcomes, strict=True):
            if self.has_rows:
                found = self.slopes(given, effect)
                is_robust = robust
                if robust is None:
                    is_robust = (
                        self._by_rank or found.is_uneven or self.is_binary(effect) or self._has_arms
                    )
                slopes, freedom = found.estimates, float(found.freedom)
                if is_robust and robust is None:
                    freedom = min(freedom, found.weighty_rows)
                errors = found.robust if is_robust else found.usual
            else:
                is_robust = False
                slopes, errors, freedom = regression_on(self._correlation, self.rows, used, at)
            for place, exposure in enumerate(self.exposures):
                unit = self.unit(place, effect)
                estimate, error = float(slopes[place] * unit), float(errors[place] * unit)
                margin = float(stdtrit(freedom, 0.975)) * error
                rows.append(
                    {"x": exposure.cause, **exposure.labels(), "y": effect}
                    | {"estimate": estimate, "std_error": error}
                    | {"low": estimate - margin, "high": estimate + margin}
                    | {"robust": is_robust, "freedom": freedom}
                )
        return rows

    @cached_property
    def _are_all_estimable(self) -> bool:
        """If all the terms together pass, so does any part of them."""
        try:
            self._require_estimable(list(range(len(self._sources))), self._groups)
        except PagEquivError:
            return False
        return True

    def _require_estimable(self, places: list[int], given: Collection[Node]) -> None:
        groups = self.groups(given)
        basis = Basis(np.empty((self.rows, 0)), groups) if groups else None
        if self.rows < (needed := len(places) + (basis.size if basis else 1)):
            raise PagEquivError(
                f"The data have {self.rows:,} rows, and this regression needs at least "
                f"{needed:,}. Add rows, or adjust for fewer columns or categories."
            )
        # A term that is constant or infinite spoils only the regressions that use it.
        labels = tuple(self._sources[at][0] for at in places)
        if self.values is not None:
            table = CodedTable(labels, self.values[:, places], np.zeros(len(places), dtype=bool))
            refuse_infinite(table)
            refuse_constant(table, "Use data in which they vary")
        covariance = self._correlation[np.ix_(places, places)]
        if basis:
            left = basis.left(self._standard[:, places])
            covariance = left.T @ left / self.rows
        # A covariate that is the same within each group adds nothing, and does no harm.
        is_flat = covariance.diagonal() < SINGULAR
        dependent = is_flat & ~np.isin(
            np.array(labels, dtype=object), np.array(self.covariates, dtype=object)
        )
        if not dependent.any():
            dependent[~is_flat] = dependent_columns(covariance[np.ix_(~is_flat, ~is_flat)])
        if names := [
            name for at in np.flatnonzero(dependent) for name in self._sources[places[at]]
        ]:
            names += [v for v in self._groups if v in given or v in self.covariates]
            raise TableError(
                f"The columns {listing(dict.fromkeys(names))} determine one another.",
                "Leave one out of the set, or use data in which they vary apart.",
            )


def regression_on(
    correlation: Floats, rows: float, used: list[int], outcome: int
) -> tuple[Floats, Floats, float]:
    """Return the slopes in standard units, their usual errors, and the degrees of freedom."""
    inverse = np.linalg.inv(correlation[np.ix_(used, used)])
    shared = correlation[used, outcome]
    slopes, freedom = inverse @ shared, float(max(rows - len(used) - 1, 1))
    return slopes, np.sqrt((1 - shared @ slopes) * inverse.diagonal() / freedom), freedom


def _copula_mean(column: Floats, basis: Basis) -> Floats:
    """Return a column's mean in each row, if its normal score is linear in the basis."""
    scores, order = Margin(column).scores, np.argsort(column)
    predicted = basis.fitted(scores[:, None])
    drawn = predicted + (scores - predicted[:, 0]).std() * _NOISE
    return np.asarray(np.interp(drawn, scores[order], column[order]).mean(axis=1))


def _contrasts(
    name: Node, column: "pd.Series[Any]", reference: object
) -> tuple[list[Exposure], Floats]:
    """Return an indicator for each category but the reference."""
    labels = column.astype(object).map(_label)
    counts = labels.value_counts()
    categories = sorted_words(list(counts.index))
    if has_stated_order(column):
        categories = [each for each in map(_label, column.cat.categories) if each in categories]
    if not 1 < len(categories) <= MOST_INDICATORS:
        raise PagEquivError(
            f"The column {name!r} takes {len(categories):,} values, and from 2 to "
            f"{MOST_INDICATORS} can be compared. Use it as a number, or merge its values."
        )
    if reference is None:
        base = max(categories, key=lambda each: (bool(_CONTROL.fullmatch(each)), counts[each]))
    elif (base := _label(reference)) not in categories:
        raise PagEquivError(
            f"The column {name!r} has no category {base!r}.{did_you_mean([base], categories)} Its "
            f"categories are {listing(categories)}."
        )
    others = [each for each in categories if each != base]
    indicators = labels.to_numpy(dtype=object)[:, None] == np.array(others, dtype=object)
    return [Exposure(name, each, base) for each in others], indicators.astype(float)


def _label(value: object) -> str:
    """A code that was read as 2.0 is called 2."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", str(value))


def terms_of_column(column: "pd.Series[Any]") -> Floats:
    """Return numbers as they are, and categories as an indicator for each but the first."""
    if column.dtype.kind in "iufb":
        return column.to_numpy(dtype=float)[:, None]
    codes = pd.factorize(column)[0]
    return np.asarray(codes[:, None] == np.arange(1, codes.max() + 1), dtype=float)


def independent_terms(terms: Floats) -> Floats:
    """Return orthonormal terms that, with a constant, span the same as these."""
    if not terms.size:
        return terms
    directions, sizes, _ = np.linalg.svd(terms - terms.mean(axis=0), full_matrices=False)
    return np.asarray(directions[:, sizes > 1e-8 * len(terms) ** 0.5], dtype=float)


def _notes_on_codes(columns: pd.DataFrame, given: list[Node]) -> Iterable[Note]:
    codes = codes_of_many_levels(columns)
    cures = {
        "name them with categorical=, or the estimate may stay confounded": [
            name for name in codes if name in given
        ],
        "one slope means nothing, so compare two categories at a time, or name an exposure with "
        "categorical=": [name for name in codes if name not in given],
    }
    for cure, names in cures.items():
        if names:
            yield Note(
                f"The columns {listing(names)} look like codes, and the estimate takes them as "
                f"numbers. If they are categories, {cure}."
            )


def _complete(columns: pd.DataFrame, drop_incomplete: bool) -> pd.DataFrame:
    is_missing = columns.isna().to_numpy()
    if drop_incomplete and not is_missing.any(axis=1).all():
        return complete_rows(columns)
    refuse_incomplete(as_nodes(columns.columns), is_missing, "drop_incomplete=True")
    return columns
