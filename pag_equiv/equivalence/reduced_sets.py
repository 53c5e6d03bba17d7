"""Hu and Evans's Algorithm 1: the parametrizing sets that decide Markov equivalence."""

from collections.abc import Iterator

from ..graph.bitsets import NodeSet, below, closed_union, flood, joined, members
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node
from .model import class_of


def reduced_parametrizing_sets(graph: MixedGraph) -> set[frozenset[Node]]:
    """List the few parametrizing sets that suffice to decide equivalence.

    They have two or three nodes, with one or two adjacencies among them. Two graphs are equivalent
    exactly when these agree.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.

    Returns
    -------
    set of frozenset
        The sets, called S̃₃ in the paper.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI. Corollary 3.2.1.

    Examples
    --------
    >>> sorted(map(sorted, reduced_parametrizing_sets(MixedGraph.from_text("A --> B <-> C"))))
    [['A', 'B'], ['A', 'B', 'C'], ['B', 'C']]
    """
    mag = class_of(graph).mag
    names = bits_of(graph).index.names
    found: set[frozenset[Node]] = set()
    for v, w, thirds in _edges_with_third_nodes(mag):
        a, b = names[v], names[w]
        found.add(frozenset((a, b)))
        while thirds:
            z = thirds.bit_length() - 1
            thirds ^= 1 << z
            found.add(frozenset((a, b, names[z])))
    return found


def _edges_with_third_nodes(mag: Masks) -> Iterator[tuple[int, int, NodeSet]]:
    """Yield each edge, and nodes that make a set of S̃₃ with it."""
    adjacent = mag.adjacent()
    _, ancestors, descendants = mag.ancestry()
    for v in range(mag.size):
        for w in members(mag.neighbours[v] & below(v)):
            yield v, w, 0
        for w in members(mag.parents[v]):
            yield v, w, mag.parents[v] & ~adjacent[w] & below(w)
        for w in members(mag.siblings[v] & below(v)):
            pair = 1 << v | 1 << w
            wanted = ~(adjacent[v] & adjacent[w] | pair)
            within = ancestors[v] | ancestors[w]
            district, rim = flood(mag.siblings, pair, within)
            # Heads of three: the third node is on the district's rim, or its ancestors lead there.
            unrelated = wanted & ~(descendants[v] | descendants[w])
            thirds = mag.with_parents(district) & wanted | rim & unrelated
            for z in members(closed_union(descendants, rim) & unrelated & ~rim):
                if mag.siblings[z] & within and joined(
                    mag.siblings, rim, mag.siblings[z], within | ancestors[z]
                ):
                    thirds |= 1 << z
            yield v, w, thirds
