"""A table as it is modelled: the rows kept, the covariates, the notes, the models and the test.

It is made once for a call. The learner, the search and the final check all read it, so what is
reported cannot differ from what was fitted. Nothing is estimated until it is asked for, since a
table for the chi-squared test need not suit any model.
"""

import warnings
from collections.abc import Iterable
from contextlib import nullcontext
from copy import copy
from math import log

import numpy as np
import pandas as pd

from ..errors import DROP, Note, for_learner, listing
from ..graph.nodes import Node, as_nodes, canonical_order
from ..graph.spelling import require_columns
from .correlations import BY_NAME, Covariance, correlations_in, require_data, require_rows
from .covariates import as_covariates, notes_on_covariates, refuse_nodes_as_covariates
from .independence.catalog import record_of
from .misleading import notes_on_rows
from .missing_codes import notes_on_missing_codes
from .models import (
    AUTO,
    COPULA,
    GAUSSIAN,
    RANKS,
    Estimate,
    estimate_of,
    estimate_of_matrix,
    require_model,
    sharing_a_latent,
)
from .rules import refuse_incomplete
from .tables import MOST_CODES, codes_of_many_levels, columns_as_nodes, complete_rows, numbers_of

Data = pd.DataFrame | Covariance

# A column that correlates less with its normal scores owes most of its variance to a few outliers.
_OUTLYING = 0.75
# For normal data, rows times 1 - r² of a column with its normal scores is about 2.
_NOT_NORMAL = 8


def default_model(
    test: object, *, for_search: bool = False, for_posterior: bool = False, has_gaps: bool = False
) -> str | None:
    """Return the model of a call that names none, or None if its ``test`` goes with no model."""
    record = record_of(test)
    if for_posterior:
        return AUTO
    if record is not None and record.model == COPULA:
        return COPULA
    if for_search:
        return AUTO if has_gaps else GAUSSIAN
    return GAUSSIAN if record is None else record.model


class Prepared:
    """The columns ``nodes`` of a table, by default all but the covariates, under a ``model``.

    ``data`` holds the rows kept, of the nodes and the covariates. ``columns`` are the nodes in the
    order given, and ``nodes`` in the order of a graph. Each of the ``notes`` has been given once.
    The Gaussian model takes missing values only with ``keep_gaps``, and a note advises another
    test only if the caller ``has_test``.
    """

    def __init__(
        self,
        data: Data,
        nodes: Iterable[Node] | None = None,
        *,
        model: str | None = None,
        covariates: Iterable[Node] = (),
        drop_incomplete: bool = False,
        keep_gaps: bool = False,
        has_test: bool = False,
    ) -> None:
        require_data(data)
        if model is not None:
            require_model(model)
        self.model, self.covariates = model, as_covariates(covariates)
        self._has_test = has_test
        self._keeps_gaps, self._is_for_graph = keep_gaps, nodes is not None
        if nodes is None:
            self.columns = [name for name in as_nodes(data.columns) if name not in self.covariates]
        else:
            self.columns = list(as_nodes(nodes))
            refuse_nodes_as_covariates(self.columns, self.covariates)
            require_columns(self.columns, data.columns, BY_NAME)
        require_columns(self.covariates, data.columns)
        self.nodes = tuple(canonical_order(self.columns))
        self.notes: list[Note] = []
        self.dropped_rows = 0
        self.data = data
        if isinstance(data, pd.DataFrame):
            used = data[[*self.columns, *self.covariates]] if self._is_for_graph else data
            self.data = complete_rows(used) if drop_incomplete else used
            self.dropped_rows = len(data) - len(self.data)
            numbers = numbers_of(self.data)
            self.give(notes_on_missing_codes(numbers))
            self.give(notes_on_rows(self.data, numbers, self.covariates))
        self._estimates: dict[str, Estimate] = {}

    def under(self, model: str | None) -> "Prepared":
        """Return this table under another model. The two share their estimates and notes."""
        other = copy(self)
        other.model = model
        return other

    def give(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if str(note) not in map(str, self.notes):
                self.notes.append(note)
                warnings.warn(note, stacklevel=3)

    @property
    def has_gaps(self) -> bool:
        return isinstance(self.data, pd.DataFrame) and bool(self.data.isna().any(axis=None))

    def rows_kept(self) -> pd.DataFrame | None:
        """Return a copy of the table for a result to keep, or None for a matrix."""
        return self.data.copy() if isinstance(self.data, pd.DataFrame) else None

    def estimate(self, kind: str) -> Estimate:
        """Return the correlations of the nodes given the covariates, under one kind of model."""
        if kind not in self._estimates:
            self._estimates[kind] = self._estimated(kind)
        return self._estimates[kind]

    def _estimated(self, kind: str) -> Estimate:
        if isinstance(self.data, Covariance) and kind == GAUSSIAN:
            held = correlations_in(self.data, [*self.nodes, *self.covariates])
            return estimate_of_matrix(held.given(self.covariates))
        data = require_rows(self.data, "The copula")
        with columns_as_nodes() if self._is_for_graph else nullcontext():
            found = estimate_of(data, self.nodes, self.covariates, kind)
        self.give(notes_on_covariates(data, self.covariates))
        if not found.is_settled:
            unsettled = Note(
                "The estimate of the correlations did not settle, so they may be inexact. Look for "
                "columns that are nearly empty, or that nearly determine one another."
            )
            self.give([unsettled])
        return found

    def first_model(self) -> Estimate:
        """Return the simplest of the models that are open, which serves until a search chooses."""
        if self.model == AUTO:
            return self.candidates()[0]
        return self.estimate(self.model or GAUSSIAN)

    def candidates(self) -> list[Estimate]:
        """Return the model's estimate, or for ``"auto"`` those that are open, the simpler first."""
        if isinstance(self.data, Covariance):
            return [self.estimate(COPULA if self.model == COPULA else GAUSSIAN)]
        if self.model == AUTO:
            found = self._open_models()[0]
            self.give(_notes_on_ordered_codes(self.data[list(self.nodes)]))
            return found
        if self.model != COPULA and not self._keeps_gaps and self.has_gaps:
            names = [*self.nodes, *self.covariates]
            if not (is_missing := self.data[names].isna().to_numpy()).all(axis=0).any():
                aside = " A fit with model='copula' uses all rows."
                refuse_incomplete(names, is_missing, aside=aside)
        only = self.estimate(self.model or GAUSSIAN)
        self.give(_doubts_on(only, self._has_test))
        return [only]

    def why_one_model(self) -> str:
        """Return a clause on why ``"auto"`` has a single candidate."""
        if isinstance(self.data, Covariance):
            return "a covariance matrix allows no other"
        return self._open_models()[1]

    def _open_models(self) -> tuple[list[Estimate], str]:
        """A model that loses information has a lower deviance and fewer edges, which scores reward.

        So the Gaussian model is ruled out if skew hides dependence that the ranks show, and latent
        variables are if two of them would be the same.
        """
        gaussian, ranked, copula = map(self.estimate, (GAUSSIAN, RANKS, COPULA))
        assert gaussian.values is not None
        assert ranked.values is not None
        agreement = np.nanmean(gaussian.values * ranked.values, axis=0) / np.sqrt(
            np.nanmean(gaussian.values**2, axis=0) * np.nanmean(ranked.values**2, axis=0)
        )
        rows = gaussian.correlations.rows
        revealed = rows * (gaussian.least_misfit - ranked.least_misfit)
        is_normal = rows * (1 - agreement.min() ** 2) < _NOT_NORMAL
        is_skewed = not is_normal and (revealed > log(rows) or agreement.min() < _OUTLYING)
        skewed = "some columns are skewed or have outliers"
        if not copula.is_coarse.any():
            if is_normal:
                return [gaussian], "every column looks normally distributed"
            return ([copula], skewed) if is_skewed else ([gaussian, copula], "")
        if pair := sharing_a_latent(copula):
            shared = f"the columns {listing(pair)} cannot stand for two different latent variables"
            return ([ranked], f"{skewed}, and {shared}") if is_skewed else ([gaussian], shared)
        return [ranked if is_skewed else gaussian, copula], ""

    def table(self) -> Data:
        """Return what the covariates leave unexplained, since no learner takes covariates."""
        if not self.covariates:
            if isinstance(self.data, pd.DataFrame) or not self._is_for_graph:
                return self.data
            return Covariance(self.data.matrix.loc[self.columns, self.columns], self.data.rows)
        found, names = self.first_model(), list(self.nodes)
        held = found.correlations
        if found.values is None:
            matrix = pd.DataFrame(held.matrix, index=names, columns=names)
            return Covariance(matrix.loc[self.columns, self.columns], round(held.rows))
        return pd.DataFrame(found.values * held.scales, columns=names)[self.columns]

    def default_test(self, chosen: Estimate | None = None) -> str:
        """Return the test for a learner, or for the claims of a graph fitted under ``chosen``."""
        if isinstance(self.data, Covariance):
            return "fisherz"
        if chosen is not None:
            return "copula" if chosen.kind == COPULA else "fisherz"
        nodes = self.data[self.columns]
        has_words = any(dtype.kind not in "iuf" for dtype in nodes.dtypes)
        if self.model is None:
            return "mixed" if has_words else "fisherz"
        if self.model == GAUSSIAN and not self._keeps_gaps:
            return "fisherz"  # whose errors offer the other tests
        if self.model == COPULA or has_words or nodes.isna().any(axis=None):
            return "copula"
        return "fisherz" if self.first_model().kind == GAUSSIAN else "copula"


def _notes_on_ordered_codes(nodes: pd.DataFrame) -> Iterable[Note]:
    if codes := codes_of_many_levels(nodes):
        yield Note(
            f"The columns {listing(codes)} look like codes, and are taken to be in the order of "
            "their numbers. If one has no order, as a region has none, name it with covariates= "
            f"or leave it out with {DROP}."
        )


def _doubts_on(found: Estimate, has_test: bool) -> Iterable[Note]:
    assert found.table is not None
    if pair := sharing_a_latent(found):
        yield Note(
            f"The columns {listing(pair)} never disagree on the order of two rows, so the copula "
            "takes them for one latent variable, and edges will be missed. If one is computed from "
            f"the other, leave it out with {DROP}. Otherwise do without the copula."
        )
    if found.kind == GAUSSIAN and (codes := found.table.names_where(found.table.are_codes())):
        cure = "use check_independences."
        if has_test:
            cure = f"pass test='mixed' or test='chisq'.{for_learner('test')}"
        yield Note(
            f"The columns {listing(codes)} take at most {MOST_CODES} values, and are fitted as "
            "continuous. If they are ordered categories, try model='auto'. If they code "
            f"categories with no order, {cure}"
        )
