"""Results from data as plain values, for JSON: a ranking, an evaluation and an effect."""

from collections.abc import Sequence
from typing import Any

from pag_equiv.fitting.effect_search import EffectSearch
from pag_equiv.fitting.evidence import Doubts, Goodness
from pag_equiv.fitting.ranking import Ranking
from pag_equiv.graph.nodes import Node, reading_order
from pag_equiv.pipeline import Evaluation
from pag_equiv.pipeline.inquiry import Inquiry
from pag_equiv.text.effects import CAVEAT, on_search

from ..files.results.evaluation_records import doubts_record, knowledge_record
from .records import class_record, graph_record, score_record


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


def _listed(nodes: frozenset[Node] | None) -> list[Node] | None:
    return None if nodes is None else reading_order(nodes)


def _search_record(search: EffectSearch, own_bic: float) -> dict[str, Any]:
    return {
        "path": list(search.path),
        "graph": str(search.with_effect.graph),
        "bic": search.with_effect.bic,
        "bic_above_graph": search.with_effect.bic - own_bic,
        "bic_above_no_effect": search.difference,
        "graph_with_no_effect": str(search.without.graph),
        "paths_tried": search.paths_tried,
        "summary": on_search(search, own_bic).replace("\n", " "),
    }


def inquiry_record(inquiry: Inquiry, remarks: Sequence[str] = ()) -> dict[str, Any]:
    record: dict[str, Any] = {"x": inquiry.x, "y": inquiry.y}
    if found := inquiry.adjustment:
        record |= {"answer": found.answer, "nodes": _listed(found.nodes), "reason": found.reason}
        record |= {"rests_on": found.rests_on, "needs_knowledge": found.needs_knowledge}
    if inquiry.given is not None:
        record["given"] = _listed(inquiry.given)
        if found:
            record |= {"valid": inquiry.objection is None, "objection": inquiry.objection}
    if tally := inquiry.tally:
        sets = [each._asdict() | {"nodes": _listed(each.nodes)} for each in tally.sets]
        record |= {"graphs": tally.size, "answers": tally.answers, "sets": sets}
    fit, search = inquiry.fit, inquiry.search
    estimates = [
        row
        | {"given": _listed(each.given), "share": each.share}
        | {"role": "answer" if each.is_answer else "sensitivity"}
        for each in inquiry.estimates
        for row in each.rows
    ]
    optional = {
        "estimates": estimates,
        "caveat": estimates and CAVEAT,
        "fit": fit and fit._asdict() | {"is_bad": fit.is_bad},
        "obstacle_to_fit": inquiry.obstacle,
        "ruled_out": inquiry.ruled_out,
        "effect_search": search and fit and _search_record(search, fit.bic),
        "remarks": list(remarks),
    }
    return record | {key: value for key, value in optional.items() if value}
