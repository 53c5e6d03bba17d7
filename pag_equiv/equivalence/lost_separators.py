"""Count the pairs whose separator in one MAG fails in another, many pairs to a search.

The separator nearest to x is the part of x's *blanket* that y reaches, where the blanket holds the
nodes that collider paths join to x within the anterior set of the pair. Most y share one blanket,
and then one search from each of its nodes tells which y reach it. Those that reach the same nodes
share a separator, and one search from x in the other MAG tests it for them all.
"""

from collections import defaultdict

from ..graph.bitsets import NodeSet, Table, below, closed_union, flood, members, reach
from ..graph.masks import Masks
from ..graph.walks import open_ends


class LostSeparators:
    def __init__(self, source: Masks, target: Masks) -> None:
        self._source, self._target = source, target
        self._adjacent = source.adjacent()
        _, ancestors, descendants = source.ancestry()
        self._anterior, self._posterior = ancestors, descendants
        if any(source.neighbours):
            self._anterior = _closure(source.parents, source.neighbours)
            self._posterior = _closure(source.children, source.neighbours)

    def count(self, x: int) -> int:
        """Count the y for which ``find_separator(source, x, y)`` fails in the target."""
        connected = {0: open_ends(self._target, 1 << x, 0)}
        lost = 0
        for blanket, others in self._by_blanket(x).items():
            for separator, sharing in self._by_separator(blanket, others).items():
                if separator not in connected:
                    connected[separator] = open_ends(self._target, 1 << x, separator)
                lost += (connected[separator] & sharing).bit_count()
        return lost

    def _blanket(self, x: int, within: NodeSet) -> NodeSet:
        source = self._source
        district = flood(source.siblings, 1 << x | source.children[x] & within, within)[0]
        return (source.with_parents(district) | source.neighbours[x]) & ~(1 << x)

    def _by_blanket(self, x: int) -> dict[NodeSet, NodeSet]:
        source, own = self._source, self._anterior[x]
        others = below(source.size) & ~(self._adjacent[x] | 1 << x)
        groups: dict[NodeSet, NodeSet] = defaultdict(int)
        # A y changes the blanket only if it lies below a node that could join it.
        joining = source.children[x] | flood(source.siblings, 1 << x, own)[1]
        changing = others & closed_union(self._posterior, joining)
        groups[self._blanket(x, own)] = others & ~changing
        relevant = reach(source.siblings, 1 << x | source.children[x])
        blankets: dict[NodeSet, NodeSet] = {}
        for y in members(changing):
            if (within := (own | self._anterior[y]) & relevant) not in blankets:
                blankets[within] = self._blanket(x, within)
            groups[blankets[within]] |= 1 << y
        return groups

    def _by_separator(self, blanket: NodeSet, others: NodeSet) -> dict[NodeSet, NodeSet]:
        source = self._source
        groups: dict[NodeSet, NodeSet] = defaultdict(int)
        if others.bit_count() <= blanket.bit_count():  # fewer searches from this side
            for y in members(others):
                within = self._anterior[y] | closed_union(self._anterior, blanket)
                groups[open_ends(source, 1 << y, blanket, within=within) & blanket] |= 1 << y
            return groups
        groups[0] = others
        for node in members(blanket):
            reached = open_ends(source, 1 << node, blanket ^ 1 << node)
            for separator, sharing in list(groups.items()):
                if sharing & reached:
                    groups[separator | 1 << node] = sharing & reached
                    groups[separator] = sharing & ~reached
        return {separator: sharing for separator, sharing in groups.items() if sharing}


def _closure(one: Table, other: Table) -> Table:
    steps = [a | b for a, b in zip(one, other, strict=True)]
    return [reach(steps, 1 << node) for node in range(len(steps))]
