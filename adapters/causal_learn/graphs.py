"""Graphs to and from causal-learn.

Only ``.graph`` and ``.nodes`` are read or written: causal-learn's edge methods drop or change some
edges without a word, and its cache of ancestors can be wrong.
"""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from typing import Any

from causallearn.graph.Dag import Dag
from causallearn.graph.Edge import Edge
from causallearn.graph.GeneralGraph import GeneralGraph
from causallearn.graph.GraphNode import GraphNode
from causallearn.graph.NodeType import NodeType

from pag_equiv.equivalence.kinds import kind_to_state
from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Node, default_names, require_distinct
from pag_equiv.graph.relatives import ancestors

from ..files.graphs.dagitty import OUR_EDGE
from ..matrices.arrays import checked_names, from_numpy
from ..matrices.conventions import encode

# An attribute for what causal-learn cannot hold: a graph's kind, a node's integer name.
_NOTE = "pag_equiv"


def _is_pair(result: Any) -> bool:
    return isinstance(result, tuple) and len(result) == 2 and isinstance(result[0], GeneralGraph)


def _names_in(result: Any) -> list[Node] | None:
    """FCI pairs its graph with a list of edges. Pipelines pair it with the columns' names."""
    if not _is_pair(result) or isinstance(result[1], str | Mapping | Set):
        return None
    listed = list(result[1]) if isinstance(result[1], Collection) else []
    is_one_each = len(listed) == len(result[0].nodes) and all(
        isinstance(name, str) and not OUR_EDGE.search(name) for name in listed
    )
    return listed if is_one_each else None


def _note_unread(result: Any) -> None:
    rest = result[1] if _is_pair(result) else None
    if rest is not None and not (isinstance(rest, list) and all(isinstance(e, Edge) for e in rest)):
        warnings.warn(
            "The second item of the pair is not FCI's list of edges, and was not used. If it names "
            "the columns, pass them in order as names=.",
            Note,
            stacklevel=3,
        )


def _unwrapped(result: Any) -> tuple[Any, str | None]:
    """Return the graph inside a search's result, and the kind that the search implies."""
    if isinstance(result, GeneralGraph) and result.attributes.get(_NOTE) == "restricted":
        return result, "restricted"
    if _is_pair(result):
        return _unwrapped(result[0]) if _names_in(result) else (result[0], "pag")
    inner = result.get("G") if isinstance(result, dict) else getattr(result, "G", None)
    if isinstance(inner, GeneralGraph):
        return inner, "cpdag"
    if not isinstance(result, GeneralGraph):
        raise TypeError(
            f"Expected the result of fci(), pc() or ges(), a GeneralGraph or a Dag, not "
            f"{type(result).__name__}. For a matrix, use from_numpy(convention='causal-learn')."
        )
    if getattr(result, "pag", False):
        return result, "pag"
    return result, "cpdag" if getattr(result, "pattern", False) else result.attributes.get(_NOTE)


def _renamed(own: Sequence[Node], names: Iterable[Node]) -> Sequence[Node]:
    new = checked_names(names, len(own))
    defaults = default_names(len(own))
    if list(own) == defaults or tuple(own) == new:
        return new
    # dag2pag shuffles its nodes, so neither position nor number says which name is whose.
    if set(own) & set(new) or all(str(name)[:1] == "X" and str(name)[1:].isdigit() for name in own):
        raise PagEquivError(
            f"The graph's nodes are {listing(own)}, so names= cannot safely be matched by "
            "position. Leave it out, and use relabel() with a mapping."
        )
    return new


def from_causallearn(
    result: Any, *, names: Iterable[Node] | None = None, kind: str | None = None
) -> MixedGraph:
    """Read a graph from causal-learn.

    Parameters
    ----------
    result : object
        All that ``fci``, ``pc`` or ``ges`` returned, or a ``GeneralGraph`` or a ``Dag``, alone
        or in a pair with its names. Nodes of the type ``LATENT`` are latent.
    names : iterable of str or int, optional
        The data's columns in order, to replace X1..Xn.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. By default FCI's result is a ``"pag"``, and that of PC or GES a
        ``"cpdag"``.

    Returns
    -------
    MixedGraph
        The graph as causal-learn gave it, valid or not.

    Raises
    ------
    TypeError
        If ``result`` holds no graph of causal-learn.
    PagEquivError
        If ``names`` cannot safely be matched to the nodes by position.

    Examples
    --------
    >>> from causallearn.search.ConstraintBased.FCI import fci
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-- C"), 1000, seed=1)
    >>> print(from_causallearn(fci(data.to_numpy(), show_progress=False), names=data.columns))
    A o-> B; C o-> B
    """
    graph, implied = _unwrapped(result)
    if names is None and (names := _names_in(result)) is None:
        _note_unread(result)
    own = [node.attributes.get(_NOTE, node.get_name()) for node in graph.nodes]
    nodes = own if names is None else _renamed(own, names)
    types = (node.get_node_type() for node in graph.nodes)
    return from_numpy(
        graph.graph,
        names=nodes,
        convention="causal-learn",
        latent=[node for node, type_ in zip(nodes, types, strict=True) if type_ == NodeType.LATENT],
        kind=kind or implied,
    )


def to_causallearn(graph: MixedGraph) -> Any:
    """Convert a graph to causal-learn.

    Parameters
    ----------
    graph : MixedGraph
        A graph without selection nodes. Integer names become strings.

    Returns
    -------
    causallearn.graph.GeneralGraph.GeneralGraph
        The graph. It is a ``Dag`` if the given graph is a DAG.

    Raises
    ------
    PagEquivError
        If the graph has selection nodes, or a pair of edges that causal-learn cannot hold.

    Examples
    --------
    >>> to_causallearn(MixedGraph.from_text("A o-> B")).graph.tolist()
    [[0, 2], [1, 0]]
    """
    require_graph(graph)
    if graph.selection:
        raise PagEquivError(
            f"causal-learn cannot mark {listing(sorted(graph.selection, key=str))} as selection "
            "nodes. Export to_mag(graph) instead."
        )
    require_distinct([str(name) for name in graph.nodes], "As strings, node names")
    nodes = [GraphNode(str(name)) for name in graph.nodes]
    for name, node in zip(graph.nodes, nodes, strict=True):
        if name in graph.latent:
            node.set_node_type(NodeType.LATENT)
        if isinstance(name, int):
            node.add_attribute(_NOTE, name)
    above = {name: ancestors(graph, name) for name in graph.nodes}
    is_dag = graph.kind == "mixed" and all(
        t == "-->" and b not in above[a] for a, t, b in graph.edges
    )
    exported = Dag(nodes) if is_dag else GeneralGraph(nodes)
    exported.graph = encode(graph, "causal-learn").astype(int)
    exported.dpath[:] = [[other in above[name] for other in graph.nodes] for name in graph.nodes]
    exported.pag, exported.pattern = graph.kind in ("pag", "restricted"), graph.kind == "cpdag"
    exported.attributes[_NOTE] = kind_to_state(graph)
    return exported
