"""Count the effects about which a learned class misleads, one cause at a time."""

from collections import defaultdict
from functools import cache

from ..graph.bitsets import NodeSet, members, reach, union
from ..graph.walks import open_ends
from .criterion import Criterion


class _Effects:
    """What a class says about the effects of one node."""

    def __init__(self, criterion: Criterion, x: int, above: list[NodeSet]) -> None:
        self._criterion, self._x, self._above = criterion, x, above
        self.firsts: dict[int, NodeSet] = defaultdict(int)
        self.possible = self.doubtful = 0
        for first in members(criterion.forward[x]):
            reached = reach(criterion.forward, 1 << first, ~(1 << x))
            self.possible |= reached
            if not criterion.is_visible(x, first):
                self.doubtful |= reached
                continue
            for y in members(reached):
                self.firsts[y] |= 1 << first
        self.forbidden = cache(criterion.forbidden)
        self._open_ends = cache(self._search)

    def _search(self, given: NodeSet, firsts: NodeSet) -> NodeSet:
        return open_ends(self._criterion.member, 1 << self._x, given, firsts)

    def is_valid(self, y: int, given: NodeSet) -> bool:
        firsts = self.firsts[y]
        if self.doubtful >> y & 1 or given & self.forbidden(firsts):
            return False
        return not self._open_ends(given, firsts) >> y & 1

    def canonical(self, y: int) -> NodeSet | None:
        """Return the canonical set, if it is valid."""
        pair = 1 << self._x | 1 << y
        given = union(self._above, pair) & ~(pair | self.forbidden(self.firsts[y]))
        return given if self.is_valid(y, given) else None


class Misleading:
    def __init__(self, learned: Criterion, true: Criterion) -> None:
        self._sides = [
            (side, [reach(side.backward, 1 << v) for v in range(side.marks.size)])
            for side in (learned, true)
        ]

    def count(self, x: int) -> int:
        learned, true = (_Effects(side, x, above) for side, above in self._sides)
        denied = true.possible & ~learned.possible
        needlessly_unknown = learned.doubtful & ~true.possible
        count = (denied | needlessly_unknown).bit_count()
        # Where the true class's first edges are in doubt, it has no answer and no valid set.
        for y in members(
            learned.possible & ~needlessly_unknown & ~(learned.doubtful & true.doubtful)
        ):
            if (given := learned.canonical(y)) is not None:
                count += not true.is_valid(y, given)
            else:
                count += not true.possible >> y & 1 or true.canonical(y) is not None
        return count
