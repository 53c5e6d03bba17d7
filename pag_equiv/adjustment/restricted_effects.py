"""The adjustment criterion with a restricted graph's extra marks, where they are safe to use."""

from functools import reduce
from operator import or_

from ..equivalence.marks import Marks
from ..graph.bitsets import NodeSet, members, reach, set_of, union
from ..graph.masks import Masks
from .criterion import Criterion


class CautiousCriterion(Criterion):
    """For a restricted graph, where no theorem says that one member speaks for all.

    A set passes if it does in the ``whole`` class, or if no way to fill in the circles could leave
    a walk open. Either shows that it is valid in each member.
    """

    def __init__(self, marks: Marks, member: Masks, whole: Criterion) -> None:
        super().__init__(marks, member)
        self.whole = whole
        self._parents = marks.masks().parents

    def _beyond_reach(self, node: int) -> NodeSet:
        """Return nodes that are below this one in no member, as they point into it or above it."""
        above = reach(self._parents, 1 << node)
        return reach(self._parents, union(self.marks.head_near, above))

    def _below(self, start: int, barred: NodeSet) -> NodeSet:
        """A member's shortest directed paths have no chords, so follow only unshielded steps."""
        allowed = ~(barred | self._beyond_reach(start))
        taken = {start: self.forward[start] & allowed}
        steps = [(start, b) for b in members(taken[start])]
        while steps:
            a, b = steps.pop()
            onward = self.marks.apart(a, self.forward[b]) & allowed & ~taken.setdefault(b, 0)
            taken[b] |= onward
            steps += [(b, c) for c in members(onward)]
        return set_of(taken)

    def firsts(self, x: NodeSet, y: NodeSet) -> NodeSet:
        """With extra marks, a path with no arrowhead pointing back may be directed in no member."""
        found, possible = 0, super().firsts(x, y)
        for a in members(x):
            barred = x | self._beyond_reach(a)
            candidates = members(self.forward[a] & possible & ~barred)
            found |= set_of(b for b in candidates if self._below(b, barred) & y)
        return found

    def forbidden(self, firsts: NodeSet) -> NodeSet:
        return reduce(or_, (self._below(first, 0) for first in members(firsts)), 0)

    def blocks(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        return not self._may_be_open(x, y, firsts, given) or self.valid_in_class(x, y, given)

    def valid_in_class(self, x: NodeSet, y: NodeSet, given: NodeSet) -> bool:
        whole, firsts = self.whole, self.whole.firsts(x, y)
        return (
            not whole.doubtful_edge(x, firsts)
            and not given & whole.forbidden(firsts)
            and whole.blocks(x, y, firsts, given)
        )

    def minimal_set(
        self, x: NodeSet, y: NodeSet, firsts: NodeSet, allowed: NodeSet
    ) -> NodeSet | None:
        found = super().minimal_set(x, y, firsts, allowed)
        if found is None or self.blocks(x, y, firsts, found):
            return found
        whole = self.whole
        larger = self.canonical(x, y, firsts), whole.canonical(x, y, whole.firsts(x, y))
        if (found := next((z for z in larger if self.blocks(x, y, firsts, z)), None)) is None:
            return None
        while spare := next(
            (1 << v for v in members(found) if self.blocks(x, y, firsts, found ^ 1 << v)), 0
        ):
            found ^= spare
        return found

    def _may_be_open(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        marks = self.marks
        opened = reach(self.backward, given)
        # An open path stays among the ancestors of its ends and of the given nodes.
        within = reach(self.backward, x | y | given) & ~x
        taken = [0] * marks.size
        for a in members(x):
            taken[a] = marks.adjacent[a] & within & ~(self.forward[a] & firsts)
        steps = [(a, b) for a in members(x) for b in members(taken[a])]
        while steps:
            a, b = steps.pop()
            if y >> b & 1:
                return True
            colliders = marks.head_near[b] if marks.head_near[b] >> a & 1 else 0
            onward = 0 if given >> b & 1 else marks.adjacent[b] & ~colliders
            if opened >> b & 1 and not marks.tail_near[b] >> a & 1:
                # The marks show every unshielded collider, so a new one must be shielded.
                onward |= colliders | marks.adjacent[b] & marks.adjacent[a] & ~marks.tail_near[b]
            onward &= within & ~taken[b] & ~(1 << a)
            taken[b] |= onward
            steps += [(b, c) for c in members(onward)]
        return False
