"""Read graph files. The format is recognised from the content; a matrix's convention never is."""

from collections.abc import Iterable
from typing import Any

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes

from ..source import FilePath, Source
from .definition import Clue, Format
from .registry import BY_NAME, recognise
from .request import Request

FORMATS = tuple(BY_NAME)


def read_graphs(
    path: FilePath,
    *,
    format: str | None = None,
    convention: str | None = None,
    names: Iterable[Node] | None = None,
    symmetric: str | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[MixedGraph]:
    """Read every graph in a file. Only JSON holds more than one.

    Parameters
    ----------
    format
        ``"tetrad"``, ``"dagitty"``, ``"json"``, ``"matrix"`` or ``"edges"``.
    convention, symmetric, names
        For a matrix, as in `from_numpy`. The convention is ``"adjacency"`` unless given.
    latent, selection
        Nodes to mark, besides those that the file marks.
    kind
        Replaces the kind that the file states or implies.
    encoding, sheet
        For a code page that cannot be recognised, and a workbook with several sheets.
    """
    if format not in (None, *FORMATS):
        raise PagEquivError(f"Cannot read the format {format!r}. Use one of {listing(FORMATS)}.")
    source = Source.open(path, encoding)
    with source.named_errors():
        listed = None if names is None else as_nodes(tuple(names))
        request = Request(source, format, convention, symmetric, listed, sheet)
        drafts = format_of(request).parse(request)
        return [draft.graph(latent, selection, kind) for draft in drafts]


def read_graph(
    path: FilePath, *, format: str | None = None, convention: str | None = None, **options: Any
) -> MixedGraph:
    """Read a file with one graph. The options are those of `read_graphs`."""
    graphs = read_graphs(path, format=format, convention=convention, **options)
    if len(graphs) != 1:
        raise PagEquivError(f"{path}: The file holds {len(graphs)} graphs, where one is needed.")
    return graphs[0]


def format_of(request: Request) -> Format:
    found = recognise(request, Clue.BYTES if request.format else Clue.NOTHING_ELSE)
    return found or BY_NAME[str(request.format)]
