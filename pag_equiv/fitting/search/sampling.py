"""A Markov chain over MAGs, whose draws have exactly the stated weights in the long run.

The chain is Metropolis-Hastings. It adds, removes or retypes one edge, or makes a *swap*: a change
of several edges at once that the search found useful, and that can be undone by the same step. It
walks on the estimate of the score, and every few steps the exact score accepts or refuses the
whole stretch, which removes the estimate's error (Liu 2001, section 9.4).
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from math import inf, lgamma, log
from random import Random
from typing import NamedTuple

from ...equivalence.orientation import complete_pag
from ...graph.bitsets import NodeSet, Table, below
from ...graph.masks import Masks
from ..gaussian import Matrix
from .candidates import ABSENT, BIDIRECTED, LINKS, Candidate, Edit, Scorer
from .regressions import Constraints, Regressions, members

# A priori, each number of edges is as likely as any other, and so is each set of that many pairs.
# An edge is -->, <-- or <-> with these chances.
CHANCE_OF_ARROW, CHANCE_OF_BIDIRECTED = 0.4, 0.2
# The shares of the steps that change an edge of a rare pair, and one edge of a common pair.
RARE, SINGLE = 0.1, 0.4
# The steps between two exact scores.
STRETCH = 10
# A step that never came this near to acceptance in the warm-up is then seldom tried.
HOPELESS, SELDOM = 14.0, 0.1
WARM_UP = 0.2
MOST_SWAPPED = 12

Pair = tuple[int, int]
# The links that some pairs must have, and those that they then get.
Swap = tuple[tuple[Edit, ...], tuple[Edit, ...]]
# One MAG of each class that was drawn, and how often the class was.
Draws = list[tuple[Masks, int]]


class Target(NamedTuple):
    """A MAG weighs ``exp(-power * (deviance + penalty * edges) / 2)`` times its prior."""

    correlation: Matrix
    rows: float
    penalty: float
    power: float
    constraints: Constraints


class Proposals:
    """The swaps, and the *common* pairs, which are those that may well have an edge."""

    def __init__(self) -> None:
        self.swaps: dict[Swap, None] = {}
        self.common: set[Pair] = set()

    def learn(self, one: Candidate, other: Candidate, nodes: NodeSet = -1) -> None:
        """Add the swap between two graphs, as far as it concerns these nodes."""
        differing = set()
        rows = zip(
            one.arrows.parents, other.arrows.parents, one.siblings, other.siblings, strict=True
        )
        for v, (mine, theirs, my_siblings, their_siblings) in enumerate(rows):
            if (mine != theirs or my_siblings != their_siblings) and nodes >> v & 1:
                for w in members(mine ^ theirs | my_siblings ^ their_siblings):
                    differing.add((min(v, w), max(v, w)))
        self.common |= differing
        if 1 < len(differing) <= MOST_SWAPPED:
            pairs = sorted(differing)
            before, after = (tuple((a, b, g.link(a, b)) for a, b in pairs) for g in (one, other))
            self.swaps[before, after] = self.swaps[after, before] = None

    def by_edit(self) -> dict[Edit, list[Swap]]:
        """Return, for a pair with a link, the swaps that start from it."""
        found = defaultdict(list)
        for swap in self.swaps:
            for edit in swap[0]:
                found[edit].append(swap)
        return dict(found)


class Chain(NamedTuple):
    """All that one chain needs. It starts at the MAG with these ``parents`` and ``siblings``."""

    number: int
    target: Target
    proposals: Proposals
    parents: Table
    siblings: Table
    steps: int
    draws: int
    seed: int


def run_chain(chain: Chain) -> tuple[int, Draws]:
    walker = _Walker(chain)
    warm_up = round(chain.steps * WARM_UP / STRETCH)
    for _ in range(warm_up):
        walker.stretch()
    walker.end_warm_up()
    between = max(1, round((chain.steps / STRETCH - warm_up) / chain.draws))
    mags: dict[Hashable, Masks] = {}
    counts: Counter[Hashable] = Counter()
    for _ in range(chain.draws):
        for _ in range(between):
            walker.stretch()
        mag = walker.state.graph.masks()
        mags.setdefault(key := complete_pag(mag).key(), mag)
        counts[key] += 1
    return chain.number, [(mags[key], count) for key, count in counts.items()]


class _State(NamedTuple):
    """A MAG, the ``rare`` pairs that have an edge, and -2 log of its weight by the estimate."""

    graph: Candidate
    edges: int
    bidirected: int
    rare: tuple[Pair, ...]
    energy: float


class _Walker:
    def __init__(self, chain: Chain) -> None:
        correlation, rows, penalty, self._power, constraints = chain.target
        self._scorer = Scorer(Regressions(correlation, rows, penalty, constraints))
        self._rng, self._size = Random(f"{chain.seed} {chain.number}"), len(correlation)
        self._pairs = self._size * (self._size - 1) // 2
        graph = self._scorer.candidate(chain.parents, chain.siblings)
        assert graph is not None
        edges = set(pairs_in(graph.masks().adjacent()))
        self._is_common = chain.proposals.common | edges
        self._common, self._swaps = sorted(self._is_common), chain.proposals.by_edit()
        self._least_rises: dict[tuple[Edit, ...], float] = {}
        self._hopeless: set[tuple[Edit, ...]] = set()
        self._is_warming = True
        self.state = self._state(graph, len(edges), len(pairs_in(graph.siblings)), ())
        self._excess = self._scorer.excess(graph)

    def end_warm_up(self) -> None:
        self._is_warming = False
        self._hopeless = {key for key, rise in self._least_rises.items() if rise > HOPELESS}

    def stretch(self) -> None:
        state = self.state
        for _ in range(STRETCH if self._pairs else 0):
            state = self._step(state) or state
        if state is not self.state:
            excess = self._scorer.excess(state.graph)
            if self._accepts(self._power * (excess - self._excess)):
                self.state, self._excess = state, excess

    def _accepts(self, rise: float) -> bool:
        # Always draw, or the rounding of a rise near 0 would change all later draws.
        return rise < -2 * log(1 - self._rng.random())

    def _step(self, state: _State) -> _State | None:
        random, link_at = self._rng.random, state.graph.link
        if (kind := random()) < RARE or not self._common:
            return self._rare_step(state)
        a, b = self._common[int(random() * len(self._common))]
        link, odds = link_at(a, b), 1.0
        if kind < RARE + SINGLE:
            new = (link + 1 + int(random() * 3)) % len(LINKS)
            before: tuple[Edit, ...] = ((a, b, link),)
            after: tuple[Edit, ...] = ((a, b, new),)
        elif swaps := self._applicable(state.graph, a, b):
            before, after = swaps[int(random() * len(swaps))]
        else:
            return None
        key = min(before, after) + max(before, after)
        if key in self._hopeless and random() > SELDOM:
            return None
        rise = inf
        if moved := self._moved(state, before, after, state.rare):
            rise = moved.energy - state.energy
            if len(before) > 1:
                odds = len(swaps) / len(self._applicable(moved.graph, a, b))
        if self._is_warming and rise < self._least_rises.get(key, inf):
            self._least_rises[key] = rise
        return moved if self._accepts(rise - 2 * log(odds)) else None

    def _applicable(self, graph: Candidate, a: int, b: int) -> list[Swap]:
        link, found = graph.link, []
        for swap in self._swaps.get((a, b, link(a, b)), ()):
            for v, w, wanted in swap[0]:
                if link(v, w) != wanted:
                    break
            else:
                found.append(swap)
        return found

    def _rare_step(self, state: _State) -> _State | None:
        """Give any rare pair an edge of any type, or take the edge from one that has it."""
        rng, rare, births = self._rng, state.rare, 3 * self._pairs
        if rng.random() < 0.5:
            a, b = sorted(rng.sample(range(self._size), 2))
            if (a, b) in self._is_common or (a, b) in rare:
                return None
            link, new, rare = ABSENT, rng.choice(LINKS[1:]), (*rare, (a, b))
            odds = births / len(rare)
        elif rare:
            a, b = rng.choice(rare)
            link, new, odds = state.graph.link(a, b), ABSENT, len(rare) / births
            rare = tuple(pair for pair in rare if pair != (a, b))
        else:
            return None
        moved = self._moved(state, [(a, b, link)], [(a, b, new)], rare)
        return (
            moved if moved and self._accepts(moved.energy - state.energy - 2 * log(odds)) else None
        )

    def _moved(
        self, state: _State, before: Iterable[Edit], after: Iterable[Edit], rare: tuple[Pair, ...]
    ) -> _State | None:
        graph = self._scorer.relinked(state.graph, after)
        if graph is None or not graph.is_maximal():
            return None
        edges, bidirected = state.edges, state.bidirected
        for (_, _, old), (_, _, new) in zip(before, after, strict=True):
            edges += (new != ABSENT) - (old != ABSENT)
            bidirected += (new == BIDIRECTED) - (old == BIDIRECTED)
        return self._state(graph, edges, bidirected, rare)

    def _state(
        self, graph: Candidate, edges: int, bidirected: int, rare: tuple[Pair, ...]
    ) -> _State:
        energy = self._power * graph.estimate - 2 * log_prior(self._pairs, edges, bidirected)
        return _State(graph, edges, bidirected, rare, energy)


def log_prior(pairs: int, edges: int, bidirected: int) -> float:
    """Return the log of a MAG's prior weight, less a constant."""
    types = (edges - bidirected) * log(CHANCE_OF_ARROW) + bidirected * log(CHANCE_OF_BIDIRECTED)
    return lgamma(edges + 1) + lgamma(pairs - edges + 1) + types


def pairs_in(symmetric: Table) -> list[Pair]:
    return [(a, b) for b, row in enumerate(symmetric) for a in members(row & below(b))]
