"""The two columns of an edge table that give the mark at each end."""

import re

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, TAIL, token_of

from ..cells import Row
from ..source import LineError

_WORDS = {"tail": TAIL, "arrow": ARROWHEAD, "arrowhead": ARROWHEAD, "circle": CIRCLE}
_MARKS = _WORDS | {"-": TAIL, ">": ARROWHEAD, "<": ARROWHEAD, "o": CIRCLE, "head": ARROWHEAD}
_MARKS |= {"none": TAIL, "normal": ARROWHEAD, "odot": CIRCLE}
_NO_EDGE = {"null", ""}
_HEADING = re.compile(r"end.?point|(?<![a-z])mark(?![a-z])|^arrow(?:head|tail)$")
_NAMED_SIDES = (
    {"from", "source", "src", "cause", "parent", "start", "tail", "arrowtail"},
    {"to", "target", "dst", "effect", "child", "head", "arrowhead"},
)
_ORDERED_SIDES = ({"1", "a", "i", "u", "x", "left"}, {"2", "b", "j", "v", "y", "right"})


def _word(cell: str) -> str:
    return cell.lower().removeprefix("endpoint.")


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def mark_columns(
    header: list[str], table: list[Row], ends: tuple[int, int], has_types: bool
) -> tuple[int, int] | None:
    """Return the columns with the marks at the two ``ends``, found by heading or by content."""
    cells = {
        at: {_word(row.cells[at]) for row in table} - _NO_EDGE
        for at in range(len(header))
        if at not in ends
    }
    headed = [at for at in cells if _HEADING.search(" ".join(_words(header[at])))]
    worded = [at for at, seen in cells.items() if seen & _WORDS.keys() and seen <= _MARKS.keys()]
    found = headed if len(headed) == 2 else sorted({*headed, *worded})
    if has_types and not all(cells[at] <= _MARKS.keys() for at in found):
        return None
    if len(found) != 2 and not set(headed) & set(worded) and len(worded) < 2:
        return None
    sides = [_side(header[at], header[ends[0]], ends[0] < ends[1]) for at in found]
    if sides not in ([0, 1], [1, 0]):
        if has_types:
            return None
        raise PagEquivError(
            f"Cannot tell at which end the marks under {listing(header[at] for at in found)} "
            "stand. Give each end one column, with the headings from, to, from_mark and to_mark."
        )
    return found[sides.index(0)], found[sides.index(1)]


def _side(heading: str, first_end: str, ends_are_in_order: bool) -> int | None:
    """A 1 or 2 tells the end only if the nodes' columns are numbered too, or stand in order."""
    words = set(_words(heading))
    is_ordered = ends_are_in_order or "1" in _words(first_end)
    for sides in (_NAMED_SIDES, _ORDERED_SIDES)[: 1 + is_ordered]:
        if len(fitting := [side for side in (0, 1) if words & sides[side]]) == 1:
            return fitting[0]
    return None


def token_from(line: int, left: str, right: str) -> str | None:
    """Return the edge with these marks, or ``None`` for Tetrad's NULL at both ends."""
    if _word(left) == _word(right) == "null":
        return None
    for cell in left, right:
        if _word(cell) not in _MARKS:
            raise LineError(line, f"Unknown mark {cell[:40]!r}. Write TAIL, ARROW or CIRCLE.")
    return token_of(_MARKS[_word(left)], _MARKS[_word(right)])
