"""The result of `evaluate`. Text, JSON and pages only read it."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ..equivalence.validity import diagnose
from ..evaluation import verdicts
from ..evaluation.ensembles import Ensemble
from ..evaluation.scoring import Score, Scored, scored
from ..evaluation.tables import html_of
from ..graph.mixed_graph import MixedGraph
from ..progress import shown
from .settings import Settings
from .store import Work


class Failure(NamedTuple):
    """A resample, numbered from 1, on which the learner gave no graph."""

    resample: int
    cause: str


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """What a learner found on a table and on its resamples.

    ``learned`` is the graph from all rows, and ``score`` compares it with the truth, if there is
    one. ``ensemble`` holds the resamples that gave a graph, whose numbers are in ``resamples``;
    without any, it holds ``learned`` alone. ``failures`` lists the other resamples.
    """

    settings: Settings
    learned: MixedGraph
    ensemble: Ensemble
    resamples: tuple[int, ...]
    failures: tuple[Failure, ...]
    notes: tuple[str, ...]
    truth: MixedGraph | None
    scored: Scored | None
    class_scores: tuple[Score, ...]

    @property
    def score(self) -> Score | None:
        return self.scored.score if self.scored else None

    @property
    def true_resamples(self) -> int | None:
        """How many resamples gave the true class."""
        if self.truth is None:
            return None
        rows = zip(self.ensemble.classes, self.class_scores, strict=True)
        return sum(group.count for group, result in rows if result["equivalent"])

    @property
    def subject(self) -> str:
        """Which learner ran on which data."""
        settings = self.settings
        return (
            f"{settings.title} on {settings.source or 'the data'}: "
            f"{settings.rows:,} rows of {len(settings.columns)} variables."
        )

    @property
    def on_learned(self) -> str:
        label = "The graph learned from all rows"
        if self.scored:
            return verdicts.on_score(self.scored, label)
        return f"{label} is {diagnose(self.learned).status}."

    @property
    def on_resamples(self) -> str:
        done = len(self.resamples) + len(self.failures)
        parts = []
        if done < self.settings.bootstrap:
            parts.append(f"Only {done:,} of the {self.settings.bootstrap:,} resamples have run.")
        if self.failures:
            parts.append(f"The learner failed on {len(self.failures):,} of {done:,} resamples.")
        if self.resamples:
            parts.append(
                verdicts.on_classes(self.ensemble.classes, "resample", self.true_resamples)
            )
        if self.resamples and self.failures:
            parts.append(
                f"Frequencies are shares of the {len(self.resamples):,} that gave a graph."
            )
        return " ".join(parts)

    @property
    def causes(self) -> list[str]:
        """Each cause of failure once, commonest first."""
        counts = Counter(cause for _, cause in self.failures).most_common()
        return [f"{verdicts.counted(count, 'resample')} failed: {cause}" for cause, count in counts]

    def _paragraphs(self) -> list[str]:
        return list(filter(None, [self.subject, self.on_learned, self.on_resamples, *self.causes]))

    def __repr__(self) -> str:
        return "\n".join(self._paragraphs())

    def _repr_html_(self) -> str:
        tables = [*(self.score._tables() if self.score else ())]
        if self.resamples:
            tables.append(verdicts.class_table(self.ensemble.classes, self.class_scores))
        return html_of([*self._paragraphs(), f"Learned from all rows: {self.learned}"], tables)


def concluded(work: Work, progress: bool = False) -> Evaluation:
    assert work.learned is not None
    settings, learned, truth = work.settings, work.learned.graph, work.truth
    wanted = sorted(item for item in work.resamples.items() if item[0] < settings.bootstrap)
    graphs = {at + 1: outcome.graph for at, outcome in wanted if not isinstance(outcome, str)}
    ensemble = Ensemble(list(graphs.values()) or [learned])
    on_all, class_scores = None, []
    if truth is not None:
        on_all = scored(learned, truth, settings.extended, progress)
        for group in shown(ensemble.classes, "Scores" if progress else None, delay=2):
            again = group.pag != learned and scored(group.pag, truth, settings.extended, False)
            class_scores.append((again or on_all).score)
    return Evaluation(
        settings=settings,
        learned=learned,
        ensemble=ensemble,
        resamples=tuple(graphs),
        failures=tuple(Failure(at + 1, cause) for at, cause in wanted if isinstance(cause, str)),
        notes=tuple(work.notes),
        truth=truth,
        scored=on_all,
        class_scores=tuple(class_scores),
    )
