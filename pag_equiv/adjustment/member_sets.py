"""The adjustment sets of all the members of a class, without listing the members.

Taken as drawn, a member gives x no effect on y, or has a minimal valid set nearest to y, or has no
valid set. The search takes one member, and tries to prove its answer for all the members that
have the marks fixed so far. Where the proof stops at a circle, both marks are tried there.

- The marks at x fix its descendants, since a shortest directed path has no chord. So they come
  first, as in LV-IDA (Malinsky and Spirtes 2017). Only edges that may lead to y matter.
- A set is valid in all members if no way to fill the circles opens a back-door walk. The effect is
  then one function of the distribution, so the members agree on their nearest set too.
- No set is valid if a back-door path has only colliders that are ancestors of y, and other nodes
  that may not be adjusted for. Once one such member is known, a walk of that sort need not be
  ruled out: if it is open, it adds no answer.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..checks import require_integer
from ..classes.members import MovingMag
from ..equivalence.member_search import MemberSearch, circles_of
from ..equivalence.model import class_of
from ..equivalence.propagation import TAIL, End, Mark
from ..errors import LimitError
from ..graph.bitsets import NodeSet, below, lowest, members, reach, shortest_path
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, reading_order
from ..graph.separation import nearest_separator
from ..graph.walks import open_path
from ..knowledge.statements import Knowledge
from ..progress import with_progress
from .readings import (
    EVERY_NODE,
    AsDrawn,
    is_randomized,
    narrowed,
    question_sets,
    refuse_cycle_on_effect,
)
from .sets import NO_EFFECT, UNKNOWN, find_adjustment

MOST_CASES = 10_000
# A walk's last two nodes, and whether it could lead to a new answer by being open.
_Step = tuple[int, int, bool]


class MemberSets(NamedTuple):
    """The members' ``sets``, and whether some have no effect, or an effect and no valid set."""

    sets: list[frozenset[Node]]
    has_no_effect: bool
    has_no_set: bool


def member_sets(
    graph: MixedGraph,
    x: Node,
    y: Node,
    *,
    as_drawn: AsDrawn = False,
    knowledge: Knowledge | None = None,
    exclude: Nodes = (),
    limit: int = MOST_CASES,
    progress: bool = False,
) -> MemberSets:
    """Collect ``find_adjustment(member, x, y, as_drawn=True)`` over the graph's members."""
    limit = require_integer("limit", limit, 1)
    question_sets(graph, x, y, exclude)
    if is_randomized(graph, x, knowledge):
        return MemberSets([frozenset()], False, False)
    refuse_cycle_on_effect(graph, x, y)
    graph = narrowed(graph, as_drawn, knowledge)
    if as_drawn and graph.kind == "mixed":
        one = find_adjustment(graph, x, y, as_drawn=True, exclude=exclude)
        sets = [] if one.nodes is None else [one.nodes]
        return MemberSets(sets, one.answer == NO_EFFECT, one.answer == UNKNOWN)
    if as_drawn:
        whole = graph.with_latent(())
        search, index = _dag_search(whole), bits_of(whole).index
        barred = index.set_of(exclude) | index.set_of(graph.latent)
    else:
        search, index = class_of(graph).search(False), bits_of(graph).index
        search.rule_out_bidirected(index.set_of(knowledge.unconfounded if knowledge else ()))
        barred = index.set_of(exclude)
    cases = _Cases(search, index.position[x], index.position[y], barred)
    cases.run(limit, "Possible effects, of the most cases allowed" if progress else None)
    sets = sorted(
        map(index.names_in, cases.sets), key=lambda z: (len(z), list(map(str, reading_order(z))))
    )
    return MemberSets(sets, cases.has_no_effect, cases.has_no_set)


def _dag_search(cpdag: MixedGraph) -> MemberSearch:
    model, parents = class_of(cpdag), bits_of(cpdag).masks.parents
    search = MemberSearch(model.pag, model.mag, undirected=False)
    search.rule_out_bidirected(EVERY_NODE)
    search.add((a, b, TAIL) for b, row in enumerate(parents) for a in members(row))
    return search


class _Cases:
    """A depth-first search over the circles that matter. Each case has a member in hand."""

    def __init__(self, search: MemberSearch, x: int, y: int, barred: NodeSet) -> None:
        self._search, self._marks = search, search.marks
        self._x, self._y, self._barred = x, y, barred
        self.sets: set[NodeSet] = set()
        self.has_no_effect = self.has_no_set = False

    def run(self, limit: int, label: str | None) -> None:
        search = self._search
        stack: list[tuple[int, list[Mark], Masks | None]] = [(len(search.trail), [], None)]
        for _ in with_progress(range(limit), label):
            size, marks, near = stack.pop()
            search.undo(size)
            if search.add(marks) is None and (mag := self._member_near(near, search.trail[size:])):
                for at, other in self._circles_that_matter(mag):
                    is_head = not mag.children[at] >> other & 1
                    stack.append((len(search.trail), [(at, other, not is_head)], mag))
                    search.add([(at, other, is_head)])
            if not stack:
                return
        raise LimitError(
            f"The circles near the exposure allow more than {limit:,} cases, each of which may "
            "have an effect of its own. Add knowledge on the edges there, or raise limit=."
        )

    def _member_near(self, near: Masks | None, marks: list[Mark]) -> Masks | None:
        moved = near and _moved_to(near, marks)
        if moved and not any(row & self._search.unconfounded for row in moved.siblings):
            return moved
        search, size, found = self._search, len(self._search.trail), None
        for _ in search.fillings(circles_of(self._marks)):
            found = self._marks.masks()
            break
        search.undo(size)
        return found

    def _circles_that_matter(self, mag: Masks) -> Iterator[End]:
        """Record the member's answer, and yield circles until their marks in it prove that."""
        marks, x, y = self._marks, self._x, self._y
        beneath = mag.descendants(1 << x)
        while leading := marks.circle_near(x) & self._may_be_above(1 << y, ~(1 << x)):
            yield x, lowest(leading)
        if not beneath >> y & 1:
            self.has_no_effect = True
            return
        cut = _without_edges_out_of(mag, x)
        allowed = below(mag.size) & ~(beneath | self._barred)
        if (found := nearest_separator(cut, 1 << y, 1 << x, allowed)) is None:
            self.has_no_set = True
            for at, other in _inducing_ends(mag, x, y, allowed):
                if marks.circle_near(at) >> other & 1:
                    yield at, other
            return
        self.sets.add(found)
        while circle := self._circle_on_open_walk(mag, found):
            yield circle

    def _circle_on_open_walk(self, mag: Masks, given: NodeSet) -> End | None:
        """Find a back-door walk that may be open, and a circle at which ``mag`` blocks it."""
        marks, x = self._marks, self._x
        within = self._may_be_above(given | 1 << x | 1 << self._y) & ~(1 << x)
        unusable = reach(marks.tail_near, 1 << x) | self._barred
        above_y = reach(marks.tail_far, 1 << self._y)
        telling = given & ~above_y | ~(given | unusable) if self.has_no_set else -1
        came: dict[_Step, _Step | None] = {
            (x, b, not self.has_no_set): None
            for b in members(marks.adjacent[x] & within & ~marks.tail_near[x])
        }
        queue = deque(came)
        while queue:
            a, b, is_new = step = queue.popleft()
            if b == self._y:
                if is_new:
                    return self._blocking_circle(mag, given, step, came)
                continue
            has_head = marks.head_near[b] >> a & 1
            if not given >> b & 1:
                onward = marks.adjacent[b] & ~(1 << a) & ~(marks.head_near[b] if has_head else 0)
            elif marks.tail_near[b] >> a & 1:
                onward = 0
            else:
                # The marks show every unshielded collider, so a new one must be shielded.
                onward = marks.adjacent[b] & ~marks.tail_near[b] & (marks.adjacent[a] | 1 << a)
                onward |= marks.head_near[b] if has_head else 0
            is_new = is_new or bool(telling >> b & 1)
            for c in members(onward & within):
                if (b, c, is_new) not in came:
                    came[b, c, is_new] = step
                    queue.append((b, c, is_new))
        return None

    def _may_be_above(self, nodes: NodeSet, within: NodeSet = -1) -> NodeSet:
        """Return the possible ancestors of some nodes, by paths ``within`` a set."""
        marks = self._marks
        waiting = nodes
        while waiting:
            v = lowest(waiting)
            fresh = marks.adjacent[v] & within & ~(marks.tail_near[v] | marks.head_far[v] | nodes)
            nodes |= fresh
            waiting ^= 1 << v | fresh
        return nodes

    def _blocking_circle(
        self, mag: Masks, given: NodeSet, last: _Step, came: dict[_Step, _Step | None]
    ) -> End:
        """Take the circle nearest to y: it tends to settle who is an ancestor, and so much else."""
        marks, found = self._marks, []
        while before := came[last]:
            (a, b, _), c = before, last[1]
            ends = 1 << a | 1 << c
            is_collider = not mag.children[b] & ends
            if is_collider != bool(given >> b & 1):
                circles = marks.circle_near(b) & (ends if is_collider else ends & mag.children[b])
                found.append((b, c if circles >> c & 1 else a))
            last = before
        return last[:2] if mag.children[self._x] >> last[1] & 1 else found[0]


def _moved_to(start: Masks, marks: list[Mark]) -> Masks | None:
    """Give a member these marks by single changes that keep its class, unless they get stuck."""
    mag = MovingMag(start)
    wrong = [(at, other) for at, other, is_head in marks if mag.near[at] >> other & 1 != is_head]
    while end := next((end for end in wrong if mag.can_toggle(*end)), None):
        mag.toggle(*end)
        wrong.remove(end)
    return None if wrong else mag.masks()


def _without_edges_out_of(mag: Masks, x: int) -> Masks:
    parents, children = mag.parents.copy(), mag.children.copy()
    for child in members(children[x]):
        parents[child] ^= 1 << x
    children[x] = 0
    return mag._replace(parents=parents, children=children)


def _inducing_ends(mag: Masks, x: int, y: int, allowed: NodeSet) -> list[End]:
    """Return the ends of edges whose marks show that no allowed set blocks every back door."""
    given = mag.ancestors(1 << y) & allowed
    path, _ = open_path(mag, 1 << x, 1 << y, given, mag.children[x])
    ends = [(x, path[1])]
    for a, b, c in zip(path, path[1:], path[2:], strict=False):
        ends += [(b, a), (b, c)]
        if not mag.children[b] & (1 << a | 1 << c):
            ends += pairwise(shortest_path(mag.children, 1 << b, 1 << y))
    return ends
