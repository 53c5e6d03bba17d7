"""The learners of a study: their options, what they are told, and what they may return."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ..errors import Note
from ..fitting.probabilities.posterior import Posterior
from ..graph.mixed_graph import MixedGraph, require_graph
from ..metrics.calibration import EdgeChances, edge_chances
from ..metrics.ensembles import Ensemble, chances_in
from ..parallel.messages import ignoring
from ..pipeline.learners import Learner
from ..pipeline.workers import cpu_time
from .cases import Case, Cases, Grid

Options = tuple[tuple[str, Any], ...]


class Drawn(NamedTuple):
    """A case, with the truth that was drawn for it."""

    name: str
    setting: Mapping[str, Any]
    seed: int
    truth: MixedGraph


@dataclass(frozen=True)
class Outcome:
    """What a run learned. ``details`` are further facts for its row, as values of JSON."""

    graph: MixedGraph
    seconds: float
    cpu_seconds: float
    chances: EdgeChances | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


class CaseLearner:
    """A learner that needs more than the table, such as the truth or the case's name.

    A study calls it with the keyword ``case``, a `Drawn`. It may return an `Outcome` of its own.
    """

    def __call__(self, data: pd.DataFrame, *, case: Drawn) -> Any:
        raise NotImplementedError

    def check(self, cases: Cases) -> None:
        """Refuse a study that it cannot serve, before any run."""

    def is_stale(self, case: Case, has_failed: bool) -> bool:
        """Say whether a saved row must be made again."""
        return False


class Entrant(NamedTuple):
    """A learner has a row for each combination of its ``options``, and gets those in ``taken``.

    It is known by ``learner``, and ``call`` is what a run calls.
    """

    learner: Learner
    call: Callable[..., Any]
    options: Grid
    taken: frozenset[str]

    def given(self, options: Options) -> Options:
        return tuple((name, value) for name, value in options if name in self.taken)

    @property
    def case_learner(self) -> CaseLearner | None:
        bare = self.learner.func if isinstance(self.learner, partial) else self.learner
        return bare if isinstance(bare, CaseLearner) else None


def learn(learner: Callable[..., Any], data: pd.DataFrame) -> Outcome:
    """Call a learner and time it. Its notes are dropped: nobody can mend a simulated table."""
    with ignoring(Note):
        started, cpu_started = time.perf_counter(), cpu_time()
        result: object = learner(data)
        return outcome_of(result, time.perf_counter() - started, cpu_time() - cpu_started)


def on_all_columns(graph: MixedGraph, data: pd.DataFrame) -> MixedGraph:
    """Add a node with no edge for each column that a graph on some of the columns lacks."""
    if not set(graph.observed) < set(data.columns):
        return graph
    nodes = dict.fromkeys([*data.columns, *graph.nodes])
    return MixedGraph(
        graph.edges, nodes=nodes, latent=graph.latent, selection=graph.selection, kind=graph.kind
    )


def outcome_of(result: Any, seconds: float, cpu_seconds: float) -> Outcome:
    if isinstance(result, Outcome):
        return result
    if isinstance(result, Posterior):
        chances = edge_chances(result.graphs, result.probabilities)
        return Outcome(result.best, seconds, cpu_seconds, chances)
    if isinstance(result, Ensemble):
        return Outcome(result.median, seconds, cpu_seconds, chances_in(result))
    require_graph(result)
    return Outcome(result, seconds, cpu_seconds)
