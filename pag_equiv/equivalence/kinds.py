"""Choose a graph's kind when its source does not say what ``---`` means."""

from collections.abc import Iterable

from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, Nodes
from .model import VALID
from .validity import diagnose


def settled(
    edges: Iterable[tuple[Node, str, Node]],
    nodes: Iterable[Node],
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
) -> MixedGraph:
    """Build a graph, as a CPDAG if no kind is given and only that reading is valid.

    Where both readings of ``---`` are valid they give the same class, so this cannot pick the
    wrong one of two classes.
    """
    graph = MixedGraph(edges, nodes=nodes, latent=latent, selection=selection, kind=kind)
    in_doubt = kind is None and graph.kind == "mixed" and has_token(graph, "---")
    if in_doubt and diagnose(graph).status != VALID:
        cpdag = graph.with_kind("cpdag")
        if diagnose(cpdag).status == VALID:
            return cpdag
    return graph


def status_as_class(graph: MixedGraph, kind: str = "pag") -> str | None:
    """Return the status that a graph without circles has as FCI's output, if that is another."""
    if graph.kind in ("pag", "restricted") or graph.latent or graph.selection:
        return None
    status = diagnose(graph.with_kind(kind)).status
    return None if status == diagnose(graph).status else status


def has_token(graph: MixedGraph, token: str) -> bool:
    return any(edge.token == token for edge in graph.edges)


def kind_to_state(graph: MixedGraph) -> str | None:
    """Return the graph's kind, if a reader would not arrive at it from the edges alone."""
    return None if settled(graph.edges, graph.nodes).kind == graph.kind else graph.kind
