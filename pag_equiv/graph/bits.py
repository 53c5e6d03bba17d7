"""A graph by node position: what the algorithms work on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from .bitsets import Table, below, members
from .edges import MIRRORED, TOKENS, Edge, PlacedEdge
from .masks import Masks
from .nodes import NodeIndex, reading_order


@dataclass(slots=True)
class Bits:
    """The nodes' positions, the edges without circles as tables, and those with circles."""

    index: NodeIndex
    masks: Masks
    circled: frozenset[PlacedEdge]
    # What `equivalence.model` has worked out. This layer cannot name its type.
    model: object = None
    _adjacent: Table | None = field(default=None, init=False, repr=False, compare=False)

    def adjacent(self) -> Table:
        """For each node, those that any edge joins to it, with circles or without."""
        if self._adjacent is None:
            table = self.masks.adjacent()
            for a, _, b in self.circled:
                table[a] |= 1 << b
                table[b] |= 1 << a
            self._adjacent = table
        return self._adjacent

    def tokens(self, a: int, b: int) -> list[str]:
        """Return the edges of a pair, as seen from ``a``."""
        tables = zip(("<--", "-->", "<->", "---"), self.masks, strict=True)
        return [token for token, table in tables if table[a] >> b & 1] + [
            token
            for token in TOKENS
            if (a, token, b) in self.circled or (b, MIRRORED[token], a) in self.circled
        ]

    def placed(self) -> Iterator[PlacedEdge]:
        parents, _, siblings, neighbours = self.masks
        for token, table in ("-->", parents), ("<->", siblings), ("---", neighbours):
            for b, row in enumerate(table):
                if row:
                    for a in members(row if token == "-->" else row & below(b)):
                        yield a, token, b
        yield from self.circled

    def named(self, placed: Iterable[PlacedEdge]) -> tuple[Edge, ...]:
        """Return these edges by name, in reading order."""
        names = reading_order(self.index.names)
        ranks = {name: rank for rank, name in enumerate(names)}
        rank = [ranks[name] for name in self.index.names]
        ordered = sorted(
            (rank[b], rank[a], token)
            if rank[b] < rank[a] and MIRRORED[token] == token
            else (rank[a], rank[b], token)
            for a, token, b in placed
        )
        return tuple(Edge(names[a], token, names[b]) for a, b, token in ordered)
