"""Zhang's (2008) rules R5-R10, which find the remaining tails that a class shares.

R5, R9 and R10 ask for *uncovered* paths, on which every three consecutive nodes are unshielded.
Listing paths takes exponential time, so these search walks, one step (an ordered edge) at a time.
That changes no result: each rule is sound because R1 would carry an arrowhead along the path, and
R1 carries it along a walk just as well.
"""

from ..graph.bitsets import NodeSet, is_clique, members, set_of
from .marks import Marks


class UncoveredWalks:
    """Where uncovered, potentially directed walks lead. R8-R10 leave these walks as they are."""

    def __init__(self, pag: Marks) -> None:
        self._adjacent = pag.adjacent
        self.forward = list(map(pag.possible_children, range(pag.size)))
        self._reached: dict[tuple[int, int], NodeSet] = {}

    def reach(self, start: int, first: int) -> NodeSet:
        """Return the nodes on the walks that begin ``start, first``, without ``start``."""
        reached = self._reached
        if known := reached.get((start, first)):
            return known
        stack: list[tuple[int, int, list[int] | None]] = [(start, first, None)]
        while stack:
            a, b, onward = stack.pop()
            if onward is not None:
                found = 1 << b
                for c in onward:
                    found |= reached[b, c]
                reached[a, b] = found
            elif (a, b) not in reached:
                # Only an invalid PAG has closed walks; entering the step now cuts them short.
                reached[a, b] = 1 << b
                if steps := self.forward[b] & ~(self._adjacent[a] | 1 << a):
                    stack.append((a, b, onward := members(steps)))
                    for c in onward:
                        stack.append((b, c, None))
        return reached[start, first]


def rule_5(pag: Marks) -> None:
    """The ``o-o`` edges of an uncovered cycle become ``---``.

    Steps that no step can precede are peeled off until none is left. An arrowhead against a
    remaining step would travel back into a cycle.
    """
    steps_out = pag.circle_edges()
    steps_in = steps_out.copy()
    pending = set_of(b for b, row in enumerate(steps_out) if row)
    while pending:
        nodes, pending = members(pending), 0
        for b in nodes:
            for c in members(steps_out[b]):
                if not pag.apart(c, steps_in[b]):
                    steps_out[b] ^= 1 << c
                    steps_in[c] ^= 1 << b
                    pending |= 1 << c
    for b, row in enumerate(steps_out):
        for c in members(row & steps_in[b]) if row else ():
            pag.set_tail(b, c)


def rule_6(pag: Marks, b: int) -> None:
    """``a --- b o-* c`` gives ``b --* c``."""
    if pag.neighbours(b):
        for c in members(pag.circle_near(b)):
            pag.set_tail(b, c)


def rule_7(pag: Marks, b: int) -> None:
    """``a --o b o-* c`` with a and c apart gives ``b --* c``."""
    circles = pag.circle_near(b)
    if sources := circles & pag.tail_far[b]:
        for c in members(circles):
            if pag.apart(c, sources):
                pag.set_tail(b, c)


def rule_8(pag: Marks, c: int) -> None:
    """``a --> b --> c`` or ``a --o b --> c``, with ``a o-> c``, gives ``a --> c``."""
    if parents := pag.parents(c):
        for a in members(pag.head_near[c] & pag.circle_far(c)):
            if pag.tail_near[a] & ~pag.tail_far[a] & parents:
                pag.set_tail(a, c)


def rule_9(pag: Marks, c: int, walks: UncoveredWalks) -> None:
    """``a o-> c`` and a walk ``a, b, ..., c`` with b and c apart give ``a --> c``."""
    if circles := pag.head_near[c] & pag.circle_far(c):
        apart = pag.apart(c, -1)
        for a in members(circles):
            for b in members(walks.forward[a] & apart):
                if walks.reach(a, b) >> c & 1:
                    pag.set_tail(a, c)
                    break


def rule_10(pag: Marks, c: int, walks: UncoveredWalks) -> None:
    """``a o-> c`` and two walks to parents of c, whose second nodes are apart: ``a --> c``."""
    parents = pag.parents(c)
    if parents.bit_count() > 1:
        for a in members(pag.head_near[c] & pag.circle_far(c)):
            onward = members(walks.forward[a] & ~(1 << c))
            firsts = set_of(b for b in onward if walks.reach(a, b) & parents)
            if not is_clique(pag.adjacent, firsts):
                pag.set_tail(a, c)
