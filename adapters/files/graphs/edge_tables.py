"""Tables with a row for each edge: from, to and type."""

import re

from pag_equiv.errors import listing
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph

from ...matrices.arrays import require_nothing_hidden
from .. import grids
from ..cells import Row
from ..numerals import is_numeral
from ..source import LineError, Source
from .dagitty import ARROWS
from .draft import Draft

_TYPES = {token: token for token in TOKENS} | ARROWS
_TYPES |= {"directed": "-->", "bidirected": "<->", "undirected": "---", "→": "-->", "↔": "<->"}
_END_COLUMNS = [
    ("from", "to"),
    ("source", "target"),
    ("cause", "effect"),
    ("parent", "child"),
    ("node1", "node2"),
]
_TYPE_COLUMNS = ("type", "edge", "edgetype", "token", "interaction")


def _keys(header: list[str]) -> list[str]:
    return [re.sub(r"[\s_]", "", cell.lower()) for cell in header]


def _end_columns(header: list[str]) -> tuple[int, int] | None:
    keys = _keys(header)
    return next(
        ((keys.index(a), keys.index(b)) for a, b in _END_COLUMNS if {a, b} <= set(keys)), None
    )


def has_header(rows: list[Row]) -> bool:
    """Say whether the table starts with from and to, and not as a matrix with such nodes."""
    table = [row.cells for row in grids.split_titles(rows)[1] if any(row.cells)]
    if not table or not _end_columns(table[0]):
        return False
    header, body = [cell for cell in table[0] if cell], table[1:]
    if len(body) != len(header):
        return True
    values = [cells[-len(header) :] for cells in body]
    has_zero_diagonal = all(row[at : at + 1] in (["0"], ["0.0"]) for at, row in enumerate(values))
    return not has_zero_diagonal and sorted(cells[0] for cells in body) != sorted(header)


def lacks_numbers(rows: list[Row]) -> bool:
    """Say whether each row holds two names, or two and an edge type, as no matrix does."""
    table = [list(filter(None, row.cells)) for row in grids.split_titles(rows)[1] if any(row.cells)]
    return bool(table) and all(
        (len(cells) == 2 and not any(map(is_numeral, cells)))
        or (len(cells) == 3 and bool(_TYPES.keys() & cells[1:]))
        for cells in table
    )


def parse(source: Source, rows: list[Row], is_certain: bool) -> Draft:
    """``is_certain`` says that the caller named the format, so a first row can be an edge."""
    rows = grids.without_titles(source, rows)
    first = next((row for row in rows if any(row.cells)), Row(1, []))
    # An edge's type may be left off, but a row of one cell is more likely cut short.
    table = grids.trimmed(
        [Row(at, c + [""] * (len(first.cells) - len(c)) if c[1:] else c) for at, c in rows]
    )
    if ends := _end_columns(table[0].cells):
        header, table = table[0].cells, table[1:]
    else:
        header = [""] * len(table[0].cells)
    others = [at for at in range(len(header)) if at not in (ends or (0,))]
    typed = [
        at
        for at in others
        if _keys(header)[at] in _TYPE_COLUMNS or any(row.cells[at] in _TYPES for row in table)
    ]
    ends = ends or _ends_without_header(table, typed, is_certain)
    if len(typed) > 1:
        raise LineError(first.line, "Several columns hold edge types. Keep one.")
    if unread := [header[at] for at in others if header[at] and at not in typed]:
        source.note(f"The columns {listing(unread)} were not read; every row is an edge.")
    draft = Draft()
    for line, cells in table:
        a, b, written = cells[ends[0]], cells[ends[1]], cells[typed[0]] if typed else ""
        token = _TYPES.get(written.lower() or "-->")
        if token is None:
            raise LineError(line, f"Unknown edge type {written!r}. Use one of {' '.join(TOKENS)}.")
        if b or written:
            draft.add_edge(line, a, token, b)
        else:
            draft.add_node(line, a)
    return draft


def _ends_without_header(table: list[Row], typed: list[int], is_certain: bool) -> tuple[int, int]:
    line, first = table[0]
    ends = [at for at in range(len(first)) if at not in typed]
    is_an_edge = bool(typed) or any(name in row.cells for row in table[1:] for name in first)
    if len(ends) != 2 or not (is_certain or is_an_edge):
        raise LineError(
            line, f"{listing(first, 5)} may be a header or an edge. Start with the header from,to."
        )
    return ends[0], ends[1]


def render(graph: MixedGraph, suffix: str) -> bytes:
    require_nothing_hidden(graph, "An edge table")
    joined = {node for a, _, b in graph.edges for node in (a, b)}
    rows = [["from", "to", "type"], *([str(a), str(b), token] for a, token, b in graph.edges)]
    rows += [[str(node), "", ""] for node in graph.nodes if node not in joined]
    return grids.render(rows, suffix)
