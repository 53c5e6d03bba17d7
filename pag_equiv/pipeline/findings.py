"""All that an evaluation found. Text, JSON and pages only read it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..evaluation.ensembles import Ensemble
from ..evaluation.scoring import Score, Scored
from ..evaluation.stability import Stability
from ..fitting.evidence import Doubts, Goodness
from ..graph.mixed_graph import MixedGraph
from ..reasoning.repairing import Change
from .settings import Settings

ALL_ROWS, MEDIAN = "all rows", "median"


class Failure(NamedTuple):
    """A resample, numbered from 1, on which the learner gave no graph."""

    resample: int
    cause: str


class Level(NamedTuple):
    """The graph from all rows at some values of the options. Equal ``group`` means one class."""

    options: dict[str, Any]
    graph: MixedGraph
    group: int
    is_legal: bool
    fit: Goodness | None
    doubts: Doubts | None


class Choice(NamedTuple):
    """The graph to believe, which is legal and obeys the knowledge.

    Its ``origin`` is ``"all rows"`` or the ``"median"``, and ``by_bic`` says that BIC chose between
    the two. ``from_knowledge`` lists the marks that the data alone would leave as circles.
    """

    graph: MixedGraph
    origin: str
    by_bic: bool
    fit: Goodness | None
    doubts: Doubts | None
    scored: Scored | None
    stability: tuple[Stability, ...]
    from_knowledge: tuple[Change, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    settings: Settings
    notes: tuple[str, ...]
    truth: MixedGraph | None
    # From all rows:
    learned: MixedGraph
    scored: Scored | None
    learned_fit: Goodness | None
    repairs: tuple[Change, ...]
    refinements: tuple[Change, ...]
    levels: tuple[Level, ...]
    # From the resamples:
    resamples: tuple[int, ...]
    graphs: tuple[MixedGraph, ...]
    failures: tuple[Failure, ...]
    repair_sizes: tuple[int, ...]
    ensemble: Ensemble
    class_scores: tuple[Score, ...]
    class_fits: tuple[Goodness | None, ...]
    median: MixedGraph | None
    median_fit: Goodness | None
    median_score: Score | None
    # From both:
    choice: Choice | None
    obstacle_to_fit: str | None

    @property
    def score(self) -> Score | None:
        return self.scored.score if self.scored else None

    @property
    def best(self) -> MixedGraph | None:
        """The graph to believe; ``None`` if the only graph is illegal and repair was not asked."""
        return self.choice.graph if self.choice else None

    @property
    def all_fit_badly(self) -> bool:
        """Whether several classes were fitted, and the data reject each."""
        fits = {self.learned_fit, self.median_fit, *self.class_fits, *(v.fit for v in self.levels)}
        are_bad = [fit.is_bad for fit in fits if fit]
        return len(are_bad) > 1 and all(are_bad)

    @property
    def true_resamples(self) -> int | None:
        """How many resamples gave the true class."""
        if self.truth is None:
            return None
        rows = zip(self.ensemble.classes, self.class_scores, strict=True)
        return sum(group.count for group, result in rows if result["equivalent"])
