"""Search for the members of a class that have certain marks.

No complete set of rules is known for arbitrary marks, so this propagates, and branches on what is
left. A dead end jumps back to the last choice that had a part in it, past unrelated ones.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ..errors import LimitError
from ..graph.bitsets import members
from ..graph.masks import Masks
from .comparison import first_difference
from .marks import Marks
from .projection import project
from .propagation import HEAD, NOBODY, TAIL, Blame, End, Mark, Propagation

DEAD_ENDS = 100_000


def circles_of(marks: Marks) -> list[End]:
    return [(v, w) for v in range(marks.size) for w in reversed(members(marks.circle_near(v)))]


def marks_beyond(marks: Marks, pag: Marks) -> list[Mark]:
    """Return the arrowheads and tails that ``pag`` lacks."""
    sides = (HEAD, marks.head_near, pag.head_near), (TAIL, marks.tail_near, pag.tail_near)
    return [
        (v, w, is_head)
        for is_head, mine, theirs in sides
        for v in range(marks.size)
        for w in members(mine[v] & ~theirs[v])
    ]


class MemberSearch(Propagation):
    """The members of the class with this ``pag`` and this ``mag`` that have the marks added so far.

    One search may meet ``limit`` dead ends. Choices are blamed by their depth, so a caller who
    wants to know which of its own marks are at fault gives them negative numbers.
    """

    def __init__(self, pag: Marks, mag: Masks, undirected: bool, limit: int = DEAD_ENDS) -> None:
        super().__init__(pag, undirected)
        self._mag, self._limit = mag, limit
        self._blame = NOBODY

    def _plainest(self, at: int, other: int) -> bool:
        """Prefer ``-->`` to both ``<->`` and ``---``."""
        return bool(self.marks.tail_far[at] >> other & 1)

    def fillings(
        self, circles: Sequence[End], choose: Callable[[int, int], bool] | None = None
    ) -> Iterator[None]:
        """Move ``marks`` through each way to fill these circles. ``choose`` says what to try first.

        A caller that stops early must `undo`.
        """
        choose = choose or self._plainest
        marks, start = self.marks, len(self.trail)
        choices: list[tuple[int, int, Mark]] = []
        position = dead_ends = 0
        latest: End | None = None
        while True:
            # The circle of the last dead end goes first, until the choice at fault is found.
            if latest is None or not marks.circle_near(latest[0]) >> latest[1] & 1:
                latest = None
                while position < len(circles):
                    at, other = circles[position]
                    if not (marks.head_near[at] | marks.tail_near[at]) >> other & 1:
                        latest = at, other
                        break
                    position += 1
            blame: Blame | None
            if latest is None:
                yield
                blame, dead_ends = frozenset(range(len(choices))), -1
            else:
                mark = *latest, choose(*latest)
                choices.append((len(self.trail), position, mark))
                blame = self.add([mark], frozenset([len(choices) - 1]))
            while blame is not None:
                if (depth := max(blame, default=-1)) < 0:
                    self._blame = blame
                    self.undo(start)
                    return
                if (dead_ends := dead_ends + 1) > self._limit:
                    raise LimitError(
                        f"The search for a MAG with these marks took more than {self._limit:,} "
                        "backtracks. Raise limit= of restrict(), or of diagnose() for a restricted "
                        "graph."
                    )
                size, position, (at, other, is_head) = choices[depth]
                del choices[depth:]
                self.undo(size)
                blame = self.add([(at, other, not is_head)], blame - {depth})

    def find(
        self,
        also: Iterable[Mark] = (),
        circles: Sequence[End] | None = None,
        choose: Callable[[int, int], bool] | None = None,
    ) -> Masks | None:
        """Return a member that has these marks too, if there is one. ``marks`` stay as they are."""
        size, found = len(self.trail), None
        if self.add(also) is None:
            for _ in self.fillings(circles_of(self.marks) if circles is None else circles, choose):
                if self._is_member(mag := self.marks.masks()):
                    found = mag
                    break
        self.undo(size)
        return found

    def _is_member(self, mag: Masks) -> bool:
        """Check by the test of equivalence, so that no member rests on the local rules alone."""
        ancestry = mag.ancestry()
        return (
            len(ancestry.order) == mag.size
            and project(mag, ancestry) == mag
            and first_difference(mag, self._mag) is None
        )

    def conflict(self, demands: Sequence[Sequence[Mark]]) -> list[int]:
        """Of demands that no member meets, return a set that has no needless one, by position."""
        needed: list[int] = []
        suspects = self._at_fault(demands, range(len(demands))) or []
        while suspects:
            tried = suspects.pop()
            fewer = self._at_fault(demands, [*needed, *suspects])
            if fewer is None:
                needed.append(tried)
            else:
                suspects = sorted(set(fewer) - set(needed))
        return sorted(needed)

    def _at_fault(self, demands: Sequence[Sequence[Mark]], kept: Sequence[int]) -> list[int] | None:
        size, blame = len(self.trail), None
        for number in kept:
            if (blame := self.add(demands[number], frozenset([~number]))) is not None:
                break
        if blame is None and self.find() is None:
            blame = self._blame
        self.undo(size)
        return None if blame is None else sorted(~number for number in blame)
