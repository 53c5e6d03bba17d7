"""An evaluation as text and as JSON."""

from typing import Any

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.fitting.evidence import OPTIMISM
from pag_equiv.pipeline import Evaluation
from pag_equiv.text import evaluations

from ..files.results.evaluation_records import knowledge_record
from .fits import MOST_CLAIMS, rejected_claims, support_record
from .flags import with_flags
from .records import class_record, graph_record, score_record
from .text import bullets, of_classes, of_score, paragraphs


def _on_all_rows(result: Evaluation) -> list[str]:
    on_all = of_score(result.scored) if result.scored else f"It is {diagnose(result.learned)}"
    parts = [f"Learned from all rows: {result.learned}\n{with_flags(on_all)}"]
    if result.learned_fit and result.resamples:
        parts.append(result.learned_fit.sentence())
    steps = (
        ("Repair", result.settings.repair, result.repairs),
        ("Refining", result.settings.refine, result.refinements),
    )
    for step, was_asked, changes in steps:
        if was_asked:
            parts.append(bullets(evaluations.on_step(step, changes), changes))
    if result.influence and result.influence.overruled:
        parts.append(bullets("Against the data:", evaluations.overruled_edges(result.influence)))
    return parts


def _on_resamples(result: Evaluation) -> list[str]:
    ensemble = result.ensemble
    agreed = [f"consensus ({ensemble.consensus_status}): {ensemble.consensus}"]
    if central := ensemble.central:
        agreed.append(f"most central valid graph: class {ensemble.classes.index(central) + 1}")
    facts = [f"BIC {result.median_fit.bic:,.1f}"] if result.median_fit else []
    facts += [f"SHD {result.median_score['shd']} to the truth"] if result.median_score else []
    agreed.append(f"median ({', '.join(['valid', *facts])}): {result.median}")
    return [
        "\n".join([evaluations.on_resamples(result), *map(with_flags, evaluations.causes(result))]),
        evaluations.class_table(result).text(),
        of_classes(ensemble.classes),
        "\n".join(agreed),
    ]


def conclusion(result: Evaluation) -> str:
    verdict = with_flags("\n".join(evaluations.verdict(result)))
    if (choice := result.choice) is None:
        return verdict
    claims = rejected_claims(choice.doubts) if choice.doubts else []
    return paragraphs(
        verdict,
        bullets("Rejected:", claims, MOST_CLAIMS) if claims else None,
        OPTIMISM if choice.fit or choice.doubts else None,
        f"best: {choice.graph}",
    )


def as_text(result: Evaluation) -> str:
    return paragraphs(
        evaluations.subject(result),
        evaluations.on_levels(result),
        evaluations.level_table(result).text() if result.levels else None,
        *_on_all_rows(result),
        *(_on_resamples(result) if result.resamples else ()),
        conclusion(result),
    )


def as_record(result: Evaluation) -> dict[str, Any]:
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
