"""The steps that the chains try: single edits, and the *swaps* that the searches found useful.

A swap changes several edges at once, and is undone by the same step. Without swaps a chain would
seldom pass between two explanations that differ in many edges, such as a clique and a factor.
"""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from ...graph.bitsets import NodeSet, below, components, members, set_of
from ...graph.masks import Masks
from ..factors.equations import Equations
from ..gaussian import Matrix
from .linked_graph import IN, OUT, SHARED
from .walk import MOST_EDITS, Steps

# A swap among columns alone has at most so many edits.
MOST_SWAPPED = 12
# A swap is drawn this many times as often as a single edit, since it applies more seldom.
LOTS_OF_A_SWAP = 3
# A step must draw the right places for its factors, so it gets more lots, up to these.
MOST_LOTS_FOR_PLACES = 30

Pair = tuple[int, int]
# A pair of nodes, and the two links that it changes between.
Edit = tuple[int, int, int, int]

_ARROWS = 0, int(OUT), int(IN)
_RETYPES = list(combinations([*_ARROWS, int(SHARED)], 2))
_BOWS = [(int(one), int(arrow | SHARED)) for arrow in (OUT, IN) for one in (arrow, SHARED)]


def likeness(one: NodeSet, other: NodeSet) -> float:
    """Return the share of two factors' children that both have."""
    return (one & other).bit_count() / max((one | other).bit_count(), 1)


def families_of(graph: Masks, observed: int) -> list[NodeSet]:
    """Return the columns that each factor causes."""
    return [row & below(observed) for row in graph.children[observed:]]


class Proposals:
    """``common`` pairs are those of columns that may well have an edge."""

    def __init__(self, observed: int) -> None:
        self.observed = observed
        self.swaps: dict[tuple[Edit, ...], None] = {}
        self.common: set[Pair] = {(0, 1)} if observed > 1 else set()
        self._weights: dict[NodeSet, Matrix] = {}

    def add_pairs(self, graph: Masks) -> None:
        for b, row in enumerate(graph.adjacent()[: self.observed]):
            self.common.update((a, b) for a in members(row & below(b)))

    def add_factors(self, equations: Equations) -> None:
        """Keep each factor's regression on the columns, as a start for factors that are like it."""
        covariance, observed = equations.covariance(), self.observed
        weights = np.linalg.solve(covariance[:observed, :observed], covariance[:observed])
        weights /= np.sqrt(covariance.diagonal())
        for at, family in enumerate(families_of(equations.masks(), observed), observed):
            self._weights.setdefault(family, np.asarray(weights[:, at], dtype=np.float64))

    def weights_for(self, families: Iterable[NodeSet]) -> Matrix:
        """Return those of the kept factor that is most like each."""
        rows = [
            self._weights[max(self._weights, key=lambda kept: likeness(kept, family))]
            for family in families
        ]
        return np.array(rows).reshape(-1, self.observed)

    def learn(self, one: Masks, other: Masks) -> None:
        """Add a swap for each connected set of the edges in which two graphs differ."""
        observed = self.observed
        if max(one.size, other.size) > observed:
            one, other = _aligned(one, other, observed)
        differing = [
            (a ^ b) | (c ^ d) | (e ^ f)
            for a, b, c, d, e, f in zip(
                *(one.parents, other.parents, one.children, other.children),
                *(one.siblings, other.siblings),
                strict=True,
            )
        ]
        for nodes in components(differing, set_of(v for v, row in enumerate(differing) if row)):
            pairs = [(a, b) for b in members(nodes) for a in members(differing[b] & below(b))]
            self.common.update(pair for pair in pairs if pair[1] < observed)
            factors = members(nodes & ~below(observed))
            if 1 < len(pairs) <= (MOST_EDITS if factors else MOST_SWAPPED):
                name = dict(zip(factors, range(observed, one.size), strict=False))
                sides = sorted([_link(graph, *pair) for pair in pairs] for graph in (one, other))
                edits = zip(pairs, *sides, strict=True)
                swap = tuple((name.get(a, a), name.get(b, b), x, y) for (a, b), x, y in edits)
                self.swaps[swap] = None

    def steps(self, places: int, has_bows: bool) -> Steps:
        """``has_bows`` allows a pair both ``<->`` and a directed edge."""
        observed, changes = self.observed, _RETYPES + _BOWS * has_bows
        singles = [(*pair, *change) for pair in sorted(self.common) for change in changes]
        at_factors = [(v, observed) for v in range(observed * (places > 0))]
        at_factors += [(observed, observed + 1)] * (places > 1)
        singles += [(*pair, *change) for pair in at_factors for change in combinations(_ARROWS, 2)]
        steps: list[tuple[Edit, ...]] = []
        factors, lots = [], []
        seeds: dict[NodeSet, int] = {}
        seed_of = np.zeros((len(self.swaps) + len(singles), places), dtype=np.int64)
        for step in [*self.swaps, *((edit,) for edit in singles)]:
            count = max(0, *(b - observed + 1 for _, b, _, _ in step))
            if count > places:
                continue
            for at in range(count):
                children = (a for a, b, *links in step if b == observed + at and IN in links)
                family = set_of(children) & below(observed)
                seed_of[len(steps), at] = seeds.setdefault(family, len(seeds))
            own = min(places**count, MOST_LOTS_FOR_PLACES) * (LOTS_OF_A_SWAP if step[1:] else 1)
            lots += [len(steps)] * own
            steps.append(step)
            factors.append(count)
        is_common = np.zeros((observed, observed), dtype=bool)
        for a, b in self.common:
            is_common[a, b] = is_common[b, a] = True
        bounds = np.column_stack([np.cumsum([0, *map(len, steps)]), [*factors, 0]])
        return Steps(
            np.array([edit for step in steps for edit in step], dtype=np.int64).reshape(-1, 4),
            bounds.astype(np.int64),
            self.weights_for(seeds),
            seed_of,
            is_common,
            np.array(lots, dtype=np.int64),
            np.ones(len(steps)),
            np.zeros((len(steps), 2)),
        )


def _link(graph: Masks, a: int, b: int) -> int:
    flags = graph.children[a] >> b & 1, graph.parents[a] >> b & 1, graph.siblings[a] >> b & 1
    return flags[0] * int(OUT) + flags[1] * int(IN) + flags[2] * int(SHARED)


def _aligned(one: Masks, other: Masks, observed: int) -> tuple[Masks, Masks]:
    """Give the factors that are most alike one place in both graphs, and the rest their own."""
    mine, theirs = families_of(one, observed), families_of(other, observed)
    pairs = [(f, g) for f, own in enumerate(mine) for g, their in enumerate(theirs) if own & their]
    place_of: dict[int, int] = {}
    for f, g in sorted(pairs, key=lambda pair: -likeness(mine[pair[0]], theirs[pair[1]])):
        if g not in place_of and f not in place_of.values():
            place_of[g] = f
    unmatched = [g for g in range(len(theirs)) if g not in place_of]
    place_of |= {g: at for at, g in enumerate(unmatched, len(mine))}
    moved = [*range(observed), *(observed + place_of[g] for g in range(len(theirs)))]
    size = one.size + len(unmatched)
    return _renumbered(one, list(range(one.size)), size), _renumbered(other, moved, size)


def _renumbered(graph: Masks, number_of: list[int], size: int) -> Masks:
    result = Masks.empty(size)
    for table, old in zip(result, graph, strict=True):
        for v, row in enumerate(old):
            table[number_of[v]] = set_of(number_of[w] for w in members(row))
    return result
