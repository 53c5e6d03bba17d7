"""Ancestors, descendants, districts and barren subsets by node name (Hu and Evans, Section 2).

These describe the graph as it stands, hidden nodes and cycles included. They follow only edges
without circles; `ancestral_relations` answers for a whole class.
"""

from .bitsets import below, components, members, set_of
from .mixed_graph import MixedGraph, require_graph
from .nodes import Node, Nodes


def ancestors(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a directed path into them.

    >>> sorted(ancestors(MixedGraph.from_text("A --> B --> C <-> D"), "C"))
    ['A', 'B', 'C']
    """
    require_graph(graph)
    return graph._index.names_in(graph._masks.ancestors(graph._index.set_of(nodes)))


def descendants(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a directed path from them."""
    require_graph(graph)
    return graph._index.names_in(graph._masks.descendants(graph._index.set_of(nodes)))


def anterior(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a path into them of ``---`` and ``-->`` edges."""
    require_graph(graph)
    return graph._index.names_in(graph._masks.anterior(graph._index.set_of(nodes)))


def districts(graph: MixedGraph, within: Nodes | None = None) -> set[frozenset[Node]]:
    """Return the parts that ``<->`` edges connect, in the whole graph or among ``within``."""
    require_graph(graph)
    nodes = below(graph._masks.size) if within is None else graph._index.set_of(within)
    return set(map(graph._index.names_in, components(graph._masks.siblings, nodes)))


def barren(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return those of ``nodes`` that have no other descendant among them."""
    require_graph(graph)
    chosen = graph._index.set_of(nodes)
    return graph._index.names_in(
        set_of(v for v in members(chosen) if graph._masks.descendants(1 << v) & chosen == 1 << v)
    )
