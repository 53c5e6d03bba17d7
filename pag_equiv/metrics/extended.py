"""The deeper scores of ``score(..., extended=True)``."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..classes.ancestry import ancestral_relations
from ..equivalence.classes import to_pag
from ..graph.edges import ARROWHEAD, TAIL
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..graph.relatives import ancestors
from .confusion import MARKS, Counts, edges_by_pair, ends_with, ratio

TrueMark = Callable[[Node, Node], str | None]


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
