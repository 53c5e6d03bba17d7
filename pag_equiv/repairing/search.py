"""A local search for the valid PAG that is nearest to some graphs.

Its state is a drawing, at first the graphs' own favourite edges. A *fault* is a pair on which the
drawing's candidate loses votes. A first pass makes the best single edit near each fault. A second
takes back the edits around each fault that is left, and looks best first for a cheaper set of them.
Nothing is random, and nodes are taken in the order of their names.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, pairwise, repeat
from operator import attrgetter

from ..graph.bitsets import below, members, set_of, shortest_path, union
from ..graph.edges import MIRRORED
from ..progress import with_progress
from .cost import VOTE, Candidate, Judge, Pair
from .edits import ABSENT, Edit, edited, token_at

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


def _together(candidate: Candidate) -> int:
    """Say how many faults are worked on at once. A small graph can afford more."""
    return max(24 // candidate.mag.size, 3)


def improved(
    judge: Judge, best: Candidate, effort: int, label: str | None, floor: int = 0
) -> Candidate:
    """Return the best candidate that the search finds. None has less regret than ``floor``."""
    settled: set[Pair] = set()

    def unsettled() -> Iterator[Pair]:
        settled.clear()
        while left := set(best.losses) - settled:
            yield min(left, key=lambda pair: (-best.faults[pair], pair))

    def steps() -> Iterator[tuple[Pair, int]]:
        yield from zip(unsettled(), repeat(0))
        if best.regret > floor:
            # A candidate takes time in proportion to the graph's size, so large graphs get fewer.
            size = best.mag.size
            tries = effort * min(max(6000 // size, 100), 500)
            yield from zip(unsettled(), repeat(tries, effort * max(size // 3, 6)), strict=False)

    for fault, tries in with_progress(steps(), label):
        cluster = _cluster(judge, best, fault)
        found = _explored(judge, best, cluster, tries)
        if found.regret < best.regret:
            changed = _ends([pair for pair, _ in found.faults.items() ^ best.faults.items()])
            settled -= {pair for pair in settled if _ends([pair]) & changed}
        else:
            settled.update(cluster)
        best = found
    return best


def _ends(pairs: Sequence[Pair]) -> int:
    return set_of(v for pair in pairs for v in pair)


def _around(judge: Judge, pairs: Sequence[Pair]) -> int:
    return _ends(pairs) | union(judge.tally.favourite.adjacent, _ends(pairs))


def _cluster(judge: Judge, current: Candidate, first: Pair) -> list[Pair]:
    """Return a fault and the nearest others, in steps of at most one edge."""
    cluster = [first]
    while len(cluster) < _together(current):
        others = sorted(set(current.losses) - set(cluster))
        regions = _ends(cluster), _around(judge, cluster)
        near = next((p for region in regions for p in others if _ends([p]) & region), None)
        if near is None:
            break
        cluster.append(near)
    return cluster


def _explored(judge: Judge, best: Candidate, cluster: list[Pair], tries: int) -> Candidate:
    """Try sets of edits that together cost less than these faults, until ``tries`` are spent."""
    elsewhere = {pair: cost for pair, cost in best.faults.items() if pair not in cluster}
    fixed_regret = sum(elsewhere.values()) // VOTE
    origin = _undone(judge, best, cluster) if tries else best
    best = min(best, origin, key=attrgetter("cost"))
    order = count()
    queue = [(0, next(order), origin, frozenset[Edit]())]
    tried: set[frozenset[Edit]] = set()
    outcomes = {frozenset(origin.faults.items())}
    while queue and tries >= 0:
        _, _, current, done = heappop(queue)
        pairs = {(a, b) for a, b, _ in done}
        spent = sum(current.faults.get(pair, 0) for pair in pairs) // VOTE
        # A first edit that can only tie is still tried, for the sake of what decides ties.
        allowance = best.regret - fixed_regret - spent - bool(done)
        if allowance < 0:
            continue
        open_faults = [p for p in current.losses if current.faults[p] > elsewhere.get(p, 0)]
        focus = sorted(open_faults, key=lambda pair: (pair in pairs, pair not in cluster, pair))
        for edit in edits_near(judge, current, focus, _together(current)):
            edits = done | {edit}
            if edit[:2] in pairs or edits in tried or judge.tally.least_regret(*edit) > allowance:
                continue
            tried.add(edits)
            tries -= 1
            new = judge.candidate(edited(current.drawing, [edit]))
            best = min(best, new, key=attrgetter("cost"))
            # An edit that changes nothing yet may still open the way, but it waits its turn.
            is_old = (outcome := frozenset(new.faults.items())) in outcomes
            outcomes.add(outcome)
            depth = (len(edits) + is_old) * judge.tally.size * VOTE
            # Few edits come first. A cycle overstates the regret, and is quick to deal with.
            weight = 1 if cycles_in(new, new.losses) else 3
            rank = 10 * depth + weight * (new.cost - fixed_regret * VOTE)
            heappush(queue, (rank, next(order), new, edits))
    return best


def _undone(judge: Judge, current: Candidate, cluster: list[Pair]) -> Candidate:
    """Draw the favourite again on the pairs that meet the cluster, other faults aside."""
    favourite, region = judge.tally.favourite, _ends(cluster)
    edits = [
        (a, b, judge.obeying(a, token_at(favourite, a, b), b))
        for a, b in judge.tally.faults(current.drawing)
        if _ends([(a, b)]) & region and ((a, b) in cluster or (a, b) not in current.faults)
    ]
    return judge.candidate(edited(current.drawing, edits))
