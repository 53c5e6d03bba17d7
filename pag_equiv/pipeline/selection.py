"""From an evaluation's work to its result: group, fit, choose and score."""

from dataclasses import replace
from functools import cache
from typing import Any

from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of
from ..fitting.examiner import Evidence, Examiner, Goodness
from ..graph.mixed_graph import MixedGraph
from ..metrics.deduplication import deduplicate
from ..metrics.ensembles import Ensemble, stability_of
from ..metrics.scoring import Scored, scored
from ..progress import with_progress
from ..repairing.nearest import as_compared, changed_pairs, changes_between, obeying
from .findings import ALL_ROWS, FACTORS, MEDIAN, POSTERIOR, Choice, Failure, Level
from .method import Outcome
from .result import Evaluation
from .stores import Work


def ranked_levels(
    levels: list[tuple[dict[str, Any], Outcome]], work: Work, examiner: Examiner
) -> list[tuple[dict[str, Any], Outcome]]:
    """Put the valid graphs first, and the best of those at the front."""

    def rank(level: tuple[dict[str, Any], Outcome]) -> tuple[float, ...]:
        if (graph := _examine(level[1].graph, work, examiner)) is None:
            return (1,)
        return 0, *work.evidence.rank_of(graph)

    return sorted(levels, key=rank) if levels[1:] else levels


def _examine(graph: MixedGraph, work: Work, examiner: Examiner) -> MixedGraph | None:
    """Fit and test a graph, and return it as the knowledge restricts it, if it is valid."""
    if (valid := obeying(graph, work.settings.knowledge)) is not None:
        examiner.fit(valid)
        examiner.test_if_possible(valid)
    return valid


def evaluation_of(
    work: Work, examiner: Examiner | None = None, progress: bool = False
) -> Evaluation:
    """Without an ``examiner``, which holds the data, only the saved evidence counts."""
    settings, truth, evidence = work.settings, work.truth, work.evidence
    options, on_all = work.levels[0]
    wanted = sorted(item for item in work.resamples.items() if item[0] < settings.bootstrap)
    outcomes = {at + 1: outcome for at, outcome in wanted if not isinstance(outcome, str)}
    graphs = [outcome.graph for outcome in outcomes.values()]
    ensemble = Ensemble(graphs or [on_all.graph], settings.knowledge, progress=progress)
    median = (work.medians.get(len(wanted)) or ensemble.median) if graphs else None
    if median is not None and len(wanted) == settings.bootstrap:
        work.medians[len(wanted)] = median
    # A class of restricted graphs stands as its first, so that the knowledge's marks are kept.
    firsts = [as_compared(group.first) for group in ensemble.classes]
    for graph in with_progress(
        [on_all.graph, *firsts, median], "Fits" if progress and examiner else None, delay=2
    ):
        if examiner and graph is not None and model_of(graph).status != INVALID:
            examiner.fit(graph)

    @cache
    def against_truth(graph: MixedGraph | None) -> Scored | None:
        if truth is None or graph is None:
            return None
        return scored(graph, truth, settings.extended, progress, settings.knowledge)

    posterior = work.posterior if settings.posterior else None
    if examiner and settings.options:
        for _, outcome in work.levels:  # anew, if another model was settled on since
            _examine(outcome.graph, work, examiner)
    choice: Choice | None
    if work.factors is not None and posterior is None:
        choice = _choice(work.factors.pag, FACTORS, False, evidence)
        choice = choice._replace(fit=Goodness.of(work.factors.fit))
    elif posterior is None:
        choice = _chosen(work, median)
    else:
        if examiner:
            examiner.fit(posterior.best)
        choice = _choice(posterior.best, POSTERIOR, False, evidence)
    if choice is not None:
        if examiner:
            examiner.test_if_possible(choice.graph)
        choice = choice._replace(
            doubts=evidence.doubts_on(choice.graph),
            scored=against_truth(choice.graph),
            stability=stability_of(choice.graph, ensemble) if graphs else (),
        )
    class_scores = map(
        against_truth, with_progress(firsts, "Scores" if progress else None, delay=2)
    )
    return Evaluation(
        settings=replace(settings, arguments=settings.arguments | options),
        notes=tuple(work.all_notes),
        truth=truth,
        learned=on_all.graph,
        scored=against_truth(on_all.graph),
        learned_fit=_fit_of(on_all.graph, evidence),
        repairs=tuple(changes_between(on_all.raw, on_all.repaired) if settings.repair else ()),
        refinements=tuple(
            changes_between(on_all.repaired, on_all.graph) if settings.refine else ()
        ),
        levels=_levels(work) if settings.options else (),
        resamples=tuple(outcomes),
        graphs=tuple(graphs),
        failures=tuple(Failure(at + 1, cause) for at, cause in wanted if isinstance(cause, str)),
        repair_sizes=tuple(
            len(changes_between(o.raw, o.repaired)) for o in outcomes.values() if settings.repair
        ),
        ensemble=ensemble,
        class_scores=tuple(each.score for each in class_scores if each),
        class_fits=tuple(_fit_of(graph, evidence) for graph in firsts),
        median=median,
        median_fit=_fit_of(median, evidence),
        median_score=each.score if (each := against_truth(median)) else None,
        choice=choice,
        obstacle_to_fit=evidence.obstacle,
        without_knowledge=work.without_knowledge,
        posterior=posterior,
        factors=posterior.factors if posterior else work.factors,
        conflicts=tuple(work.conflicts),
    )


def _fit_of(graph: MixedGraph | None, evidence: Evidence) -> Goodness | None:
    return None if graph is None or model_of(graph).status == INVALID else evidence.fit_of(graph)


def _levels(work: Work) -> tuple[Level, ...]:
    graphs = [outcome.graph for _, outcome in work.levels]
    groups = sorted(deduplicate(graphs), key=lambda group: group.indices)
    levels = []
    for at, (options, (graph, _, _)) in enumerate(work.levels):
        number = next(n for n, group in enumerate(groups, 1) if at in group.indices)
        if valid := obeying(graph, work.settings.knowledge):
            fit, doubts = work.evidence.fit_of(valid), work.evidence.doubts_on(valid)
            levels.append(Level(options, graph, number, True, fit, doubts))
        else:
            levels.append(Level(options, graph, number, False, None, None))
    return tuple(levels)


def _chosen(work: Work, median: MixedGraph | None) -> Choice | None:
    """Take the graph from all rows, unless it is invalid or the median has a better BIC."""
    learned = obeying(work.levels[0][1].graph, work.settings.knowledge)
    own, theirs = (_fit_of(graph, work.evidence) for graph in (learned, median))
    # Refining has weighed all rows already, at a heavier penalty than BIC's.
    by_bic = bool(own and theirs) and not work.settings.refine
    is_beaten = by_bic and own and theirs and theirs.bic < own.bic
    is_learned = learned is not None and not is_beaten
    if (best := learned if is_learned else median) is None:
        return None
    return _choice(best, ALL_ROWS if is_learned else MEDIAN, by_bic, work.evidence)


def _choice(graph: MixedGraph, origin: str, by_bic: bool, evidence: Evidence) -> Choice:
    from_knowledge = tuple(changed_pairs(to_pag(graph), graph))
    return Choice(graph, origin, by_bic, _fit_of(graph, evidence), None, None, (), from_knowledge)
