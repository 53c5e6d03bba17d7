"""Graphs to and from pandas DataFrames."""

import math
from typing import Literal, overload

import pandas as pd

from pag_equiv.equivalence.kinds import kind_to_state
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes

from .arrays import from_numpy, is_numbering, matrices, row_order, square
from .conventions import Matrix, implied_kind


def _aligned(frame: pd.DataFrame) -> tuple[tuple[Node, ...], Matrix]:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame, not {type(frame).__name__}. Try from_numpy().")
    if len(frame.columns) == len(frame) + 1:
        raise PagEquivError(
            f"The matrix is not square: its shape is {frame.shape}. "
            "If the first column holds the row labels, read it with index_col=0."
        )
    matrix = square(frame.astype(object).where(frame.notna(), math.nan).to_numpy())
    rows, columns = as_nodes(frame.index), as_nodes(frame.columns)
    named_rows = not is_numbering(rows) and set(map(str, rows)) != set(map(str, columns))
    if named_rows and columns == tuple(range(len(columns))):
        return rows, matrix
    return columns, matrix[row_order(rows, columns)]


def from_pandas(
    frame: pd.DataFrame,
    *,
    convention: str = "adjacency",
    bidirected: pd.DataFrame | None = None,
    symmetric: str | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
) -> MixedGraph:
    """Read a square DataFrame, with rows aligned to columns by label.

    Parameters
    ----------
    convention
        ``"adjacency"``, where a nonzero entry is row --> column, or ``"causal-learn"``,
        ``"pcalg-pag"``, ``"pcalg-cpdag"``, ``"ggm"`` or ``"lingam"``.
    bidirected
        The second, symmetric matrix of an ADMG. Its diagonal is ignored.
    symmetric
        What a pair that is nonzero both ways means: ``"bidirected"`` or ``"undirected"``.
    latent, selection, kind
        As in `MixedGraph`. By default, what `to_pandas` left in ``frame.attrs``.

    Examples
    --------
    >>> print(from_pandas(pd.DataFrame({"A": [0, 0], "B": [0, 1]}, index=["B", "A"])))
    A --> B
    """
    names, matrix = _aligned(frame)
    second = None
    if bidirected is not None:
        labels, second = _aligned(bidirected)
        if differing := set(labels) ^ set(names):
            raise PagEquivError(
                f"Only one of the two matrices has {listing(sorted(differing, key=str))}. "
                "Give both the same labels."
            )
        order = row_order(labels, names)
        second = second[order][:, order]
    noted = frame.attrs.get("pag_equiv", {})
    return from_numpy(
        matrix,
        names=names,
        convention=convention,
        bidirected=second,
        symmetric=symmetric,
        latent=as_nodes(latent) or [v for v in noted.get("latent", ()) if v in names],
        selection=as_nodes(selection) or [v for v in noted.get("selection", ()) if v in names],
        kind=kind or noted.get("kind"),
    )


@overload
def to_pandas(
    graph: MixedGraph,
    convention: str = ...,
    *,
    symmetric: str | None = ...,
    split: Literal[False] = ...,
) -> pd.DataFrame: ...
@overload
def to_pandas(
    graph: MixedGraph, convention: str = ..., *, symmetric: str | None = ..., split: Literal[True]
) -> tuple[pd.DataFrame, pd.DataFrame]: ...
def to_pandas(
    graph: MixedGraph,
    convention: str = "adjacency",
    *,
    symmetric: str | None = None,
    split: bool = False,
) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
    """Return the graph's matrix, or refuse an edge that the convention cannot hold.

    With ``split=True``, return two matrices, the second for the bidirected edges. Latent and
    selection nodes and the kind travel in ``attrs``, which `from_pandas` reads and CSV files lose.
    """
    require_graph(graph)
    labels = list(graph.nodes)
    frames = [
        pd.DataFrame(matrix, index=labels, columns=labels)
        for matrix in matrices(graph, convention, symmetric, split)
    ]
    frames[0].attrs["pag_equiv"] = {
        "latent": [node for node in labels if node in graph.latent],
        "selection": [node for node in labels if node in graph.selection],
        "kind": graph.kind if implied_kind(convention) else kind_to_state(graph),
    }
    return (frames[0], frames[1]) if split else frames[0]
