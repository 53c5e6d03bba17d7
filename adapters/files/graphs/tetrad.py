"""Tetrad's text format, which is also what causal-learn and causal-cmd print."""

import re
from collections.abc import Container

from pag_equiv.equivalence.kinds import kind_to_state
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import ARROWHEAD, TOKENS, marks_of
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node

from ..source import LineError, Source
from .bootstraps import is_mostly_absent, note_seldom
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request

_START = re.compile(r"^[^\S\n]*graph[^\S\n]+nodes[^\S\n]*:", re.IGNORECASE | re.MULTILINE)
_HEADING = re.compile(
    r"(graph (?:nodes|edges|attributes|node attributes)"
    r"|(?:ambiguous|(?:dotted )?underline) triples)"
    r"(?: \(.*\))? ?:(.*)",
    re.IGNORECASE,
)
_TOKEN = re.compile(rf" ({'|'.join(TOKENS)}|\.\.\.) ")
_PROPERTIES = (" dd", " nl", " pd", " pl")
_SHARES = re.compile(r" (?:\[[^\[\]]*\]|nil|ta|at|ca|ac|cc|aa|tt) ?:")
_RULE = re.compile("-{20,}")
_QUOTED = re.compile(r'"([^"]+)"')
_Lines = list[tuple[int, str]]


def parse(request: Request) -> list[Draft]:
    graphs, titles = _split(request.source.text)
    # causal-cmd opens with a rule, and then its settings and its log.
    if titles and not re.fullmatch("={20,}", titles[0][1]):
        request.source.note_titles(titles)
    return note_doubts(request.source, list(map(_draft, graphs)))


def note_doubts(source: Source, drafts: list[Draft]) -> list[Draft]:
    """Tell of what Tetrad was unsure about, which a graph cannot hold."""
    readings = []
    for draft in (draft for draft in drafts if draft.ambiguous):
        heads = {(a, b) for a, token, b in draft.edges if marks_of(token)[1] == ARROWHEAD}
        heads |= {(b, a) for a, token, b in draft.edges if marks_of(token)[0] == ARROWHEAD}
        for a, b, c in (triple for triple in draft.ambiguous if len(triple) == 3):
            article = "a" if {(a, b), (c, b)} <= heads else "no"
            readings.append(f"in {a}, {b}, {c}, the node {b!r} is {article} collider")
    if readings:
        rest = f"; and {len(readings) - 5:,} more" if readings[5:] else ""
        source.note(
            "Tetrad left triples undecided (ambiguous), which a graph cannot record. They are read "
            f"as drawn: {'; '.join(readings[:5])}{rest}. The data did not show that, so check any "
            "answer that rests on it."
        )
    return note_seldom(source, drafts)


def unquoted(name: str) -> str:
    """Tetrad keeps the quotes of a CSV header in its names, unless told that they are quotes."""
    return quoted[1] if (quoted := _QUOTED.fullmatch(name)) else name


def triple_in(text: str) -> tuple[str, ...]:
    return tuple(map(unquoted, _entries(text, ",")))


def _entries(line: str, separator: str) -> list[str]:
    """Split at the separator, except within a name in quotes."""
    entry = rf' *+[(\[]?"[^"]++"[)\]]?(?= *{separator}|$)|[^{separator}]+'
    return list(filter(None, map(str.strip, re.findall(entry, line))))


def _split(text: str) -> tuple[list[dict[str, _Lines]], _Lines]:
    """Return the sections of each graph, and the lines outside any."""
    graphs: list[dict[str, _Lines]] = [{}]
    titles: _Lines = []
    current = titles
    for number, line in enumerate(text.split("\n"), 1):
        line = " ".join(line.split())
        if _RULE.fullmatch(line) and "graph edges" in graphs[-1]:
            current = titles
            continue
        if heading := _HEADING.fullmatch(line):
            name, line = heading[1].lower(), heading[2].strip()
            if name == "graph nodes" and current is titles and graphs[-1]:
                graphs.append({})
            if name in graphs[-1]:
                raise LineError(
                    number, f"{heading[1]!r} comes twice. Put a line of hyphens between graphs."
                )
            current = graphs[-1][name] = []
        if current is titles and graphs[-1] and _TOKEN.search(line):
            raise LineError(number, "An edge stands below the graph's end. Move it up.")
        if line:
            current.append((number, line))
    return graphs, titles


def _draft(sections: dict[str, _Lines]) -> Draft:
    for needed in "Graph Nodes", "Graph Edges":
        if needed.lower() not in sections:
            raise PagEquivError(f"The line '{needed}:' is missing. The file may be cut short.")
    nodes, edges = sections.pop("graph nodes"), sections.pop("graph edges")
    draft = _nodes(nodes, _separator(nodes, edges))
    for number, line in edges:
        add_edge(draft, number, line, "'Graph Nodes:'")
    for name, lines in sections.items():
        for number, line in lines:
            if _TOKEN.search(line):
                raise LineError(number, f"An edge stands under {name!r}. Move it up to the edges.")
            if name == "graph attributes" and line.startswith("Kind: "):
                draft.kind = line.removeprefix("Kind: ")
            if name == "ambiguous triples":
                draft.ambiguous += map(
                    triple_in, re.findall(r"<([^<].{0,1000}?)>(?=[ ,;]*(?:<|$))", line)
                )
    return draft


def _separator(nodes: _Lines, edges: _Lines) -> str:
    """Old files have only spaces. But if an edge has a whole line as its node, that is a name."""
    for separator in ";,":
        if any(separator in _QUOTED.sub("", line) for _, line in nodes):
            return separator
    spaced = {name for _, line in nodes for name in (line, line[1:-1].strip()) if " " in name}
    for _, line in edges:
        a, *rest = _parts(line)
        if a in spaced or (rest and _second_name(rest[1], spaced) in spaced):
            return ";"
    return " "


def _nodes(lines: _Lines, separator: str) -> Draft:
    draft = Draft()
    for number, line in lines:
        for entry in _entries(line, separator):
            role = {"()": draft.latent, "[]": draft.selection}.get(entry[0] + entry[-1])
            name = unquoted(entry if role is None else entry[1:-1].strip())
            draft.declare_node(number, name)
            if role is not None:
                role.append(name)
    return draft


def _parts(line: str) -> list[str]:
    return _TOKEN.split(re.sub(r"^\d+\. ", "", line), maxsplit=1)


def _second_name(rest: str, names: Container[Node]) -> str:
    """What follows the name is a bootstrap list, whose entries repeat edges, and properties."""
    name = rest if rest in names else _SHARES.split(rest, maxsplit=1)[0]
    for _ in _PROPERTIES:
        if name not in names and name.endswith(_PROPERTIES):
            name = name.rpartition(" ")[0]
    return name


def add_edge(draft: Draft, number: int, line: str, list_of_nodes: str) -> None:
    if len(parts := _parts(line)) != 3:
        raise LineError(
            number,
            f"{line[:60]!r} is not an edge. Write it as '1. A --> B', "
            f"with one of {' '.join(TOKENS)}.",
        )
    a, token, rest = parts
    b = _second_name(rest, draft.nodes)
    shares, a, b = rest[len(b) :], unquoted(a), unquoted(b)
    if unknown := [name for name in (a, b) if name not in draft.nodes]:
        raise LineError(
            number,
            f"{listing(unknown)} is not under {list_of_nodes}. Add it, or correct the spelling.",
        )
    if token != "...":  # Tetrad's word for no edge
        draft.add_edge(number, a, token, b)
        if is_mostly_absent(shares):
            draft.seldom.append((a, token, b))


def render(graph: MixedGraph, _: Style) -> bytes:
    names = [str(node) for node in graph.nodes]
    if unfit := [name for name in names if re.search(r'[\s;,]|^\(.*\)$|^\[.*\]$|^"[^"]+"$', name)]:
        raise PagEquivError(
            f"Tetrad text cannot hold the names {listing(unfit)}, since it has no quoting for "
            "spaces, semicolons, commas or enclosing brackets and quotes. Rename them, or use JSON."
        )
    marked = [
        f"({node})" if node in graph.latent else f"[{node}]" if node in graph.selection else node
        for node in graph.nodes
    ]
    lines = ["Graph Nodes:", ";".join(map(str, marked)), "", "Graph Edges:"]
    lines += [f"{at}. {a} {token} {b}" for at, (a, token, b) in enumerate(graph.edges, 1)]
    if kind := kind_to_state(graph):
        lines += ["", "Graph Attributes:", f"Kind: {kind}"]
    return "\n".join([*lines, ""]).encode()


FORMAT = Format(
    name="tetrad",
    title="Tetrad text",
    clues={Clue.SECTION: lambda request: _START.search(request.text)},
    parse=parse,
    render=render,
    suffixes=(".txt", ".tetrad"),
)
