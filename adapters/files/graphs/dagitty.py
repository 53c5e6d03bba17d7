"""dagitty's model syntax: chains, groups, quoted names and node attributes."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pag_equiv.equivalence.kinds import has_token
from pag_equiv.errors import LimitError, PagEquivError
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node

from ..source import LineError
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request

MAX_DEPTH = 100
MAX_EDGES = 5_000_000

ARROWS = {
    "<->": "<->",
    "@->": "o->",
    "<-@": "<-o",
    "@-@": "o-o",
    "--@": "--o",
    "@--": "o--",
    "->": "-->",
    "<-": "<--",
    "--": "---",
}
QUOTED = r'"(?:\\"|[^"])*+"'
START = re.compile(
    rf"^[^\S\n]*(?:strict\s+)?(dag|mag|pdag|pag|digraph|graph)(?:\s+(?:[\w.]+|{QUOTED}))?\s*\{{",
    re.IGNORECASE | re.MULTILINE,
)
OUR_EDGE = re.compile(rf"(?<=[^\s,;])[^\S\n]+(?:{'|'.join(TOKENS)})[^\S\n]+(?=[^\s,;])")
_SHORT_EDGE = re.compile(r'[\w"}] *(?:->|<-|--|@->|<-@|@-@|--@|@--) *[\w"{]')
_KINDS = {"pdag": "cpdag", "pag": "pag", "mag": "mixed"}
_LEXEME = re.compile(
    rf"(?P<space>[\s;]+)|(?P<quoted>{QUOTED})|(?P<foreign>-->|<--|---)"
    rf"|(?P<arrow>{'|'.join(ARROWS)})|(?P<name>(?:(?<![\w.])-)?[\w.]+)|(?P<sign>[{{}}\[\]=,])|.",
    re.DOTALL,
)
# dagitty reads the circle of `a o-> b` as a node called o, without complaint.
_CIRCLE_AS_NODE = re.compile(r'[\w"}][ \t]+(o->|<-o|o-o|--o|o--)[ \t]+[\w"{]')
_LATENT, _SELECTED = {"latent", "unobserved", "u", "l"}, {"selected", "s"}


class _Lexeme(NamedTuple):
    kind: str
    text: str
    line: int


def _lexemes(text: str, line: int) -> Iterator[_Lexeme]:
    for found in _LEXEME.finditer(text):
        kind, word = found.lastgroup, found[0]
        if kind in (None, "foreign"):
            raise LineError(
                line,
                f"Unexpected {word!r}. dagitty's edges are {' '.join(ARROWS)}; it has no "
                "comments, and a name with other characters needs double quotes.",
            )
        if kind == "quoted":
            yield _Lexeme(kind, word[1:-1].replace('\\"', '"'), line)
        elif kind != "space":
            yield _Lexeme(word if kind == "sign" else str(kind), word, line)
        line += word.count("\n")
    yield _Lexeme("end", "the end of the file", line)


class _Parser:
    def __init__(self, text: str, first_line: int, is_dot: bool) -> None:
        self._is_dot = is_dot
        self.draft = Draft()
        self._rest = _lexemes(text, first_line)
        self.next = next(self._rest)

    def take(self, *kinds: str, expected: str) -> _Lexeme:
        taken = self.next
        if taken.kind not in kinds:
            raise LineError(taken.line, f"Expected {expected}, but found {taken.text!r}.")
        self.next = next(self._rest, taken)
        return taken

    def statements(self, depth: int, closing: str) -> list[str]:
        """Read up to ``closing``, and return the nodes that were mentioned."""
        if depth > MAX_DEPTH:
            raise LimitError(f"Groups are nested more than {MAX_DEPTH} deep. Flatten them.")
        mentioned: list[str] = []
        while self.next.kind != closing:
            mentioned += self._statement(depth)
        self.take(closing, expected=closing)
        return list(dict.fromkeys(mentioned))

    def _statement(self, depth: int) -> list[str]:
        first = self.next
        if first.kind == "name" and first.text in ("node", "edge", "graph"):
            raise LineError(first.line, f"{first.text!r} is reserved. Put the name in quotes.")
        if first.kind in ("name", "quoted"):
            self.take(first.kind, expected="a node")
            if self.next.kind == "=":  # a property of the drawing, such as bb
                self._value()
                return []
            self.draft.add_node(first.line, first.text)
            left = [first.text]
        else:
            left = self._operand(depth)
        mentioned, is_lone_node = left.copy(), first.kind != "{"
        while self.next.kind == "arrow":
            arrow = self.take("arrow", expected="an edge")
            right = self._operand(depth)
            if len(self.draft.edges) + len(left) * len(right) > MAX_EDGES:
                raise LimitError(f"The groups expand to more than {MAX_EDGES:,} edges.")
            for a in left:
                for b in right:
                    self.draft.add_edge(arrow.line, a, ARROWS[arrow.text], b)
            mentioned += right
            left, is_lone_node = right, False
        while self.next.kind == "[":
            self._attributes(first.text if is_lone_node else None)
        return mentioned

    def _operand(self, depth: int) -> list[str]:
        taken = self.take("name", "quoted", "{", expected="a node, a group or a closing brace")
        if taken.kind == "{":
            return self.statements(depth + 1, "}")
        self.draft.add_node(taken.line, taken.text)
        return [taken.text]

    def _value(self) -> None:
        self.take("=", expected="=")
        self.take("name", "quoted", expected="a value")

    def _attributes(self, node: str | None) -> None:
        self.take("[", expected="[")
        while (
            key := self.take("name", "quoted", ",", "]", expected="an attribute or ]")
        ).kind != "]":
            if self.next.kind == "=":
                self._value()
            name = key.text.lower()
            if name in ("dir", "arrowhead", "arrowtail") or (self._is_dot and name == "label"):
                raise LineError(key.line, "This is a DOT drawing, which is only written, not read.")
            if name in _LATENT | _SELECTED:
                if node is None:
                    raise LineError(
                        key.line,
                        f"[{name}] follows an edge or a group, where dagitty ignores it. "
                        f"Give the node a statement of its own: U [{name}].",
                    )
                (self.draft.latent if name in _LATENT else self.draft.selection).append(node)


def _has_short_arrows(request: Request) -> bool:
    return bool(_SHORT_EDGE.search(OUR_EDGE.sub(";", re.sub(QUOTED, '""', request.text))))


def parse(request: Request) -> list[Draft]:
    source, text = request.source, request.source.text
    header = START.search(text)
    before, body = (text[: header.start()], text[header.end() :]) if header else ("", text)
    for number, line in enumerate(before.split("\n"), 1):
        if re.search("->|<-", line):
            raise LineError(number, "An edge stands before the graph's header. Move it inside.")
        if line.strip():
            source.note_title(number, line)
    first_line = text.count("\n", 0, len(text) - len(body)) + 1
    unquoted = re.sub(QUOTED, lambda found: '""' + "\n" * found[0].count("\n"), body)
    if trap := _CIRCLE_AS_NODE.search(unquoted):
        raise LineError(
            first_line + unquoted.count("\n", 0, trap.start()),
            f'dagitty writes a circle as @, not as o. Change {trap[1]}, or quote the node "o".',
        )
    if not header and re.search(r"\w[ \t]+\w", re.sub(r"\{[^{}]*\}|\[[^\[\]]*\]", ";", unquoted)):
        raise PagEquivError(
            "With -> for edges, a name with spaces would be read as several nodes. "
            "Write the edges as -->, or quote such names and wrap the text in dag { }."
        )
    word = header[1].lower() if header else ""
    parser = _Parser(body, first_line, is_dot=word.endswith("graph"))
    parser.statements(0, "}" if header else "end")
    parser.take("end", expected="the end of the file")
    parser.draft.kind = _KINDS.get(word)
    return [parser.draft]


def render(graph: MixedGraph, _: Style) -> bytes:
    def written(node: Node) -> str:
        name = str(node)
        bare = re.fullmatch(r"[A-Za-z0-9_.]+", name) and name not in ("node", "edge", "graph", "o")
        return name if bare else '"' + name.replace('"', '\\"') + '"'

    arrow = {token: arrow for arrow, token in ARROWS.items()}
    mixed = "mag" if has_token(graph, "---") else "dag"
    lines = [{"pag": "pag", "cpdag": "pdag"}.get(graph.kind, mixed) + " {"]
    for node in graph.nodes:
        role = " [latent]" * (node in graph.latent) + " [selected]" * (node in graph.selection)
        lines.append(written(node) + role)
    lines += [f"{written(a)} {arrow[token]} {written(b)}" for a, token, b in graph.edges]
    return "\n".join([*lines, "}\n"]).encode()


FORMAT = Format(
    name="dagitty",
    title="dagitty's model code",
    clues={
        Clue.BLOCK: lambda request: START.search(request.text),
        Clue.SHORT_ARROWS: _has_short_arrows,
    },
    parse=parse,
    render=render,
    suffixes=(".dagitty", ".dag"),
)
