"""Scores and edge errors as DataFrames."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph, require_graphs
from ..knowledge.statements import Knowledge
from ..progress import shown
from .measures import measure_names
from .pairing import EdgeComparison, Pairing
from .scoring import score

if TYPE_CHECKING:
    import pandas as pd


def compare_edges(
    learned: MixedGraph, truth: MixedGraph, *, knowledge: Knowledge | None = None
) -> "pd.DataFrame":
    """Return one row for each pair ``a, b`` with an edge in either graph that `score` compares.

    ``learned`` and ``true`` hold the token from a to b, or nothing. ``error`` is ``"none"``,
    ``"missing"``, ``"extra"`` or ``"wrong marks"``.
    """
    import pandas as pd

    return pd.DataFrame(
        Pairing(learned, truth, knowledge=knowledge).edges, columns=list(EdgeComparison._fields)
    )


def score_many(
    graphs: Iterable[MixedGraph] | Mapping[Any, MixedGraph],
    truth: MixedGraph,
    *,
    extended: bool = False,
    knowledge: Knowledge | None = None,
    progress: bool = False,
) -> "pd.DataFrame":
    """Return `score` for each graph as one row, labelled by position or by the mapping's key."""
    import pandas as pd

    class_of(truth, "true graph")
    labelled = graphs.items() if isinstance(graphs, Mapping) else enumerate(require_graphs(graphs))
    labels, rows = [], []
    for label, graph in shown(labelled, "Scores" if progress else None):
        try:
            rows.append(dict(score(graph, truth, extended=extended, knowledge=knowledge)))
        except PagEquivError as error:
            raise PagEquivError(f"Graph {label!r}: {error}") from error
        labels.append(label)
    return pd.DataFrame(rows, index=labels, columns=measure_names(extended))
