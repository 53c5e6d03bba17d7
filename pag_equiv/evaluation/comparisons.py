"""Scores and edge errors as DataFrames."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.edges import tokens_from
from ..graph.mixed_graph import MixedGraph, require_graphs
from ..graph.nodes import Node
from ..progress import shown
from .confusion import edges_by_pair, ordered_pairs
from .scoring import compared_graphs, measure_names, score

if TYPE_CHECKING:
    import pandas as pd

NO_ERROR, MISSING, EXTRA, WRONG_MARKS = "none", "missing", "extra", "wrong marks"


class EdgeComparison(NamedTuple):
    a: Node
    b: Node
    learned: str
    true: str
    error: str


def edge_comparisons(learned: MixedGraph, truth: MixedGraph) -> list[EdgeComparison]:
    mine, theirs = map(edges_by_pair, compared_graphs(learned, truth))
    rows = []
    for a, b in ordered_pairs(mine.keys() | theirs.keys()):
        found, true = (tokens_from(a, side.get(frozenset((a, b)), ())) for side in (mine, theirs))
        error = (
            NO_ERROR if found == true else MISSING if not found else WRONG_MARKS if true else EXTRA
        )
        rows.append(EdgeComparison(a, b, found, true, error))
    return rows


def compare_edges(learned: MixedGraph, truth: MixedGraph) -> "pd.DataFrame":
    """Return one row for each pair ``a, b`` with an edge in either graph that `score` compares.

    ``learned`` and ``true`` hold the token from a to b, or nothing. ``error`` is ``"none"``,
    ``"missing"``, ``"extra"`` or ``"wrong marks"``.
    """
    import pandas as pd

    return pd.DataFrame(edge_comparisons(learned, truth), columns=list(EdgeComparison._fields))


def score_many(
    graphs: Iterable[MixedGraph] | Mapping[Any, MixedGraph],
    truth: MixedGraph,
    *,
    extended: bool = False,
    progress: bool = False,
) -> "pd.DataFrame":
    """Return `score` for each graph as one row, labelled by position or by the mapping's key."""
    import pandas as pd

    class_of(truth, "true graph")
    labelled = graphs.items() if isinstance(graphs, Mapping) else enumerate(require_graphs(graphs))
    labels, rows = [], []
    for label, graph in shown(labelled, "Scores" if progress else None):
        try:
            rows.append(dict(score(graph, truth, extended=extended)))
        except PagEquivError as error:
            raise PagEquivError(f"Graph {label!r}: {error}") from error
        labels.append(label)
    return pd.DataFrame(rows, index=labels, columns=measure_names(extended))
