"""Which edits of a drawing could mend a fault."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..graph.bitsets import below, members, shortest_path
from ..graph.edges import MIRRORED
from .cost import Candidate, Judge
from .edits import ABSENT, Edit, token_at
from .tallies import Pair

EDGES = ("-->", "<--", "<->")
# At a hub, or in a dense graph, nearly every pair is near a fault.
MOST_EDITS = 150
# Tokens that give the same MAG.
_PLAIN = {"o->": "-->", "<-o": "<--", "--o": "-->", "o--": "<--"}

# Two nodes, and the tokens worth a try between them.
Suspect = tuple[int, int, Sequence[str]]


def edits_near(judge: Judge, current: Candidate, faults: Sequence[Pair], most: int) -> list[Edit]:
    """Return each edit that concerns the first ``most`` faults once, made to obey the knowledge.

    Some edge of each cycle has to change, and other faults often follow from it. So while there
    is a cycle, its edges are the only suspects.
    """
    if cycles := cycles_in(current, faults):
        pairs = [pair for cycle in cycles[:2] for pair in pairwise(cycle)]
        suspects: list[Suspect] = [(v, w, (ABSENT, *EDGES)) for v, w in pairs]
    else:
        suspects = [found for fault in faults[:most] for found in _beside(judge, current, *fault)]
    edits: dict[Edit, Edit] = {}
    for v, w, tokens in suspects:
        a, b = min(v, w), max(v, w)
        drawn = token_at(current.drawing, a, b)
        for token in tokens:
            token = judge.obeying(a, token if v < w else MIRRORED.get(token, token), b)
            if (plain := _PLAIN.get(token, token)) != _PLAIN.get(drawn, drawn):
                edits.setdefault((a, b, plain), (a, b, token))
    return list(edits.values())[:MOST_EDITS]


def cycles_in(current: Candidate, faults: Sequence[Pair]) -> list[list[int]]:
    """Return the cycles behind these faults, shortest first."""
    return sorted(filter(None, (_cycle(current, *fault) for fault in faults)), key=len)


def _cycle(current: Candidate, a: int, b: int) -> list[int]:
    """Return the directed or almost directed cycle that keeps a drawn edge out of the MAG."""
    drawing, mag = current.drawing, current.mag
    is_kept = (mag.parents[a] | mag.children[a] | mag.siblings[a] | mag.neighbours[a]) >> b & 1
    if drawing.adjacent[a] >> b & 1 and not is_kept:
        for v, w in (a, b), (b, a):
            if path := shortest_path(mag.children, 1 << v, 1 << w):
                return [*path, v]
    return []


def _beside(judge: Judge, current: Candidate, a: int, b: int) -> Iterator[Suspect]:
    adjacent, mag, tally = current.drawing.adjacent, current.mag, judge.tally
    yield a, b, (token_at(tally.favourite, a, b), ABSENT, *EDGES)
    # The end with fewer edges goes first, as a hub's could use up all the edits.
    for v, other in sorted([(a, b), (b, a)], key=lambda ends: adjacent[ends[0]].bit_count()):
        for w in members(adjacent[v] | tally.favourite.adjacent[v]):
            yield v, w, (token_at(tally.favourite, v, w), ABSENT, *EDGES)
        # An edge that shields a triple frees its marks.
        for w in members(adjacent[other] & ~adjacent[v] & ~(1 << v)):
            yield v, w, EDGES
        # A longer directed path fixes the edge's own direction.
        path = shortest_path(mag.children, mag.children[v] & ~(1 << other), 1 << other)
        for x, y in pairwise(path):
            yield x, y, (ABSENT, *EDGES)
        for w in members(tally.voted[v] & ~adjacent[v]):
            yield v, w, (tally.commonest_edge(v, w),)
        # A new parent makes a collider, which can account for a whole chain of arrows.
        if tally.favourite.head_near[v]:
            apart = members(below(mag.size) & ~(adjacent[v] | 1 << v))
            apart.sort(key=lambda w: (bool(adjacent[w] & adjacent[v]), adjacent[w].bit_count()))
            for w in apart[:2]:
                yield w, v, ("-->",)
