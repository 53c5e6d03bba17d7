"""Edge lists: our own notation with ``#`` comments, or a table."""

import re
from collections import Counter

from pag_equiv.errors import PagEquivError
from pag_equiv.graph import notation
from pag_equiv.graph.edges import format_name
from pag_equiv.graph.mixed_graph import MixedGraph

from .. import grids
from ..source import LineError, Source
from . import edge_strings, edge_tables
from .arcs import settle_arcs
from .bootstraps import is_mostly_absent, note_seldom
from .dagitty import OUR_EDGE, without_quoted
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request

_DIRECTIVE = re.compile(r"^#[ ]*(kind|latent|selection)[ ]*:(.*)$", re.MULTILINE)
_NUMBERED_EDGE = re.compile(r'^[\t ,;"]*+\d++"?[,;\t| ].*[-o<]-[-o>]', re.MULTILINE)
_MAX_TITLES = 200
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def _has_header(request: Request) -> bool:
    return bool(_DIRECTIVE.search(request.text)) or edge_tables.has_header(request.rows)


def _column(request: Request) -> tuple[edge_strings.Lines, edge_strings.Lines] | None:
    """Titles can outvote so few cells on the delimiter, so try each."""
    if request.text and not _NUMBERED_EDGE.search(request.text):
        return None
    found = map(edge_strings.in_numbered_rows, grids.readings(request.source, request.sheet))
    return next(filter(None, found), None)


def _has_edges(request: Request) -> bool:
    unquoted = without_quoted(request.text)
    return bool(OUR_EDGE.search(unquoted)) or edge_tables.lacks_numbers(request.rows)


def _is_printed_list(request: Request) -> bool:
    return edge_strings.is_printed_list(request.text)


def _is_table(request: Request) -> bool:
    if _is_printed_list(request):
        return False
    if _has_header(request):
        return not _DIRECTIVE.search(request.text)
    unquoted = without_quoted(request.text)
    if _has_edges(request):
        return not OUR_EDGE.search(unquoted)
    return not request.text or bool(re.search(r"[,\t]|\w \w", unquoted))


def parse(request: Request) -> list[Draft]:
    source = request.source
    if not _has_header(request) and (column := _column(request)):
        titles, lines = column
        source.note_titles(titles)
        draft = _parse_notation(source, "\n".join(line for _, line in lines), lines)
    elif _is_table(request):
        draft = edge_tables.parse(source, request.rows, request.format == "edges")
    else:
        draft = _parse_notation(source, source.text, edge_strings.lines_of(source.text))
    return note_seldom(request.source, settle_arcs(request, [draft]))


def _parse_notation(source: Source, text: str, written: edge_strings.Lines) -> Draft:
    draft, lines = Draft(), []
    bare = edge_strings.without_annotations(source, written)
    for (number, line), (_, whole) in zip(bare, written, strict=True):
        directive = _DIRECTIVE.match(line)
        if directive and directive[1] == "kind":
            draft.kind = directive[2].strip()
        elif directive:
            role = draft.latent if directive[1] == "latent" else draft.selection
            role += [name for chain in _chains(number, directive[2]) for name in chain]
        elif not line.startswith("#"):
            lines.append((number, line, chains := _chains(number, line)))
            if is_mostly_absent(whole[len(line) :]) and len(chains[-1]) > 1:
                a, token, b = chains[-1][-3:]
                draft.seldom.append((a, token, b))
    mentions = Counter(name for *_, chains in lines for chain in chains for name in chain[::2])
    titles: list[tuple[int, str]] = []
    for number, line, chains in lines:
        is_prose = chains == [[line]] and " " in line and mentions[line] == 1
        if not is_prose or text.count(line) > 1:
            _add_line(draft, number, line, chains)
        elif draft.nodes or len(titles) == _MAX_TITLES:
            raise LineError(
                number, f"{line[:60]!r} is no edge. Quote a node, or start a note with #."
            )
        else:
            titles.append((number, line))
    source.note_titles(titles)
    quoted = set(re.findall(r'"(?:[^"\\\n]|\\.)*+"', text))
    last = {chain[-1] for *_, chains in lines for chain in chains} - {a for a, *_ in draft.edges}
    draft.last_names = {name for name in last if format_name(name) not in quoted}
    return draft


def _chains(number: int, line: str) -> list[list[str]]:
    try:
        return list(notation.statements(line))
    except PagEquivError as error:
        raise LineError(number, str(error)) from None


def _add_line(draft: Draft, number: int, line: str, chains: list[list[str]]) -> None:
    for chain in chains:
        for name in chain[::2]:
            if re.search(r'\s#|^\d+\. |"[,;]"', name) and format_name(name) not in line:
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
    clues={
        Clue.KEY: _is_printed_list,
        Clue.HEADER: lambda request: _has_header(request) or _column(request),
        Clue.EDGES: _has_edges,
    },
    parse=parse,
    read_options=("symmetric",),
    render=render,
    suffixes=(".edges",),
    containers=(".xlsx",),
)
