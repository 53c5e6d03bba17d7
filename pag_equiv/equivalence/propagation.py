"""What one more mark forces on the members of a class.

A way to fill a complete PAG's circles is a member when it adds no unshielded collider, no arrowhead
at an undirected edge, no triangle that is a cycle or almost one, and no collider at the end of a
discriminating path. Each condition is local, so a new mark can be followed outward. Every forced
mark remembers the choices that it rests on, which tells a search how far to go back.
"""

from collections import defaultdict
from collections.abc import Iterable

from ..graph.bitsets import NodeSet, below, lowest, members, union
from .marks import Marks

# An end of an edge: the node that it is at, and the other node.
End = tuple[int, int]
# An end, and whether it has an arrowhead rather than a tail.
Mark = tuple[int, int, bool]
Blame = frozenset[int]

HEAD, TAIL = True, False
NOBODY: Blame = frozenset()


class _ClashError(Exception):
    def __init__(self, blame: Blame) -> None:
        self.blame = blame


class Propagation:
    """A PAG's ``marks`` as they are filled in. ``trail`` lists the added ones, oldest first.

    Without ``undirected``, the PAG must have no undirected edge, and none is added.
    """

    def __init__(self, pag: Marks, undirected: bool) -> None:
        self.pag, self.undirected = pag, undirected
        self.marks = pag.copy()
        self.trail: list[Mark] = []
        self.unconfounded: NodeSet = 0
        self._why: dict[End, Blame] = defaultdict(frozenset)

    def add(self, marks: Iterable[Mark], why: Blame = NOBODY) -> Blame | None:
        """Add marks and all that they force. On a clash, return the choices to blame."""
        trail, current = self.trail, self.marks
        done = len(trail)
        try:
            for at, other, is_head in marks:
                self._set(at, other, is_head, why)
            while done < len(trail):
                ends = 0
                while done < len(trail):
                    at, other, is_head = trail[done]
                    done += 1
                    (self._after_head if is_head else self._after_tail)(at, other)
                    ends |= current.tail_near[at] if is_head else 1 << other
                    ends |= 1 << at
                for y in members(ends):
                    self._discriminate(y)
        except _ClashError as clash:
            return clash.blame
        return None

    def rule_out_bidirected(self, nodes: NodeSet) -> Blame | None:
        """From now on let no ``<->`` end at these nodes. Otherwise as `add`."""
        self.unconfounded = nodes
        marks, tails = self.marks, []
        for v in members(nodes & below(marks.size)):
            tails += [(w, v, TAIL) for w in members(marks.head_near[v])]
            tails += [(v, w, TAIL) for w in members(marks.head_far[v])]
        return self.add(tails)

    def undo(self, size: int) -> None:
        """Take back all but the first ``size`` marks of the trail."""
        marks, trail = self.marks, self.trail
        for at, other, is_head in trail[size:]:
            (marks.head_near if is_head else marks.tail_near)[at] ^= 1 << other
            (marks.head_far if is_head else marks.tail_far)[other] ^= 1 << at
        del trail[size:]

    def _set(self, at: int, other: int, is_head: bool, why: Blame) -> None:
        marks = self.marks
        if is_head:
            near, far, opposite = marks.head_near, marks.head_far, marks.tail_near
        else:
            near, far, opposite = marks.tail_near, marks.tail_far, marks.head_near
        if opposite[at] >> other & 1:
            raise _ClashError(why | self._why[at, other])
        if not near[at] >> other & 1:
            near[at] |= 1 << other
            far[other] |= 1 << at
            self._why[at, other] = why
            self.trail.append((at, other, is_head))

    def _after_head(self, b: int, a: int) -> None:
        """``a *-> b``: b is no new unshielded collider, and is not anterior to a."""
        marks, why = self.marks, self._why
        cause, beside_a = why[b, a], marks.adjacent[a]
        if self.unconfounded and self.unconfounded & (1 << a | 1 << b):
            self._set(a, b, TAIL, cause)
        for c in members(marks.adjacent[b] & ~(beside_a | 1 << a | marks.tail_near[b])):
            self._set(b, c, TAIL, cause)
        if shared := marks.adjacent[b] & beside_a:
            for c in members(shared & marks.tail_near[b] & ~marks.head_far[a]):
                self._set(c, a, HEAD, cause | why[b, c])
            for c in members(shared & marks.tail_far[a] & ~marks.head_near[b]):
                self._set(b, c, HEAD, cause | why[c, a])
        if self.undirected:
            for c in members(marks.tail_near[b] & ~marks.head_far[b]):
                self._set(c, b, HEAD, cause | why[b, c])
            for c in members(marks.tail_far[b] & ~marks.head_near[b]):
                self._set(b, c, HEAD, cause | why[c, b])

    def _after_tail(self, a: int, b: int) -> None:
        """``a --* b``: a is anterior to b, and that relation is transitive."""
        marks, why = self.marks, self._why
        cause = why[a, b]
        if not self.undirected:
            self._set(b, a, HEAD, cause)
        else:
            for v in a, b:
                if heads := marks.head_near[v]:
                    self._set(b, a, HEAD, cause | why[v, lowest(heads)])
                elif marks.tail_near[b] >> a & 1:
                    for c in members(marks.circle_near(v)):
                        self._set(v, c, TAIL, cause | why[b, a])
        if shared := marks.adjacent[a] & marks.adjacent[b]:
            for c in members(shared & marks.tail_near[b] & ~marks.tail_near[a]):
                self._set(a, c, TAIL, cause | why[b, c])
            for c in members(shared & marks.head_near[a] & ~marks.head_near[b]):
                self._set(b, c, HEAD, cause | why[a, c])
            for c in members(shared & marks.tail_far[a] & ~marks.tail_far[b]):
                self._set(c, b, TAIL, cause | why[c, a])
            for c in members(shared & marks.head_far[b] & ~marks.head_far[a]):
                self._set(c, a, HEAD, cause | why[c, b])

    def _discriminate(self, y: int) -> None:
        """A circle of the PAG at b, on a discriminating path that ends b, y, is a tail."""
        marks, why = self.marks, self._why
        doubtful = self.pag.circle_far(y) & ~marks.tail_far[y]
        if not doubtful or not (parents := marks.parents(y)) & union(marks.head_far, doubtful):
            return
        stack = []
        for q in members(parents):
            if entries := marks.apart(y, marks.head_near[q]):
                stack.append((q, why[q, lowest(entries)]))
                parents ^= 1 << q
        while stack:
            q, path = stack.pop()
            path = path | why[q, y] | why[y, q]
            for b in members(marks.head_near[q] & doubtful):
                self._set(b, y, TAIL, path | why[q, b])
            for onward in members(marks.siblings(q) & parents):
                stack.append((onward, path | why[q, onward] | why[onward, q]))
                parents ^= 1 << onward
