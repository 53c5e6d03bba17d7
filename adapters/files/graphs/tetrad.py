"""Tetrad's text format, which is also what causal-learn prints."""

import re

from pag_equiv.equivalence.kinds import kind_to_state
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph

from ..source import LineError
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
_PROPERTIES = ("dd", "nl", "pd", "pl")


def parse(request: Request) -> list[Draft]:
    source = request.source
    sections: dict[str, list[tuple[int, str]]] = {}
    current = None
    for number, line in enumerate(source.text.split("\n"), 1):
        line = " ".join(line.split())
        if heading := _HEADING.fullmatch(line):
            if heading[1].lower() in sections:
                raise LineError(number, f"{heading[1]!r} comes twice. Keep one graph in a file.")
            current = sections[heading[1].lower()] = []
            line = heading[2].strip()
        if line and current is None:
            source.note_title(number, line)
        elif line and current is not None:
            current.append((number, line))
    for needed in "Graph Nodes", "Graph Edges":
        if needed.lower() not in sections:
            raise PagEquivError(f"The line '{needed}:' is missing. The file may be cut short.")
    draft = _nodes(sections.pop("graph nodes"))
    for number, line in sections.pop("graph edges"):
        _edge(draft, number, line)
    for name, lines in sections.items():
        for number, line in lines:
            if _TOKEN.search(line):
                raise LineError(number, f"An edge stands under {name!r}. Move it up to the edges.")
            if name == "graph attributes" and line.startswith("Kind: "):
                draft.kind = line.removeprefix("Kind: ")
    return [draft]


def _nodes(lines: list[tuple[int, str]]) -> Draft:
    draft = Draft()
    separator = ";" if any(";" in line for _, line in lines) else ","
    for number, line in lines:
        for entry in filter(None, map(str.strip, line.split(separator))):
            role = {"()": draft.latent, "[]": draft.selection}.get(entry[0] + entry[-1])
            name = entry if role is None else entry[1:-1].strip()
            if name in draft.nodes:
                raise LineError(number, f"The node {name!r} is listed twice. Remove one.")
            draft.add_node(number, name)
            if role is not None:
                role.append(name)
    return draft


def _edge(draft: Draft, number: int, line: str) -> None:
    parts = _TOKEN.split(re.sub(r"^\d+\. ", "", line), maxsplit=1)
    if len(parts) != 3:
        raise LineError(
            number,
            f"{line[:60]!r} is not an edge. Write it as '1. A --> B', "
            f"with one of {' '.join(TOKENS)}.",
        )
    a, token, b = parts
    if b not in draft.nodes:
        # What follows the name is a bootstrap list, whose entries repeat edges, and properties.
        words = re.sub(r" \[[^\]]*\]:.*", "", b).split(" ")
        while len(words) > 1 and words[-1] in _PROPERTIES and " ".join(words) not in draft.nodes:
            words.pop()
        b = " ".join(words)
    if unknown := [name for name in (a, b) if name not in draft.nodes]:
        raise LineError(
            number, f"{listing(unknown)} is not under 'Graph Nodes:'. Add it, or mend the spelling."
        )
    if token != "...":  # Tetrad's word for no edge
        draft.add_edge(number, a, token, b)


def render(graph: MixedGraph, _: Style) -> bytes:
    names = [str(node) for node in graph.nodes]
    if unfit := [name for name in names if re.search(r"[\s;,]|^\(.*\)$|^\[.*\]$", name)]:
        raise PagEquivError(
            f"Tetrad text cannot hold the names {listing(unfit)}, since it has no quoting for "
            "spaces, semicolons, commas or enclosing brackets. Rename them, or use JSON."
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
