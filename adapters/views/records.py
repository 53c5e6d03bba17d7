"""Results as plain values, for JSON."""

from typing import Any

from pag_equiv.equivalence.classes import fingerprint
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.metrics.deduplication import GraphClass
from pag_equiv.metrics.differences import CHANGES, Difference
from pag_equiv.metrics.scoring import Score, Scored

from ..files.graphs.json_graphs import as_record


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


def difference_record(difference: Difference) -> dict[str, Any]:
    return {
        "statuses": difference.statuses,
        "equivalent": difference.equivalent,
        "shd": len(difference.changes),
        "changes": [
            {"a": a, "b": b, "first": first, "second": second, "change": CHANGES[error]}
            for a, b, first, second, error in difference.changes
        ],
    }
