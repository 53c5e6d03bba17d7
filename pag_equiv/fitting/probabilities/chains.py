"""A Markov chain over MAGs, whose draws have exactly the stated weights in the long run.

The chain is Metropolis-Hastings. It adds, removes or retypes one edge, or makes a *swap*: a change
of several edges at once that the search found useful, and that can be undone by the same step. It
walks on the estimate of the score, and every few steps the exact score accepts or refuses the
whole stretch, which removes the estimate's error (Liu 2001, section 9.4).
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate
from math import comb, exp, inf, log
from random import Random
from typing import NamedTuple

from ...data.information import Information
from ...equivalence.orientation import complete_pag
from ...graph.bitsets import NodeSet, Table, below, key_of
from ...graph.masks import Masks
from ..gaussian import Matrix
from ..search.candidates import ABSENT, BIDIRECTED, LINKS, Candidate, Edit, Scorer
from ..search.regressions import REMEMBERED, Constraints, Regressions, members

# A priori, each number of edges is as likely as any other, and so is each set of that many pairs.
# That alone would give a dense graph's further edges ever higher odds, so they stop at these.
MOST_ODDS_OF_AN_EDGE = 0.6
# An edge is <-> with this chance. The directions that the knowledge allows share the rest, since
# knowing which variable came first makes confounding no likelier.
CHANCE_OF_BIDIRECTED = 0.15
# The shares of the steps that change an edge of a rare pair, and one edge of a common pair.
RARE, SINGLE = 0.1, 0.4
# The steps between two exact scores.
STRETCH = 10
# A step that never came near to acceptance in the warm-up is then tried as seldom as this.
SELDOM = 0.04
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
    information: Information | None = None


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
    """A MAG, and its ``energy``: -2 log of its weight, by the estimate of its score.

    ``code`` has two bits for the link of each common pair, and ``rare`` lists the edges of the
    other pairs. ``types`` is the log of the prior chance of its edges' types.
    """

    graph: Candidate
    code: int
    rare: tuple[Edit, ...]
    edges: int
    types: float
    energy: float


class _Step(NamedTuple):
    """An edit of common pairs. It applies where the bits of the code in ``mask`` are ``before``."""

    mask: int
    before: int
    flipped: int
    edits: tuple[Edit, ...]
    both_ways: Hashable


class _Walker:
    def __init__(self, chain: Chain) -> None:
        correlation, rows, penalty, self._power, constraints, information = chain.target
        self._scorer = Scorer(Regressions(correlation, rows, penalty, constraints, information))
        self._allowed, self._size = constraints.allowed, len(correlation)
        self._rng, self._pairs = Random(f"{chain.seed} {chain.number}"), comb(self._size, 2)
        odds = [min((k + 1) / (self._pairs - k), MOST_ODDS_OF_AN_EDGE) for k in range(self._pairs)]
        self._log_priors = [0.0, *accumulate(map(log, odds))]
        graph = self._scorer.candidate(chain.parents, chain.siblings)
        assert graph is not None
        edges = pairs_in(graph.masks().adjacent())
        common = sorted(chain.proposals.common.union(edges))
        self._shifts = {pair: 2 * at for at, pair in enumerate(common)}
        # The steps that start from each link of each common pair.
        self._singles = [
            [self._step_of([(*pair, old)], [(*pair, new)]) for new in LINKS if new != old]
            for pair in common
            for old in LINKS
        ]
        self._swaps: list[list[_Step]] = [[] for _ in self._singles]
        for before, after in chain.proposals.swaps:
            step = self._step_of(before, after)
            for a, b, link in before:
                self._swaps[2 * self._shifts[a, b] + link].append(step)
        self._least_rises: dict[Hashable, float] = {}
        self._rates: dict[Hashable, float] = {}
        self._energies: dict[Hashable, float] = {}
        self._is_warming = True
        links = [(a, b, graph.link(a, b)) for a, b in edges]
        types = sum(self._log_chance(*each) for each in links)
        self.state = self._state(graph, self._code_of(links), (), len(edges), types)
        self._excess = self._scorer.excess(graph)

    def end_warm_up(self) -> None:
        """Try each step, in both directions, as often as the root of its best chance so far."""
        self._is_warming = False
        for key, rise in self._least_rises.items():
            self._rates[key] = max(SELDOM, exp(-max(rise, 0) / 4))

    def stretch(self) -> None:
        state = self.state
        for _ in range(STRETCH if self._pairs else 0):
            state = self._step(state) or state
        if state is not self.state:
            excess = self._scorer.excess(state.graph)
            if self._power * (excess - self._excess) < self._allowance():
                self.state, self._excess = state, excess

    def _allowance(self) -> float:
        """Always draw this, or the rounding of a rise near 0 would change all later draws."""
        return -2 * log(1 - self._rng.random())

    def _step(self, state: _State) -> _State | None:
        random, code = self._rng.random, state.code
        if (kind := random()) < RARE or not self._shifts:
            return self._rare_step(state)
        shift = 2 * int(random() * len(self._shifts))
        if is_single := kind < RARE + SINGLE:
            steps = self._singles[2 * shift + (code >> shift & 3)]
        elif not (steps := self._swaps_at(code, shift)):
            return None
        step = steps[int(random() * len(steps))]
        if random() > self._rates.get(step.both_ways, 1):
            return None
        code ^= step.flipped
        allowance = self._allowance()
        if not is_single:
            allowance += 2 * log(len(steps) / len(self._swaps_at(code, shift)))
        moved, key = None, (key_of(code), state.rare)
        if (energy := self._energies.get(key)) is None:
            moved = self._moved(state, step.edits, code, state.rare)
            if len(self._energies) == REMEMBERED:
                self._energies.clear()
            energy = self._energies[key] = moved.energy if moved else inf
        rise = energy - state.energy
        # A step that made no MAG this time may well make one next time.
        if self._is_warming and rise < self._least_rises.get(step.both_ways, inf):
            self._least_rises[step.both_ways] = rise
        if rise >= allowance:
            return None
        return moved or self._moved(state, step.edits, code, state.rare)

    def _swaps_at(self, code: int, shift: int) -> list[_Step]:
        starting = self._swaps[2 * shift + (code >> shift & 3)]
        return [step for step in starting if code & step.mask == step.before]

    def _rare_step(self, state: _State) -> _State | None:
        """Give any rare pair an edge of any type, or take the edge from one that has it."""
        rng, rare, births = self._rng, state.rare, 3 * self._pairs
        if rng.random() < 0.5:
            a, b = sorted(rng.sample(range(self._size), 2))
            if (a, b) in self._shifts or state.graph.link(a, b) != ABSENT:
                return None
            link = rng.choice(LINKS[1:])
            rare, odds = (*rare, (a, b, link)), births / (len(rare) + 1)
        elif rare:
            a, b, _ = chosen = rng.choice(rare)
            link, odds = ABSENT, len(rare) / births
            rare = tuple(edge for edge in rare if edge != chosen)
        else:
            return None
        moved = self._moved(state, [(a, b, link)], state.code, rare)
        allowance = self._allowance() + 2 * log(odds)
        return moved if moved and moved.energy - state.energy < allowance else None

    def _moved(
        self, state: _State, edits: Sequence[Edit], code: int, rare: tuple[Edit, ...]
    ) -> _State | None:
        graph = self._scorer.relinked(state.graph, edits)
        if graph is None or not graph.is_maximal():
            return None
        edges, types = state.edges, state.types
        for a, b, new in edits:
            old = state.graph.link(a, b)
            edges += (new != ABSENT) - (old != ABSENT)
            types += self._log_chance(a, b, new) - self._log_chance(a, b, old)
        return self._state(graph, code, rare, edges, types)

    def _state(
        self, graph: Candidate, code: int, rare: tuple[Edit, ...], edges: int, types: float
    ) -> _State:
        log_prior = self._log_priors[edges] + types
        return _State(graph, code, rare, edges, types, self._power * graph.estimate - 2 * log_prior)

    def _log_chance(self, a: int, b: int, link: int) -> float:
        if link == ABSENT:
            return 0
        if link == BIDIRECTED:
            return log(CHANCE_OF_BIDIRECTED)
        directions = (self._allowed[a] >> b & 1) + (self._allowed[b] >> a & 1)
        return log((1 - CHANCE_OF_BIDIRECTED) / directions)

    def _code_of(self, links: Iterable[Edit]) -> int:
        return sum(link << self._shifts[a, b] for a, b, link in links)

    def _step_of(self, before: Sequence[Edit], after: Sequence[Edit]) -> _Step:
        mask = self._code_of((a, b, 3) for a, b, _ in before)
        old, new = self._code_of(before), self._code_of(after)
        return _Step(mask, old, old ^ new, tuple(after), frozenset([tuple(before), tuple(after)]))


def pairs_in(symmetric: Table) -> list[Pair]:
    return [(a, b) for b, row in enumerate(symmetric) for a in members(row & below(b))]
