"""Ancestors, descendants, districts and barren subsets by node name (Hu and Evans, Section 2).

These describe the graph as it stands, hidden nodes and cycles included. They follow only edges
without circles; `ancestral_relations` answers for a whole class.
"""

from .bitsets import below, components, members, set_of
from .mixed_graph import MixedGraph, bits_of
from .nodes import Node, Nodes


def ancestors(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return some nodes together with every node that has a directed path into them.

    For what holds in every member of an equivalence class, use `ancestral_relations`.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. It is taken as it is drawn, with its latent and selection nodes, and edges with a
        circle are not followed.
    nodes : node or iterable of nodes
        The nodes whose ancestors are wanted.

    Returns
    -------
    frozenset
        The ancestors. Each node counts as its own.

    Raises
    ------
    PagEquivError
        If the graph lacks a node.

    Examples
    --------
    >>> sorted(ancestors(MixedGraph.from_text("A --> B --> C <-> D"), "C"))
    ['A', 'B', 'C']
    """
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.ancestors(bits.index.set_of(nodes)))


def descendants(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return some nodes together with every node that a directed path from them reaches.

    For what holds in every member of an equivalence class, use `ancestral_relations`.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. It is taken as it is drawn, with its latent and selection nodes, and edges with a
        circle are not followed.
    nodes : node or iterable of nodes
        The nodes whose descendants are wanted.

    Returns
    -------
    frozenset
        The descendants. Each node counts as its own.

    Raises
    ------
    PagEquivError
        If the graph lacks a node.

    Examples
    --------
    >>> sorted(descendants(MixedGraph.from_text("A --> B --> C <-> D"), "B"))
    ['B', 'C']
    """
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.descendants(bits.index.set_of(nodes)))


def anterior(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return some nodes and every node with a path into them of ``---`` and ``-->`` edges.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. It is taken as it is drawn, with its latent and selection nodes, and edges with a
        circle are not followed.
    nodes : node or iterable of nodes
        The nodes at which the paths end.

    Returns
    -------
    frozenset
        The anterior set. Without undirected edges, it is the set of ancestors.

    Raises
    ------
    PagEquivError
        If the graph lacks a node.

    References
    ----------
    .. [1] Z. Hu and R. Evans, "Faster algorithms for Markov equivalence", UAI 2020, appendix.

    Examples
    --------
    >>> sorted(anterior(MixedGraph.from_text("A --- B --> C <-> D"), "C"))
    ['A', 'B', 'C']
    """
    bits = bits_of(graph)
    return bits.index.names_in(bits.masks.anterior(bits.index.set_of(nodes)))


def districts(graph: MixedGraph, within: Nodes | None = None) -> set[frozenset[Node]]:
    """Split the nodes into the groups that ``<->`` edges connect.

    Districts are also called c-components.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. It is taken as it is drawn, with its latent and selection nodes, and edges with a
        circle are not followed.
    within : node or iterable of nodes, optional
        Use only these nodes and the edges among them. By default, the whole graph.

    Returns
    -------
    set of frozenset
        The districts. A node without a ``<->`` edge is a district of its own.

    Raises
    ------
    PagEquivError
        If the graph lacks a node.

    References
    ----------
    .. [1] Z. Hu and R. Evans, "Faster algorithms for Markov equivalence", UAI 2020, Section 2.1.

    Examples
    --------
    >>> sorted(map(sorted, districts(MixedGraph.from_text("A --> B <-> C"))))
    [['A'], ['B', 'C']]
    """
    bits = bits_of(graph)
    nodes = below(bits.masks.size) if within is None else bits.index.set_of(within)
    return set(map(bits.index.names_in, components(bits.masks.siblings, nodes)))


def barren(graph: MixedGraph, nodes: Nodes) -> frozenset[Node]:
    """Return the nodes of a set that are ancestors of no other node of it.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. It is taken as it is drawn, with its latent and selection nodes, and edges with a
        circle are not followed.
    nodes : node or iterable of nodes
        The set.

    Returns
    -------
    frozenset
        The barren subset.

    Raises
    ------
    PagEquivError
        If the graph lacks a node.

    References
    ----------
    .. [1] Z. Hu and R. Evans, "Faster algorithms for Markov equivalence", UAI 2020, Section 2.4.

    Examples
    --------
    >>> sorted(barren(MixedGraph.from_text("A --> B --> C <-> D"), ["A", "C", "D"]))
    ['C', 'D']
    """
    bits = bits_of(graph)
    chosen = bits.index.set_of(nodes)
    return bits.index.names_in(
        set_of(v for v in members(chosen) if bits.masks.descendants(1 << v) & chosen == 1 << v)
    )
