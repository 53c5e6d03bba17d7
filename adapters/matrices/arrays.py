"""Graphs to and from numpy arrays."""

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pag_equiv.equivalence.kinds import settled
from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import (
    Node,
    Nodes,
    as_nodes,
    default_names,
    require_distinct,
    require_size,
)

from .conventions import Matrix, decode, encode, flattening, implied_kind


def square(values: Any) -> Matrix:
    """Return a square matrix of floats."""
    try:
        matrix = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if matrix.dtype.kind in "cmM":
            raise TypeError(f"its type is {matrix.dtype}")
        matrix = matrix.astype(float)
    except (TypeError, ValueError) as error:
        is_link = re.search(r"'[-<ox+]-[->ox+]'", str(error) + repr(values))
        cure = ". For tigramite's array of strings, use from_tigramite()." if is_link else ""
        raise PagEquivError(
            f"The matrix must hold only numbers, in rows of one length: {error}{cure}"
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise PagEquivError(
            f"The matrix is not square: its shape is {matrix.shape}. "
            "It needs one row and one column for each node."
        )
    require_size(len(matrix))
    return matrix


def checked_names(names: Iterable[Node] | None, count: int) -> tuple[Node, ...]:
    listed = as_nodes(default_names(count) if names is None else tuple(names))
    if len(listed) != count:
        raise PagEquivError(
            f"{len(listed)} names were given for {count} nodes: {listing(listed)}. "
            "Give one for each, in order."
        )
    require_distinct(listed)
    return listed


def row_order(rows: Sequence[Node], columns: Sequence[Node]) -> list[int]:
    """Return the row of each column's node. Rows that are merely numbered stay as they are."""
    require_distinct(columns, "Column labels")
    require_distinct(rows, "Row labels")
    if set(rows) != set(columns):  # read_csv makes numbers of row labels, and not of the header
        rows, columns = list(map(str, rows)), list(map(str, columns))
    row_of = {label: at for at, label in enumerate(rows)}
    if row_of.keys() == set(columns) and len(row_of) == len(rows):
        return [row_of[label] for label in columns]
    if is_numbering(rows):
        return list(range(len(rows)))
    raise PagEquivError(
        "The row and column labels do not match: only the rows have "
        f"{listing(label for label in rows if label not in columns)}, and only the columns have "
        f"{listing(label for label in columns if label not in row_of)}. Make them the same."
    )


def is_numbering(labels: Sequence[Node], prefixes: Sequence[str] = ("",)) -> bool:
    """Say whether labels only count up from 0 or 1."""
    written = list(map(str, labels))
    return any(
        written == [f"{prefix}{number}" for number in range(start, start + len(labels))]
        for prefix in prefixes
        for start in (0, 1)
    )


def from_numpy(
    matrix: ArrayLike,
    *,
    names: Iterable[Node] | None = None,
    convention: str = "adjacency",
    bidirected: ArrayLike | None = None,
    symmetric: str | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
) -> MixedGraph:
    """Read a graph from a square matrix.

    Parameters
    ----------
    matrix : array_like
        A dense or sparse matrix with a row and a column for each node.
    names : iterable of str or int, optional
        The nodes, in the order of the rows. By default X1..Xn.
    convention : str, default "adjacency"
        How the matrix encodes edges: ``"adjacency"``, where a nonzero entry is row --> column, or
        ``"causal-learn"``, ``"pcalg-pag"``, ``"pcalg-cpdag"``, ``"ggm"`` or ``"lingam"``. The
        manual's page on adapters has the codes of each.
    bidirected : array_like, optional
        The second, symmetric matrix of an ADMG, nonzero for each ``<->``. Its diagonal is ignored.
    symmetric : {"undirected", "bidirected"}, optional
        What a pair that is nonzero in both directions means. By default such a pair is an error.
    latent, selection : node or iterable of nodes, optional
        Nodes that are not measured, and nodes on which the sample was selected.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. Give ``"pag"`` for a learned PAG that may have no circle.

    Returns
    -------
    MixedGraph
        The graph that the matrix encodes.

    Raises
    ------
    PagEquivError
        If the matrix is not square, or holds values that the convention does not have.

    Examples
    --------
    >>> print(from_numpy([[0, 0.8], [0, 0]]))
    X1 --> X2
    """
    if any(hasattr(given, "columns") for given in (matrix, bidirected)):
        raise TypeError("A DataFrame's labels would be lost here. Use from_pandas().")
    values = square(matrix)
    nodes = checked_names(names, len(values))
    edges = decode(values, nodes, convention, symmetric)
    if doubt := flattening(values, convention, symmetric):
        warnings.warn(doubt, Note, stacklevel=2)
    if bidirected is not None:
        edges += _bidirected_edges(square(bidirected), nodes)
    return settled(edges, nodes, latent, selection, kind or implied_kind(convention))


def _bidirected_edges(matrix: Matrix, nodes: Sequence[Node]) -> list[tuple[Node, str, Node]]:
    if len(matrix) != len(nodes):
        raise PagEquivError(
            f"The bidirected matrix has {len(matrix)} nodes, and the first has {len(nodes)}. "
            "Give both the same nodes."
        )
    # It is often an error covariance matrix, whose diagonal holds variances.
    edges = decode(np.where(np.eye(len(nodes)), 0, matrix), nodes, "adjacency", "bidirected")
    for a, token, b in edges:
        if token != "<->":
            raise PagEquivError(
                f"The bidirected matrix is not symmetric at {a!r} and {b!r}. Fill in both cells."
            )
    return edges


def matrices(
    graph: MixedGraph, convention: str, symmetric: str | None, split: bool
) -> list[NDArray[Any]]:
    """Return the graph's matrix; with ``split``, that of its bidirected edges apart."""
    if split:
        parts = [
            MixedGraph(
                [edge for edge in graph.edges if (edge.token == "<->") is bidirected],
                nodes=graph.nodes,
                kind=graph.kind,
            )
            for bidirected in (False, True)
        ]
        coded = [
            encode(parts[0], convention, symmetric),
            encode(parts[1], "adjacency", "bidirected"),
        ]
    else:
        coded = [encode(graph, convention, symmetric)]
    return [matrix if convention == "lingam" else matrix.astype(int) for matrix in coded]


def require_nothing_hidden(graph: MixedGraph, holder: str) -> None:
    require_graph(graph)
    if hidden := [node for node in graph.nodes if node in graph.latent | graph.selection]:
        raise PagEquivError(
            f"{holder} cannot mark {listing(hidden)} as latent or selection nodes. Use the JSON, "
            "Tetrad or dagitty format, or convert the graph to its MAG first."
        )


@overload
def to_numpy(
    graph: MixedGraph,
    convention: str = ...,
    *,
    symmetric: str | None = ...,
    split: Literal[False] = ...,
) -> NDArray[Any]: ...
@overload
def to_numpy(
    graph: MixedGraph, convention: str = ..., *, symmetric: str | None = ..., split: Literal[True]
) -> tuple[NDArray[Any], NDArray[Any]]: ...
def to_numpy(
    graph: MixedGraph,
    convention: str = "adjacency",
    *,
    symmetric: str | None = None,
    split: bool = False,
) -> NDArray[Any] | tuple[NDArray[Any], NDArray[Any]]:
    """Write a graph as a square matrix, in the order of ``graph.nodes``.

    Parameters
    ----------
    graph : MixedGraph
        A graph without latent or selection nodes, which an array cannot mark.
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
    numpy.ndarray or tuple of numpy.ndarray
        The matrix, or with ``split=True`` the two matrices.

    Raises
    ------
    PagEquivError
        If the convention has no code for an edge, or the graph has latent or selection nodes.

    Examples
    --------
    >>> to_numpy(MixedGraph.from_text("A o-> B"), "pcalg-pag").tolist()
    [[0, 2], [1, 0]]
    """
    require_nothing_hidden(graph, "An array")
    coded = matrices(graph, convention, symmetric, split)
    return (coded[0], coded[1]) if split else coded[0]
