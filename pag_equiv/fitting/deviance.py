"""What a fit needs from the data, under each model of them, and the choice between the models."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from math import log, pi
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import require_frame
from ..data.correlations import Correlations, Covariance, correlations_in, require_rows
from ..data.covariates import as_covariates, refuse_nodes_as_covariates
from ..data.models import (
    Codings,
    ModelledTable,
    estimate_of,
    modelled,
    require_model,
    sharing_a_latent,
)
from ..data.tables import MOST_CODES, codes_of_many_levels, columns_as_nodes, complete_rows
from ..equivalence.orientation import complete_pag, member
from ..errors import DROP, MARK_LATENT, Note, PagEquivError, listing
from ..graph.bitsets import components, members, set_of
from ..graph.masks import Masks
from ..graph.nodes import Node, as_nodes, canonical_order
from .gaussian import Matrix, Part, fit_district, fit_undirected

# A column that correlates less with its normal scores is ruled by a few outlying values.
_OUTLYING = 0.75
# For normal data, rows times 1 - r² of a column with its normal scores is about 2.
_NOT_NORMAL = 8


class Sample:
    """Correlations in a graph's order. Parts that many graphs share are fitted once.

    ``rows`` is an effective number, and may be a fraction. ``values`` are the rows as the model
    sees them, or None for a matrix; see `Estimate` on them and on ``is_coarse``.
    """

    def __init__(
        self,
        data: pd.DataFrame | Covariance | Correlations | ModelledTable,
        nodes: Iterable[Node] | None = None,
    ) -> None:
        if isinstance(data, Covariance):
            data = correlations_in(data)
        if not isinstance(data, Correlations | ModelledTable):
            data = modelled(data, _nodes_of(data, nodes), "gaussian", (), False)
        self._table: ModelledTable | None = None
        self.values: Matrix | None = None
        if isinstance(data, ModelledTable):
            self._table = data
            held, self.values, _, self.is_coarse = estimate_of(data)
        else:
            held = data.among(canonical_order(as_nodes(data.nodes if nodes is None else nodes)))
            self.is_coarse = np.zeros(len(held.nodes), dtype=bool)
        self.nodes, self.rows, self.model = held.nodes, held.rows, held.model
        self.correlation, self.scales = held.matrix, held.scales
        self.least_misfit = float(np.log(np.linalg.eigvalsh(self.correlation)).sum())
        self.ruling = ""  # why "auto" left no other model open
        self._parts: dict[Hashable, Part] = {}

    @property
    def seeming_codes(self) -> list[Node]:
        """The columns that are fitted as measurements, and may be codes for categories."""
        if self._table is None or self.model != "gaussian":
            return []
        return self._table.table.names_where(self._table.table.are_codes())

    @property
    def codings(self) -> Codings:
        return () if self._table is None else self._table.codings

    @property
    def sharing_a_latent(self) -> list[Node]:
        if self._table is None or not self.is_coarse.any():
            return []
        return sharing_a_latent(self._table.table, self.correlation)

    @property
    def description(self) -> str:
        """The model in words, to follow "the"."""
        if self.model == "gaussian":
            return "linear Gaussian model"
        if self._table is not None and self._table.categories_act:
            return "Gaussian copula with categories as causes"
        return "Gaussian copula"

    def of_rows(self, rows: NDArray[np.intp]) -> "Sample":
        """Estimate anew from some rows. A column that is constant in them gives an error."""
        if self._table is None:
            raise ValueError("A sample from a matrix has no rows.")
        return Sample(self._table.of_rows(rows))

    def parts(self, mag: Masks) -> list[Part]:
        """Fit each district of a MAG, and each connected set of its undirected edges."""
        linked = [s | n for s, n in zip(mag.siblings, mag.neighbours, strict=True)]
        parts = []
        for nodes in components(linked, set_of(range(mag.size))):
            places = members(nodes)
            key = tuple((v, mag.parents[v], mag.siblings[v], mag.neighbours[v]) for v in places)
            if key not in self._parts:
                fit_part = fit_undirected if mag.neighbours[places[0]] else fit_district
                self._parts[key] = fit_part(self.correlation, mag, nodes)
            parts.append(self._parts[key])
        return parts

    def deviance(self, parts: Iterable[Part]) -> float:
        """Return twice the log-likelihood that these parts lose against the complete graph."""
        return max(0.0, self.rows * (sum(part.misfit for part in parts) - self.least_misfit))

    def score(self, mag: Masks, edge_penalty: float) -> float:
        """Return the deviance of a MAG's class, plus the penalty for its edges."""
        edges = sum(map(int.bit_count, mag.adjacent())) // 2
        return self.deviance(self.parts(member(complete_pag(mag)))) + edge_penalty * edges

    def log_likelihood(self, deviance: float) -> float:
        log_determinant = self.least_misfit + 2 * float(np.log(self.scales).sum())
        return -(self.rows * (len(self.nodes) * (log(2 * pi) + 1) + log_determinant) + deviance) / 2


def samples_for(
    nodes: Iterable[Node] | None,
    data: pd.DataFrame | Covariance,
    *,
    model: str = "gaussian",
    covariates: Iterable[Node] = (),
    drop_incomplete: bool = False,
    keep_gaps: bool = False,
) -> list[Sample]:
    """Return the sample for a model, or for ``"auto"`` the candidates, the simpler one first.

    Without ``nodes``, all columns but the covariates are used. Only ``model="gaussian"`` refuses
    gaps, unless they are to be kept.
    """
    require_model(model)
    covariates = as_covariates(covariates)
    if isinstance(data, Covariance) and model != "copula":
        if nodes is not None:
            refuse_nodes_as_covariates(nodes := list(nodes), covariates)
        return [Sample(correlations_in(data).given(covariates), nodes)]
    data = require_rows(data, "The copula")
    names = _nodes_of(data, nodes, covariates)
    if drop_incomplete and {*names, *covariates} <= set(data.columns):
        data = complete_rows(data[list(dict.fromkeys([*names, *covariates]))])
    with nullcontext() if nodes is None else columns_as_nodes():
        if model != "auto":
            sample = Sample(modelled(data, names, model, covariates, keep_gaps))
            _note_doubts(sample)
            return [sample]
        gaussian = Sample(modelled(data, names, "gaussian", covariates, True))
        with warnings.catch_warnings(action="ignore", category=Note):  # they have just been given
            table = modelled(data, names, "copula", covariates, True)
        ranked, copula = Sample(replace(table, categories_act=True)), Sample(table)
    if codes := codes_of_many_levels(data[names]):
        warnings.warn(
            f"The columns {listing(codes)} look like codes, and are taken to be in the order of "
            "their numbers. If one has no order, as a region has none, name it with covariates= "
            f"or leave it out with {DROP}.",
            Note,
            stacklevel=4,
        )
    samples, ruling = _candidates(gaussian, ranked, copula)
    for sample in samples:
        sample.ruling = ruling
    return samples


def _candidates(gaussian: Sample, ranked: Sample, copula: Sample) -> tuple[list[Sample], str]:
    """Return the models that the table leaves open, and if there is only one, a clause on why.

    A model that loses information has a lower deviance and fewer edges, which scores would reward.
    So the Gaussian model is ruled out if skew hides dependence that the ranks show, and latent
    variables are if two of them would be the same.
    """
    assert gaussian.values is not None
    assert ranked.values is not None
    agreement = np.nanmean(gaussian.values * ranked.values, axis=0) / np.sqrt(
        np.nanmean(gaussian.values**2, axis=0) * np.nanmean(ranked.values**2, axis=0)
    )
    revealed = gaussian.rows * (gaussian.least_misfit - ranked.least_misfit)
    is_normal = gaussian.rows * (1 - agreement.min() ** 2) < _NOT_NORMAL
    is_skewed = not is_normal and (revealed > log(gaussian.rows) or agreement.min() < _OUTLYING)
    skewed = "some columns are skewed or have outliers"
    if not copula.is_coarse.any():
        if is_normal:
            return [gaussian], "every column looks normally distributed"
        return ([copula], skewed) if is_skewed else ([gaussian, copula], "")
    if pair := copula.sharing_a_latent:
        shared = f"the columns {listing(pair)} cannot stand for two different latent variables"
        return ([ranked], f"{skewed}, and {shared}") if is_skewed else ([gaussian], shared)
    return [ranked if is_skewed else gaussian, copula], ""


class ModelChoice(NamedTuple):
    """The place of the chosen sample among the candidates, and a sentence on why."""

    at: int
    reason: str


def choose_model(
    samples: Sequence[Sample], mags: Sequence[Masks], penalty: float = 2.0
) -> ModelChoice:
    """Choose among the candidates of ``"auto"`` by the score of each one's best MAG.

    The score is the deviance plus a penalty for each edge, which is the same for both. The second
    has fewer effective rows, which lowers its score, so it must win by a margin that grows with
    that loss. Without it, the copula is often chosen for binary columns that are causes.
    """
    first = samples[0]
    if len(samples) == 1:
        why = first.ruling or "a covariance matrix allows no other"
        return ModelChoice(0, f"The {first.description} was chosen, since {why}.")
    edge_penalty = penalty * log(first.rows)
    scores = [each.score(mag, edge_penalty) for each, mag in zip(samples, mags, strict=True)]
    margin = log(first.rows) * max(first.rows / samples[1].rows - 1, 0) / 2
    at = int(scores[1] < scores[0] - margin)
    other = samples[1 - at].description
    if first.model == "copula" and not at:
        other = "copula with latent variables"
    totals = f"{scores[at]:,.1f} against {scores[1 - at]:,.1f}, in deviance plus penalty"
    if scores[at] <= scores[1 - at]:
        why = f"its graph scores better than that of the {other} ({totals})"
    else:
        why = f"the {other} scores no better once its loss of information is allowed for ({totals})"
    return ModelChoice(at, f"The {samples[at].description} was chosen, since {why}.")


def obstacle_to_fit(
    data: pd.DataFrame | Covariance,
    nodes: Iterable[Node] | None = None,
    *,
    model: str = "gaussian",
    covariates: Iterable[Node] = (),
    keep_gaps: bool = False,
) -> str | None:
    """Say why no graph on these nodes (by default, all columns) can be fitted, if none can."""
    try:
        with warnings.catch_warnings(action="ignore", category=Note):
            samples_for(nodes, data, model=model, covariates=covariates, keep_gaps=keep_gaps)
    except PagEquivError as error:
        return str(error).removesuffix(MARK_LATENT)
    return None


def _nodes_of(
    data: pd.DataFrame, nodes: Iterable[Node] | None, covariates: Sequence[Node] = ()
) -> list[Node]:
    require_frame(data)
    if nodes is None:
        nodes = [name for name in as_nodes(data.columns) if name not in covariates]
    return list(canonical_order(as_nodes(nodes)))


def _note_doubts(sample: Sample) -> None:
    if pair := sample.sharing_a_latent:
        warnings.warn(
            f"The columns {listing(pair)} never disagree on the order of two rows, so the copula "
            "takes them for one latent variable, and edges will be missed. If one is computed from "
            f"the other, leave it out with {DROP}. Otherwise do without the copula.",
            Note,
            stacklevel=5,
        )
    if codes := sample.seeming_codes:
        warnings.warn(
            f"The columns {listing(codes)} take at most {MOST_CODES} values, and are fitted as "
            "measurements. If they are ordered categories, try model='auto'. If they code "
            "categories with no order, use check_independences.",
            Note,
            stacklevel=5,
        )
