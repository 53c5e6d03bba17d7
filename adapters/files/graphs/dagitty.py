"""dagitty's model syntax: chains, groups, quoted names and node attributes."""

import re
from collections.abc import Iterator

from pag_equiv.equivalence.kinds import has_token
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node

from ..source import LineError, Source
from .attributes import KIND, is_latent
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request
from .statements import Body, Lexeme, Parser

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
LATENT, SELECTED = {"latent", "unobserved", "u", "l"}, {"selected", "s"}
ROLES = {
    "exposure": {"exposure", "source", "e"},
    "outcome": {"outcome", "target", "o"},
    "adjusted": {"adjusted", "a"},
}
_READ = {*LATENT, *SELECTED, "observed", KIND}.union(*ROLES.values())
_QUOTED = r'"(?:\\"|[^"])*+"'
START = re.compile(
    rf"^[^\S\n]*(?:strict\s+)?(dag|mag|pdag|pag|digraph|graph)(?:\s+(?:[\w.]+|{_QUOTED}))?\s*\{{",
    re.IGNORECASE | re.MULTILINE,
)
OUR_EDGE = re.compile(rf"(?<=[^\s,;])[^\S\n]+(?:{'|'.join(TOKENS)})[^\S\n]+(?=[^\s,;])")
_SHORT_EDGE = re.compile(r'[\w"}] *(?:->|<-|--|@->|<-@|@-@|--@|@--) *[\w"{]')
_KINDS = {"pdag": "cpdag", "pag": "pag", "mag": "mixed"}
# dagitty reads the circle of `a o-> b` as a node called o, without complaint.
SHARED_LEXEMES = (
    r'(?<=[\w"}])[ \t]++(?P<circle>o->|<-o|o-o|--o|o--)[ \t]++(?=[\w"{])'
    rf"|(?P<space>[\s;]+)|(?P<foreign>-->|<--|---)|(?P<arrow>{'|'.join(ARROWS)})"
)
_LEXEME = re.compile(
    rf"{SHARED_LEXEMES}|(?P<quoted>{_QUOTED})|(?P<name>(?:(?<![\w.])-)?[\w.]+)"
    r"|(?P<sign>[{}\[\]=,])|.",
    re.DOTALL,
)


def without_quoted(text: str) -> str:
    """Empty the quotes. Stop at one that is never closed, rather than try each later one."""
    return re.sub(r'"(?:\\"|[^"])*+("?)', lambda found: '""' if found[1] else found[0], text)


def _lexemes(text: str, line: int) -> Iterator[Lexeme]:
    for found in _LEXEME.finditer(text):
        kind, word = found.lastgroup, found[0]
        if kind == "circle":
            raise LineError(
                line,
                f"dagitty writes a circle as @, not as o. Change {found[kind]}, or quote the "
                'node "o".',
            )
        if kind in (None, "foreign"):
            raise LineError(
                line,
                f"Unexpected {word!r}. dagitty's edges are {' '.join(ARROWS)}; it has no "
                "comments, and a name with other characters needs double quotes.",
            )
        if kind == "quoted":
            yield Lexeme(kind, word[1:-1].replace('\\"', '"'), line)
        elif kind != "space":
            yield Lexeme(word if kind == "sign" else str(kind), word, line)
        line += word.count("\n")
    yield Lexeme("end", "the end of the file", line)


def require_on_node(key: Lexeme, is_on_node: bool) -> None:
    if key.text in LATENT | SELECTED and not is_on_node:
        raise LineError(
            key.line,
            f"[{key.text}] follows an edge or a group, where it marks no node. "
            f"Give the node a statement of its own: U [{key.text}].",
        )


def _vet(key: Lexeme, value: Lexeme, is_on_node: bool) -> str | None:
    if key.text in ("dir", "arrowhead", "arrowtail"):
        raise LineError(
            key.line,
            f"dagitty ignores [{key.text}]. Write the edge as one of {' '.join(ARROWS)}, or start "
            "the graph with digraph {.",
        )
    require_on_node(key, is_on_node)
    return value.text if key.text in _READ else None


def note_titles(source: Source, before: str) -> None:
    lines = [(number, line) for number, line in enumerate(before.split("\n"), 1) if line.strip()]
    for number, line in lines:
        if re.search("->|<-", line):
            raise LineError(number, "An edge stands before the graph's header. Move it inside.")
    source.note_titles(lines)


def _has_header(request: Request) -> bool:
    header = START.search(request.text)
    return header is not None and not header[1].lower().endswith("graph")


def _has_short_arrows(request: Request) -> bool:
    return bool(_SHORT_EDGE.search(OUR_EDGE.sub(";", without_quoted(request.text))))


def _body(request: Request) -> tuple[Body, str]:
    """Return the statements, and the word that opens them."""
    text = request.source.text
    header = START.search(text)
    start, word = (header.end(), header[1].lower()) if header else (0, "")
    note_titles(request.source, text[: header.start()] if header else "")
    if not header:
        _require_no_spaced_name(text)

    def vet(key: Lexeme, value: Lexeme, is_on_node: bool) -> str | None:
        if key.text == "label" and word.endswith("graph"):
            raise LineError(key.line, "dagitty does not name a node by its label. Read it as DOT.")
        return _vet(key, value, is_on_node)

    parser = Parser(_lexemes(text[start:], text.count("\n", 0, start) + 1), vet, is_dot=False)
    body = parser.body("}" if header else "end")
    parser.take("end", expected="the end of the file")
    return body, word


def roles_in(request: Request) -> dict[str, set[str]]:
    """Map each node to those of `ROLES` that it has."""
    return {
        node: {role for role, keys in ROLES.items() if keys & attributes.keys()}
        for node, attributes in _body(request)[0].nodes.items()
    }


def parse(request: Request) -> list[Draft]:
    body, word = _body(request)
    draft = Draft(dict.fromkeys(body.nodes), kind=body.settings.get(KIND, _KINDS.get(word)))
    draft.is_mag = word == "mag"
    for node, attributes in body.nodes.items():
        # As in dagitty, even [latent=0] marks a node.
        if attributes.keys() & LATENT or is_latent(attributes):
            draft.latent.append(node)
        if attributes.keys() & SELECTED:
            draft.selection.append(node)
    for line, a, arrow, b, *_ in body.links:
        draft.add_edge(line, a, ARROWS[arrow], b)
    return [draft]


def _require_no_spaced_name(text: str) -> None:
    if re.search(r"\w[ \t]+\w", re.sub(r"\{[^{}]*\}|\[[^\[\]]*\]", ";", without_quoted(text))):
        raise PagEquivError(
            "With -> for edges, a name with spaces would be read as several nodes. "
            "Write the edges as -->, or quote such names and wrap the text in dag { }."
        )


def render(graph: MixedGraph, _: Style) -> bytes:
    def written(node: Node) -> str:
        name = str(node)
        bare = re.fullmatch(r"[A-Za-z0-9_.]+", name) and name not in ("node", "edge", "graph", "o")
        return name if bare else '"' + name.replace('"', '\\"') + '"'

    arrow = {token: arrow for arrow, token in ARROWS.items()}
    mixed = "mag" if has_token(graph, "---") else "dag"
    lines = [{"mixed": mixed, "cpdag": "pdag"}.get(graph.kind, "pag") + " {"]
    if graph.kind not in _KINDS.values():  # dagitty passes over an option that it does not know
        lines.append(f'{KIND}="{graph.kind}"')
    for node in graph.nodes:
        role = (
            " [latent]"
            if node in graph.latent
            else " [selected]"
            if node in graph.selection
            else ""
        )
        lines.append(written(node) + role)
    lines += [f"{written(a)} {arrow[token]} {written(b)}" for a, token, b in graph.edges]
    return "\n".join([*lines, "}\n"]).encode()


FORMAT = Format(
    name="dagitty",
    title="dagitty's model code",
    clues={Clue.BLOCK: _has_header, Clue.SHORT_ARROWS: _has_short_arrows},
    parse=parse,
    render=render,
    suffixes=(".dagitty", ".dag"),
)
