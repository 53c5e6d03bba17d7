"""What a table says about each of many classes, as plain values that outlast the table."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

import pandas as pd

from ..data.correlations import Covariance
from ..data.independence import record_of
from ..equivalence.classes import fingerprint
from ..errors import Note, PagEquivError, for_learner, listing
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..metrics.deduplication import GraphClass
from .claims import check_independences
from .deviance import Sample, samples_for
from .goodness import Goodness as Goodness  # pickles of version 0.2.0 look for it here
from .likelihood import fit_sample


class Claim(NamedTuple):
    x: Node
    y: Node
    given: tuple[Node, ...]
    p_value: float
    adjusted_p_value: float

    def __str__(self) -> str:
        given = f" | {', '.join(map(format_name, self.given))}" if self.given else ""
        return f"{format_name(self.x)} ⊥ {format_name(self.y)}{given}"


class Doubts(NamedTuple):
    """The independences that a test rejects, worst first, among those ``tested``."""

    test: str
    tested: int
    rejected: tuple[Claim, ...]


@dataclass
class Evidence:
    """Both mappings go by fingerprint. ``obstacle`` says why nothing was fitted."""

    fits: dict[str, Goodness] = field(default_factory=dict)
    doubts: dict[str, Doubts] = field(default_factory=dict)
    obstacle: str | None = None

    def fit_of(self, graph: MixedGraph) -> Goodness | None:
        return self.fits.get(fingerprint(graph))

    def doubts_on(self, graph: MixedGraph) -> Doubts | None:
        return self.doubts.get(fingerprint(graph))

    def rank_of(self, graph: MixedGraph) -> tuple[float, int]:
        """Lower is better: BIC, or without it the rejected claims and then the edges."""
        if fit := self.fit_of(graph):
            return fit.bic, 0
        doubts = self.doubts_on(graph)
        return len(doubts.rejected) if doubts else 0, len(graph.edges)


class Examiner:
    """Adds what one table says about valid graphs on its columns to the ``evidence``.

    The graphs are fitted to the ``sample``, by default under the model that the test assumes.
    """

    def __init__(
        self,
        data: pd.DataFrame | Covariance,
        test: str | None,
        evidence: Evidence,
        sample: Sample | None = None,
    ) -> None:
        has_categories = isinstance(data, pd.DataFrame) and any(
            dtype.kind not in "iuf" for dtype in data.dtypes
        )
        self._data, self.evidence = data, evidence
        self._test = test or ("mixed" if has_categories else "fisherz")
        self._sample: Sample | None = None
        self.caveat: str | None = None
        try:
            self._sample, evidence.obstacle = sample or _sample_for(data, test), None
        except PagEquivError as error:
            evidence.obstacle = str(error)
        if self._sample is not None and (codes := self._sample.seeming_codes):
            self.caveat = (
                f"The columns {listing(codes)} take few values, and are fitted as measurements. "
                "If they code categories, pass test='mixed' or test='chisq'." + for_learner("test")
            )

    def fit(self, graph: MixedGraph) -> None:
        if self._sample is not None and (key := fingerprint(graph)) not in self.evidence.fits:
            with warnings.catch_warnings(action="ignore", category=Note):  # `converged` says it
                fit = fit_sample(graph, self._sample)
            self.evidence.fits[key] = Goodness.of(fit)

    def test(self, graph: MixedGraph) -> None:
        if (key := fingerprint(graph)) in self.evidence.doubts:
            return
        claims = check_independences(graph, self._data, test=self._test)
        rows = claims.loc[claims["rejected"], list(Claim._fields)].itertuples(index=False)
        rejected = tuple(Claim(*row) for row in rows)
        self.evidence.doubts[key] = Doubts(self._test, int(claims["p_value"].count()), rejected)

    def test_if_possible(self, graph: MixedGraph) -> None:
        """A learner may have taken a table that no test does, and its result must stand."""
        with suppress(PagEquivError), warnings.catch_warnings(action="ignore", category=Note):
            self.test(graph)


def _sample_for(data: pd.DataFrame | Covariance, test: str | None) -> Sample:
    record = record_of(test)
    if test is not None and (record is None or record.model is None):
        raise PagEquivError(f"A fit assumes linear Gaussian data, and the test {test} does not.")
    if record is None or record.model == "gaussian":
        return Sample(data)
    return samples_for(None, data, model=str(record.model))[0]


class Ranked(NamedTuple):
    """``difference`` is the class's BIC less the best one."""

    group: GraphClass
    fit: Goodness | None
    difference: float
    doubts: Doubts


def differences(fits: Sequence[Goodness | None]) -> list[float]:
    least = min((fit.bic for fit in fits if fit), default=nan)
    return [fit.bic - least if fit else nan for fit in fits]
