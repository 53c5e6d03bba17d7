"""Do the probabilities of edges mean what they say?

An edge is *right* if the true PAG has it with both its marks. A method is calibrated if, of the
edges that it gives 0.7, about 70% are right. One data set has too few edges to show that, so each
keeps its counts in bins, and `calibration_error` pools them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..graph.edges import tokens_by_pair
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from .confusion import ratio

# The probability of each type of edge on a pair. What is left is that of no edge.
EdgeChances = Mapping[tuple[Node, Node], Mapping[str, float]]

BINS = 5  # so the last holds the likely edges, of 0.8 or more
LEAST_COUNTED = 0.05  # the many edges below this would hide the errors of the rest

DEFINITIONS = {
    "brier": "Half the squared error of the probabilities of each pair's types of edge, summed "
    "over the pairs. It equals the SHD if every probability is 0 or 1.",
    "likely_precision": "The share of the edges given 0.8 or more that are right in both marks.",
    "likely_recall": "The share of the true edges that are given 0.8 or more.",
    "calibration_error": "The mean gap between an edge's probability and the share of such edges "
    "that are right, in five bins, over the edges of all runs that are given 0.05 or more.",
}


class Bin(NamedTuple):
    """Edges of about one probability: how many, their probabilities' sum, and the right ones."""

    edges: int
    expected: float
    right: int


class Calibration(NamedTuple):
    brier: float
    likely_precision: float
    likely_recall: float
    calibration_bins: list[Bin]


def edge_chances(graphs: Iterable[MixedGraph], weights: Iterable[float]) -> EdgeChances:
    chances: dict[tuple[Node, Node], dict[str, float]] = defaultdict(dict)
    for graph, weight in zip(graphs, weights, strict=True):
        for pair, token in tokens_by_pair(graph.edges).items():
            chances[pair][token] = chances[pair].get(token, 0) + weight
    return dict(chances)


def calibration(chances: EdgeChances, true_pag: MixedGraph) -> Calibration:
    true = tokens_by_pair(true_pag.edges)
    brier = float(len(true.keys() - chances.keys()))
    binned: list[list[tuple[float, bool]]] = [[] for _ in range(BINS)]
    for pair, own in chances.items():
        stated, answer = {**own, "": 1 - sum(own.values())}, true.get(pair, "")
        brier += (sum(p**2 for p in stated.values()) + 1) / 2 - stated.get(answer, 0)
        for token, chance in own.items():
            # Eight weights of 0.1 sum to just under 0.8.
            if (chance := round(chance, 9)) >= LEAST_COUNTED:
                binned[min(int(chance * BINS), BINS - 1)].append((chance, token == answer))
    bins = [
        Bin(len(edges), round(sum(p for p, _ in edges), 6), sum(right for _, right in edges))
        for edges in binned
    ]
    likely = bins[-1]
    return Calibration(
        round(brier, 9), ratio(likely.right, likely.edges), ratio(likely.right, len(true)), bins
    )


def pooled(runs: Iterable[Sequence[Sequence[float]]]) -> list[Bin]:
    """Add up the bins of several runs."""
    totals = ([sum(part) for part in zip(*same, strict=True)] for same in zip(*runs, strict=True))
    return [Bin(int(edges), expected, int(right)) for edges, expected, right in totals]


def calibration_error(bins: Sequence[Bin]) -> float:
    gaps = sum(abs(each.expected - each.right) for each in bins)
    return ratio(gaps, sum(each.edges for each in bins))
