"""GML: lists of keys and values, in square brackets.

networkx's reader is not used: it refuses an edge that repeats and some strings that span lines,
and it recurses without a limit.
"""

import re
from dataclasses import dataclass, field

from pag_equiv.errors import PagEquivError, listing

from ..source import LineError, Source
from .arcs import settle_arcs
from .attributes import KIND, is_true, stated_token, unescaped
from .definition import Clue, Format
from .draft import Draft
from .limits import require_depth
from .networks import Arc, Vertex, draft_from, note_joined_frames
from .request import Request

_PAIR = r'[^\S\n]*+\w++[^\S\n]++(?:"[^"\n]*+"|[\d.]++)'
_START = re.compile(rf"^(?:{_PAIR})*+[^\S\n]*+graph\s*+\[", re.MULTILINE)
_PREAMBLE = re.compile(rf"(?:{_PAIR})*+\s*+(?:#.*)?")
_LEXEME = re.compile(r'\s+|#[^\n]*|(?P<word>"[^"]*+"|[\[\]]|[^\s\[\]"]++)|(?P<stray>")')
_BY_YED = re.compile(r'\bCreator\s++"yFiles"')
_ARROWS = {
    "none": ("none", "none"),
    "last": ("none", "standard"),
    "first": ("standard", "none"),
    "both": ("standard", "standard"),
}


@dataclass
class _Record:
    line: int
    values: dict[str, str] = field(default_factory=dict)
    lists: list[tuple[str, "_Record"]] = field(default_factory=list)

    def all(self, key: str) -> list["_Record"]:
        return [record for name, record in self.lists if name == key]

    def needed(self, key: str) -> str:
        if key not in self.values:
            raise LineError(self.line, f"This GML record has no {key}. Add one.")
        return self.values[key]


def _is_gml(request: Request) -> bool:
    text = request.text
    return bool(_START.search(text) and re.search(r"\bnode\s*+\[|\bdirected\s++[01]\b", text))


def _records(text: str, line: int) -> _Record:
    path, key = [_Record(line)], None
    for found in _LEXEME.finditer(text):
        word = found["word"] or found["stray"]
        if word is None:
            pass
        elif key is None and word == "]" and path[1:]:
            path.pop()
        elif key is None and word.isidentifier():
            key = word
        elif key is None or word in ("]", '"'):
            wanted = "a key" if key is None else f"a value for {key[:40]!r}"
            raise LineError(line, f"Expected {wanted} in GML, but found {word[:40]!r}.")
        else:
            if word == "[":
                require_depth(len(path), "Lists")
                path[-1].lists.append((key, record := _Record(line)))
                path.append(record)
            else:
                path[-1].values[key] = unescaped(word.strip('"'))
            key = None
        line += found[0].count("\n")
    if key or path[1:]:
        raise LineError(path[-1].line, "This GML list is not closed. The file may be cut short.")
    return path[0]


def parse(request: Request) -> list[Draft]:
    source, text = request.source, request.source.text
    start = found.start() if (found := _START.search(text)) else 0
    before = list(enumerate(text[:start].split("\n"), 1))
    source.note_titles([(at, line) for at, line in before if not _PREAMBLE.fullmatch(line)])
    graphs = _records(text[start:], len(before)).all("graph")
    if not graphs:
        raise PagEquivError("The GML has no graph [ ... ]. Write the file again.")
    is_by_yed = bool(_BY_YED.search(text))
    return settle_arcs(request, [_draft(source, graph, is_by_yed) for graph in graphs])


def _draft(source: Source, graph: _Record, is_by_yed: bool) -> Draft:
    edges = graph.all("edge")
    arcs = [_arc(edge, graph, is_by_yed) for edge in edges]
    joined = {end for arc in arcs for end in (arc.source, arc.target)}
    vertices = [
        Vertex(node.line, node.needed("id"), _name(node), node.values)
        for node in graph.all("node")
        if not is_true(node.values.get("isGroup")) or node.needed("id") in joined
    ]
    note_joined_frames(source, [v.name for v in vertices if is_true(v.attributes.get("isGroup"))])
    draft = draft_from(vertices, arcs, graph.values.get(KIND))
    unmarked = [
        edge
        for edge in edges
        if not (_arrows(edge) or stated_token(edge.values) or "directed" in edge.values)
    ]
    if unmarked and "directed" not in graph.values:
        source.note("The edges were read as undirected. If they are arrows, add 'directed 1'.")
    elif is_true(graph.values.get("directed")) and (is_by_yed or any(map(_arrows, edges))):
        for edge in [edge for edge in unmarked if edge.all("graphics")][:1]:
            source.note(
                f"Edges that are drawn without arrows, as on line {edge.line}, were read as "
                f"{'---' if is_by_yed else '-->'}. To say which they are, add directed 0 or "
                "directed 1 to each."
            )
    return draft


def _arc(edge: _Record, graph: _Record, is_by_yed: bool) -> Arc:
    """Gephi gives each edge its own ``directed``. yEd calls any graph directed, arrows or not."""
    is_plain_line = is_by_yed and bool(edge.all("graphics"))
    directed = edge.values.get("directed", not is_plain_line and graph.values.get("directed"))
    ends = edge.needed("source"), edge.needed("target")
    return Arc(edge.line, *ends, is_true(directed), edge.values, _arrows(edge))


def _name(node: _Record) -> str:
    """igraph writes a name where others write a label, and yEd may only draw it."""
    drawn = (label.values.get("text") for label in node.all("LabelGraphics"))
    stated = node.values.get("label") or node.values.get("name")
    return stated or next(filter(None, drawn), None) or node.needed("id")


def _arrows(edge: _Record) -> tuple[str, str] | None:
    for drawn in (graphics.values for graphics in edge.all("graphics")):
        if drawn.keys() & {"arrow", "sourceArrow", "targetArrow"}:
            if (ends := drawn.get("arrow", "none").lower()) not in _ARROWS:
                raise LineError(edge.line, f"Unknown arrow {ends[:40]!r}. Use {listing(_ARROWS)}.")
            at_source, at_target = _ARROWS[ends]
            return drawn.get("sourceArrow", at_source), drawn.get("targetArrow", at_target)
    return None


FORMAT = Format(
    name="gml", title="GML", clues={Clue.LINES: _is_gml}, parse=parse, read_options=("symmetric",)
)
