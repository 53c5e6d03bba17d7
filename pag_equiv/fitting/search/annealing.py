"""Simulated annealing over ancestral graphs, on the estimate of the score.

Moves that leave the score as it is walk inside a class, to the member from which a better class
is one move away. Moves that cost an edge or two lead out of a local optimum.
"""

from math import inf, log
from random import Random

from ...graph.bitsets import Table, members
from .candidates import Candidate, Estimator
from .moves import Move
from .orders import TIE

# Temperatures, as shares of an edge's price.
HOT, COLD = 0.4, 0.1
# Most members of a class have needless <-> edges, which are slow to score. This steers the walk
# away from them, and is no part of the score.
STEERING = 1.0
# Graphs whose estimate is this close to the best are kept, since the exact score may differ.
MARGIN = 10.0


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
