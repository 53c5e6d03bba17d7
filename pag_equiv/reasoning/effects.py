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

from ..equivalence.marks import Marks
from ..graph.bitsets import NodeSet, Table, members, reach, transpose, union
from ..graph.masks import Masks
from ..graph.separation import nearest_separator
from ..graph.walks import open_ends
from .visibility import visible_parents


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

    def _cut(self, x: NodeSet, firsts: NodeSet) -> Masks:
        parents, children = self.member.parents.copy(), self.member.children.copy()
        for a in members(x):
            children[a] &= ~firsts
        for b in members(firsts):
            parents[b] &= ~x
        return self.member._replace(parents=parents, children=children)


class CautiousCriterion(Criterion):
    """For a restricted graph, where no theorem says that one member speaks for all.

    A set passes if it does in the ``whole`` class, or if no way to fill in the circles could leave
    a walk open. Either shows that it is valid in each member.
    """

    def __init__(self, marks: Marks, member: Masks, whole: Criterion) -> None:
        super().__init__(marks, member)
        self._whole = whole

    def blocks(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        whole, every_first = self._whole, self._whole.firsts(x, y)
        return not self._may_be_open(x, y, firsts, given) or (
            not whole.doubtful_edge(x, every_first)
            and not given & whole.forbidden(every_first)
            and whole.blocks(x, y, every_first, given)
        )

    def minimal_set(
        self, x: NodeSet, y: NodeSet, firsts: NodeSet, allowed: NodeSet
    ) -> NodeSet | None:
        found = super().minimal_set(x, y, firsts, allowed)
        if found is None or self.blocks(x, y, firsts, found):
            return found
        found = self.canonical(x, y, firsts)
        if not self.blocks(x, y, firsts, found):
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
