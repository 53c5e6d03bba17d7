"""Heads, tails and parametrizing sets (Hu and Evans, Section 2.4 and the appendix).

A *head* is a set with no ancestor of one member among the others, that lies in one district of its
own ancestors. Its *tail* is the rest of that district, with the district's parents. Projection
keeps both (Proposition 3.6), so they are computed on the MAG.
"""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice
from math import comb

from ..errors import LimitError, PagEquivError, listing
from ..graph.bitsets import NodeSet, Table, below, closed_union, flood, key_of, lowest, members
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, reading_order
from .model import class_of


class _Heads:
    """The heads of one MAG. Nodes with an undirected edge are in none."""

    def __init__(self, mag: Masks) -> None:
        self.mag = mag
        _, self.ancestors, self.descendants = mag.ancestry()
        self.singles = [v for v in range(mag.size) if not mag.neighbours[v]]

    def district(self, nodes: NodeSet) -> tuple[NodeSet, NodeSet]:
        """Return the lowest node's district within the ancestors of ``nodes``, and its rim."""
        return flood(self.mag.siblings, nodes & -nodes, closed_union(self.ancestors, nodes))

    def tail(self, head: NodeSet) -> NodeSet:
        return self.mag.with_parents(self.district(head)[0]) & ~head

    def is_head(self, nodes: NodeSet) -> bool:
        is_barren = all(self.descendants[v] & nodes == 1 << v for v in members(nodes))
        if not nodes or not is_barren or self.mag.neighbours[lowest(nodes)]:
            return False
        return not nodes & ~self.district(nodes)[0]

    def every(self, limit: int) -> list[NodeSet] | None:
        """Grow each head by a node on its district's rim, which displaces its own ancestors.

        Return ``None`` as soon as there must be more than ``limit``.
        """
        heads = [1 << v for v in self.singles]
        seen = set(map(key_of, heads))
        # Each entry also holds what the smaller head's search found, for this one to resume.
        stack = [(head, self.ancestors[lowest(head)], 0, head) for head in heads]
        while stack and len(heads) <= limit:
            head, above, district, rim = stack.pop()
            joining, beyond = flood(self.mag.siblings, rim & above, above & ~district)
            district, rim = district | joining, (rim | beyond) & ~above
            growths = members(rim)
            # Every subset of the rim's barren nodes gives another head.
            if 1 << sum(self.descendants[v] & rim == 1 << v for v in growths) > limit:
                return None
            for new in growths:
                grown = head & ~self.ancestors[new] | 1 << new
                if (key := key_of(grown)) not in seen:
                    seen.add(key)
                    heads.append(grown)
                    stack.append((grown, above | self.ancestors[new], district, rim))
        return heads

    def up_to(self, size: int) -> Iterator[NodeSet]:
        """Grow sets by descendants of the rim: `every` may reach a head through larger ones."""
        stack = [1 << v for v in self.singles]
        seen = set()
        yield from stack
        while size > 1 and stack:
            nodes = stack.pop()
            rim = self.district(nodes)[1]
            candidates = closed_union(self.descendants, rim) & ~closed_union(
                self.descendants, nodes
            )
            for new in members(candidates & ~below(lowest(nodes))):
                grown = nodes | 1 << new
                if self.mag.siblings[new] and (key := key_of(grown)) not in seen:
                    seen.add(key)
                    if grown.bit_count() < size:
                        stack.append(grown)
                    if not grown & ~self.district(grown)[0]:
                        yield grown


def _cliques(neighbours: Table, size: int) -> Iterator[NodeSet]:
    stack = [(1 << v, row & below(v)) for v, row in enumerate(neighbours) if row]
    while stack:
        clique, common = stack.pop()
        yield clique
        if clique.bit_count() < size:
            stack += [(clique | 1 << v, common & neighbours[v] & below(v)) for v in members(common)]


def _too_many(limit: int, what: str) -> LimitError:
    return LimitError(
        f"The graph has more than {limit:,} {what}. "
        "Raise limit=, or ask for small sets only with max_size=."
    )


def _heads(finder: _Heads, max_size: int, limit: int, what: str) -> list[NodeSet]:
    heads: list[NodeSet] | None
    if max_size < finder.mag.size:
        heads = list(islice(finder.up_to(max_size), min(limit + 1, sys.maxsize)))
    else:
        heads = finder.every(limit)
    if heads is None or len(heads) > limit:
        raise _too_many(limit, what)
    return heads


def _checked_size(max_size: int | None, graph: MixedGraph) -> int:
    if max_size is None:
        return len(graph.nodes) + 1
    if max_size < 1:
        raise PagEquivError(f"max_size must be at least 1, or None for no bound; got {max_size}.")
    return max_size


def heads_and_tails(
    graph: MixedGraph, max_size: int | None = None, *, limit: int = 100_000
) -> dict[frozenset[Node], frozenset[Node]]:
    """List the heads of a graph's MAG, each with its tail.

    A head is a set with no ancestor of one member among the others, that lies in one district of
    its own ancestors. Its tail is the rest of that district, with the district's parents. Heads
    differ within an equivalence class; for a PAG or CPDAG they are those of ``to_mag(graph)``.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    max_size : int, optional
        Maximum number of nodes in a head.
    limit : int, default 100000
        Maximum number of heads.

    Returns
    -------
    dict of frozenset to frozenset
        The tail of each head, smallest heads first.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.
    LimitError
        If there are more than ``limit`` heads.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> heads_and_tails(MixedGraph.from_text("A --> B <-> C"))[frozenset("BC")]
    frozenset({'A'})
    """
    finder = _Heads(class_of(graph).mag)
    heads = _heads(finder, _checked_size(max_size, graph), limit, "heads")
    heads.sort(key=lambda head: (head.bit_count(), members(head)[::-1]))
    names_in = bits_of(graph).index.names_in
    return {names_in(head): names_in(finder.tail(head)) for head in heads}


def tail(graph: MixedGraph, head: Nodes) -> frozenset[Node]:
    """Return the tail of one head, without listing the others.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    head : node or collection of nodes
        A head, as in `heads_and_tails`.

    Returns
    -------
    frozenset
        The rest of the head's district among its ancestors, with that district's parents.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or the nodes are not a head.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> tail(MixedGraph.from_text("A --> B <-> C"), ["B", "C"])
    frozenset({'A'})
    """
    finder = _Heads(class_of(graph).mag)
    nodes = bits_of(graph).index.observed_set_of(head)
    if not finder.is_head(nodes):
        raise PagEquivError(
            f"{{{listing(reading_order(bits_of(graph).index.names_in(nodes)))}}} is not a "
            "head. A head is barren, has no undirected edge, and lies in one district of its "
            "ancestors."
        )
    return bits_of(graph).index.names_in(finder.tail(nodes))


def parametrizing_sets(
    graph: MixedGraph, max_size: int | None = None, *, limit: int = 1_000_000
) -> set[frozenset[Node]]:
    """List the parametrizing sets, which are the same exactly for equivalent graphs.

    They are each head with any part of its tail, and the cliques of the undirected part. There can
    be exponentially many.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    max_size : int, optional
        Maximum number of nodes in a set. With it, the time is polynomial.
    limit : int, default 1000000
        Maximum number of sets.

    Returns
    -------
    set of frozenset
        The sets, called S in the paper.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.
    LimitError
        If there are more than ``limit`` sets.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI. Theorem 3.2.

    Examples
    --------
    >>> sorted(map("".join, map(sorted, parametrizing_sets(MixedGraph.from_text("A --> B --> C")))))
    ['A', 'AB', 'B', 'BC', 'C']
    """
    finder = _Heads(class_of(graph).mag)
    size = _checked_size(max_size, graph)
    what = "parametrizing sets"

    def counted(heads: list[NodeSet], cliques: Iterable[NodeSet]) -> list[tuple[NodeSet, NodeSet]]:
        families, count = [], 0
        with_tails = ((head, finder.tail(head)) for head in heads)
        for core, optional in chain(with_tails, ((clique, 0) for clique in cliques)):
            spare = min(size - core.bit_count(), optional.bit_count(), 64)
            count += sum(comb(optional.bit_count(), taken) for taken in range(spare + 1))
            if count > limit:
                raise _too_many(limit, what)
            families.append((core, optional))
        return families

    counted([1 << v for v in finder.singles], ())  # one large tail can settle the matter at once
    families = counted(_heads(finder, size, limit, what), _cliques(finder.mag.neighbours, size))
    found: set[frozenset[Node]] = set()
    for core, optional in families:
        names, others = bits_of(graph).index.names_in(core), bits_of(graph).index.names_in(optional)
        for taken in range(min(size - len(names), len(others)) + 1):
            found.update(map(names.union, combinations(others, taken)))
    return found
