"""Simulated annealing over ancestral graphs, on the estimate of the score.

In an ancestral graph a node's error is its residual on its parents, and two errors are correlated
only across ``<->``. So the directed edges are enough to search over: the others follow.

Moves that leave the score as it is walk inside a class, to the member from which a better class
is one move away. Moves that cost an edge or two lead out of a local optimum.
"""

from collections.abc import Callable, Iterator
from math import inf, log
from random import Random
from typing import NamedTuple

import numpy as np

from ...graph.bitsets import NodeSet, Table, components, reach, set_of, transpose, union
from ...graph.masks import Masks
from ...progress import with_progress
from ..gaussian import Matrix
from .candidates import Candidate, Scorer
from .regressions import TIE, Regressions, best_dag, members

# Temperatures, as shares of an edge's penalty.
HOT, COLD = 0.4, 0.1
# Most members of a class have needless <-> edges, which are slow to score. This steers the walk
# away from them, and is no part of the score.
STEERING = 1.0
# Graphs whose estimate is this close to the best are kept, since the exact score may differ.
MARGIN = 10.0
# The chance of scoring a move again that was refused before: its surroundings may have changed.
RETRY = 0.2
# The last few runs begin at the best graph so far, and the others at DAGs or at a start.
RUNS, REHEATS = 12, 3
# The search ends early when this many runs from different graphs have ended at the best score.
AGREEING = 4
# A run's DAG comes from the best order so far, with at most this many nodes put elsewhere.
DISPLACED = 30
# A start that is worse than the first DAG by the penalty of this many edges gets no run.
POOR = 20


def usual_moves(nodes: int) -> int:
    """A small graph needs nearly as many moves as one of 20 nodes."""
    return 360 * max(nodes, 20)


class State(NamedTuple):
    """A graph with its nodes' residuals, and the pairs whose residuals are ``correlated``."""

    graph: Candidate
    correlated: Table
    residuals: Matrix
    bidirected: int
    height: float


class Move:
    """Change the type of the edge at a and b, and let its ends choose their parents anew.

    A change alone nearly always scores worse, since the edges around it were chosen to suit the old
    type. A node's error is independent of every node but the descendants of itself and its
    siblings, so a stepwise regression on the rest finds the parents that suit the new type. The
    directed edges stay acyclic and obey the knowledge.
    """

    def __init__(
        self, regressions: Regressions, old: Candidate, a: int, b: int, rng: Random
    ) -> None:
        self._regressions, self._siblings, self._old = regressions, old.siblings, old.arrows
        self._parents, self._children, self._tails = old.arrows.parents, old.arrows.children, 0
        self.changes: dict[int, NodeSet] = {}
        draw = rng.random()
        if old.siblings[b] >> a & 1:
            self._direct(a, b, keeps_shared_siblings=draw < 0.5)
        elif not self._parents[b] >> a & 1:  # correlated residuals, and no <-> is possible
            self._direct(*((b, a) if self._beneath(1 << b) >> a & 1 else (a, b)), True)
        elif draw < 0.35:
            self._confound(a, b)
        elif draw < 0.45:
            start = self._parents[b] & ~(1 << a) if rng.random() < 0.5 else 0
            self._choose(b, start, old.siblings[b] if rng.random() < 0.5 else 0)
        elif not (between := self._between(a, b)):
            self._reverse(a, b)
        elif rng.random() < 0.5:
            self._lower(a, between | 1 << b)
        else:
            self._raise(b, between | 1 << a)

    def _set(self, node: int, parents: NodeSet) -> None:
        if differing := parents ^ self._parents[node]:
            if not self._tails:
                self._parents, self._children = self._parents.copy(), self._children.copy()
            self._tails |= differing
            for other in members(differing):
                self._children[other] ^= 1 << node
            self._parents[node] = self.changes[node] = parents
            if parents == self._old.parents[node]:
                del self.changes[node]

    def _beneath(self, nodes: NodeSet) -> NodeSet:
        found, waiting = 0, nodes
        while waiting:
            found |= self._old.descendants(waiting.bit_length() - 1)
            waiting &= ~found
        return reach(self._children, nodes) if found & self._tails else found

    def _choose(self, node: int, start: NodeSet, barred: NodeSet) -> None:
        """Choose parents among the nodes that descend from neither ``node`` nor ``barred``."""
        among = ~self._beneath(1 << node | barred)
        self._set(node, self._regressions.best_parents(node, start, among))

    def _between(self, a: int, b: int) -> NodeSet:
        beneath = self._beneath(self._children[a])
        return reach(self._parents, self._parents[b] & beneath, beneath)

    def _direct(self, a: int, b: int, keeps_shared_siblings: bool) -> None:
        """Towards ``a --> b``."""
        released = 1 << a if keeps_shared_siblings else 1 << a | self._siblings[a]
        start = self._parents[a] | self._parents[b] | 1 << a
        self._choose(b, start, self._siblings[b] & ~released)

    def _confound(self, a: int, b: int) -> None:
        """From ``a --> b`` towards ``a <-> b``: b may need the parents and siblings of a."""
        barred = 1 << a | self._siblings[b] | self._siblings[a] & ~self._parents[b]
        self._choose(b, self._parents[a] | self._parents[b], barred)

    def _reverse(self, a: int, b: int) -> None:
        start = self._parents[a] | self._parents[b] | 1 << b
        self._confound(a, b)
        barred = self._siblings[a] & ~self._children[b] | self._siblings[b] & ~self._parents[a]
        self._choose(a, start, barred)

    def _lower(self, a: int, path: NodeSet) -> None:
        """Put a below the nodes of ``path``, which descend from it."""
        inherited, freed = self._parents[a], members(self._children[a] & path)
        for child in freed:
            self._set(child, self._parents[child] & ~(1 << a) | self._regressions.required[child])
        start = inherited
        for child in freed:
            start |= self._parents[child] | 1 << child
            self._choose(child, self._parents[child] | inherited, self._siblings[child] | 1 << a)
        self._choose(a, start, self._siblings[a])

    def _raise(self, b: int, path: NodeSet) -> None:
        """Put b above the nodes of ``path``, which are its ancestors."""
        old = self._parents[b]
        self._choose(b, old | union(self._parents, old & path), self._siblings[b] | path)
        for parent in members(old & path):
            self._choose(parent, self._parents[parent] | old | 1 << b, self._siblings[parent])


class Annealer:
    """Keeps the good graphs of all its runs. ``on_step`` is told of each move that is made."""

    def __init__(
        self,
        scorer: Scorer,
        rng: Random,
        on_step: Callable[[Candidate, Candidate], None] | None = None,
    ) -> None:
        self._scorer, self._regressions, self._rng = scorer, scorer.regressions, rng
        self._on_step = on_step
        self._kept: dict[float, Candidate] = {}
        self._least = inf
        self._rises: dict[tuple[tuple[int, NodeSet, NodeSet], ...], float] = {}
        self.ends: list[Candidate] = []

    def shortlist(self) -> list[Candidate]:
        """Return one graph for each good value of the estimate, best first."""
        near = (graph for graph in self._kept.values() if graph.estimate < self._least + MARGIN)
        return sorted(near, key=lambda graph: round(graph.estimate, 3))

    def search(self, starts: list[Masks], moves: int, label: str | None) -> None:
        """Try at most this many moves, in runs whose best parts are joined."""
        size, rng = self._regressions.size, self._rng
        order = starts[0].ancestry().order if starts else rng.sample(range(size), size)
        best = self._state(best_dag(self._regressions, order))
        given = [self._state(start.parents) for start in starts]
        given.sort(key=lambda state: round(state.height, 3))
        limit = best.height + POOR * self._regressions.penalty
        waiting = [best, *(state for state in given[: RUNS // 3] if state.height < limit)]
        for run in with_progress(range(RUNS), label):
            at_best = sum(end.estimate < best.graph.estimate + TIE for end in self.ends)
            if at_best >= AGREEING and run < RUNS - 1:
                continue
            if is_reheat := run >= RUNS - REHEATS:
                current = best
            else:
                current = waiting.pop() if waiting else self._fresh_start(best)
            found = self._run(current, moves // RUNS)
            if not is_reheat:
                self.ends.append(found.graph)
            if found.graph.estimate < best.graph.estimate - TIE:
                best, found = found, best
            best = self._crossed(best, found)

    def _fresh_start(self, best: State) -> State:
        order = best.graph.masks().ancestry().order
        for v in self._rng.sample(order, min(DISPLACED, len(order))):
            order.remove(v)
            order.insert(self._rng.randint(0, len(order)), v)
        return self._state(best_dag(self._regressions, order))

    def _crossed(self, best: State, other: State) -> State:
        """Take over each separate part in which the other graph is better."""
        theirs = other.graph.arrows.parents
        for part in differing_parts(best.graph, other.graph):
            crossed = self._changed(best, {v: theirs[v] for v in members(part)})
            arrows = crossed.graph.arrows
            if crossed.graph.estimate < best.graph.estimate - TIE and not any(
                arrows.descendants(v) & theirs[v] for v in members(part)
            ):
                best = crossed
                self._keep(best.graph)
        return best

    def _run(self, current: State, moves: int) -> State:
        """Try this many moves while cooling, and return the best graph met."""
        regressions, rng, rises, best = self._regressions, self._rng, self._rises, current
        self._keep(current.graph)
        pairs: list[tuple[int, int]] = []
        for step in range(moves):
            if not (pairs := pairs or self._shuffled_pairs(current)):
                break
            a, b = pairs.pop()
            graph, parents = current.graph, current.graph.arrows.parents
            if parents[a] >> b & 1:
                a, b = b, a
            elif not (parents[b] | current.correlated[b]) >> a & 1:
                continue
            if not (changes := Move(regressions, graph, a, b, rng).changes):
                continue
            temperature = regressions.penalty * HOT * (COLD / HOT) ** (step / moves)
            allowance = -temperature * log(1 - rng.random())
            key = tuple([(v, parents[v], row) for v, row in changes.items()])
            if rises.get(key, 0) > allowance and rng.random() > RETRY:
                continue
            proposed = self._changed(current, changes)
            rises[key] = rise = proposed.height - current.height
            if rise <= allowance:
                current = proposed
                self._keep(current.graph)
                if self._on_step:
                    self._on_step(graph, current.graph)
                if current.graph.estimate < best.graph.estimate - TIE:
                    best = current
        return best

    def _shuffled_pairs(self, state: State) -> list[tuple[int, int]]:
        rows = enumerate(zip(state.graph.arrows.parents, state.correlated, strict=True))
        pairs = [(a, b) for b, (parents, others) in rows for a in members(parents | others)]
        self._rng.shuffle(pairs)
        return pairs

    def _state(self, parents: Table) -> State:
        blank = State(self._scorer.empty, [0] * len(parents), np.eye(len(parents)), 0, 0)
        return self._changed(blank, dict(enumerate(parents)))

    def _changed(self, old: State, changes: dict[int, NodeSet]) -> State:
        residuals, correlated, covariances = old.residuals.copy(), old.correlated.copy(), {}
        before, touched, tails = old.graph.arrows, 0, 0
        for v, row in changes.items():
            residuals[v], covariances[v] = self._regressions.residual(v, row)
            touched |= 1 << v
            tails |= row ^ before.parents[v]
        for v, column in covariances.items():
            row = self._regressions.correlated(v, column, residuals)
            for w in members(row ^ correlated[v]):
                correlated[w] ^= 1 << v
            correlated[v] = row
        # <-> joins the correlated pairs in which neither is an ancestor of the other.
        arrows, siblings, count = before.changed(changes), old.graph.siblings.copy(), old.bidirected
        confoundable, descendants = self._regressions.confoundable, arrows.descendants
        raised = [v for v, row in enumerate(correlated) if row and before.descendants(v) & tails]
        for v in [*changes, *raised]:
            row = correlated[v] & confoundable if confoundable >> v & 1 else 0
            for w in members(row):
                if descendants(v) >> w & 1 or descendants(w) >> v & 1:
                    row ^= 1 << w
            if differing := row ^ siblings[v]:
                for w in members(differing):
                    siblings[w] ^= 1 << v
                count += row.bit_count() - siblings[v].bit_count()
                siblings[v] = row
                touched |= differing | 1 << v
        graph = self._scorer.changed(old.graph, arrows, siblings, touched)
        assert graph is not None
        return State(graph, correlated, residuals, count, graph.estimate + STEERING * count)

    def _keep(self, graph: Candidate) -> None:
        self._least = min(self._least, graph.estimate)
        if graph.estimate < self._least + MARGIN:
            self._kept.setdefault(round(graph.total, 3), graph)


def differing_parts(one: Candidate, other: Candidate) -> Iterator[NodeSet]:
    """Yield the nodes of each connected set of the edges in which two graphs differ."""
    arrows = [a ^ b for a, b in zip(one.arrows.parents, other.arrows.parents, strict=True)]
    rows = zip(arrows, transpose(arrows), one.siblings, other.siblings, strict=True)
    linked = [up | down | first ^ second for up, down, first, second in rows]
    yield from components(linked, set_of(v for v, row in enumerate(linked) if row))
