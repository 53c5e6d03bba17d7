"""Edge lists: our own notation with ``#`` comments, or a table."""

import re

from pag_equiv.errors import PagEquivError
from pag_equiv.graph import notation
from pag_equiv.graph.edges import format_name
from pag_equiv.graph.mixed_graph import MixedGraph

from ..source import LineError, Source
from . import edge_tables
from .arcs import settle_arcs
from .dagitty import OUR_EDGE, without_quoted
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request

_DIRECTIVE = re.compile(r"^#[ ]*(kind|latent|selection)[ ]*:(.*)$", re.MULTILINE)
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def _has_header(request: Request) -> bool:
    return bool(_DIRECTIVE.search(request.text)) or edge_tables.has_header(request.rows)


def _has_edges(request: Request) -> bool:
    unquoted = without_quoted(request.text)
    return bool(OUR_EDGE.search(unquoted)) or edge_tables.lacks_numbers(request.rows)


def _is_table(request: Request) -> bool:
    if _has_header(request):
        return not _DIRECTIVE.search(request.text)
    unquoted = without_quoted(request.text)
    if _has_edges(request):
        return not OUR_EDGE.search(unquoted)
    return not request.text or bool(re.search(r"[,\t]|\w \w", unquoted))


def parse(request: Request) -> list[Draft]:
    if _is_table(request):
        draft = edge_tables.parse(request.source, request.rows, request.format == "edges")
    else:
        draft = _parse_notation(request.source)
    return settle_arcs(request, [draft])


def _parse_notation(source: Source) -> Draft:
    draft = Draft()
    for number, line in enumerate(source.text.split("\n"), 1):
        line = line.strip()
        directive = _DIRECTIVE.match(line)
        if directive and directive[1] == "kind":
            draft.kind = directive[2].strip()
        elif directive:
            role = draft.latent if directive[1] == "latent" else draft.selection
            role += [name for chain in _chains(number, directive[2]) for name in chain]
        elif not line.startswith("#"):
            _add_line(source, draft, number, line)
    return draft


def _chains(number: int, line: str) -> list[list[str]]:
    try:
        return list(notation.statements(line))
    except PagEquivError as error:
        raise LineError(number, str(error)) from None


def _add_line(source: Source, draft: Draft, number: int, line: str) -> None:
    chains = _chains(number, line)
    if chains == [[line]] and " " in line and source.text.count(line) == 1:
        if draft.nodes:
            raise LineError(
                number, f"{line[:60]!r} is no edge. Quote a node, or start a note with #."
            )
        source.note_title(number, line)
        return
    for chain in chains:
        for name in chain[::2]:
            if re.search(r"\s#|^\d+\. ", name) and format_name(name) not in line:
                raise LineError(
                    number,
                    f"{name[:60]!r} looks like a name with a comment or number attached. "
                    "Remove that, or put the whole name in double quotes.",
                )
            draft.add_node(number, name)
        for a, token, b in zip(chain[::2], chain[1::2], chain[2::2], strict=False):
            draft.add_edge(number, a, token, b)


def render(graph: MixedGraph, style: Style) -> bytes:
    if style.suffix in _TABLE_SUFFIXES:
        return edge_tables.render(graph, style.suffix)
    lines = [f"# kind: {graph.kind}"]
    for role, nodes in ("latent", graph.latent), ("selection", graph.selection):
        if nodes:
            lines.append(
                f"# {role}: " + "; ".join(format_name(v) for v in graph.nodes if v in nodes)
            )
    lines.append("; ".join(map(format_name, graph.nodes)))
    return "\n".join([*lines, *map(str, graph.edges), ""]).encode()


FORMAT = Format(
    name="edges",
    title="a list of edges",
    clues={Clue.HEADER: _has_header, Clue.EDGES: _has_edges},
    parse=parse,
    read_options=("symmetric",),
    render=render,
    suffixes=(".edges",),
    containers=(".xlsx",),
)
