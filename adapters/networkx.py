"""Graphs to and from networkx. An arc's ``token`` attribute gives its marks; by default ``-->``."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from pag_equiv.equivalence.kinds import settled
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.edges import MIRRORED, token_of
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Nodes, as_nodes

from .matrices.conventions import SYMMETRIC, check_symmetric


def _stated_token(a: Any, b: Any, attributes: Mapping[str, Any]) -> str | None:
    """Read our attribute, or those of pgmpy's MAG and ADMG, which are networkx graphs too."""
    if "token" in attributes:
        return str(attributes["token"])
    if isinstance(marks := attributes.get("marks"), Mapping):
        return token_of(str(marks.get(a)), str(marks.get(b)))
    return {"directed": "-->", **SYMMETRIC}.get(str(attributes.get("type")))


def from_networkx(
    graph: "nx.Graph[Any]",
    *,
    latent: Nodes = (),
    selection: Nodes = (),
    symmetric: str | None = None,
    kind: str | None = None,
) -> MixedGraph:
    """Read a networkx graph: a DiGraph is a DAG, unless arcs have a ``token`` attribute.

    Nodes with a true ``latent`` or ``selection`` attribute are marked. Two opposite arcs without
    tokens are an error, unless ``symmetric`` is ``"bidirected"`` or ``"undirected"``.

    >>> print(from_networkx(nx.DiGraph([("A", "B"), ("B", "C", {"token": "<->"})])))
    A --> B; B <-> C
    """
    if not isinstance(graph, nx.Graph):
        raise TypeError(f"Expected a networkx graph, not {type(graph).__name__}.")
    check_symmetric(symmetric)
    arcs = [(a, _stated_token(a, b, data), b, data) for a, b, data in graph.edges(data=True)]
    bare = {(a, b) for a, token, b, _ in arcs if token is None and a != b}
    edges = []
    for a, token, b, data in arcs:
        if not graph.is_directed():
            token = token or "---"
            if "marks" not in data and MIRRORED.get(token, token) != token:
                raise PagEquivError(
                    f"An undirected graph does not keep the direction of {token} between {a!r} "
                    f"and {b!r}. Use a DiGraph."
                )
        elif token is None and (b, a) in bare:
            if symmetric is None:
                raise PagEquivError(
                    f"{a!r} and {b!r} have arcs in both directions. Pass symmetric='bidirected' "
                    "or symmetric='undirected'; for a real cycle, give each arc token='-->'."
                )
            token = SYMMETRIC[symmetric]
        edges.append((a, token or "-->", b))

    def flagged(*names: str) -> list[Any]:
        return [node for node, data in graph.nodes(data=True) if any(map(data.get, names))]

    noted = graph.graph.get("pag_equiv_kind")
    return settled(
        edges,
        graph.nodes,
        [*as_nodes(latent), *flagged("latent", "hidden"), *getattr(graph, "latents", ())],
        [*as_nodes(selection), *flagged("selection")],
        kind or noted,
    )


def to_networkx(graph: MixedGraph) -> "nx.DiGraph[Any]":
    """Return a DiGraph with one arc for each edge; a MultiDiGraph if two would coincide.

    networkx's own algorithms ignore the ``token`` attribute, and see every edge as directed.
    """
    require_graph(graph)
    doubled = len({(a, b) for a, _, b in graph.edges}) < len(graph.edges)
    network: nx.DiGraph[Any] = nx.MultiDiGraph() if doubled else nx.DiGraph()
    network.graph["pag_equiv_kind"] = graph.kind
    for node in graph.nodes:
        network.add_node(node, latent=node in graph.latent, selection=node in graph.selection)
    network.add_edges_from((a, b, {"token": token}) for a, token, b in graph.edges)
    return network
