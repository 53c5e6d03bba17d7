"""Count the adjacencies and marks that two graphs share."""

import math
from collections.abc import Iterable, Set
from typing import NamedTuple

from ..graph.edges import ARROWHEAD, CIRCLE, TAIL, Edge, marks_of
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order

Pair = frozenset[Node]
MARKS = {"arrowhead": ARROWHEAD, "tail": TAIL, "circle": CIRCLE}


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


class Counts(NamedTuple):
    """True positives, false positives and false negatives."""

    tp: int
    fp: int
    fn: int

    @classmethod
    def _between(cls, learned: Set[object], true: Set[object]) -> "Counts":
        shared = len(learned & true)
        return cls(shared, len(learned) - shared, len(true) - shared)

    @property
    def precision(self) -> float:
        return ratio(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        return ratio(self.tp, self.tp + self.fn)

    @property
    def f1(self) -> float:
        return ratio(2 * self.tp, 2 * self.tp + self.fp + self.fn)


def edges_by_pair(graph: MixedGraph) -> dict[Pair, tuple[Edge, ...]]:
    pairs: dict[Pair, tuple[Edge, ...]] = {}
    for edge in graph.edges:
        pair = frozenset((edge.a, edge.b))
        pairs[pair] = (*pairs.get(pair, ()), edge)
    return pairs


def ordered_pairs(pairs: Iterable[Pair]) -> list[tuple[Node, Node]]:
    """Put each pair, and the pairs, in reading order."""
    listed = list(pairs)
    nodes = reading_order({node for pair in listed for node in pair})
    rank = {node: at for at, node in enumerate(nodes)}
    ranked = sorted(sorted(map(rank.__getitem__, pair)) for pair in listed)
    return [(nodes[a], nodes[b]) for a, b in ranked]


def ends_with(graph: MixedGraph, mark: str) -> set[tuple[Node, Node]]:
    """Return ``(at, other)`` for each edge end that carries the mark."""
    ends = set()
    for a, token, b in graph.edges:
        left, right = marks_of(token)
        if left == mark:
            ends.add((a, b))
        if right == mark:
            ends.add((b, a))
    return ends


def confusion(learned: MixedGraph, true: MixedGraph) -> tuple[int, dict[str, Counts]]:
    """Return the structural Hamming distance, and the counts for each feature."""
    mine, theirs = edges_by_pair(learned), edges_by_pair(true)
    shd = sum(mine.get(pair) != theirs.get(pair) for pair in mine.keys() | theirs.keys())
    counts = {"adjacency": Counts._between(mine.keys(), theirs.keys())}
    for name, mark in MARKS.items():
        counts[name] = Counts._between(ends_with(learned, mark), ends_with(true, mark))
    counts["bidirected"] = Counts._between(
        *({edge for edge in graph.edges if edge.token == "<->"} for graph in (learned, true))
    )
    return shd, counts
