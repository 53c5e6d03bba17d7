"""bnlearn's model string, such as ``[a][b][c|a:b]``, bare or as R prints it."""

import re

from pag_equiv.errors import PagEquivError

from ..source import LineError
from .dagitty import OUR_EDGE
from .definition import Clue, Format
from .draft import Draft
from .request import Request

_WRAPPED = re.compile(r"""\s*+(?:(?:\[1\]|"?x"?\s*\n(?:"1")?)[\s,]*+(?=["']))?["']?""")
_FAMILY = re.compile(r"\[([^\[\]|]*+)(?:\|([^\[\]|]*+))?\]\s*+")


def _span(text: str) -> tuple[int, int]:
    wrapping = _WRAPPED.match(text)
    return wrapping.end() if wrapping else 0, len(text.rstrip().rstrip("\"'"))


def _is_model_string(request: Request) -> bool:
    start, end = _span(request.text)
    first = _FAMILY.match(request.text, start)
    if first is None or OUR_EDGE.search(request.text):
        return False
    is_row_of_numbers = re.fullmatch(r"[-\d.,\s]+", first[1]) and re.search(r"[\s,]", first[1])
    goes_on = request.text.startswith("[", first.end())
    is_whole_or_has_parents = request.text.endswith("]", 0, end) or "|" in request.text
    return not is_row_of_numbers and (first.end() >= end or (goes_on and is_whole_or_has_parents))


def parse(request: Request) -> list[Draft]:
    text, draft = request.source.text, Draft(holds_circles=False)
    at, end = _span(text)
    line, families = text.count("\n", 0, at) + 1, []
    while at < end:
        if (family := _FAMILY.match(text, at)) is None:
            raise LineError(
                line,
                f"Cannot read {text[at : at + 40]!r} in bnlearn's model string. Write each node "
                "as [node] or [node|parent:parent].",
            )
        name = family[1].strip()
        draft.declare_node(line, name)
        families.append((line, name, family[2].split(":") if family[2] else []))
        at, line = family.end(), line + family[0].count("\n")
    if not families:
        raise PagEquivError("The file is empty.")
    for line, child, parents in families:
        for parent in map(str.strip, parents):
            if parent not in draft.nodes:
                raise LineError(line, f"The parent {parent!r} is not listed. Add [{parent}].")
            draft.add_edge(line, parent, "-->", child)
    return [draft]


FORMAT = Format(
    name="bnlearn",
    title="bnlearn's model string",
    clues={Clue.LINES: _is_model_string},
    parse=parse,
)
