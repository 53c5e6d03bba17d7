"""Graphs to and from networkx. An arc's ``token`` attribute gives its marks; by default ``-->``."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx

from pag_equiv.equivalence.kinds import settled
from pag_equiv.errors import Note, PagEquivError
from pag_equiv.graph.edges import MIRRORED, token_of
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Nodes, as_nodes

from .files.graphs.attributes import KIND, is_latent, is_selection, stated_token
from .matrices.conventions import SYMMETRIC, check_symmetric


def _stated_token(a: Any, b: Any, attributes: Mapping[str, Any]) -> str | None:
    """Read our attribute, or those of pgmpy's MAG and ADMG, which are networkx graphs too."""
    if "token" not in attributes and isinstance(marks := attributes.get("marks"), Mapping):
        return token_of(str(marks.get(a)), str(marks.get(b)))
    return stated_token(attributes)


def from_networkx(
    graph: "nx.Graph[Any]",
    *,
    latent: Nodes = (),
    selection: Nodes = (),
    symmetric: str | None = None,
    kind: str | None = None,
) -> MixedGraph:
    """Read a graph from networkx.

    An arc of a DiGraph is ``-->``, and an edge of a Graph is ``---``, unless its ``token``
    attribute says otherwise. The marks of pgmpy's graphs are read too.

    Parameters
    ----------
    graph : networkx.Graph
        Any networkx graph. Nodes with a true ``latent`` or ``selection`` attribute get that role,
        and those with DoWhy's ``observed="no"`` are latent.
    latent, selection : node or iterable of nodes, optional
        Further nodes that are not measured, and on which the sample was selected.
    symmetric : {"undirected", "bidirected"}, optional
        What two opposite arcs without tokens mean. By default they are an error.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. By default, the one that `to_networkx` recorded, if any.

    Returns
    -------
    MixedGraph
        A graph with the same nodes and edges.

    Raises
    ------
    PagEquivError
        If two opposite arcs are not explained, or an undirected graph holds a token with a
        direction.

    Examples
    --------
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
                    f"{a!r} and {b!r} have arcs in both directions. Pass symmetric='undirected' "
                    "or symmetric='bidirected'; for a real cycle, give each arc token='-->'."
                )
            token = SYMMETRIC[symmetric]
        edges.append((a, token or "-->", b))

    if symmetric and arcs and not (bare and (graph.is_directed() or symmetric == "undirected")):
        message = "The option symmetric= was not used: the graph has no arcs without marks."
        warnings.warn(message, Note, stacklevel=2)

    def flagged(has_role: Callable[[Mapping[str, Any]], bool]) -> list[Any]:
        return [node for node, data in graph.nodes(data=True) if has_role(data)]

    return settled(
        edges,
        graph.nodes,
        [*as_nodes(latent), *flagged(is_latent), *getattr(graph, "latents", ())],
        [*as_nodes(selection), *flagged(is_selection)],
        kind or graph.graph.get(KIND),
    )


def to_networkx(graph: MixedGraph) -> "nx.DiGraph[Any]":
    """Convert a graph to networkx, with one arc for each edge.

    The algorithms of networkx ignore the ``token`` attribute, and see every edge as directed.

    Parameters
    ----------
    graph : MixedGraph
        Any graph.

    Returns
    -------
    networkx.DiGraph
        Each arc has a ``token``, and each node the attributes ``latent`` and ``selection``. It is a
        MultiDiGraph if two arcs would coincide.

    Examples
    --------
    >>> list(to_networkx(MixedGraph.from_text("A o-> B")).edges(data="token"))
    [('A', 'B', 'o->')]
    """
    require_graph(graph)
    doubled = len({(a, b) for a, _, b in graph.edges}) < len(graph.edges)
    network: nx.DiGraph[Any] = nx.MultiDiGraph() if doubled else nx.DiGraph()
    network.graph[KIND] = graph.kind
    for node in graph.nodes:
        network.add_node(node, latent=node in graph.latent, selection=node in graph.selection)
    network.add_edges_from((a, b, {"token": token}) for a, token, b in graph.edges)
    return network
