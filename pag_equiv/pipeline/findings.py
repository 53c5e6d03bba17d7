"""All that an evaluation found. Text, JSON and pages only read it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of
from ..fitting.examiner import Doubts, Goodness
from ..fitting.factors.factor_model import FactorModel
from ..fitting.probabilities.posterior import Posterior
from ..graph.mixed_graph import MixedGraph
from ..metrics.ensembles import Ensemble, Stability
from ..metrics.scoring import Score, Scored
from ..repairing.nearest import Change, changed_pairs
from .settings import Settings

ALL_ROWS, MEDIAN, POSTERIOR, FACTORS = "all rows", "median", "posterior", "factors"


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
    """The selected graph, which is valid and obeys the knowledge.

    Its ``origin`` is ``"all rows"``, the ``"median"``, the ``"posterior"`` or the ``"factors"``,
    whose ``fit`` is as drawn. ``by_bic`` says that BIC chose between the first two.
    ``from_knowledge`` lists the marks that are circles in the PAG of its class.
    """

    graph: MixedGraph
    origin: str
    by_bic: bool
    fit: Goodness | None
    doubts: Doubts | None
    scored: Scored | None
    stability: tuple[Stability, ...]
    from_knowledge: tuple[Change, ...]


class Influence(NamedTuple):
    """How knowledge changed a graph.

    It ``overruled`` the pairs on which the data alone decided otherwise, and elsewhere only
    ``oriented`` circles. Circles too can hold a decision, such as that a node is no collider, so
    they were open only if the graph ``keeps_class``. That is ``None`` if either graph is invalid.
    """

    overruled: tuple[Change, ...]
    oriented: tuple[Change, ...]
    keeps_class: bool | None

    @classmethod
    def between(cls, alone: MixedGraph, informed: MixedGraph) -> "Influence":
        changes = changed_pairs(alone, informed)
        are_valid = all(model_of(graph).status != INVALID for graph in (alone, informed))
        return cls(
            tuple(change for change in changes if not _orients_circles(change)),
            tuple(filter(_orients_circles, changes)),
            to_pag(alone) == to_pag(informed) if are_valid else None,
        )


def _orients_circles(change: Change) -> bool:
    before, after = change.before, change.after
    return len(before) == len(after) == len("o-o") and all(
        old in ("o", new) for old, new in zip(before, after, strict=True)
    )


def conflicts_among(notes: Iterable[str]) -> list[str]:
    """Releases up to 0.3.0 stored a note's sentence alone, and not its kind."""
    return [note for note in notes if note.startswith("The data and the knowledge disagree")]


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
    # The graph from all rows by the data alone, if there is knowledge:
    without_knowledge: MixedGraph | None = None
    posterior: Posterior | None = None
    # Those of the notes in which the learner's tests contradict the knowledge:
    conflicts: tuple[str, ...] = ()
    factors: FactorModel | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"conflicts": tuple(conflicts_among(state["notes"]))} | state)

    @property
    def score(self) -> Score | None:
        """The score of the graph from all rows, if there is a truth."""
        return self.scored.score if self.scored else None

    @property
    def best(self) -> MixedGraph | None:
        """The selected graph; ``None`` if the only graph is invalid and repair was not asked."""
        return self.choice.graph if self.choice else None

    @property
    def influence(self) -> Influence | None:
        """What the knowledge changed in the graph from all rows, if that is known."""
        alone = self.without_knowledge
        return None if alone is None else Influence.between(alone, self.learned)

    @property
    def all_fit_badly(self) -> bool:
        """Whether several classes were fitted, and the data reject each."""
        fits = {self.learned_fit, self.median_fit, *self.class_fits, *(v.fit for v in self.levels)}
        are_bad = [fit.is_bad for fit in fits if fit]
        return len(are_bad) > 1 and all(are_bad) and self.factors is None

    @property
    def true_resamples(self) -> int | None:
        """How many resamples gave the true class."""
        if self.truth is None:
            return None
        rows = zip(self.ensemble.classes, self.class_scores, strict=True)
        return sum(group.count for group, result in rows if result["equivalent"])
