"""Independence statements that a graph of any kind implies, by node name."""

from ..errors import PagEquivError, listing
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, reading_order
from ..graph.separation import nearest_separator, separated
from .model import class_of


def disjoint_sets(graph: MixedGraph, *groups: Nodes) -> list[int]:
    sets = [bits_of(graph).index.observed_set_of(group) for group in groups]
    if not sets[0] or not sets[1]:
        raise PagEquivError("x and y each need at least one node.")
    seen = 0
    for nodes in sets:
        if seen & nodes:
            shared = listing(reading_order(bits_of(graph).index.names_in(seen & nodes)))
            raise PagEquivError(f"{shared} is on two sides of the question. Name each node once.")
        seen |= nodes
    return sets


def m_separated(graph: MixedGraph, x: Nodes, y: Nodes, given: Nodes = ()) -> bool:
    """Say whether the graph implies that ``x`` and ``y`` are independent given ``given``.

    Each is a node or a collection of nodes. Selection nodes are always conditioned on.

    >>> collider = MixedGraph.from_text("A --> B <-> C")
    >>> m_separated(collider, "A", "C"), m_separated(collider, "A", "C", given=["B"])
    (True, False)
    """
    return separated(class_of(graph).mag, *disjoint_sets(graph, x, y, given))


def find_separator(graph: MixedGraph, x: Nodes, y: Nodes) -> frozenset[Node] | None:
    """Return a minimal set of observed nodes that separates ``x`` from ``y``, or ``None``.

    Of the minimal separators it is the one nearest to ``x``, which is the same for equivalent
    graphs. The empty set is a separator, so test the result with ``is None``.

    >>> find_separator(MixedGraph.from_text("A --> B --> C --> D"), "A", "D")
    frozenset({'B'})
    """
    found = nearest_separator(class_of(graph).mag, *disjoint_sets(graph, x, y))
    return None if found is None else bits_of(graph).index.names_in(found)
