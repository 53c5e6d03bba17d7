"""Distances between two classes, which do not depend on the members chosen."""

from itertools import permutations

from ..equivalence.independence import lost_separators
from ..equivalence.reduced_sets import reduced_parametrizing_sets
from ..progress import shown
from .confusion import ratio
from .pairing import Pairing


def parametrizing_distance(pair: Pairing) -> int:
    if pair.equivalent:
        return 0
    return len(reduced_parametrizing_sets(pair.learned) ^ reduced_parametrizing_sets(pair.truth))


def separation_distance(pair: Pairing) -> float:
    """After Wahl and Runge (AISTATS 2025), over ordered pairs, so that neither end is favoured."""
    if pair.equivalent:
        return 0.0
    nodes = pair.learned.observed
    failures = sum(
        lost_separators(source, target, x)
        for x in shown(nodes, "Separators" if pair.progress else None, delay=2)
        for source, target in permutations((pair.learned, pair.truth))
    )
    return ratio(failures, 2 * len(nodes) * (len(nodes) - 1))
