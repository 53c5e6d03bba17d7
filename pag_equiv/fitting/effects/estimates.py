"""The size of an effect, by least squares on an adjustment set."""

import warnings
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...data.correlations import Covariance, correlations_in, require_data, require_rows
from ...data.covariates import as_covariates, covariate_terms, notes_on_covariates, standardised
from ...data.prepared import Prepared
from ...data.rules import (
    dependent_columns,
    has_stated_order,
    in_order,
    refuse_constant,
    refuse_incomplete,
    refuse_infinite,
)
from ...data.tables import CodedTable, Floats, codes_of_many_levels, complete_rows
from ...errors import Note, PagEquivError, TableError, listing
from ...graph.nodes import Node, Nodes, as_nodes, reading_order, require_distinct
from ...graph.spelling import require_columns
from ...text.formatting import on_codings

Row = dict[str, Any]


def estimate_effect(
    data: pd.DataFrame | Covariance,
    x: Nodes,
    y: Nodes,
    given: Nodes = (),
    *,
    covariates: Nodes = (),
    robust: bool = False,
    categorical: Nodes = (),
    drop_incomplete: bool = False,
) -> pd.DataFrame:
    """Estimate the effect of ``x`` on ``y`` by regressing ``y`` on ``x`` and an adjustment set.

    The estimate is the total effect if the set is valid and the effects are linear. The 95%
    interval takes that as known, so it leaves out any doubt about the graph. For a binary outcome,
    pass ``robust=True``, or use `estimate_risks`.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A column for each node, matched by name. Other columns are not used.
    x, y : node or collection of nodes
        The exposure and the outcome: columns of numbers, or ordered categories, which count as 0,
        1, 2 and so on. Two words count as 0 and 1 in alphabetical order, and a `Note` says so.
    given : node or collection of nodes, optional
        The set to adjust for. A column of categories gets a term for each. A column of numbers is
        an amount, with a `Note` if it looks like codes for three or more categories.
    covariates : node or collection of nodes, optional
        Columns of any type, such as site or batch, that are no nodes and are adjusted for too.
    robust : bool, default False
        Use standard errors that allow for unequal variances (HC3; HC1 if a row is fitted exactly,
        as the only one in its category is). This needs a table.
    categorical : node or collection of nodes, optional
        Columns of numbers to take as categories.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.

    Returns
    -------
    pandas.DataFrame
        ``x``, ``y``, ``estimate``, ``std_error``, ``low`` and ``high``, with a row for each pair.

    Raises
    ------
    PagEquivError
        If a column is absent, incomplete or constant, or some columns determine one another.

    References
    ----------
    MacKinnon and White (1985). Some heteroskedasticity-consistent covariance matrix estimators
    with improved finite sample properties. Journal of Econometrics 29.

    Examples
    --------
    >>> data = pd.DataFrame({"dose": [0, 0.5, 1, 1.5], "pain": [9.5, 8.5, 6.5, 5.5]})
    >>> estimate_effect(data, "dose", "pain").round(2)
          x     y  estimate  std_error   low  high
    0  dose  pain      -2.8       0.28 -4.02 -1.58
    """
    given = as_nodes(given)
    terms = Terms(data, x, y, given, covariates, categorical, drop_incomplete)
    return pd.DataFrame(terms.regression(given, robust))


class Terms:
    """The standardised terms of some columns, for regressions on any set among the ``others``.

    All of those use the same rows. A `Covariance` has no ``values``.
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
    ) -> None:
        require_data(data)
        self._data, self._covariates = data, as_covariates(covariates)
        self.causes, self.effects = reading_order(as_nodes(x)), reading_order(as_nodes(y))
        if not self.causes or not self.effects:
            raise PagEquivError("x and y each need at least one node.")
        others = [name for name in reading_order(as_nodes(others)) if name not in self._covariates]
        names, categories = [*self.causes, *self.effects, *others], as_nodes(categorical)
        require_distinct([*names, *self._covariates], "Among x, y and the set, nodes")
        require_columns(dict.fromkeys([*names, *self._covariates, *categories]), data.columns)
        self.values: Floats | None = None
        if isinstance(data, Covariance) and not categories:
            held = correlations_in(data, [*names, *self._covariates])
            # The columns that each term comes from. Those of the covariates mix them all.
            self._sources: list[tuple[Node, ...]] = [(name,) for name in held.nodes]
            self.rows, self._correlation, self.scales = data.rows, held.matrix, held.scales
            return
        columns = require_rows(data, "A column of categories")[[*names, *self._covariates]]
        require_distinct(as_nodes(columns.columns), "Column names")
        if typed := {name: "category" for name in categories if name in columns}:
            columns = columns.astype(dict.fromkeys(typed, object)).astype(typed)
        prepared = Prepared(columns, covariates=self._covariates)
        self._sources, self.values = self._terms_of(prepared, others, drop_incomplete)
        self.rows = len(self.values)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            self._standard, self.scales = standardised(self.values)
            self._correlation = self._standard.T @ self._standard / self.rows

    def _terms_of(
        self, prepared: Prepared, others: list[Node], drop_incomplete: bool
    ) -> tuple[list[tuple[Node, ...]], Floats]:
        columns = require_rows(prepared.data, "A regression").reset_index(drop=True)
        if columns.empty:
            raise PagEquivError("The data have no rows. Give some.")
        ends, codings = in_order(columns[[*self.causes, *self.effects]])
        ends.refuse(
            ends.is_category,
            "hold categories, and a linear effect needs numbers",
            "Give the categories an order, or code them as 0 and 1, or as amounts, and do not name "
            "the columns as categorical",
        )
        for name, categories in codings:
            if not has_stated_order(columns[name]):
                prepared.give([Note(on_codings([(name, categories)]))])
        prepared.give(notes_on_covariates(columns, self._covariates))
        for name, values in zip(ends.names, ends.values.T, strict=True):
            columns[name] = values
        own = {name: covariate_terms(columns, [name]) for name in self._covariates}
        for name, terms in own.items():
            columns[name] = terms.sum(axis=1)  # missing where its terms are
        columns = _complete(columns, drop_incomplete)
        nodes = columns.drop(columns=list(own)) if own else columns
        _note_codes(nodes, others)
        sources: list[tuple[Node, ...]] = []
        blocks = []
        for name in as_nodes(nodes.columns):
            blocks.append(terms_of_column(nodes[name]))
            sources += [(name,)] * blocks[-1].shape[1]
        if constant := [name for name in others if (name,) not in sources]:
            warnings.warn(
                f"The columns {listing(constant)} hold one category, so adjusting for them changes "
                "nothing. Use data in which they vary.",
                Note,
                stacklevel=4,
            )
        if own:
            blocks.append(independent_terms(np.hstack(list(own.values()))[columns.index]))
            sources += [self._covariates] * blocks[-1].shape[1]
        return sources, np.hstack(blocks)

    def is_binary(self, name: Node) -> bool:
        """Say whether a cause or an effect takes two values."""
        at = self._sources.index((name,))
        return self.values is not None and len(np.unique(self.values[:, at])) == 2

    def places(self, given: Collection[Node]) -> tuple[list[int], list[int]]:
        """Return the places of the regressors, the causes first, and those of the effects."""
        causes = len(self.causes)
        start, adjusted = causes + len(self.effects), {*given, *self._covariates}
        used = [at for at in range(start, len(self._sources)) if self._sources[at][0] in adjusted]
        if not self._are_all_estimable:
            self._require_estimable([*range(start), *used])
        return [*range(causes), *used], list(range(causes, start))

    def standard(self, places: list[int], needer: str) -> Floats:
        """Return these terms at mean 0 and variance 1. ``needer`` cannot do without rows."""
        if self.values is None:
            require_rows(self._data, needer)
        return self._standard[:, places]

    def regression(self, given: Collection[Node], robust: bool | None) -> list[Row]:
        """Return the rows of `estimate_effect`. ``robust=None`` means: for a binary outcome."""
        used, outcomes = self.places(given)
        inverse = np.linalg.inv(self._correlation[np.ix_(used, used)])
        freedom = self.rows - len(used) - 1
        rows = []
        for effect, at in zip(self.effects, outcomes, strict=True):
            shared = self._correlation[used, at]
            slopes = inverse @ shared
            if self.is_binary(effect) if robust is None else robust:
                errors = _robust_errors(self.standard([at, *used], "A robust standard error"))
            else:
                errors = np.sqrt((1 - shared @ slopes) * np.diag(inverse) / freedom)
            for place, cause in enumerate(self.causes):
                unit = self.scales[at] / self.scales[place]
                estimate, error = float(slopes[place] * unit), float(errors[place] * unit)
                margin = float(stdtrit(freedom, 0.975)) * error
                rows.append(
                    {"x": cause, "y": effect, "estimate": estimate, "std_error": error}
                    | {"low": estimate - margin, "high": estimate + margin}
                )
        return rows

    @cached_property
    def _are_all_estimable(self) -> bool:
        """If all the terms together pass, so does any part of them."""
        try:
            self._require_estimable(list(range(len(self._sources))))
        except PagEquivError:
            return False
        return True

    def _require_estimable(self, places: list[int]) -> None:
        if self.rows <= len(places):
            raise PagEquivError(
                f"The data have {self.rows:,} rows, and this regression needs at least "
                f"{len(places) + 1:,}. Add rows, or adjust for fewer columns or categories."
            )
        # A term that is constant or infinite spoils only the regressions that use it.
        labels = tuple(self._sources[at][0] for at in places)
        if self.values is not None:
            table = CodedTable(labels, self.values[:, places], np.zeros(len(places), dtype=bool))
            refuse_infinite(table)
            refuse_constant(table, "Use data in which they vary")
        dependent = np.flatnonzero(dependent_columns(self._correlation[np.ix_(places, places)]))
        if names := [name for at in dependent for name in self._sources[places[at]]]:
            raise TableError(
                f"The columns {listing(dict.fromkeys(names))} determine one another.",
                "Leave one out of the set, or use data in which they vary apart.",
            )


def _robust_errors(columns: Floats) -> Floats:
    """Return the standard errors of the slopes of the first column on the others."""
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([columns[:, 1:], np.ones(len(columns))])
    leverage = (np.linalg.qr(design)[0] ** 2).sum(axis=1)
    kind = "HC3" if leverage.max() < 1 - 1e-8 else "HC1"
    return np.asarray(OLS(columns[:, 0], design).fit(cov_type=kind).bse, dtype=float)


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


def _note_codes(columns: pd.DataFrame, given: list[Node]) -> None:
    codes = codes_of_many_levels(columns)
    cures = {
        "name them with categorical=, or the estimate may stay confounded": [
            name for name in codes if name in given
        ],
        "one slope means nothing, so compare two categories at a time": [
            name for name in codes if name not in given
        ],
    }
    for cure, names in cures.items():
        if names:
            warnings.warn(
                f"The columns {listing(names)} look like codes, and the estimate takes them as "
                f"amounts. If they are categories, {cure}.",
                Note,
                stacklevel=5,
            )


def _complete(columns: pd.DataFrame, drop_incomplete: bool) -> pd.DataFrame:
    is_missing = columns.isna().to_numpy()
    if drop_incomplete and not is_missing.any(axis=1).all():
        return complete_rows(columns)
    refuse_incomplete(as_nodes(columns.columns), is_missing, "drop_incomplete=True")
    return columns
