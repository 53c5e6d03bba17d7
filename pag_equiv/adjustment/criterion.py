"""The generalised adjustment criterion (Perković, Textor, Kalisch and Maathuis, JMLR 2018).

A set is valid for the effect of X on Y exactly when

1. every proper possibly directed path from X to Y starts with a visible edge,
2. it holds no possible descendant of a node on such a path, other than of X, and
3. it blocks every other proper path.

Only the second nodes of those paths, here the *firsts*, are needed: all later nodes are their
possible descendants. Given 1 and 2, the third is one m-separation in any member, with the edges
from X to the firsts cut.
"""

from functools import cached_property

from ..classes.visibility import visible_parents
from ..equivalence.marks import Marks
from ..graph.bitsets import NodeSet, Table, members, reach, shortest_path, transpose, union
from ..graph.masks import Masks
from ..graph.separation import nearest_separator
from ..graph.walks import open_ends


class Criterion:
    """The ``marks`` that some models share, and one of them, the ``member``.

    With ``as_drawn``, every directed edge counts as visible.
    """

    def __init__(self, marks: Marks, member: Masks, as_drawn: bool = False) -> None:
        self.marks, self.member, self._as_drawn = marks, member, as_drawn
        self._visible: dict[int, NodeSet] = {}
        # A drawn graph may have both --> and <-> on a pair, so its tails say where arrows lead.
        self.forward: Table = [
            marks.tail_near[v] | marks.possible_children(v) for v in range(marks.size)
        ]

    @cached_property
    def backward(self) -> Table:
        return transpose(self.forward)

    def firsts(self, x: NodeSet, y: NodeSet) -> NodeSet:
        return union(self.forward, x) & reach(self.backward, y, ~x)

    def is_visible(self, a: int, b: int) -> bool:
        if b not in self._visible:
            drawn = self.marks.parents(b)
            self._visible[b] = drawn if self._as_drawn else visible_parents(self.marks, b)
        return bool(self._visible[b] >> a & 1)

    def doubtful_edge(self, x: NodeSet, firsts: NodeSet) -> tuple[int, int] | None:
        """Return an edge to the firsts that is not visible."""
        for a in reversed(members(x)):
            for b in reversed(members(self.forward[a] & firsts)):
                if not self.is_visible(a, b):
                    return a, b
        return None

    def forbidden(self, firsts: NodeSet) -> NodeSet:
        return reach(self.forward, firsts)

    def canonical(self, x: NodeSet, y: NodeSet, firsts: NodeSet) -> NodeSet:
        """Return the set that is valid if any is."""
        return reach(self.backward, x | y) & ~(x | y | self.forbidden(firsts))

    def blocks(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        return not open_ends(self.member, x, given, firsts) & y

    def minimal_set(
        self, x: NodeSet, y: NodeSet, firsts: NodeSet, allowed: NodeSet
    ) -> NodeSet | None:
        """Of the minimal sets, take that nearest to ``y``: it tends to give the least variance."""
        return nearest_separator(self._cut(x, firsts), y, x, allowed & ~self.forbidden(firsts))

    def near_paths(self, x: NodeSet, y: NodeSet) -> list[list[int]]:
        """Where ``x`` has no effect, return the paths that come nearest to being directed.

        There is one for each edge that alone stands in the way, shortest first. Without such an
        edge, it is one path with the fewest edges in the way, if any path joins the two.
        """
        adjacent = self.marks.adjacent
        below_x = self.forbidden(x) & ~y
        above_y = reach(self.backward, y, ~below_x)
        paths = [
            shortest_path(self.forward, x, 1 << a, below_x)
            + shortest_path(self.forward, 1 << b, y, above_y)
            for a in reversed(members(below_x))
            for b in reversed(members(adjacent[a] & above_y & ~self.forward[a]))
        ]
        if paths:
            return sorted(paths, key=len)
        # A step against an edge's marks may lead only to what fewer such steps do not reach.
        steps, seen = self.forward.copy(), reach(self.forward, x)
        while not seen & y and (rim := union(adjacent, seen) & ~seen):
            for a in members(seen):
                steps[a] |= adjacent[a] & rim
            seen = reach(self.forward, seen | rim)
        return [path] if (path := shortest_path(steps, x, y)) else []

    def _cut(self, x: NodeSet, firsts: NodeSet) -> Masks:
        parents, children = self.member.parents.copy(), self.member.children.copy()
        for a in members(x):
            children[a] &= ~firsts
        for b in members(firsts):
            parents[b] &= ~x
        return self.member._replace(parents=parents, children=children)
