"""Tetrad's edges as strings, as py-causal lists them, and what may stand after an edge.

Such a list declares no nodes, so only its form can tell an annotation from the end of a name.
"""

import re
from itertools import takewhile

from pag_equiv.errors import listing
from pag_equiv.graph.notation import SHARES, SURE_ANNOTATION, looks_annotated

from ..cells import Row
from ..source import Source
from .dagitty import OUR_EDGE
from .draft import Draft

Lines = list[tuple[int, str]]

_PROPERTIES = re.compile(r"(?:\s(?:dd|pd|nl|pl)){1,4};?$")
_QUOTED = re.compile(r"""(["']).+\1""")
_STRING = r"""u?(?:'([^'\\\n]*+)'|"([^"\\\n]*+)")"""
_LIST = re.compile(rf"\s*+\[(?:\s*+{_STRING}\s*+,?)++\s*+\]\s*+")
# As R prints a vector, or writes one without row names.
_VECTOR = re.compile(r"""\s*+(?:"x"\n)?(?:(?:\[\d++\]\s*+)?"[^"\\\n]*+"\s*+)++""")
_NUMBER = re.compile(r"(\d{1,9})\.\s+")


def is_printed_list(text: str) -> bool:
    if not _LIST.fullmatch(text) and not _VECTOR.fullmatch(text):
        return False
    return all(OUR_EDGE.search(string) for _, string in _strings(text))


def _strings(text: str) -> Lines:
    lines = enumerate(text.split("\n"), 1)
    found = [(at, a or b) for at, line in lines for a, b in re.findall(_STRING, line)]
    return found[1:] if text.lstrip().startswith('"x"\n') else found


def in_numbered_rows(rows: list[Row]) -> tuple[Lines, Lines] | None:
    """Return the titles and the edges, if R or pandas has saved these as a column."""
    filled = [Row(line, list(filter(None, cells))) for line, cells in rows if any(cells)]
    above = list(takewhile(lambda row: not any(map(OUR_EDGE.search, row.cells)), filled))
    body = filled[len(above) :]
    if not body or not all(
        len(cells) == 2 and cells[0].isdecimal() and OUR_EDGE.search(cells[1]) for _, cells in body
    ):
        return None
    titles = [(line, " ".join(cells)) for line, cells in above[:-1]]
    return titles, [(line, cells[1]) for line, cells in body]


def lines_of(text: str) -> Lines:
    """Return the lines, or a printed list's strings, without Tetrad's running numbers."""
    lines = list(enumerate(map(str.strip, text.split("\n")), 1))
    if is_printed_list(text):
        lines = _strings(text)
    edges = [line for _, line in lines if OUR_EDGE.search(line) and not line.startswith("#")]
    numbers = [int(found[1]) if (found := _NUMBER.match(line)) else None for line in edges]
    if len(edges) < 2 or numbers != list(range(1, len(edges) + 1)):
        return lines
    bare = {line: line.split(maxsplit=1)[1] for line in edges}
    return [(at, bare.get(line, line)) for at, line in lines]


def without_annotations(source: Source, lines: Lines) -> Lines:
    """Cut bootstrap shares and properties off the edges."""
    causes = {_ends(line)[0] for _, line in lines}
    annotated = {
        line: cut
        for _, line in lines
        if (cut := _cut(line)) != line and _ends(line)[1] not in causes
    }
    if not any(map(SURE_ANNOTATION.search, annotated)):
        # One property may be a word, as in "sales nl". It is none if the rest is a node elsewhere.
        pairs = {frozenset(_ends(line)) for _, line in lines}
        nodes = {name for pair in pairs for name in pair}
        ends = {line: _ends(cut) for line, cut in annotated.items()}
        if not any(b in nodes and a != b and {a, b} not in pairs for a, b in ends.values()):
            return lines
        source.note(
            f"The last word of {listing(annotated, 5)} was read as Tetrad's property of the edge. "
            "If it is part of the name, put the name in double quotes."
        )
    return [(at, annotated.get(line, line)) for at, line in lines]


def _ends(line: str) -> tuple[str, str]:
    first, *rest = OUR_EDGE.split(line, maxsplit=1)
    return first, "".join(rest)


def _cut(line: str) -> str:
    edge = OUR_EDGE.search(line)
    if edge is None or line.startswith("#"):
        return line
    shares = SHARES.search(line, edge.end())
    rest = _PROPERTIES.sub("", line[edge.end() : shares.start() if shares else None].rstrip())
    is_in_quotes = re.sub(r"\\.", "", line[: edge.end()] + rest).count('"') % 2
    has_later_edges = shares and OUR_EDGE.search(
        re.sub(r"\[[^\[\]]*\]", "", line[shares.start() :])
    )
    return line if is_in_quotes or has_later_edges else line[: edge.end()] + rest.rstrip()


def note_annotated_names(source: Source, drafts: list[Draft]) -> None:
    """A name that only ever stands last on an edge's line is the likeliest to hold more."""
    names = dict.fromkeys(str(node) for draft in drafts for node in draft.nodes)
    last = {name for draft in drafts for name in draft.last_names}
    if quoted := [name for name in names if _QUOTED.fullmatch(name)]:
        source.note(
            f"The quotes were read as part of the names {listing(quoted, 5)}. If they are not, "
            "remove them."
        )
    if annotated := [name for name in names if looks_annotated(name, name in last)]:
        source.note(
            f"The names {listing(annotated, 5)} seem to hold an edge's annotation, and were read "
            "whole. If they do, remove it from the file."
        )
