"""Distances between two classes, which do not depend on the members chosen."""

from itertools import permutations

from ..equivalence.lost_separators import LostSeparators
from ..equivalence.model import class_of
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
    mags = class_of(pair.learned).mag, class_of(pair.truth).mag
    one, other = (LostSeparators(*ordered) for ordered in permutations(mags))
    size = mags[0].size
    nodes = shown(range(size), "Separators" if pair.progress else None, delay=2)
    return ratio(sum(one.count(x) + other.count(x) for x in nodes), 2 * size * (size - 1))
