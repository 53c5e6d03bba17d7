"""Every measure, defined once. Scores, tables, studies, charts and glossaries follow this list."""

from collections.abc import Callable, Iterator
from itertools import permutations
from typing import Any, Literal, NamedTuple

from ..adjustment.criterion import Misleading
from ..adjustment.sets import class_criterion
from ..equivalence.classes import to_pag
from ..equivalence.lost_separators import LostSeparators
from ..equivalence.model import INVALID, class_of
from ..equivalence.reduced_sets import reduced_parametrizing_sets
from ..errors import UndefinedError
from ..graph.edges import ARROWHEAD, TAIL
from ..progress import with_progress
from .confusion import ancestral_precision, differing_ends, ratio
from .pairing import Pairing

RATIOS = {
    "precision": "tp / (tp + fp): the share of what was learned that is true",
    "recall": "tp / (tp + fn): the share of what is true that was learned",
    "f1": "2 tp / (2 tp + fp + fn), from true positives, false positives and false negatives",
}
FEATURES = {
    "adjacency": "pairs of nodes with an edge",
    "arrowhead": "edge ends with an arrowhead, those of extra and missing edges included",
    "tail": "edge ends with a tail, those of extra and missing edges included",
    "circle": "edge ends with a circle, those of extra and missing edges included",
    "bidirected": "pairs with an arrowhead at both ends",
    "shared_arrowhead": "arrowheads on the edges that both graphs have",
    "shared_tail": "tails on the edges that both graphs have",
}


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
    nodes = with_progress(range(size), label if pair.progress else None, delay=2)
    return ratio(sum(map(count_from, nodes)), size * (size - 1))


class Measure(NamedTuple):
    """``compute`` may raise `UndefinedError`, which gives NaN and its reason.

    A ``"flag"`` is yes or no, so its mean is a share of runs. ``headline`` puts the measure in
    tables with a row for each graph.
    """

    name: str
    definition: str
    better: Literal["higher", "lower", None]
    scale: Literal["flag", "word", "count", "share"]
    compute: Callable[[Pairing], Any]
    extended: bool = False
    headline: bool = False


def _ratio(feature: str, ratio: str) -> Measure:
    is_shared = feature.startswith("shared_")
    return Measure(
        f"{feature}_{ratio}",
        f"{RATIOS[ratio]}. Counts {FEATURES[feature]}.",
        "higher",
        "share",
        lambda pair: getattr((pair.shared_counts if is_shared else pair.counts)[feature], ratio),
        extended=is_shared,
        headline=ratio == "f1" and feature in ("adjacency", "arrowhead", "tail"),
    )


def _ratios(*features: str) -> Iterator[Measure]:
    return (_ratio(feature, ratio) for feature in features for ratio in RATIOS)


def _with_class(pair: Pairing) -> Pairing:
    if pair.status == INVALID:
        raise UndefinedError("The learned graph is invalid, so it defines no equivalence class.")
    return pair


MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "equivalent",
            "Whether the graph implies exactly the independences of the truth.",
            "higher",
            "flag",
            lambda pair: pair.equivalent,
            headline=True,
        ),
        Measure(
            "status",
            "Valid; incomplete, if it lacks tails that its other marks imply; or invalid, if it "
            "stands for no equivalence class.",
            None,
            "word",
            lambda pair: pair.status,
            headline=True,
        ),
        Measure(
            "shd",
            "Structural Hamming distance: the number of pairs of nodes whose edge differs in any "
            "way from the true PAG.",
            "lower",
            "count",
            lambda pair: pair.shd,
            headline=True,
        ),
        Measure(
            "mark_shd",
            "The number of edge ends whose mark differs from the true PAG's, so that a missing or "
            "extra edge costs 2.",
            "lower",
            "count",
            lambda pair: differing_ends(pair.marked, pair.true_pag),
        ),
        *_ratios("adjacency", "arrowhead", "tail", "circle", "bidirected"),
        Measure(
            "parametrizing_distance",
            "The number of reduced parametrizing sets (pairs and triples of nodes that decide "
            "equivalence) that only one of the graphs has; 0 if they are equivalent.",
            "lower",
            "count",
            lambda pair: parametrizing_distance(_with_class(pair)),
            extended=True,
            headline=True,
        ),
        Measure(
            "separation_distance",
            "The share of pairs of nodes for which a set that makes them independent in one "
            "graph does not do so in the other.",
            "lower",
            "share",
            lambda pair: separation_distance(_with_class(pair)),
            extended=True,
            headline=True,
        ),
        *_ratios("shared_arrowhead", "shared_tail"),
        Measure(
            "arrowhead_ancestral_precision",
            "The share of learned arrowheads whose node is truly no ancestor of the other end.",
            "higher",
            "share",
            lambda pair: ancestral_precision(pair.marked, ARROWHEAD, pair.true_mark),
            extended=True,
        ),
        Measure(
            "tail_ancestral_precision",
            "The share of learned tails whose node is truly an ancestor of the other end.",
            "higher",
            "share",
            lambda pair: ancestral_precision(pair.marked, TAIL, pair.true_mark),
            extended=True,
        ),
        Measure(
            "chance_adjacency_precision",
            "The precision that as many edges, placed at random, would have on average.",
            None,
            "share",
            lambda pair: pair.chance.precision,
            extended=True,
        ),
        Measure(
            "chance_adjacency_recall",
            "The recall that as many edges, placed at random, would have on average.",
            None,
            "share",
            lambda pair: pair.chance.recall,
            extended=True,
        ),
        Measure(
            "adjacency_p_value",
            "The probability that as many edges, placed at random, would find at least as many "
            "true adjacencies.",
            "lower",
            "share",
            lambda pair: pair.chance.p_value,
            extended=True,
            headline=True,
        ),
        Measure(
            "adjustment_distance",
            "The share of ordered pairs of nodes for which the graph gives a wrong answer, or "
            "needlessly none, on how to estimate the effect of one on the other.",
            "lower",
            "share",
            lambda pair: adjustment_distance(_with_class(pair)),
            extended=True,
            headline=True,
        ),
    )
}


def measure_names(extended: bool) -> list[str]:
    return [name for name, measure in MEASURES.items() if extended or not measure.extended]
