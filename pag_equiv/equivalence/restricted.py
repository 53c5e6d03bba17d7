"""Read a restricted graph: a PAG with more marks than its class implies.

It is valid when some MAG has its skeleton and all its marks, and that MAG's PAG has no arrowhead
that it lacks. The colliders that tell classes apart are then the ones drawn, which fixes the class.
What remains is to find a member with the other marks.
"""

from collections.abc import Iterator

from ..errors import Problem
from ..graph.bitsets import below, members, transpose
from ..graph.masks import Masks
from ..graph.nodes import NodeIndex
from . import faults
from .marks import Marks
from .member_search import MemberSearch, marks_beyond
from .orientation import add_shared_tails, complete_pag, member, shared_arrowheads
from .propagation import Mark


def drawn_class(given: Marks) -> Marks:
    """Apply the orientation rules, taking as colliders exactly those that are drawn."""
    nodes = range(given.size)
    parents = [given.head_near[v] & ~given.head_far[v] for v in nodes]
    rest = [given.adjacent[v] & ~(given.head_near[v] | given.head_far[v]) for v in nodes]
    drawn = Masks(parents, transpose(parents), list(map(given.siblings, nodes)), rest)
    return add_shared_tails(shared_arrowheads(drawn))


def needs_selection(pag: Marks) -> bool:
    return any(map(pag.neighbours, range(pag.size)))


def plainest_member(pag: Marks, mag: Masks, extra: list[Mark], limit: int) -> Masks | None:
    """Return a member with these marks, without undirected edges if there is one."""
    for undirected in (True,) if needs_selection(pag) else (False, True):
        if (found := MemberSearch(pag, mag, undirected, limit).find(extra)) is not None:
            return found
    return None


def read_marks(
    index: NodeIndex, given: Marks, limit: int
) -> tuple[Marks, Masks] | tuple[None, Iterator[Problem]]:
    """Return the class's PAG and a member with the marks; or ``None`` and the problems."""
    pag = drawn_class(given)
    if any(implied & ~drawn for implied, drawn in zip(pag.head_near, given.head_near, strict=True)):
        return None, _missing_arrowheads(index, given, pag)
    mag = member(pag)
    if problems := faults.mag_faults(index, mag, mag.ancestry()):
        return None, iter(faults.provided("With its circles filled in", problems))
    if (right := complete_pag(mag)).key() != pag.key():
        wording = "Its colliders imply {}, but a MAG with them has {} in its PAG."
        return None, faults.wrong_marks(index, pag, right, wording)
    extra = marks_beyond(given, pag)
    if (found := plainest_member(pag, mag, extra, limit)) is not None:
        return pag, found
    search = MemberSearch(pag, mag, True, limit)
    at_fault = [extra[number] for number in search.conflict([[mark] for mark in extra])]
    return None, _impossible_marks(index, given, [(at, other) for at, other, _ in at_fault])


def _missing_arrowheads(index: NodeIndex, given: Marks, pag: Marks) -> Iterator[Problem]:
    for b in range(given.size):
        lacking = pag.head_near[b] & ~given.head_near[b] | pag.head_far[b] & ~given.head_far[b]
        for a in reversed(members(lacking & below(b))):
            drawn, implied = (faults.written_edge(index, m, a, b) for m in (given, pag))
            text = f"{drawn} lacks an arrowhead: the graph's colliders imply {implied}."
            yield Problem(text, index.names_at([a, b]))


def _impossible_marks(
    index: NodeIndex, given: Marks, ends: list[tuple[int, int]]
) -> Iterator[Problem]:
    pairs = sorted({(min(end), max(end)) for end in ends})
    edges = " and ".join(faults.written_edge(index, given, a, b) for a, b in pairs)
    nodes = index.names_at(dict.fromkeys(v for pair in pairs for v in pair))
    yield Problem(f"No MAG with only the graph's colliders has the marks of {edges}.", nodes)
