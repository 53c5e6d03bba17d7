"""DOT's words, comments and labels."""

import html
import re
from collections.abc import Iterator

from ..source import LineError, Source
from . import dagitty
from .attributes import KIND, unescaped
from .statements import Body, Lexeme, Parser

EXACT_NAME = "pag_equiv_name"
_READ = {KIND, EXACT_NAME, "label", "shape", "style", "dir", "arrowhead", "arrowtail", "token"}
_READ |= {"observed", "hidden", "selection", "type", *dagitty.LATENT, *dagitty.SELECTED}

_COMMENT = r"//[^\n]*+|\#[^\n]*+|/\*(?:[^*]|\*(?!/))*+\*/"
_STRING = r'"(?:[^"\\]|\\.)*+"'
_NAME = r"(?:[\w.]|[^\s\x00-\x7f])++"
_GAP = rf"(?:\s|{_COMMENT})*+"
_OPENING = re.compile(
    rf"{_GAP}(?:strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:{_NAME}|{_STRING})?{_GAP}\{{",
    re.IGNORECASE | re.DOTALL,
)
_LEXEME = re.compile(
    rf"{dagitty.SHARED_LEXEMES}|(?P<comment>{_COMMENT})"
    rf"|(?P<quoted>{_STRING}(?:\s*+\+\s*+{_STRING})*+)|(?P<html><(?:[^<>]|<[^<>]*+>)*+>)"
    rf"|(?P<name>(?:(?<![\w.])-)?{_NAME})|(?P<sign>[{{}}\[\]=,:])|.",
    re.DOTALL,
)
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n", "\0": "\\\\0"})


def start_of(text: str) -> int | None:
    """Return where the graph starts: at once, or below a title."""
    if _OPENING.match(text):
        return 0
    header = dagitty.START.search(text)
    return header.start() if header and header[1].lower().endswith("graph") else None


def _lexemes(text: str, line: int) -> Iterator[Lexeme]:
    for found in _LEXEME.finditer(text):
        kind, word = found.lastgroup, found[0]
        if kind in (None, "foreign", "circle"):
            raise LineError(
                line,
                f"Unexpected {word.strip()!r}. DOT's edges are -> and --, with any marks as "
                "[dir=both, arrowtail=odot]; a name with other characters needs double quotes.",
            )
        if kind == "quoted":
            parts = [part[1:-1] for part in re.findall(_STRING, word, re.DOTALL)]
            yield Lexeme(kind, re.sub(r"(?s)\\.", _unquoted, "".join(parts)), line)
        elif kind == "html":
            yield Lexeme(kind, word[1:-1], line)
        elif kind not in ("space", "comment"):
            yield Lexeme(word if kind == "sign" else str(kind), word, line)
        line += word.count("\n")
    yield Lexeme("end", "the end of the file", line)


def _unquoted(escape: re.Match[str]) -> str:
    return {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0])


def _vet(key: Lexeme, value: Lexeme, is_on_node: bool) -> str | None:
    dagitty.require_on_node(key, is_on_node)
    if key.text == "label" and value.kind == "html":
        spaced = re.sub(r"(?i)<(?:br|/td)\b[^<>]*>", " ", value.text)
        words = html.unescape(re.sub("<[^<>]*>", "", spaced)).split()
        return " ".join(words).replace("\\", "\\\\").replace("&", "&amp;")
    return value.text if key.text in _READ else None


def bodies(source: Source) -> Iterator[tuple[set[str], Body]]:
    """Yield each graph, with the keywords of its header."""
    text = source.text
    start = start_of(text) or 0
    dagitty.note_titles(source, text[:start])
    parser = Parser(_lexemes(text[start:], text.count("\n", 0, start) + 1), _vet, is_dot=True)
    while True:
        keywords = [parser.take("name", expected="digraph or graph")]
        if keywords[0].text.lower() == "strict":
            keywords.append(parser.take("name", expected="digraph or graph"))
        if keywords[-1].text.lower() not in ("digraph", "graph"):
            raise LineError(keywords[-1].line, "A graph in DOT starts with digraph { or graph {.")
        parser.skip("name", "quoted")
        parser.take("{", expected="{")
        yield {keyword.text.lower() for keyword in keywords}, parser.body("}")
        if parser.next.kind == "end":
            return


def as_label(name: str) -> str:
    """Graphviz expands backslash escapes and HTML entities in a label."""
    return name.translate(_ESCAPES)


def shown(label: str, identifier: str) -> str:
    """Return the text that Graphviz draws."""

    def expanded(escape: re.Match[str]) -> str:
        if escape[1] in "lr":  # these end a line, and justify it
            return "\n" * (escape.end() < len(label))
        return {"n": "\n", "N": identifier}.get(escape[1], escape[1])

    return unescaped(re.sub(r"(?s)\\(.)", expanded, label))
