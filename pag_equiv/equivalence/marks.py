"""A partly oriented graph, with one edge a pair, whose circles the rules fill in."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import and_, or_

from ..graph.bitsets import NodeSet, Table, members
from ..graph.edges import ARROWHEAD, CIRCLE, TAIL, PlacedEdge, marks_of, token_of
from ..graph.masks import Masks


@dataclass(slots=True)
class Marks:
    """For node v, ``head_near[v]`` holds each w whose edge to v has an arrowhead at v, and
    ``head_far[v]`` each w with the arrowhead at w; likewise for tails. Other marks are circles.

    ``touched`` collects the nodes at which a rule may apply anew.
    """

    adjacent: Table
    head_near: Table
    head_far: Table
    tail_near: Table
    tail_far: Table
    touched: NodeSet = 0

    @classmethod
    def all_circles(cls, adjacent: Table) -> "Marks":
        size = len(adjacent)
        return cls(adjacent, [0] * size, [0] * size, [0] * size, [0] * size)

    @classmethod
    def of(cls, masks: Masks, circled: Iterable[PlacedEdge] = ()) -> "Marks":
        marks = cls(
            masks.adjacent(),
            masks.arrowheads(),
            list(map(or_, masks.children, masks.siblings)),
            list(map(or_, masks.children, masks.neighbours)),
            list(map(or_, masks.parents, masks.neighbours)),
        )
        for a, token, b in circled:
            marks.adjacent[a] |= 1 << b
            marks.adjacent[b] |= 1 << a
            left, right = marks_of(token)
            if left == TAIL:
                marks.set_tail(a, b)
            if right == ARROWHEAD:
                marks.set_head(b, a)
        return marks

    def copy(self) -> "Marks":
        tables = self.head_near, self.head_far, self.tail_near, self.tail_far
        head_near, head_far, tail_near, tail_far = map(list.copy, tables)
        return Marks(self.adjacent, head_near, head_far, tail_near, tail_far)

    @property
    def size(self) -> int:
        return len(self.adjacent)

    def circle_near(self, v: int) -> NodeSet:
        return self.adjacent[v] ^ self.head_near[v] ^ self.tail_near[v]

    def circle_far(self, v: int) -> NodeSet:
        return self.adjacent[v] ^ self.head_far[v] ^ self.tail_far[v]

    def circle_edges(self) -> Table:
        """Return the table of ``o-o`` edges."""
        return [self.circle_near(v) & self.circle_far(v) for v in range(self.size)]

    def parents(self, v: int) -> NodeSet:
        return self.head_near[v] & self.tail_far[v]

    def siblings(self, v: int) -> NodeSet:
        return self.head_near[v] & self.head_far[v]

    def neighbours(self, v: int) -> NodeSet:
        return self.tail_near[v] & self.tail_far[v]

    def possible_children(self, v: int) -> NodeSet:
        return self.adjacent[v] & ~(self.head_near[v] | self.tail_far[v])

    def apart(self, v: int, nodes: NodeSet) -> NodeSet:
        """Return those of ``nodes`` that are neither v nor adjacent to it."""
        return nodes & ~(self.adjacent[v] | 1 << v)

    def set_head(self, at: int, other: int) -> None:
        self.head_near[at] |= 1 << other
        self.head_far[other] |= 1 << at
        self._touch(at, other)

    def set_tail(self, at: int, other: int) -> None:
        self.tail_near[at] |= 1 << other
        self.tail_far[other] |= 1 << at
        self._touch(at, other)

    def _touch(self, at: int, other: int) -> None:
        # A mark matters at its edge's ends, across a triangle, and (in R4) at a child.
        self.touched |= 1 << at | self.adjacent[at] & (
            1 << other | self.adjacent[other] | self.tail_near[at]
        )

    def mark(self, at: int, other: int) -> str:
        if self.head_near[at] >> other & 1:
            return ARROWHEAD
        return TAIL if self.tail_near[at] >> other & 1 else CIRCLE

    def token(self, a: int, b: int) -> str:
        return token_of(self.mark(a, b), self.mark(b, a))

    def key(self) -> tuple[NodeSet, ...]:
        """Return a hashable value that is equal exactly when all marks are."""
        return (*self.adjacent, *self.head_near, *self.tail_near)

    def masks(self) -> Masks:
        """Return the edges without circles."""
        return Masks(
            list(map(and_, self.head_near, self.tail_far)),
            list(map(and_, self.tail_near, self.head_far)),
            list(map(and_, self.head_near, self.head_far)),
            list(map(and_, self.tail_near, self.tail_far)),
        )

    def circled(self) -> list[PlacedEdge]:
        """Return the edges with circles."""
        edges = []
        for v in range(self.size):
            if circles := self.circle_near(v):
                heads, tails = self.head_far[v], self.tail_far[v]
                for w in members(circles):
                    if heads >> w & 1:
                        edges.append((v, "o->", w))
                    elif tails >> w & 1:
                        edges.append((w, "--o", v))
                    elif w < v:
                        edges.append((w, "o-o", v))
        return edges
