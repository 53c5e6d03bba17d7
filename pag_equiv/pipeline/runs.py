"""One run of an evaluation's method, on all rows or on a resample."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of, require_same_nodes
from ..errors import Note, PagEquivError
from ..fitting.search.refining import refine
from ..graph.mixed_graph import MixedGraph
from ..knowledge.statements import Knowledge
from ..metrics.repairs import obeying
from ..repairing.nearest import repair
from .learners import Learner, failure, keywords_of
from .resampling import resample
from .settings import Settings
from .stores import Outcome
from .workers import timed


@dataclass(frozen=True)
class Method:
    """The way from a table to a graph: the learner, then knowledge, repair and refinement."""

    learner: Learner
    settings: Settings

    def at(self, options: Mapping[str, Any]) -> "Method":
        return replace(self, learner=partial(self.learner, **options))

    def __call__(self, data: pd.DataFrame, progress: bool = False) -> Outcome:
        return self._finished(self._learned(data, progress), data, progress)

    def without_knowledge(self, data: pd.DataFrame, own: Outcome, progress: bool) -> MixedGraph:
        """Return what the data alone give, where ``own`` is the outcome with the knowledge."""
        # Empty knowledge, not none, so that each step takes the same route as it did.
        method = replace(self, settings=replace(self.settings, knowledge=Knowledge()))
        if "background_knowledge" in keywords_of(self.learner):
            raw = method._learned(data, progress)
        else:  # it never saw the knowledge, which at most narrowed its class
            raw = own.raw if model_of(own.raw).status == INVALID else to_pag(own.raw)
        return method._finished(raw, data, progress).graph

    def _learned(self, data: pd.DataFrame, progress: bool) -> MixedGraph:
        extras = {"progress": progress, "background_knowledge": self.settings.knowledge}
        taken = {k: v for k, v in extras.items() if v and k in keywords_of(self.learner)}
        # A learner may change its table.
        raw, _ = timed(partial(self.learner, **taken), data.copy())
        require_same_nodes(raw, MixedGraph(nodes=data.columns), ("learner's graph", "table"))
        return raw

    def _finished(self, raw: MixedGraph, data: pd.DataFrame, progress: bool) -> Outcome:
        settings, knowledge = self.settings, self.settings.knowledge
        if knowledge is not None:
            raw = obeying(raw, knowledge) or raw
        graph = repaired = repair(raw, knowledge, progress=progress) if settings.repair else raw
        if settings.refine:
            rows = settings.rows_used(data)
            graph = refine(graph, rows, knowledge=knowledge, seed=settings.seed, progress=progress)
        return Outcome(graph, raw, repaired)


@contextmanager
def kept_notes(notes: list[str]) -> Iterator[None]:
    """Gather the notes, to save them with the graph. After an error, give them at once."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Note)
            yield
        notes += dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, Note))
        caught = [w for w in caught if not issubclass(w.category, Note)]
    finally:
        for w in caught:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)


def on_resample(method: Method, data: pd.DataFrame, number: int) -> tuple[int, Outcome | str]:
    try:
        with warnings.catch_warnings(action="ignore", category=Note):  # all rows have had theirs
            rows = resample(data, method.settings.seed, number, method.settings.resampling)
            return number, method(rows)
    except PagEquivError as error:
        return number, " ".join(str(error).split())
    except (Exception, SystemExit) as error:  # one bad resample must not lose the rest
        return number, failure(error)
