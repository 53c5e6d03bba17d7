"""Find the marks that all the members of a search share.

A circle stays once members with both marks are in hand, and becomes a mark once a search for the
other mark has failed. Searches are the costly part, so each member is made to settle many circles.
"""

from ..equivalence.marks import Marks
from ..equivalence.member_search import MemberSearch, circles_of
from ..equivalence.propagation import End
from ..graph.bitsets import Table, members
from ..graph.masks import Masks
from .mark_changes import MovingMag


def settled(search: MemberSearch) -> Marks | None:
    """Add the shared marks to the search and return them; ``None`` if it has no member."""
    if (first := search.find()) is None:
        return None
    usual = first.arrowheads()
    circles = circles_of(search.marks)
    # The circles that have had their usual mark in every member so far.
    doubtful = list(map(search.marks.circle_near, range(first.size)))

    def is_doubtful(end: End) -> bool:
        return bool(doubtful[end[0]] >> end[1] & 1)

    def choose(at: int, other: int) -> bool:
        return not usual[at] >> other & 1

    _clear_by_mark_changes(first, doubtful)
    for at, other in filter(is_doubtful, circles.copy()):
        circles.sort(key=is_doubtful, reverse=True)
        if mag := search.find([(at, other, choose(at, other))], circles, choose):
            for v, row in enumerate(mag.arrowheads()):
                doubtful[v] &= ~(row ^ usual[v])
            _clear_by_mark_changes(mag, doubtful)
        else:
            size = len(search.trail)
            search.add([(at, other, not choose(at, other))])
            for v, w, _ in search.trail[size:]:
                doubtful[v] &= ~(1 << w)
    return search.marks.copy()


def _clear_by_mark_changes(start: Masks, doubtful: Table) -> None:
    """Walk depth first from a member through equivalent changes of doubtful marks."""
    mag = MovingMag(start)
    stack = [(v, w, False) for v, row in enumerate(doubtful) for w in members(row)]
    while stack:
        a, b, is_return = stack.pop()
        if is_return:
            mag.toggle(a, b)
        elif doubtful[a] >> b & 1 and mag.can_toggle(a, b):
            mag.toggle(a, b)
            doubtful[a] ^= 1 << b
            stack.append((a, b, True))
            stack += [(v, w, False) for v in (a, b) for w in members(doubtful[v])]
