"""What an evaluation keeps, and what it asks of the place that keeps it."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

from ..graph.mixed_graph import MixedGraph
from .settings import Settings


class Outcome(NamedTuple):
    """One run of the learner."""

    graph: MixedGraph


@dataclass
class Work:
    """All that took data or time to find. An `Evaluation` follows from this alone.

    ``resamples`` maps each number, from 0, to its outcome or to why the learner failed.
    """

    settings: Settings
    truth: MixedGraph | None
    learned: Outcome | None = None
    notes: list[str] = field(default_factory=list)
    resamples: dict[int, Outcome | str] = field(default_factory=dict)


@runtime_checkable
class Store(Protocol):
    def resumed(self, fresh: Work) -> AbstractContextManager[Work]:
        """Hold the store, and give ``fresh`` what was saved under the same settings."""

    def save(self, work: Work) -> None:
        """Keep everything."""

    def add(self, number: int, outcome: Outcome | str) -> None:
        """Keep one more resample."""


class NoStore:
    """Keeps nothing."""

    def resumed(self, fresh: Work) -> AbstractContextManager[Work]:
        return nullcontext(fresh)

    def save(self, work: Work) -> None:
        pass

    def add(self, number: int, outcome: Outcome | str) -> None:
        pass
