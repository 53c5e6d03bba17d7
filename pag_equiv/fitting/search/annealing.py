"""Simulated annealing over ancestral graphs, on the estimate of the score.

Moves that leave the score as it is walk inside a class, to the member from which a better class
is one move away. Moves that cost an edge or two lead out of a local optimum.
"""

from math import inf, log
from random import Random

from ...graph.bitsets import NodeSet, Table, members, reach, union
from .candidates import Candidate, Estimator
from .regressions import TIE, Families

# Temperatures, as shares of an edge's price.
HOT, COLD = 0.4, 0.1
# Most members of a class have needless <-> edges, which are slow to score. This steers the walk
# away from them, and is no part of the score.
STEERING = 1.0
# Graphs whose estimate is this close to the best are kept, since the exact score may differ.
MARGIN = 10.0


class Move:
    """Change one edge's type, and let the nodes at its ends choose their parents anew.

    A change alone nearly always scores worse, since the edges around it were chosen to suit the old
    type. A node's error is independent of every node but the descendants of itself and its
    siblings, so a stepwise regression on the rest finds the parents that suit the new type.
    """

    def __init__(self, families: Families, old: Candidate, a: int, b: int, rng: Random) -> None:
        self._families, self._siblings = families, old.siblings
        self.parents, self.children = old.parents.copy(), old.children.copy()
        draw = rng.random()
        if old.siblings[b] >> a & 1:
            self._direct(a, b, keeps_shared_siblings=draw < 0.5)
        elif not old.parents[b] >> a & 1:  # correlated residuals, one an ancestor of the other
            self._direct(*((b, a) if reach(old.children, 1 << b) >> a & 1 else (a, b)), True)
        elif draw < 0.35:
            self._confound(a, b)
        elif draw < 0.45:
            start = old.parents[b] & ~(1 << a) if rng.random() < 0.5 else 0
            self._choose(b, start, old.siblings[b] if rng.random() < 0.5 else 0)
        elif not (between := self._between(a, b)):
            self._reverse(a, b)
        elif rng.random() < 0.5:
            self._lower(a, between | 1 << b)
        else:
            self._raise(b, between | 1 << a)

    def _set(self, node: int, parents: NodeSet) -> None:
        for other in members(parents ^ self.parents[node]):
            self.children[other] ^= 1 << node
        self.parents[node] = parents

    def _choose(self, node: int, start: NodeSet, barred: NodeSet) -> None:
        """Choose parents among the nodes that descend from neither ``node`` nor ``barred``."""
        among = ~reach(self.children, 1 << node | barred)
        self._set(node, self._families.best_parents(node, start, among))

    def _between(self, a: int, b: int) -> NodeSet:
        return reach(self.children, self.children[a]) & reach(self.parents, self.parents[b])

    def _direct(self, a: int, b: int, keeps_shared_siblings: bool) -> None:
        """Towards ``a --> b``."""
        released = 1 << a if keeps_shared_siblings else 1 << a | self._siblings[a]
        self._choose(b, self.parents[a] | self.parents[b] | 1 << a, self._siblings[b] & ~released)

    def _confound(self, a: int, b: int) -> None:
        """From ``a --> b`` towards ``a <-> b``: b may need the parents and siblings of a."""
        barred = 1 << a | self._siblings[b] | self._siblings[a] & ~self.parents[b]
        self._choose(b, self.parents[a] | self.parents[b], barred)

    def _reverse(self, a: int, b: int) -> None:
        start = self.parents[a] | self.parents[b] | 1 << b
        self._confound(a, b)
        barred = self._siblings[a] & ~self.children[b] | self._siblings[b] & ~self.parents[a]
        self._choose(a, start, barred)

    def _lower(self, a: int, path: NodeSet) -> None:
        """Put a below the nodes of ``path``, which descend from it."""
        inherited, freed = self.parents[a], members(self.children[a] & path)
        for child in freed:
            self._set(child, self.parents[child] & ~(1 << a) | self._families.required[child])
        start = inherited
        for child in freed:
            start |= self.parents[child] | 1 << child
            self._choose(child, self.parents[child] | inherited, self._siblings[child] | 1 << a)
        self._choose(a, start, self._siblings[a])

    def _raise(self, b: int, path: NodeSet) -> None:
        """Put b above the nodes of ``path``, which are its ancestors."""
        old = self.parents[b]
        self._choose(b, old | union(self.parents, old & path), self._siblings[b] | path)
        for parent in members(old & path):
            self._choose(parent, self.parents[parent] | old | 1 << b, self._siblings[parent])


class Annealer:
    """Keeps the good graphs of all its runs, one for each value of the estimate."""

    def __init__(self, estimator: Estimator, rng: Random) -> None:
        self._estimator, self._rng = estimator, rng
        self._kept: dict[float, tuple[Table, Table]] = {}
        self._least = inf

    def shortlist(self) -> list[tuple[Table, Table]]:
        """Return the parents and siblings of each graph kept, best first."""
        return [self._kept[key] for key in sorted(self._kept) if key < self._least + MARGIN]

    def run(self, current: Candidate, moves: int) -> Candidate:
        """Try this many moves while cooling, and return the best graph met."""
        families, rng = self._estimator.families, self._rng
        best, height, pairs = current, _height(current), _pairs(current)
        self._keep(current)
        heights: dict[tuple[int, ...], float] = {}
        for step in range(moves):
            if not pairs:
                break
            move = Move(families, current, *rng.choice(pairs), rng)
            if move.parents == current.parents:
                continue
            temperature = families.price * HOT * (COLD / HOT) ** (step / moves)
            ceiling = height - temperature * log(1 - rng.random())
            if heights.get(key := tuple(move.parents), -inf) > ceiling:
                continue
            proposed = self._estimator.changed(current, move.parents, move.children)
            heights[key] = _height(proposed)
            if heights[key] <= ceiling:
                current, height, pairs = proposed, heights[key], _pairs(proposed)
                self._keep(current)
                if current.estimate < best.estimate - TIE:
                    best = current
        return best

    def _keep(self, graph: Candidate) -> None:
        self._least = min(self._least, graph.estimate)
        if graph.estimate < self._least + MARGIN:
            self._kept.setdefault(round(graph.estimate, 3), (graph.parents, graph.siblings))


def _height(graph: Candidate) -> float:
    return graph.estimate + STEERING * sum(map(int.bit_count, graph.siblings)) / 2


def _pairs(graph: Candidate) -> list[tuple[int, int]]:
    rows = zip(graph.parents, graph.correlated, strict=True)
    return [(a, b) for b, (parents, others) in enumerate(rows) for a in members(parents | others)]
