"""Tables with a row for each edge: two nodes, and perhaps a type or the mark at each end."""

import re
from typing import NamedTuple

from pag_equiv.errors import listing
from pag_equiv.graph.edges import TOKENS
from pag_equiv.graph.mixed_graph import MixedGraph

from ...matrices.arrays import require_nothing_hidden
from .. import grids, quotes
from ..cells import Row
from ..numerals import is_numeral
from ..source import LineError, Source
from .dagitty import ARROWS
from .draft import Draft
from .endpoints import mark_columns, token_from
from .lookalikes import refuse_data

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
_MISSING = ("", "NA")


class _Dialect(NamedTuple):
    """A tool's table, known by the headings of its two ends and its types."""

    headings: tuple[str, str, str]
    types: dict[str, str]
    layout: tuple[str, ...]  # columns that say nothing about the graph


_BAYESYS = _Dialect(
    ("variable1", "variable2", "dependency"), {"-": "---", "\u2013": "---"}, ("id",)
)
_GGDAG = _Dialect(("name", "to", "direction"), {}, ("x", "y", "xend", "yend", "circular"))


def _keys(header: list[str]) -> list[str]:
    return [re.sub(r"[\s_.]", "", cell.lower()) for cell in header]


def _dialect(keys: list[str]) -> _Dialect | None:
    if any({a, b} <= set(keys) for a, b in _END_COLUMNS):
        return None
    return next((d for d in (_BAYESYS, _GGDAG) if set(d.headings) <= set(keys)), None)


def _end_columns(header: list[str]) -> tuple[int, int] | None:
    keys = _keys(header)
    dialect = _dialect(keys)
    pairs = [dialect.headings[:2]] if dialect else _END_COLUMNS
    return next(((keys.index(a), keys.index(b)) for a, b in pairs if {a, b} <= set(keys)), None)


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
    rows = _without_missing(source, rows, first.line)
    # An edge's type may be left off, but a row of one cell is more likely cut short.
    table = grids.trimmed(
        [Row(at, c + [""] * (len(first.cells) - len(c)) if c[1:] else c) for at, c in rows]
    )
    if ends := _end_columns(table[0].cells):
        header, table = table[0].cells, table[1:]
    else:
        header = [""] * len(table[0].cells)
    keys = _keys(header)
    dialect = _dialect(keys)
    others = [at for at in range(len(header)) if at not in (ends or (0,))]
    named = dialect.headings[2:] if dialect else _TYPE_COLUMNS
    typed = [
        at for at in others if keys[at] in named or any(row.cells[at] in _TYPES for row in table)
    ]
    if len(typed) > 1:
        raise LineError(first.line, "Several columns hold edge types. Keep one.")
    marks = mark_columns(header, table, ends, bool(typed)) if ends else None
    ends = ends or _ends_without_header(table, typed, is_certain)
    status = [keys.index("status")] if dialect is _GGDAG and "status" in keys else []
    known = {*typed, *(marks or ()), *status}
    layout = ("", *(dialect.layout if dialect else ()))
    if unread := [header[at] for at in others if at not in known and keys[at] not in layout]:
        source.note(f"The columns {listing(unread)} were not read; every row is an edge.")
    types = _TYPES | (dialect.types if dialect else {})
    draft = Draft()
    for line, cells in table:
        a, b, written = cells[ends[0]], cells[ends[1]], cells[typed[0]] if typed else ""
        if status and cells[status[0]] == "latent":
            draft.latent.append(a)
        if not (b or written) or (dialect is _GGDAG and b in _MISSING and written in _MISSING):
            draft.add_node(line, a)
        elif marks and (cells[marks[0]] or cells[marks[1]] or not written):
            token = token_from(line, cells[marks[0]], cells[marks[1]])
            _add_marked(draft, line, (a, token, b), types.get(written.lower()))
        elif written and written.lower() not in types:
            raise LineError(line, f"Unknown edge type {written!r}. Use one of {' '.join(TOKENS)}.")
        else:
            draft.add_edge(line, a, types.get(written.lower()), b)
    draft.last_names = {c[ends[1]] for _, c in table} - {c[ends[0]] for _, c in table}
    return draft


def _without_missing(source: Source, rows: list[Row], start: int) -> list[Row]:
    """Among quoted names, a bare NA is R's missing value, and "NA" is a name."""
    text = None if grids.is_workbook(source) else quotes.without_bare_na(source.text, start)
    if text is None:
        return rows
    return [row for row in grids.read_rows(Source(source.name, text.encode())) if row.line >= start]


def _add_marked(
    draft: Draft, line: int, edge: tuple[str, str | None, str], typed_as: str | None
) -> None:
    a, token, b = edge
    if typed_as not in (None, token):
        raise LineError(line, f"The type says {typed_as}, and the marks differ. Correct one.")
    draft.add_node(line, a)
    draft.add_node(line, b)
    if token:
        draft.add_edge(line, a, token, b)


def _ends_without_header(table: list[Row], typed: list[int], is_certain: bool) -> tuple[int, int]:
    line, first = table[0]
    ends = [at for at in range(len(first)) if at not in typed]
    is_an_edge = bool(typed) or any(name in row.cells for row in table[1:] for name in first)
    if len(ends) != 2 or not (is_certain or is_an_edge):
        if len({tuple(row.cells) for row in table}) * 2 < len(table):  # edges do not repeat
            refuse_data(len(table), len(first))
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
