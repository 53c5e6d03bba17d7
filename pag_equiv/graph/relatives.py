"""Ancestors, descendants, districts and barren subsets by node name (Hu and Evans, Section 2).

These describe the graph as it stands, hidden nodes and cycles included. They follow only edges
without circles; `ancestral_relations` answers for a whole class.
"""

from .bitsets import below, components, members, set_of
from .mixed_graph import MixedGraph, bits_of
from .nodes import Node, Nodes


def ancestors(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a directed path into them.

    >>> sorted(ancestors(MixedGraph.from_text("A --> B --> C <-> D"), "C"))
    ['A', 'B', 'C']
    """
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.ancestors(bits.index.set_of(nodes)))


def descendants(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a directed path from them."""
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.descendants(bits.index.set_of(nodes)))


def anterior(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return ``nodes`` and every node with a path into them of ``---`` and ``-->`` edges."""
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.anterior(bits.index.set_of(nodes)))


def districts(graph: MixedGraph, within: Nodes | None = None) -> set[frozenset[Node]]:
    """Return the parts that ``<->`` edges connect, in the whole graph or among ``within``."""
    bits = bits_of(graph)
    nodes = below(bits.masks.size) if within is None else bits.index.set_of(within)
    return set(map(bits.index.names_in, components(bits.masks.siblings, nodes)))


def barren(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return those of ``nodes`` that have no other descendant among them."""
    bits = bits_of(graph)
    chosen = bits.index.set_of(nodes)
    return bits.index.names_in(
        set_of(v for v in members(chosen) if bits.masks.descendants(1 << v) & chosen == 1 << v)
    )
