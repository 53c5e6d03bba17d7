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
    """Say whether a graph implies that ``x`` and ``y`` are independent given some nodes.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    x, y : node or collection of nodes
        Observed nodes. No node may be on both sides.
    given : node or collection of nodes, optional
        The nodes to condition on.

    Returns
    -------
    bool
        Whether ``given`` blocks every path between ``x`` and ``y``.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or a node is unknown, hidden or named twice.

    References
    ----------
    Richardson and Spirtes (2002). Ancestral graph Markov models. Annals of Statistics 30.

    Examples
    --------
    >>> collider = MixedGraph.from_text("A --> B <-> C")
    >>> m_separated(collider, "A", "C"), m_separated(collider, "A", "C", given=["B"])
    (True, False)
    """
    return separated(class_of(graph).mag, *disjoint_sets(graph, x, y, given))


def find_separator(graph: MixedGraph, x: Nodes, y: Nodes) -> frozenset[Node] | None:
    """Find a minimal set of observed nodes that makes ``x`` and ``y`` independent.

    Of the minimal separators it is the one nearest to ``x``, which is the same for equivalent
    graphs.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    x, y : node or collection of nodes
        Observed nodes. No node may be on both sides.

    Returns
    -------
    frozenset or None
        The set, or ``None`` if there is none. The set may be empty, so test with ``is None``.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or a node is unknown, hidden or named twice.

    References
    ----------
    van der Zander and Liśkiewicz (2019). Finding minimal d-separators in linear time and
    applications. UAI.

    Examples
    --------
    >>> find_separator(MixedGraph.from_text("A --> B --> C --> D"), "A", "D")
    frozenset({'B'})
    """
    found = nearest_separator(class_of(graph).mag, *disjoint_sets(graph, x, y))
    return None if found is None else bits_of(graph).index.names_in(found)
