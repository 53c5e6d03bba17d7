"""Distances between two classes, which do not depend on the members chosen."""

from collections.abc import Callable
from itertools import permutations

from ..adjustment.misleading import Misleading
from ..adjustment.sets import class_criterion
from ..equivalence.classes import to_pag
from ..equivalence.lost_separators import LostSeparators
from ..equivalence.model import class_of
from ..equivalence.reduced_sets import reduced_parametrizing_sets
from ..errors import UndefinedError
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
    return _share_of_pairs(pair, "Separators", lambda x: one.count(x) + other.count(x)) / 2


def adjustment_distance(pair: Pairing) -> float:
    """As gadjid's distances for DAGs and CPDAGs, for classes that allow hidden confounders."""
    classes = {"learned": to_pag(pair.learned), "true": to_pag(pair.truth)}
    for name, pag in classes.items():
        if any(edge.token == "---" for edge in pag.edges):
            raise UndefinedError(f"The {name} class needs selection, and adjustment assumes none.")
    if pair.equivalent:
        return 0.0
    misleading = Misleading(class_criterion(pair.learned), class_criterion(pair.truth))
    return _share_of_pairs(pair, "Effects", misleading.count)


def _share_of_pairs(pair: Pairing, label: str, count_from: Callable[[int], int]) -> float:
    size = len(pair.true_pag.nodes)
    nodes = shown(range(size), label if pair.progress else None, delay=2)
    return ratio(sum(map(count_from, nodes)), size * (size - 1))
