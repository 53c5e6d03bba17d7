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
    """Read a graph from a square DataFrame.

    Parameters
    ----------
    frame : pandas.DataFrame
        A column for each node. Rows are aligned to columns by label, unless they are merely
        numbered.
    convention : str, default "adjacency"
        How the matrix encodes edges: ``"adjacency"``, where a nonzero entry is row --> column, or
        ``"causal-learn"``, ``"pcalg-pag"``, ``"pcalg-cpdag"``, ``"ggm"`` or ``"lingam"``. The
        manual's page on adapters has the codes of each.
    bidirected : pandas.DataFrame, optional
        The second, symmetric matrix of an ADMG, nonzero for each ``<->``. Its diagonal is ignored.
    symmetric : {"undirected", "bidirected"}, optional
        What a pair that is nonzero in both directions means. By default such a pair is an error.
    latent, selection : node or iterable of nodes, optional
        Nodes that are not measured, and nodes on which the sample was selected. By default, those
        that `to_pandas` left in ``frame.attrs``.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. Give ``"pag"`` for a learned PAG that may have no circle.

    Returns
    -------
    MixedGraph
        The graph that the matrix encodes.

    Raises
    ------
    PagEquivError
        If the matrix is not square, its labels do not match, or it holds values that the convention
        does not have.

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
    """Write a graph as a square DataFrame, labelled by its nodes.

    Latent and selection nodes and the kind travel in ``attrs``, which `from_pandas` reads and CSV
    files lose.

    Parameters
    ----------
    graph : MixedGraph
        Any graph.
    convention : str, default "adjacency"
        How the matrix encodes edges: ``"adjacency"``, where a nonzero entry is row --> column, or
        ``"causal-learn"``, ``"pcalg-pag"``, ``"pcalg-cpdag"``, ``"ggm"`` or ``"lingam"``. The
        manual's page on adapters has the codes of each.
    symmetric : {"undirected", "bidirected"}, optional
        The type of edge to write as nonzero in both directions, where the convention has no code
        for it.
    split : bool, default False
        Put the ``<->`` edges in a second, symmetric matrix.

    Returns
    -------
    pandas.DataFrame or tuple of pandas.DataFrame
        The matrix, or with ``split=True`` the two matrices.

    Raises
    ------
    PagEquivError
        If the convention has no code for an edge.

    Examples
    --------
    >>> to_pandas(MixedGraph.from_text("A --> B"))
       A  B
    A  0  1
    B  0  0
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
