"""What a table says about each of many classes, as plain values that outlast the table."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

from ..data.independence import record_of
from ..data.independence.named import p_values_on, p_values_under
from ..data.prepared import Prepared
from ..equivalence.classes import fingerprint
from ..equivalence.orientation import member
from ..errors import Note, PagEquivError
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..metrics.deduplication import GraphClass
from .claims import NamedTest, checked_claims, stated_test
from .deviance import Sample, choose_for_graphs, samples_of
from .goodness import Goodness as Goodness  # pickles of version 0.2.0 look for it here
from .likelihood import fit_sample, valid_class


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
    """Both mappings go by fingerprint. ``obstacle`` says why nothing was fitted.

    ``kind`` is the kind of model that all of it is under, once that is settled.
    """

    fits: dict[str, Goodness] = field(default_factory=dict)
    doubts: dict[str, Doubts] = field(default_factory=dict)
    obstacle: str | None = None
    kind: str | None = None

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
    """Adds what a prepared table says about valid graphs on its nodes to the ``evidence``.

    The claims are tested by ``test``, or without one by the test that goes with the model. A
    test that assumes a model gives way to that too if it ``follows_model``, as a learner's does.
    """

    def __init__(
        self, prepared: Prepared, test: str | None, evidence: Evidence, follows_model: bool = False
    ) -> None:
        self._prepared, self._stated, self._follows_model = prepared, test, follows_model
        self.evidence = evidence
        self._samples: dict[str, Sample] = {}
        self._test: tuple[str, NamedTest] | None = None
        evidence.obstacle = None
        if prepared.model is None:
            evidence.obstacle = f"A fit assumes linear Gaussian data, and the test {test} does not."
            return
        try:
            self._samples = {each.kind: each for each in samples_of(prepared)}
        except PagEquivError as error:
            evidence.obstacle = str(error)

    def settle(self, kind: str) -> None:
        """Take this kind of model. What was found under another does not compare, and goes."""
        if kind != self.evidence.kind:
            self.evidence.kind, self._test = kind, None
            self.evidence.fits.clear()
            self.evidence.doubts.clear()

    def settle_by(self, graphs: Sequence[MixedGraph]) -> None:
        """Take the model under which the best of these valid graphs scores better, if none is."""
        if not self._samples or self.evidence.kind in self._samples:
            return
        samples, at = list(self._samples.values()), 0
        if graphs:
            mags = [member(valid_class(graph).pag) for graph in graphs]
            at, reason = choose_for_graphs(self._prepared, samples, mags)
            self._prepared.give([Note(reason)] if reason else [])
        self.settle(samples[at].kind)

    @property
    def _sample(self) -> Sample | None:
        return self._samples.get(self.evidence.kind or "")

    def fit(self, graph: MixedGraph) -> None:
        if self._sample is not None and (key := fingerprint(graph)) not in self.evidence.fits:
            self.evidence.fits[key] = Goodness.of(fit_sample(graph, self._sample))

    def test(self, graph: MixedGraph) -> None:
        if (key := fingerprint(graph)) in self.evidence.doubts:
            return
        name, test = self._test = self._test or self._suitable_test()
        claims = checked_claims(graph, test)
        rows = claims.loc[claims["rejected"], list(Claim._fields)].itertuples(index=False)
        rejected = tuple(Claim(*row) for row in rows)
        self.evidence.doubts[key] = Doubts(name, int(claims["p_value"].count()), rejected)

    def test_if_possible(self, graph: MixedGraph) -> None:
        """A learner may have taken a table that no test does, and its result must stand."""
        with suppress(PagEquivError):
            self.test(graph)

    def _stated_test(self, name: str) -> NamedTest:
        if not self._follows_model:
            return stated_test(self._prepared, name)
        # As the learner did, it tests what the covariates leave.
        table, p_value = p_values_on(self._prepared, name)
        return NamedTest(table.names, p_value)

    def _suitable_test(self) -> tuple[str, NamedTest]:
        prepared, name, record = self._prepared, self._stated, record_of(self._stated)
        if self._sample is None:
            name = name or prepared.under(None).default_test()
            return name, self._stated_test(name)
        chosen = prepared.estimate(self._sample.kind)
        gives_way = self._follows_model and record is not None and record.model is not None
        if name is not None and not gives_way:
            return name, self._stated_test(name)
        p_value = p_values_under(chosen, prepared.columns)
        return prepared.default_test(chosen), NamedTest(prepared.columns, p_value)


class Ranked(NamedTuple):
    """``difference`` is the class's BIC less the best one."""

    group: GraphClass
    fit: Goodness | None
    difference: float
    doubts: Doubts


def differences(fits: Sequence[Goodness | None]) -> list[float]:
    least = min((fit.bic for fit in fits if fit), default=nan)
    return [fit.bic - least if fit else nan for fit in fits]
