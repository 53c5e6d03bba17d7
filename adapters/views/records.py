"""Results as plain values, for JSON."""

from typing import TYPE_CHECKING, Any

from pag_equiv.equivalence.classes import fingerprint
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.evaluation.deduplication import GraphClass
from pag_equiv.evaluation.scoring import Score, Scored
from pag_equiv.graph.mixed_graph import MixedGraph

from ..files.graphs.json_graphs import as_record

if TYPE_CHECKING:
    from pag_equiv.pipeline import Evaluation


def diagnosis_record(graph: MixedGraph) -> dict[str, Any]:
    diagnosis = diagnose(graph)
    return {"status": diagnosis.status, "problems": [p._asdict() for p in diagnosis.problems]}


def score_record(result: Score) -> dict[str, Any]:
    counts = {name: count._asdict() for name, count in result.counts.items()}
    return {**result, "counts": counts, "reasons": dict(result.reasons)}


def scored_record(scored: Scored) -> dict[str, Any]:
    return score_record(scored.score) | diagnosis_record(scored.pair.learned)


def graph_record(graph: MixedGraph) -> dict[str, Any]:
    return {"graph": as_record(graph), **diagnosis_record(graph)}


def class_record(group: GraphClass) -> dict[str, Any]:
    return {
        "count": group.count,
        "frequency": group.frequency,
        "valid": group.valid,
        "indices": group.indices,
        "fingerprint": fingerprint(group.first) if group.valid else None,
        "pag": as_record(group.pag),
        "problems": [problem._asdict() for problem in group.problems],
    }


def evaluation_record(result: "Evaluation") -> dict[str, Any]:
    ensemble, scores = result.ensemble, result.class_scores
    places = [number - 1 for number in result.resamples] or [0]
    classes = [
        class_record(group)
        | {
            "indices": [places[index] for index in group.indices],
            "score": score_record(scores[at]) if scores else None,
        }
        for at, group in enumerate(ensemble.classes)
    ]
    return {
        "settings": dict(result.settings),
        "rows": result.settings.rows,
        "learned": graph_record(result.learned),
        "score": result.score and score_record(result.score),
        "classes": classes,
        "consensus": graph_record(ensemble.consensus),
        "central": ensemble.central and ensemble.classes.index(ensemble.central),
        "edges": ensemble.edge_frequencies().to_dict("records"),
        "failures": [failure._asdict() for failure in result.failures],
        "notes": result.notes,
    }
