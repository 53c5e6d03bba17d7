"""A graph by node position: what the algorithms work on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .bitsets import below, members
from .edges import MIRRORED, Edge, PlacedEdge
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
