"""Score a learned graph against the PAG of the truth, since data cannot identify more."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from ..equivalence.classes import markov_equivalent, to_pag
from ..equivalence.model import INVALID, class_of, model_of, node_mismatch
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph, require_graph
from .confusion import Counts, confusion
from .distances import parametrizing_distance, separation_distance
from .extended import ancestral_precisions, chance_baseline, shared_edge_counts
from .tables import Table, cell

RATIOS = ("precision", "recall", "f1")


class Score(Mapping[str, Any]):
    """A read-only mapping from measure to value. ``counts`` holds the counts behind each ratio."""

    def __init__(self, values: Mapping[str, Any], counts: Mapping[str, Counts]) -> None:
        self._values, self._counts = dict(values), dict(counts)

    @property
    def counts(self) -> Mapping[str, Counts]:
        return MappingProxyType(self._counts)

    def __getitem__(self, measure: str) -> Any:
        return self._values[measure]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return str(self)

    def _tables(self) -> tuple[Table, Table]:
        gridded = {f"{feature}_{name}" for feature in self._counts for name in RATIOS}
        single = [(key, cell(value)) for key, value in self.items() if key not in gridded]
        grid = [
            (feature, counts.precision, counts.recall, counts.f1, *counts)
            for feature, counts in self._counts.items()
        ]
        return Table(("measure", "value"), single), Table(("", *RATIOS, *Counts._fields), grid)

    def __str__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())


def compared_graphs(learned: MixedGraph, truth: MixedGraph) -> tuple[MixedGraph, MixedGraph]:
    """Return the two graphs whose marks are compared."""
    require_graph(learned)
    class_of(truth, "true graph")
    if set(learned.observed) != set(truth.observed):
        cure = (
            "If the true graph's extra nodes were not measured, mark them latent"
            if set(truth.observed) - set(learned.observed)
            else "Add the missing nodes to the true graph"
        )
        raise PagEquivError(
            f"{node_mismatch(learned, truth, ('learned graph', 'true graph'))} {cure}. Nodes are "
            "matched by name, so give the learned graph the names of the data's columns."
        )
    hides = learned.latent or learned.selection
    if model_of(learned).status != INVALID:
        return to_pag(learned) if learned.kind != "pag" or hides else learned, to_pag(truth)
    if hides:
        # An invalid graph has no margin, and its edges at hidden nodes match nothing in the truth.
        class_of(learned, "learned graph, which has hidden nodes,")
    return learned, to_pag(truth)


def score(
    learned: MixedGraph, truth: MixedGraph, extended: bool = False, *, progress: bool = False
) -> Score:
    """Compare a learned graph with the PAG of the truth. docs/scores.md defines each measure.

    A valid DAG, ADMG, MAG or CPDAG is turned into its PAG first, so every member of the true class
    scores perfectly. The marks of a PAG, or of an invalid graph, are taken as they stand.
    ``extended`` adds the deeper measures, and ``progress`` a bar for when they take long.

    >>> truth = MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])
    >>> result = score(MixedGraph.from_text("A o-o B o-o C"), truth)
    >>> result["equivalent"], result["shd"], result["adjacency_f1"]
    (False, 2, 1.0)
    """
    marked, true_pag = compared_graphs(learned, truth)
    shd, counts = confusion(marked, true_pag)
    status = model_of(learned).status
    equivalent = status != INVALID and markov_equivalent(learned, truth)
    values = {"equivalent": equivalent, "status": status, "shd": shd, **_ratios(counts)}
    if extended:
        shared = shared_edge_counts(marked, true_pag)
        counts |= shared
        values |= _distances(learned, truth, equivalent, progress) | _ratios(shared)
        values |= ancestral_precisions(marked, truth)
        values |= chance_baseline(counts["adjacency"], len(true_pag.nodes))
    return Score(values, counts)


def _ratios(counts: Mapping[str, Counts]) -> dict[str, float]:
    return {
        f"{feature}_{name}": getattr(count, name)
        for feature, count in counts.items()
        for name in RATIOS
    }


def _distances(
    learned: MixedGraph, truth: MixedGraph, equivalent: bool, progress: bool
) -> dict[str, float]:
    if model_of(learned).status == INVALID:
        sets = separations = math.nan
    elif equivalent:
        sets, separations = 0, 0.0
    else:
        sets = parametrizing_distance(learned, truth)
        separations = separation_distance(learned, truth, progress)
    return {"parametrizing_distance": sets, "separation_distance": separations}


def measure_names(extended: bool) -> list[str]:
    return list(score(MixedGraph(), MixedGraph(), extended=extended))
