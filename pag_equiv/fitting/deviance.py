"""The deviance of any MAG under one model of the data, and the choice between the models."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, partial
from math import log, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data.models import AUTO, COPULA, DESCRIPTIONS, Estimate
from ..data.prepared import Prepared
from ..data.tables import MOST_CODES
from ..equivalence.orientation import complete_pag, member
from ..graph.bitsets import components, members, set_of
from ..graph.masks import Masks
from .gaussian import Part, fit_district, fit_undirected


class Sample:
    """One model's `Estimate`, to fit graphs to. Parts that many graphs share are fitted once.

    ``rows`` is an effective number, and may be a fraction. With ``information`` it is a mean over
    the pairs of columns, and a deviance counts each pair for the rows that it has.
    """

    def __init__(self, estimate: Estimate) -> None:
        held = estimate.correlations
        self.nodes, self.rows, self.model = held.nodes, held.rows, held.model
        self.correlation, self.scales = held.matrix, held.scales
        self.kind, self.description = estimate.kind, DESCRIPTIONS[estimate.kind]
        self.values, self.is_coarse = estimate.values, estimate.is_coarse
        self.codings, self.least_misfit = estimate.codings, estimate.least_misfit
        self.information, self._table = estimate.information, estimate.table
        self._parts: dict[Hashable, Part] = {}

    @cached_property
    def is_categorical(self) -> NDArray[np.bool_]:
        """Which columns take so few values that they are no measurements."""
        if self._table is None:
            return self.is_coarse
        return self.is_coarse | (self._table.levels() <= MOST_CODES)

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
        parts = list(parts)
        misfit = sum(part.misfit for part in parts) - self.least_misfit
        return max(0.0, self._rows_of_misfit(parts) * misfit)

    def _rows_of_misfit(self, parts: Sequence[Part]) -> float:
        if self.information is None:
            return self.rows
        errors, is_free = np.zeros(self.correlation.shape), np.zeros(self.correlation.shape, bool)
        for part in parts:
            errors[part.nodes] = part.errors
            is_free[np.ix_(part.nodes, part.nodes)] = abs(part.error_covariance) > 1e-9
        return self.information.rows_of_misfit(self.information.standardised(errors), is_free)

    def score(self, mag: Masks, edge_penalty: float) -> float:
        """Return the deviance of a MAG's class, plus the penalty for its edges."""
        edges = sum(map(int.bit_count, mag.adjacent())) // 2
        return self.deviance(self.parts(member(complete_pag(mag)))) + edge_penalty * edges

    def log_likelihood(self, deviance: float) -> float:
        log_determinant = self.least_misfit + 2 * float(np.log(self.scales).sum())
        return -(self.rows * (len(self.nodes) * (log(2 * pi) + 1) + log_determinant) + deviance) / 2


def samples_of(prepared: Prepared) -> list[Sample]:
    """Return a sample for each model that is open, the simpler one first."""
    return list(map(Sample, prepared.candidates()))


class ModelChoice(NamedTuple):
    """The place of the chosen sample among the candidates, and under ``"auto"`` why."""

    at: int
    reason: str | None


def choose_model(
    prepared: Prepared, samples: Sequence[Sample], mags: Sequence[Masks], penalty: float = 2.0
) -> ModelChoice:
    """Choose among the candidates by the score of each one's best MAG.

    The score is the deviance plus a penalty for each edge, which is the same for both.
    """
    if len(samples) == 1:
        return choose_by_scores(prepared, samples, [])
    edge_penalty = penalty * log(samples[0].rows)
    scores = [each.score(mag, edge_penalty) for each, mag in zip(samples, mags, strict=True)]
    return choose_by_scores(prepared, samples, scores)


def choose_by_scores(
    prepared: Prepared, samples: Sequence[Sample], scores: Sequence[float]
) -> ModelChoice:
    """The second candidate has fewer effective rows, which lowers its score.

    So it must win by a margin that grows with that loss. Without it, the copula is often chosen
    for binary columns that are causes.
    """
    first = samples[0]
    if prepared.model != AUTO:
        return ModelChoice(0, None)
    if len(samples) == 1:
        why = prepared.why_one_model()
        return ModelChoice(0, f"The {first.description} was chosen, since {why}.")
    margin = log(first.rows) * max(first.rows / samples[1].rows - 1, 0) / 2
    at = int(scores[1] < scores[0] - margin)
    other = samples[1 - at].description
    if first.model == COPULA and not at:
        other = "copula with latent variables"
    totals = f"{scores[at]:,.1f} against {scores[1 - at]:,.1f}, in deviance plus penalty"
    if scores[at] <= scores[1 - at]:
        why = f"its graph scores better than that of the {other} ({totals})"
    else:
        why = f"the {other} scores no better once its loss of information is allowed for ({totals})"
    return ModelChoice(at, f"The {samples[at].description} was chosen, since {why}.")


def choose_for_graphs(
    prepared: Prepared, samples: Sequence[Sample], mags: Sequence[Masks]
) -> ModelChoice:
    """Choose among the candidates by the best of these MAGs under each."""
    if len(samples) == 1:
        return choose_by_scores(prepared, samples, [])
    best = [min(mags, key=partial(each.score, edge_penalty=log(each.rows))) for each in samples]
    return choose_model(prepared, samples, best)
