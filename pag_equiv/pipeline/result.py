"""The result of `evaluate`."""

from ..text import evaluations
from ..text.formatting import html_of
from .findings import Findings


class Evaluation(Findings):
    """
    What `evaluate` found. It prints the selected graph, one edge a line, and the checks on it.

    Attributes
    ----------
    choice : tuple or None
        The selected ``graph``, which is also ``best``, with its ``origin``, ``fit`` and
        ``stability``.
    posterior : Posterior or None
        The probabilities of classes, edges and effects, if they were asked for.
    factors : FactorModel or None
        The posterior's graph with factors, or else the search's, whose PAG is then ``best``.
    learned : MixedGraph
        The learner's graph from all rows, after any repair and refining.
    graphs, resamples, failures : tuple
        The resamples' graphs, their numbers, and the resamples that gave none, with the causes.
    ensemble : Ensemble
        Those graphs summed up; without any, ``learned`` alone.
    median : MixedGraph or None
        The valid graph nearest to the resamples, if there are any.
    without_knowledge : MixedGraph or None
        With knowledge and no posterior, the graph from all rows by the data alone.
    levels : tuple
        The graph at each value of the options, best first.
    repairs, refinements : tuple
        The edges that repair, and then refining, changed in the graph from all rows.
    repair_sizes : tuple of int
        How many edges repair changed in each resample's graph.
    learned_fit, median_fit, class_fits : tuple or None
        The fit to the data of ``learned``, of ``median``, and of each class of ``ensemble``.
    obstacle_to_fit : str or None
        Why no graph could be fitted, if none could.
    truth : MixedGraph or None
        The true graph, if one was given.
    scored, median_score, class_scores : tuple, Score or None
        With a truth, the scores of ``learned``, of ``median``, and of each class of ``ensemble``.
    settings : mapping
        What was run.
    notes, conflicts : tuple of str
        The warnings that the run gave, and those in which its tests contradict the knowledge.

    Examples
    --------
    >>> from pag_equiv.adapters import read_data, run_fci
    >>> from pag_equiv.pipeline import evaluate
    >>> evaluate(read_data("data.csv"), run_fci, bootstrap=5).resamples
    (1, 2, 3, 4, 5)
    """

    def __repr__(self) -> str:
        return evaluations.in_brief(self)

    def _repr_html_(self) -> str:
        tables = evaluations.graph_tables(self)
        tables += [evaluations.level_table(self)] if self.levels else []
        tables += [evaluations.class_table(self)] if self.resamples else []
        tables += self.score._tables() if self.score else ()
        parts = (
            evaluations.subject(self),
            evaluations.on_levels(self),
            evaluations.on_learned(self) if self.best != self.learned else None,
            evaluations.on_resamples(self),
            *evaluations.causes(self),
            *evaluations.verdict(self),
        )
        return html_of(list(filter(None, parts)), tables)
