"""A matrix as numpy prints it, or as a list of lists."""

import re

from pag_equiv.errors import PagEquivError

from ...matrices.arrays import square
from ...matrices.conventions import Matrix
from ..cells import require_cells
from ..source import LineError, Source

_START = re.compile(
    r"^[^\S\n]*+(?:(?:\w++\.)?(?:array|matrix)\()?\[\s*+(?=\[\s*+(?:[-+.\d]|nan|inf|true|false))",
    re.IGNORECASE | re.MULTILINE,
)
_ROW = re.compile(r"\[([^\[\]]*+)\][\s,]*+")
_END = re.compile(r"\]\s*+(?:(?:,[^\[\]]*)?\)\s*+)?\Z")
_WORDS = {"true": "1", "false": "0"}


def is_printed(text: str) -> bool:
    start = _START.search(text)
    # Below a title it must also end as an array does, and not as JSON that holds one.
    return start is not None and (not text[: start.start()].strip() or _is_titled(text))


def _is_titled(text: str) -> bool:
    return text.rstrip().endswith(("]", ")")) and not text.lstrip().startswith(("{", "["))


def matrix_in(source: Source) -> Matrix:
    text = source.text
    start = _START.search(text)
    at = start.end() if start else 0
    before = text[: start.start() if start else 0].split("\n")
    source.note_titles([(number, line) for number, line in enumerate(before, 1) if line.strip()])
    if "..." in text[at:]:
        raise PagEquivError(
            "numpy left part of this printed array out, as '...'. Save it with numpy.save or "
            "numpy.savetxt."
        )
    rows, cells = [], 0
    while row := _ROW.match(text, at):
        words = row[1].replace(",", " ").lower().split()
        require_cells(cells := cells + len(words))
        try:
            rows.append([float(_WORDS.get(word, word)) for word in words])
        except ValueError:
            break
        at = row.end()
    if not _END.match(text, at):
        raise LineError(
            text.count("\n", 0, at) + 1,
            f"Cannot read {text[at : at + 40]!r} in the printed array. It needs rows of numbers, "
            "each in brackets; or save it with numpy.save.",
        )
    return square(rows)
