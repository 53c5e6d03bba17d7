"""Distances between two classes, which do not depend on the members chosen."""

from itertools import permutations

from ..equivalence.independence import lost_separators
from ..equivalence.reduced_sets import reduced_parametrizing_sets
from ..graph.mixed_graph import MixedGraph
from ..progress import shown
from .confusion import ratio


def parametrizing_distance(one: MixedGraph, other: MixedGraph) -> int:
    return len(reduced_parametrizing_sets(one) ^ reduced_parametrizing_sets(other))


def separation_distance(one: MixedGraph, other: MixedGraph, progress: bool = False) -> float:
    """After Wahl and Runge (AISTATS 2025), over ordered pairs, so that neither end is favoured."""
    nodes = one.observed
    failures = sum(
        lost_separators(source, target, x)
        for x in shown(nodes, "Separators" if progress else None, delay=2)
        for source, target in permutations((one, other))
    )
    return ratio(failures, 2 * len(nodes) * (len(nodes) - 1))
