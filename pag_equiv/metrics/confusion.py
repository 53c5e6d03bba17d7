"""Count the adjacencies and marks that two graphs share, and those that chance would give."""

import math
from collections.abc import Callable, Iterable, Set
from functools import cache
from typing import NamedTuple

from ..classes.ancestry import ancestral_relations
from ..equivalence.classes import to_pag
from ..graph.edges import ARROWHEAD, CIRCLE, TAIL, Edge, marks_of
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order
from ..graph.relatives import ancestors

Pair = frozenset[Node]
MARKS = {"arrowhead": ARROWHEAD, "tail": TAIL, "circle": CIRCLE}


TrueMark = Callable[[Node, Node], str | None]


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


class Counts(NamedTuple):
    """How a learned graph and the truth compare on one feature, such as arrowheads.

    Parameters
    ----------
    tp : int
        True positives: those that both graphs have.
    fp : int
        False positives: those that only the learned graph has.
    fn : int
        False negatives: those that only the truth has.

    Examples
    --------
    >>> counts = Counts(tp=3, fp=1, fn=3)
    >>> counts.precision, counts.recall, counts.f1
    (0.75, 0.5, 0.6)
    """

    tp: int
    fp: int
    fn: int

    @classmethod
    def _between(cls, learned: Set[object], true: Set[object]) -> "Counts":
        shared = len(learned & true)
        return cls(shared, len(learned) - shared, len(true) - shared)

    @property
    def precision(self) -> float:
        """The share of what was learned that is true, or NaN if nothing was learned."""
        return ratio(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        """The share of what is true that was learned, or NaN if nothing is true."""
        return ratio(self.tp, self.tp + self.fn)

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall, or NaN if all three counts are 0."""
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


def with_open_marks(graph: MixedGraph) -> MixedGraph:
    """A CPDAG's ``---`` says "not oriented", which a PAG writes as ``o-o``."""
    if graph.kind != "cpdag":
        return graph
    edges = [(a, "o-o" if token == "---" else token, b) for a, token, b in graph.edges]
    return MixedGraph(edges, nodes=graph.nodes, kind="pag")


def differing_ends(learned: MixedGraph, true: MixedGraph) -> int:
    """An edge that only one graph has differs at both ends."""
    by_mark = (ends_with(learned, mark) ^ ends_with(true, mark) for mark in MARKS.values())
    return len(set().union(*by_mark))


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


def shared_edge_counts(learned: MixedGraph, true: MixedGraph) -> dict[str, Counts]:
    """Count marks only on pairs adjacent in both, so that a wrong adjacency counts once."""
    shared = edges_by_pair(learned).keys() & edges_by_pair(true).keys()
    counts = {}
    for name in "arrowhead", "tail":
        ends = (ends_with(graph, MARKS[name]) for graph in (learned, true))
        counts[f"shared_{name}"] = Counts._between(
            *({end for end in some if frozenset(end) in shared} for some in ends)
        )
    return counts


def ancestral_precision(learned: MixedGraph, mark: str, true_mark: TrueMark) -> float:
    """A tail claims an ancestor of the other end or of selection; an arrowhead denies that."""
    ends = ends_with(learned, mark)
    return ratio(sum(true_mark(at, other) == mark for at, other in ends), len(ends))


def true_marks(truth: MixedGraph) -> TrueMark:
    """Return the mark that is true at one node towards another; for a class, in every member."""
    graph = truth if truth.kind == "mixed" else to_pag(truth)
    undirected = [node for a, token, b in graph.edges if token == "---" for node in (a, b)]
    if truth.kind == "mixed":
        selected = ancestors(graph, graph.selection).union(undirected)
        above = cache(lambda node: ancestors(graph, node))
        return lambda at, other: TAIL if at in selected or at in above(other) else ARROWHEAD
    relations = ancestral_relations(graph, undirected=bool(undirected))
    marks = {"always": TAIL, "never": ARROWHEAD}
    return lambda at, other: TAIL if at in undirected else marks.get(relations[at, other])


class Chance(NamedTuple):
    precision: float
    recall: float
    p_value: float


def chance_baseline(adjacency: Counts, nodes: int) -> Chance:
    """What as many edges placed at random would score (Petersen, UAI 2025)."""
    from scipy.stats import hypergeom  # slow to import

    pairs = math.comb(nodes, 2)
    learned, true = adjacency.tp + adjacency.fp, adjacency.tp + adjacency.fn
    expected = ratio(learned * true, pairs)
    as_good = hypergeom.sf(adjacency.tp - 1, pairs, true, learned) if adjacency.tp else 1
    return Chance(ratio(expected, learned), ratio(expected, true), float(as_good))
