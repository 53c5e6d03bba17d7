"""What an evaluation keeps, and what it asks of the place that keeps it."""

from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from ..errors import Disagreement
from ..fitting.examiner import Evidence
from ..fitting.factors.factor_model import FactorModel
from ..fitting.factors.finding import Runs
from ..fitting.probabilities.posterior import Posterior, Sampling
from ..graph.mixed_graph import MixedGraph
from ..parallel.failures import is_machine_failure
from .method import Outcome
from .resampling import note_on_repeats
from .settings import Settings


@dataclass
class Work:
    """All that took data or time to find. An `Evaluation` follows from this alone.

    ``levels`` holds the runs on all rows, best first, each with its values of the options.
    ``medians`` goes by the number of resamples. ``resamples`` maps each number, from 0, to its
    outcome or to why the learner failed. ``without_knowledge`` is the best run's graph from the
    data alone, if there is knowledge. ``sampling`` is what an unfinished posterior has done,
    and ``factor_runs`` are the runs of an unfinished search for factors.
    ``conflicts`` are those of the ``notes`` that are a `Disagreement`. ``unstated`` holds
    ``"model"`` and ``"test"`` if they are defaults, which give way to those of saved work.
    """

    settings: Settings
    truth: MixedGraph | None
    levels: list[tuple[dict[str, Any], Outcome]] = field(default_factory=list)
    evidence: Evidence = field(default_factory=Evidence)
    medians: dict[int, MixedGraph] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    resamples: dict[int, Outcome | str] = field(default_factory=dict)
    without_knowledge: MixedGraph | None = None
    sampling: Sampling = field(default_factory=Sampling)
    posterior: Posterior | None = None
    factor_runs: Runs = field(default_factory=dict)
    factors: FactorModel | None = None
    conflicts: list[str] = field(default_factory=list)
    unstated: Collection[str] = ()

    def add_notes(self, notes: Iterable[Warning | str]) -> list[str]:
        """Keep each note once, and return the sentences that are new."""
        known = len(self.notes)
        for note in notes:
            if str(note) not in self.notes:
                self.notes.append(str(note))
                if isinstance(note, Disagreement):
                    self.conflicts.append(str(note))
        return self.notes[known:]

    def forget_machine_failures(self) -> None:
        """Drop the resamples that failed for lack of memory or the like, so that they run again."""
        for number, outcome in list(self.resamples.items()):
            is_wanted = number < self.settings.bootstrap
            if is_wanted and isinstance(outcome, str) and is_machine_failure(outcome):
                del self.resamples[number]
                self.medians.clear()  # they were of other graphs

    @property
    def all_notes(self) -> list[str]:
        """The saved notes, and the one that follows from the settings, whoever saved them."""
        settings = self.settings
        test = (settings.arguments | self.levels[0][0]).get("test")
        if not settings.bootstrap or not (note := note_on_repeats(settings.resampling, test)):
            return self.notes
        return [*self.notes, f"{note} Run a new evaluation with resampling='subsample'."]


@runtime_checkable
class Store(Protocol):
    def resumed(self, fresh: Work) -> AbstractContextManager[Work]:
        """Hold the store, and give ``fresh`` what was saved under the same settings.

        Work that has begun to resample keeps its own ``resampling``.
        """

    def save(self, work: Work, best: MixedGraph | None = None) -> None:
        """Keep everything, and at the end the selected graph."""

    def add(self, number: int, outcome: Outcome | str) -> None:
        """Keep one more resample."""


class NoStore:
    """Keeps nothing."""

    def resumed(self, fresh: Work) -> AbstractContextManager[Work]:
        return nullcontext(fresh)

    def save(self, work: Work, best: MixedGraph | None = None) -> None:
        pass

    def add(self, number: int, outcome: Outcome | str) -> None:
        pass
