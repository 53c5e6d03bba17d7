"""The generalised adjustment criterion (Perković, Textor, Kalisch and Maathuis, JMLR 2018).

A set is valid for the effect of X on Y exactly when

1. every proper possibly directed path from X to Y starts with a visible edge,
2. it holds no possible descendant of a node on such a path, other than of X, and
3. it blocks every other proper path.

Only the second nodes of those paths, here the *firsts*, are needed: all later nodes are their
possible descendants. Given 1 and 2, the third is one m-separation in any member, with the edges
from X to the firsts cut.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, reduce
from operator import or_

from ..classes.visibility import visible_parents
from ..equivalence.marks import Marks
from ..graph.bitsets import NodeSet, Table, members, reach, set_of, shortest_path, transpose, union
from ..graph.masks import Masks
from ..graph.separation import nearest_separator
from ..graph.walks import open_ends
from .separators import minimal_separators


class Criterion:
    """The ``marks`` that some graphs share, and one of them, the ``member``.

    Each directed edge out of a node in ``unconfounded`` counts as visible.
    """

    def __init__(self, marks: Marks, member: Masks, unconfounded: NodeSet = 0) -> None:
        self.marks, self.member, self._unconfounded = marks, member, unconfounded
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

    def is_unconfounded(self, node: int) -> bool:
        return bool(self._unconfounded >> node & 1)

    def is_visible(self, a: int, b: int) -> bool:
        if self.is_unconfounded(a):
            return bool(self.marks.parents(b) >> a & 1)
        if b not in self._visible:
            self._visible[b] = visible_parents(self.marks, b)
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

    def minimal_sets(
        self, x: NodeSet, y: NodeSet, firsts: NodeSet, allowed: NodeSet
    ) -> Iterator[NodeSet]:
        """Yield every minimal set, that of `minimal_set` first."""
        if self.minimal_set(x, y, firsts, allowed) is not None:
            allowed &= ~self.forbidden(firsts)
            yield from minimal_separators(self._cut(x, firsts), y, x, allowed)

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


class UnshieldedCriterion(Criterion):
    """For marks beyond those of a class, where possibly directed paths must have no chord.

    For a CPDAG with more arrows this is exact (Perković, Kalisch and Maathuis, UAI 2017).
    """

    @cached_property
    def _parents(self) -> Table:
        return self.marks.masks().parents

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


class CautiousCriterion(UnshieldedCriterion):
    """For a restricted graph, where one member speaks for all only once some set is proven valid.

    A set is proven if it passes in the ``whole`` class, or if no way to fill in the circles could
    leave a walk open. The effect is then one function of the distribution in all members, so
    they agree on which other sets give it.
    """

    def __init__(
        self, marks: Marks, member: Masks, whole: Criterion, unconfounded: NodeSet = 0
    ) -> None:
        super().__init__(marks, member, unconfounded)
        self.whole = whole

    def blocks(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        return super().blocks(x, y, firsts, given) and (
            self._is_proven(x, y, firsts, given) or self._has_proven_set(x, y, firsts)
        )

    def _is_proven(self, x: NodeSet, y: NodeSet, firsts: NodeSet, given: NodeSet) -> bool:
        return not (firsts and self._may_be_open(x, y, firsts, given)) or self.valid_in_class(
            x, y, given
        )

    def _has_proven_set(self, x: NodeSet, y: NodeSet, firsts: NodeSet) -> bool:
        if (nearest := super().minimal_set(x, y, firsts, -1)) is None:
            return False
        whole = self.whole
        return (
            self._is_proven(x, y, firsts, nearest)
            or self._is_proven(x, y, firsts, self.canonical(x, y, firsts))
            or self._is_proven(x, y, firsts, whole.canonical(x, y, whole.firsts(x, y)))
        )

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
        is_proven = self._has_proven_set(x, y, firsts)
        return super().minimal_set(x, y, firsts, allowed) if is_proven else None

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
