"""Files that are given as graphs by mistake, each refused by its own name."""

import re
from collections import Counter

from pag_equiv.errors import PagEquivError

from ..numerals import is_numeral
from .request import Request
from .xml_trees import root_tag

_KNOWLEDGE = re.compile(r'(?:\s|(?://|#)[^\n]*+)*+"?/knowledge"?[ \t,;]*+$', re.I | re.MULTILINE)
_LATER_BLOCK = re.compile(r"^ *+\[,(?!1\])\d++\]", re.MULTILINE)
_TIGRAMITE = re.compile(r"time.lag.of.i\b.{1,9}link.type", re.IGNORECASE)


def refuse_lookalike(request: Request) -> None:
    text = request.text
    if _KNOWLEDGE.match(text):
        raise PagEquivError(
            "This is a Tetrad knowledge file, and not a graph. Read it with read_knowledge()."
        )
    if _TIGRAMITE.search(text[:1000]):
        raise PagEquivError(
            "This is tigramite's table of links, whose time lags a graph here cannot hold. Name a "
            "node for each variable and lag, and list the edges under the header from,to,type."
        )
    if _LATER_BLOCK.search(text):
        raise PagEquivError("R has printed this matrix in several blocks. Save it with write.csv.")
    if _is_covariance(text):
        raise PagEquivError(
            "This is a Tetrad covariance file, and not a graph. Give the graph that was learned "
            "from it."
        )
    if tag := root_tag(text):
        raise PagEquivError(
            f"This XML starts with <{tag[:40]}>, and is no graph file that can be read. Export "
            "the graph as GraphML."
        )


def _is_covariance(text: str) -> bool:
    """The sample size, the names, and a lower triangle."""
    lines = (
        re.findall(r"[^\s;]+" if "\t" in t else r"[^\s,;]+", t) for t in text.split("\n", 20)[:20]
    )
    rows = [cells for cells in lines if cells and cells[0].lower() != "/covariance"][:4]
    if len(rows) < 4 or [len(rows[at]) for at in (0, 2, 3)] != [1, 1, 2] or len(rows[1]) < 2:
        return False
    return rows[0][0].isdecimal() and all(map(is_numeral, rows[2] + rows[3]))


def refuse_prose(request: Request) -> None:
    """Call this on a file that shows no format's clue, and is no matrix either."""
    rows = [[cell for cell in row.cells if cell] for row in request.rows[:200] if any(row.cells)]
    cells = [cell for row in rows for cell in row]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    is_table = 2 * max(widths.values(), default=0) > len(rows)
    if len(rows) > 3 and not is_table and 4 * sum(map(is_numeral, cells)) < len(cells):
        raise PagEquivError(
            "This text is in no known format for graphs. Export the graph as Tetrad's text, DOT, "
            "GraphML, a matrix, or a table with the header from,to."
        ) from None


def refuse_data(height: int, width: int, may_list_edges: bool = False) -> None:
    """Call this on a table that is no graph. Data have many more rows than columns."""
    if height > width + 3:
        cure = " If each row is an edge, start the table with the header from,to."
        raise PagEquivError(
            f"This looks like a data table, and not a graph: it is {height:,} cells long and "
            f"{width:,} wide. Learn a graph from it with evaluate.{cure if may_list_edges else ''}"
        )
