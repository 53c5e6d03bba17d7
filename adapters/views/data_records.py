"""Results from data as plain values, for JSON: a ranking and an evaluation."""

from collections.abc import Sequence
from typing import Any

from pag_equiv.fitting.examiner import Doubts, Goodness
from pag_equiv.fitting.factors.factor_model import FactorModel
from pag_equiv.fitting.fit_result import Fit
from pag_equiv.fitting.probabilities.posterior import Posterior
from pag_equiv.fitting.ranking import Ranking
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline import Evaluation

from ..files.results.evaluation_records import doubts_record, knowledge_record
from .records import class_record, graph_record, score_record

MOST_CLASSES = 20


def support_record(fit: Goodness | None, doubts: Doubts | None) -> dict[str, Any]:
    return {"fit": fit and fit._asdict(), "independences": doubts and doubts_record(doubts)}


def ranking_record(ranking: Ranking, names: Sequence[str]) -> dict[str, Any]:
    classes = [
        class_record(group)
        | {"files": [names[at] for at in group.indices], "bic": fit and fit.bic}
        | {"bic_difference": difference, **support_record(fit, doubts)}
        for group, fit, difference, doubts in ranking.classes
    ]
    illegal = [names[at] for group in ranking.illegal for at in group.indices]
    return {"classes": classes, "illegal": illegal, "obstacle_to_fit": ranking.obstacle}


def evaluation_record(result: Evaluation) -> dict[str, Any]:
    ensemble, scores, settings = result.ensemble, result.class_scores, result.settings
    truth = result.choice and result.choice.scored and result.choice.scored.pair.true_pag
    places = [number - 1 for number in result.resamples] or [0]
    classes = [
        class_record(group)
        | {
            "indices": [places[index] for index in group.indices],
            "score": score_record(scores[at]) if scores else None,
            "fit": fit and fit._asdict(),
        }
        for at, (group, fit) in enumerate(zip(ensemble.classes, result.class_fits, strict=True))
    ]
    levels = [
        {**level.options, "class": level.group, "legal": level.is_legal}
        | graph_record(level.graph)
        | support_record(level.fit, level.doubts)
        for level in result.levels
    ]
    median = result.median and graph_record(result.median) | {
        "fit": result.median_fit and result.median_fit._asdict(),
        "score": result.median_score and score_record(result.median_score),
    }
    return {
        "settings": dict(settings) | {"knowledge": knowledge_record(settings.knowledge)},
        "rows": settings.used_rows,
        "dropped_rows": settings.dropped_rows,
        "best": _choice_record(result),
        "learned": graph_record(result.learned)
        | {
            "fit": result.learned_fit and result.learned_fit._asdict(),
            "repairs": [change._asdict() for change in result.repairs],
            "refinements": [change._asdict() for change in result.refinements],
        },
        "posterior": result.posterior and _posterior_record(result.posterior, truth),
        "factors": result.factors and _factors_record(result.factors),
        "without_knowledge": result.without_knowledge and graph_record(result.without_knowledge),
        "score": result.score and score_record(result.score),
        "levels": levels,
        "classes": classes,
        "consensus": graph_record(ensemble.consensus),
        "central": ensemble.central and ensemble.classes.index(ensemble.central),
        "median": median,
        "edges": ensemble.edge_frequencies().to_dict("records"),
        "repair_sizes": result.repair_sizes,
        "failures": [failure._asdict() for failure in result.failures],
        "obstacle_to_fit": result.obstacle_to_fit,
        "notes": result.notes,
    }


def drawn_record(fit: Fit) -> dict[str, Any]:
    return {
        "fit": Goodness.of(fit)._asdict(),
        "why_model": fit.model_reason,
        "coefficients": fit.coefficients.to_dict("records"),
        "error_variances": {str(node): value for node, value in fit.error_variances.items()},
        "unidentified": fit.unidentified,
        "improper": fit.improper,
    }


def _factors_record(model: FactorModel) -> dict[str, Any]:
    loadings = {
        str(factor): column[column != 0].rename(str).to_dict()
        for factor, column in model.loadings.items()
    }
    return (
        graph_record(model.graph)
        | {"loadings": loadings, "lead": model.lead, "dispersion": model.dispersion}
        | drawn_record(model.fit)
    )


def _posterior_record(posterior: Posterior, truth: MixedGraph | None) -> dict[str, Any]:
    names = "model", "why_model", "converged", "error", "penalty", "power", "start_probability"
    edges = posterior.edge_probabilities(errors=posterior.diagnostics is not None)
    classes = zip(posterior.graphs[:MOST_CLASSES], posterior.probabilities, strict=False)
    return {name: getattr(posterior, name) for name in names} | {
        "checks": [check._asdict() | {"grade": check.grade} for check in posterior.checks],
        "edges": edges.to_dict("records"),
        "chance_of_a_factor": posterior.factors and posterior.chance_of_a_factor,
        "factors": posterior.factor_probabilities().to_dict("records"),
        "classes_drawn": len(posterior.graphs),
        "classes": [graph_record(graph) | {"probability": p} for graph, p in classes],
        "true_class_probability": truth and posterior.probability_of(truth),
    }


def _choice_record(result: Evaluation) -> dict[str, Any] | None:
    if (choice := result.choice) is None:
        return None
    return {
        **graph_record(choice.graph),
        "origin": choice.origin,
        **support_record(choice.fit, choice.doubts),
        "score": choice.scored and score_record(choice.scored.score),
        "stability": [row._asdict() for row in choice.stability],
    }
