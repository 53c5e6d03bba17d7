"""The edge notation: ``A --> B; B <-> C; D``.

Semicolons or line breaks end a statement. A statement is a lone node or a chain of edges, with
spaces around each token. A name that could be misread goes in double quotes, with JSON's escapes.
"""

import json
import re
import warnings
from collections.abc import Iterator

from ..errors import Note, PagEquivError, listing
from .edges import TOKENS

_WORD = re.compile(r'"(?:[^"\\\n]|\\.)*"(?=[\s;]|\Z)|;|[^\s;]+')
# Anything that was probably meant as an edge, so that a typo is not read as part of a name.
_EDGE_LIKE = re.compile(r"->|<-|--|=>|<=|[←→↔—]|^[-<>o*@x=]*[-<>][-<>o*@x=]*$|(?<![a-z])o-o")
# What other programs print after an edge: Tetrad's bootstrap shares and properties, or a weight.
SHARES = re.compile(
    r"\s(?:\[(?:no edge|edge|[^\[\]]{0,200}[-<o]-[->o][^\[\]]{0,200})\] ?: ?\d"
    r"|(?:nil|ta|at|ca|ac|cc|aa|tt) ?: ?\d+[.,]\d)"
)
SURE_ANNOTATION = re.compile(rf"{SHARES.pattern}|(?:\s(?:dd|pd|nl|pl)){{2}}(?!\w)")
_LIKELY_ANNOTATION = re.compile(
    r"""\s(?:dd|pd|nl|pl|\*+)$               # a property, or stars for significance
    | (?:\s|[:(\[])[-+]?\d*\.\d+(?:e-?\d+)?[)\]*]*$ | \d\s?%[)\]]?$ | (?:\t|:\s)-?\d+$  # a weight
    | \s[(\[{]?\w+\s?[=<]\s?\S | \s\{ | \]\s?: | \s\[(?:latent|[\d.]+)\]  # attributes
    | ^\[[^\]]*$ | ^[^\[]*\]$                # half of a printed list
    """,
    re.VERBOSE,
)


def statements(line: str) -> Iterator[list[str]]:
    """Yield each statement of a line as ``[name, token, name, ...]``."""
    words: list[re.Match[str]] = []
    for word in _WORD.finditer(line + ";"):
        if word[0] != ";":
            words.append(word)
        elif words:
            yield _chain(line, words)
            words = []


def _chain(line: str, words: list[re.Match[str]]) -> list[str]:
    chain: list[str] = []
    name: list[re.Match[str]] = []
    for word in words:
        if word[0] in TOKENS:
            chain += [_name(line, name), word[0]]
            name = []
        else:
            name.append(word)
    return [*chain, _name(line, name)]


def _name(line: str, words: list[re.Match[str]]) -> str:
    if not words:
        raise PagEquivError(f"An edge lacks a node in {line.strip()[:80]!r}. Write it as A --> B.")
    text = line[words[0].start() : words[-1].end()]
    if any(word[0].startswith('"') for word in words):
        try:
            return str(json.loads(text)) if text[0] == '"' else _misquoted(text)
        except json.JSONDecodeError:
            return _misquoted(text)
    if "," in text:
        raise PagEquivError(
            f"{text[:80]!r} has a comma. Separate edges with semicolons; if this is a name, put it "
            "in double quotes."
        )
    for word in words:
        if _EDGE_LIKE.search(word[0]):
            raise PagEquivError(
                f"Unknown edge token in {text[:80]!r}. Use one of {' '.join(TOKENS)}, with a "
                "space on each side; if this is a name, put it in double quotes."
            )
    return text


def _misquoted(text: str) -> str:
    raise PagEquivError(
        f"Cannot read the name {text[:80]!r}. Put the whole name in double quotes, "
        'and write \\" and \\\\ for a quote and a backslash inside it.'
    )


def parse(text: str) -> tuple[list[str], list[tuple[str, str, str]]]:
    """Return the names in order of first mention, and the edges."""
    names: dict[str, None] = {}
    edges: list[tuple[str, str, str]] = []
    for line in text.splitlines():
        for chain in statements(line):
            names.update(dict.fromkeys(chain[::2]))
            edges += zip(chain[::2], chain[1::2], chain[2::2], strict=False)
    return list(names), edges


def looks_annotated(name: str, is_always_last: bool) -> bool:
    """A name that only ever stands at the end of an edge is the likeliest to hold more."""
    return bool(
        SURE_ANNOTATION.search(name) or (is_always_last and _LIKELY_ANNOTATION.search(name))
    )


def note_annotations(text: str, names: list[str], edges: list[tuple[str, str, str]]) -> None:
    """Warn of what `parse` may have read into a name. File readers give a note of their own."""
    last = {b for _, _, b in edges} - {a for a, _, _ in edges}
    suspects = [n for n in names if not n.isidentifier() and looks_annotated(n, n in last)]
    if not suspects:
        return
    quoted = {json.loads(word) for word in _WORD.findall(text) if word.startswith('"')}
    if unquoted := [name for name in suspects if name not in quoted]:
        warnings.warn(
            f"The names {listing(unquoted, 5)} seem to hold an edge's annotation, and were read "
            "whole. If they do, remove it; if not, put each name in double quotes.",
            Note,
            stacklevel=3,
        )
