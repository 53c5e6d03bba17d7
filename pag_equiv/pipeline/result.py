"""The result of `evaluate`."""

from ..text import evaluations
from ..text.formatting import TextTable, html_of
from ..text.verdicts import stability_table
from .findings import ALL_ROWS, Findings


class Evaluation(Findings):
    """What a learner found on a table and on its resamples. It prints its verdict.

    Attributes
    ----------
    best, choice
        The graph to believe; and with it, how it was chosen, its fit and its stability.
    learned, score
        The graph from all rows, and its score if there is a truth.
    graphs, resamples, failures
        The resamples' graphs, their numbers, and the resamples that gave none, with the causes.
    ensemble
        Those graphs summed up; without any, ``learned`` alone.
    median
        The legal graph nearest to the resamples, if there are any.
    without_knowledge, influence
        With knowledge, the graph from all rows by the data alone, and how the two differ.
    levels
        The graph at each value of the options, best first.
    settings, notes
        What was run, and what it remarked on.
    """

    def _paragraphs(self) -> list[str]:
        is_best = self.choice is not None and self.choice.origin == ALL_ROWS
        parts = [
            evaluations.subject(self),
            evaluations.on_levels(self),
            None if is_best else evaluations.on_learned(self),
            evaluations.on_resamples(self),
            *evaluations.causes(self),
            *evaluations.verdict(self),
            str(self.best or self.learned),
        ]
        return list(filter(None, parts))

    def __repr__(self) -> str:
        return "\n".join(self._paragraphs())

    def _repr_html_(self) -> str:
        tables = [evaluations.level_table(self)] if self.levels else []
        if self.choice and self.choice.stability:
            tables.append(stability_table([row for row in self.choice.stability if row.edge]))
        if self.resamples:
            tables.append(evaluations.class_table(self))
        tables += self.score._tables() if self.score else ()
        edges = TextTable(("a", "edge", "b"), (self.best or self.learned).edges)
        return html_of(self._paragraphs(), tables or [edges])
