"""Matrices in delimited text, workbooks, .npy files and printed arrays, labelled or bare.

Their cells are numbers, or tigramite's links.
"""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, default_names

from ...matrices import tigramite
from ...matrices.arrays import (
    checked_names,
    is_numbering,
    require_nothing_hidden,
    row_order,
    square,
    to_numpy,
)
from ...matrices.conventions import decode, flattening, implied_kind
from .. import grids
from ..source import Source
from .definition import Clue, Format, Style
from .draft import Draft
from .labels import note_replaced
from .lookalikes import refuse_data
from .matrix_tables import ends_in_numbers, link_grid, links_in_rows, matrix_in_rows
from .printed_arrays import is_printed, matrix_in
from .request import Request


def _is_npy(request: Request) -> bool:
    return request.source.content.startswith(b"\x93NUMPY")


def parse(request: Request) -> list[Draft]:
    matrix, labels = _labelled(request)
    if matrix.dtype.kind == "U":
        return [_from_links(request, matrix, labels)]
    convention = request.convention or "adjacency"
    names = _names(request, labels, len(matrix))
    edges = decode(matrix, names, convention, request.symmetric)
    if doubt := flattening(matrix, convention, request.symmetric):
        request.source.note(doubt)
    kind, holds_circles = implied_kind(convention), convention in ("causal-learn", "pcalg-pag")
    return [Draft(dict.fromkeys(names), edges, kind=kind, holds_circles=holds_circles)]


def _from_links(request: Request, links: NDArray[Any], labels: list[str] | None) -> Draft:
    for option in "convention", "symmetric":
        if getattr(request, option) is not None:
            request.declined[option] = "the file holds tigramite's links, which state their marks"
    names = _names(request, labels, len(links))
    edges = tigramite.edges_of(links, names, request.kind)
    if doubt := tigramite.doubt_about(edges, request.kind):
        request.source.note(doubt)
    return Draft(dict.fromkeys(names), edges)


def _from_npy(source: Source) -> NDArray[Any]:
    try:
        array = np.load(io.BytesIO(source.content), allow_pickle=False)
    except Exception as error:  # a damaged header fails in many ways, MemoryError among them
        raise PagEquivError(f"Cannot read the array ({error}). Save a plain numeric one.") from None
    if tigramite.holds_links(array):
        return tigramite.without_lags(array)
    if array.ndim == 2:
        refuse_data(*array.shape)
    return square(array)


def _labelled(request: Request) -> tuple[NDArray[Any], list[str] | None]:
    if _is_npy(request):
        return _from_npy(request.source), None
    if is_printed(request.text):
        return matrix_in(request.source), None
    return links_in_rows(request) or matrix_in_rows(request)


def _names(request: Request, labels: list[str] | None, count: int) -> Sequence[Node]:
    names = request.names
    if not labels or not names:
        return checked_names(labels or names, count)
    given = list(map(str, names))
    are_numbers = is_numbering(labels, ("", "X", "V")) and not set(given) & set(labels)
    are_positions = labels == default_names(count) and set(given) != set(labels)
    is_shared = "names" in request.shared
    if (are_numbers or are_positions) and (len(names) == count or not is_shared):
        replaced = checked_names(names, count)
        note_replaced(request, labels, names)
        return replaced
    if set(given) != set(labels) and not is_shared:
        raise PagEquivError(f"The file has its own names, {listing(labels)}. Leave out names=.")
    if given != labels:
        request.declined["names"] = "the file has its own names, in its own order"
    return checked_names(labels, count)


def render(graph: MixedGraph, style: Style) -> bytes:
    suffix, convention, symmetric = style
    require_nothing_hidden(graph, "A matrix")
    matrix = to_numpy(graph, convention or "adjacency", symmetric=symmetric)
    names = [str(node) for node in graph.nodes]
    if suffix != ".npy":
        body = [[name, *row] for name, row in zip(names, matrix.tolist(), strict=True)]
        return grids.render([["", *names], *body], suffix)
    defaults = default_names(len(names))
    if set(names) != set(defaults):
        raise PagEquivError(
            "A .npy file cannot hold node names other than X1..Xn. Use .csv, or save "
            "to_numpy(graph) and graph.nodes yourself."
        )
    order = row_order(names, defaults)
    out = io.BytesIO()
    np.save(out, matrix[order][:, order])
    return out.getvalue()


FORMAT = Format(
    name="matrix",
    title="a matrix",
    clues={
        Clue.BYTES: _is_npy,
        Clue.KEY: lambda request: is_printed(request.text),
        Clue.NUMBERS: lambda request: ends_in_numbers(request) or link_grid(request.rows),
    },
    parse=parse,
    read_options=("convention", "names", "symmetric"),
    render=render,
    write_options=("convention", "symmetric"),
    suffixes=(".csv", ".tsv", ".xlsx", ".npy"),
    containers=(".xlsx", ".npy"),
)
