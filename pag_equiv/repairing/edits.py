"""Turn any drawing, with one edge a pair, into a MAG that follows it where it can.

A search edits the drawing and judges the MAG. An edge that cannot be honoured is left out of the
MAG but stays in the drawing, so it returns as soon as an edit removes the obstacle.
"""

from ..equivalence.marks import Marks
from ..equivalence.projection import project
from ..graph.bitsets import Table, below, lowest, members, reach, set_of
from ..graph.edges import ARROWHEAD, TAIL, marks_of
from ..graph.masks import Masks

ABSENT = ""
# A pair by position, lower first, with a token or ``ABSENT``.
Edit = tuple[int, int, str]


def token_at(marks: Marks, a: int, b: int) -> str:
    return marks.token(a, b) if marks.adjacent[a] >> b & 1 else ABSENT


def edited(drawing: Marks, edits: list[Edit]) -> Marks:
    new = drawing.copy()
    new.adjacent = drawing.adjacent.copy()
    for a, b, token in edits:
        for table in new.adjacent, new.head_near, new.head_far, new.tail_near, new.tail_far:
            table[a] &= ~(1 << b)
            table[b] &= ~(1 << a)
        for at, other, mark in zip((a, b), (b, a), marks_of(token), strict=True) if token else ():
            new.adjacent[at] |= 1 << other
            if mark == ARROWHEAD:
                new.set_head(at, other)
            elif mark == TAIL:
                new.set_tail(at, other)
    return new


def realized(drawing: Marks, required: Table) -> Masks:
    """Return a MAG near the drawing: for a valid PAG a member, and for a MAG itself.

    ``required`` holds the children whose edges must stay. They form no cycle.
    """
    adjacent, near, far = drawing.adjacent, drawing.head_near, drawing.head_far
    tails, far_tails = drawing.tail_near, drawing.tail_far
    nodes = range(drawing.size)
    siblings = [near[v] & far[v] for v in nodes]
    parents = [near[v] & ~far[v] | far_tails[v] & ~tails[v] for v in nodes]
    children = [far[v] & ~near[v] | tails[v] & ~far_tails[v] for v in nodes]
    loose = [adjacent[v] ^ (siblings[v] | parents[v] | children[v]) for v in nodes]
    graph = Masks(parents, children, siblings, [tails[v] & far_tails[v] for v in nodes])
    if any(graph.neighbours):
        _settle_undirected(graph, loose)
    _direct(graph, loose, adjacent, required)
    ancestry = graph.ancestry()
    for v in nodes:
        if siblings[v]:
            siblings[v] &= ~(ancestry.ancestors[v] | ancestry.descendants[v])
    return project(graph, ancestry) if any(siblings) else graph


def _settle_undirected(graph: Masks, loose: Table) -> None:
    """Keep the undirected parts that no arrowhead meets, and direct loose edges away from them."""
    entered = set_of(v for v, row in enumerate(graph.arrowheads()) if row)
    kept = set_of(v for v, row in enumerate(graph.neighbours) if row)
    kept &= ~reach(graph.neighbours, entered)
    for v in range(graph.size):
        if kept >> v & 1:
            graph.neighbours[v] = loose[v] & kept
            graph.children[v] |= loose[v] & ~kept
            loose[v] = 0
        else:
            graph.neighbours[v] = 0
            graph.parents[v] |= loose[v] & kept
            loose[v] &= ~kept


def _direct(graph: Masks, loose: Table, adjacent: Table, required: Table) -> None:
    """Peel off sinks, pointing loose edges into each, and drop one edge of every cycle.

    A sink whose loose edges would add a collider waits for as long as another can go.
    """
    parents, children, siblings, _ = graph
    left = pending = below(graph.size)
    waiting = 0
    while left:
        if pending:
            v = pending.bit_length() - 1
            pending ^= 1 << v
            if children[v] & left:
                continue
            if ends := loose[v] & left:
                into = ends | parents[v] | siblings[v]
                if any(into & ~adjacent[w] != 1 << w for w in members(ends)):
                    waiting |= 1 << v
                    continue
        elif waiting & left:
            v = lowest(waiting & left)
        else:
            pending = 1 << _break_cycle(graph, left, required)
            continue
        left ^= 1 << v
        if ends := loose[v] & left:
            parents[v] |= ends
            for w in members(ends):
                children[w] |= 1 << v
        pending |= parents[v] & left


def _break_cycle(graph: Masks, left: int, required: Table) -> int:
    """Drop an edge of some cycle among ``left``, which has no sink, and return the edge's tail."""
    step: dict[int, int] = {}
    v = lowest(left)
    while v not in step:
        step[v] = lowest(graph.children[v] & left)
        v = step[v]
    while required[v] >> step[v] & 1:
        v = step[v]
    graph.children[v] ^= 1 << step[v]
    graph.parents[step[v]] ^= 1 << v
    return v
