"""Write graph files. A format that cannot hold a graph is refused, and nothing is written."""

import warnings
from pathlib import Path

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import Graphs, MixedGraph, labels_of, require_graph, require_graphs
from pag_equiv.graph.nodes import require_distinct

from ..source import FileNote, FilePath, Source
from ..target import write_whole
from . import json_graphs, reading
from .definition import Style
from .registry import BY_NAME, BY_SUFFIX, CONTAINERS
from .request import Request

FORMATS = tuple(name for name, format in BY_NAME.items() if format.render)


def write_graph(
    graph: MixedGraph,
    path: FilePath,
    *,
    format: str | None = None,
    convention: str | None = None,
    symmetric: str | None = None,
) -> None:
    """Write a graph to a file.

    Only JSON tells the name 1 from '1', and a table does not record the graph's kind.

    Parameters
    ----------
    graph : MixedGraph
        Any graph.
    path : str or path-like
        The file, which is replaced whole or not at all.
    format : {"json", "tetrad", "dagitty", "dot", "edges", "matrix", "lavaan"}, optional
        By default, the format that the file's suffix names.
    convention : str, optional
        How a matrix encodes edges, as in `to_pandas`.
    symmetric : {"undirected", "bidirected"}, optional
        The type of edge that a matrix holds as nonzero in both directions.

    Raises
    ------
    PagEquivError
        If the format is unknown, or the graph would not read back the same from it.

    Examples
    --------
    >>> from pag_equiv.adapters import read_graph
    >>> write_graph(MixedGraph.from_text("A o-> B"), "learned.dot")
    >>> print(read_graph("learned.dot"))
    A o-> B
    """
    require_graph(graph)
    suffix = Path(path).suffix.lower()
    if format is None:
        format = "matrix" if convention and suffix == ".txt" else format_for(path)
    write_whole(path, render(graph, format, suffix, convention, symmetric))
    for option, value in ("convention", convention), ("symmetric", symmetric):
        if value is not None and option not in BY_NAME[format].write_options:
            Source(str(path), b"").note(
                f"The option {option}= was not used: it does not apply to {BY_NAME[format].title}."
            )


def format_for(path: FilePath) -> str:
    if format := BY_SUFFIX.get(Path(path).suffix.lower()):
        return format.name
    raise PagEquivError(
        f"{path}: Cannot tell the format. Use one of {' '.join(BY_SUFFIX)}, or pass format=."
    )


def write_graphs(graphs: Graphs, path: FilePath) -> None:
    """Write any number of graphs to one JSON file.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        The graphs, which may differ in their nodes, or a mapping from a label to each. A label is
        text, a number, None or a tuple of these.
    path : str or path-like
        The file, which is replaced whole or not at all.

    Examples
    --------
    >>> from pag_equiv.adapters import read_graphs
    >>> write_graphs(map(MixedGraph.from_text, ["A --> B", "A <-> B"]), "two.json")
    >>> len(read_graphs("two.json"))
    2
    >>> write_graphs({("fci", 0.05): MixedGraph.from_text("A o-o B")}, "runs.json")
    >>> read_graphs("runs.json")
    {('fci', 0.05): MixedGraph.from_text('A o-o B')}
    """
    listed = list(require_graphs(graphs))
    for graph in listed:
        require_graph(graph)
    write_whole(path, json_graphs.render(listed, labels_of(graphs)).encode())


def render(
    graph: MixedGraph,
    format: str,
    suffix: str,
    convention: str | None = None,
    symmetric: str | None = None,
) -> bytes:
    chosen = BY_NAME.get(format)
    if chosen is None or chosen.render is None:
        raise PagEquivError(f"Cannot write the format {format!r}. Use one of {listing(FORMATS)}.")
    if suffix in CONTAINERS and suffix not in chosen.containers:
        raise PagEquivError(f"A {suffix} file cannot hold the {format} format. Change the suffix.")
    style = Style(suffix, convention, symmetric)
    if chosen.is_lossless:
        return chosen.render(graph, style)
    require_distinct([str(node) for node in graph.nodes], "As text, node names")
    try:
        content = chosen.render(graph, style)
    except UnicodeError:
        raise PagEquivError("A node's name is not valid Unicode. Rename it, or use JSON.") from None
    _require_reads_back(graph, content, format, style)
    return content


def _require_reads_back(graph: MixedGraph, content: bytes, format: str, style: Style) -> None:
    """Readers forgive stray spaces and the like, so check that no name is mistaken for those."""
    wanted = graph.relabel({node: str(node) for node in graph.nodes})
    symmetric = style.symmetric if "symmetric" in BY_NAME[format].write_options else None
    request = Request(Source("", content), None, style.convention, symmetric)
    try:
        with warnings.catch_warnings(action="ignore", category=FileNote):
            [draft] = reading.format_of(request).parse(request)
        found = draft.graph(kind=graph.kind)
    except ValueError:
        found = MixedGraph()
    if found != wanted or (not graph.nodes and format == "matrix"):
        lost = [node for node in wanted.nodes if node not in found.nodes]
        suspects = [name for name in lost if not str(name).isidentifier()] or lost
        cause = f"with the names {listing(suspects)}" if suspects else "as it is"
        raise PagEquivError(
            f"The {format} format cannot hold this graph {cause}: it would read back differently. "
            "Rename the nodes, or use JSON."
        )
