"""Repairs, with an account of what they changed."""

from collections.abc import Sequence

from ..equivalence.classes import to_mag
from ..equivalence.model import INVALID, model_of
from ..graph.mixed_graph import MixedGraph
from ..knowledge.restriction import ConflictError, contradicted, restrict
from ..knowledge.statements import Knowledge, among
from ..repairing.nearest import Change, as_compared, changed_pairs, repair
from ..text.verdicts import counted
from .ensembles import Ensemble


def changes_between(before: MixedGraph, after: MixedGraph) -> list[Change]:
    """A PAG's marks count as they stand. Writing a valid DAG as its PAG is no change."""
    if before.kind in ("mixed", "cpdag") or before.latent or before.selection:
        before = as_compared(before)
    if before.kind == "cpdag":
        edges = [(a, token.replace("---", "o-o"), b) for a, token, b in before.edges]
        before = MixedGraph(edges, nodes=before.nodes)
    return changed_pairs(before, after)


def on_repairs(sizes: Sequence[int], unit: str = "graph") -> str:
    """``sizes`` holds the number of changed pairs for each graph."""
    if not (changed := [size for size in sizes if size]):
        return f"Repair changed none of {counted(len(sizes), unit)}."
    return (
        f"Repair changed {len(changed):,} of {counted(len(sizes), unit)}, by "
        f"{sum(changed) / len(changed):.1f} edges on average and {max(changed):,} at most."
    )


def obeying(graph: MixedGraph, knowledge: Knowledge | None) -> MixedGraph | None:
    """Return the graph's PAG, restricted by any knowledge; ``None`` if only repair gives one."""
    if model_of(graph).status == INVALID:
        return None
    try:
        return as_compared(graph) if knowledge is None else restrict(graph, knowledge)
    except ConflictError:
        return None


def conflicts(graph: MixedGraph, knowledge: Knowledge, limit: int) -> list[str]:
    """Return statements that no member obeys together; for one graph, those that its MAG breaks."""
    knowledge = among(knowledge, graph.observed)
    if model_of(graph).status == INVALID:
        return list(map(str, contradicted(graph, knowledge)))
    if graph.kind == "mixed":
        return list(map(str, contradicted(to_mag(graph), knowledge)))
    try:
        restrict(graph, knowledge, limit=limit)
    except ConflictError as error:
        return list(map(str, error.statements)) or ["every MAG of its class needs selection"]
    return []


def made_legal(graph: MixedGraph, knowledge: Knowledge | None) -> MixedGraph:
    """As `repair`, but a restricted graph keeps its marks even if its knowledge is not at hand."""
    if knowledge is None and graph.kind == "restricted":
        return obeying(graph, None) or Ensemble([graph], progress=True).median
    return repair(graph, knowledge, progress=True)
