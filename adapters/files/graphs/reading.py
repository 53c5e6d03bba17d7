"""Read graph files. The format is recognised from the content; a matrix's convention never is."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes

from .. import grids
from ..cells import Row
from ..source import FilePath, Source
from . import dagitty, edge_lists, json_graphs, matrix_files, resamples, tetrad
from .draft import Draft

FORMATS = ("tetrad", "dagitty", "json", "jsonl", "matrix", "edges")

_PARSERS = {"tetrad": tetrad.parse, "dagitty": dagitty.parse, "notation": edge_lists.parse_notation}
_JSON = re.compile(r'\s*(?:\[\s*[\[{]|\{\s*(?:"[^"\n]*"\s*:|\}\s*\Z))')
_OUR_EDGE = re.compile(rf"(?<=[^\s,;])[^\S\n]+(?:{'|'.join(TOKENS)})[^\S\n]+(?=[^\s,;])")
_DAGITTY_EDGE = re.compile(r'[\w"}] *(?:->|<-|--|@->|<-@|@-@|--@|@--) *[\w"{]')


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
        drafts = parse(source, format, convention, symmetric, listed, sheet)
        return [draft.graph(latent, selection, kind) for draft in drafts]


def read_graph(
    path: FilePath, *, format: str | None = None, convention: str | None = None, **options: Any
) -> MixedGraph:
    """Read a file with one graph. The options are those of `read_graphs`."""
    graphs = read_graphs(path, format=format, convention=convention, **options)
    if len(graphs) != 1:
        raise PagEquivError(f"{path}: The file holds {len(graphs)} graphs, where one is needed.")
    return graphs[0]


def parse(
    source: Source,
    format: str | None = None,
    convention: str | None = None,
    symmetric: str | None = None,
    names: Sequence[Node] | None = None,
    sheet: str | None = None,
) -> list[Draft]:
    coding = convention or "adjacency", symmetric, names
    if source.content.startswith(b"\x93NUMPY"):
        return [matrix_files.parse_npy(source, *coding)]
    if format == "jsonl" or (format is None and resamples.recognises(source)):
        return resamples.parse(source)
    text = "" if grids.is_workbook(source) else source.text
    layout = format or _announced(text)
    if layout == "json":
        return json_graphs.parse(source)
    if layout not in _PARSERS:
        rows = grids.read_rows(source, sheet)
        layout = "matrix" if format == "matrix" else _unannounced(text, rows, format == "edges")
        if layout == "matrix":
            return [matrix_files.parse(source, rows, *coding)]
        if layout == "table":
            return [edge_lists.parse_table(source, rows, format == "edges")]
    return [_PARSERS[str(layout)](source)]


def _announced(text: str) -> str | None:
    if _JSON.match(text) or re.search(r'"format"\s*:\s*"pag-equiv"', text):
        return "json"
    if tetrad.START.search(text):
        return "tetrad"
    return "dagitty" if dagitty.START.search(text) else None


def _unannounced(text: str, rows: list[Row], is_edge_list: bool) -> str:
    """Tell apart a matrix, an edge table, our notation, and dagitty without its header."""
    if edge_lists.DIRECTIVE.search(text):
        return "notation"
    if edge_lists.has_header(rows):
        return "table"
    if not is_edge_list and matrix_files.ends_in_numbers(rows):
        return "matrix"
    unquoted = re.sub(dagitty.QUOTED, '""', text)
    if not is_edge_list and _DAGITTY_EDGE.search(_OUR_EDGE.sub(";", unquoted)):
        return "dagitty"
    if _OUR_EDGE.search(unquoted):
        return "notation"
    if edge_lists.lacks_numbers(rows):
        return "table"
    if is_edge_list:
        return "notation" if text and not re.search(r"[,\t]|\w \w", unquoted) else "table"
    return "matrix"
