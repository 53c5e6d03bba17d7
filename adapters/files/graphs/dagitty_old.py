"""dagitty's old model code: a line for each node, an empty line, and a line for each parent."""

import re
import unicodedata
from urllib.parse import unquote

from pag_equiv.errors import PagEquivError

from ..numerals import is_numeral
from ..source import LineError
from .definition import Clue, Format
from .draft import Draft
from .request import Request

_POSITION = re.compile(r"@[-+.\deE]++,[-+.\deE]++")
_STATUS = re.compile(r"[EOAUS\d]+")
_Lines = list[tuple[int, list[str]]]


def _blocks(text: str) -> tuple[_Lines, _Lines]:
    """Return the words of the nodes' lines and of the edges' lines, without positions."""
    blocks: tuple[_Lines, _Lines] = ([], [])
    is_below = False
    for number, line in enumerate(text.split("\n"), 1):
        if words := [word for word in line.split() if not _POSITION.fullmatch(word)]:
            blocks[is_below].append((number, words))
        else:
            is_below = bool(blocks[0])
    return blocks


def _is_node(words: list[str]) -> bool:
    return len(words) == 2 and bool(_STATUS.fullmatch(words[1]))


def _is_old_code(request: Request) -> bool:
    if not re.match(rf"\s*+\S++[ \t]++{_STATUS.pattern}\s", request.text):
        return False
    nodes, edges = _blocks(request.text)
    if not all(_is_node(words) for _, words in nodes):
        return False
    if _POSITION.search(request.text):
        return True
    names, statuses = ({words[at] for _, words in nodes} for at in (0, 1))
    if not edges or all(map(is_numeral, names)) or any(set(words) - names for _, words in edges):
        return False
    # Pairs such as "B E" may also be edges between nodes with one-letter names.
    is_in_doubt = all(len(words) == 2 for _, words in edges) and all(map(str.isalpha, statuses))
    has_roles = {"E", "O"} <= statuses and not names & statuses
    return not is_in_doubt or has_roles or any(len(name) > 1 for name in names)


def _name(word: str) -> str:
    return unicodedata.normalize("NFC", unquote(word))


def roles_in(request: Request) -> dict[str, set[str]]:
    """Map each node to its roles, which its status gives by their first letters."""
    roles = "exposure", "outcome", "adjusted"
    return {
        _name(name): {role for role in roles if role[0].upper() in status}
        for _, (name, status) in _blocks(request.source.text)[0]
    }


def parse(request: Request) -> list[Draft]:
    (nodes, edges), draft = _blocks(request.source.text), Draft(holds_circles=False)
    if not nodes:
        raise PagEquivError("The file is empty.")
    for line, words in nodes:
        if not _is_node(words):
            raise LineError(line, "Write a node as NAME STATUS, and an empty line below the last.")
        name = _name(words[0])
        draft.declare_node(line, name)
        draft.latent += [name] if "U" in words[1] else []
        draft.selection += [name] if "S" in words[1] else []
    for line, words in edges:
        parent, *children = names = list(map(_name, words))
        if unknown := [name for name in names if name not in draft.nodes]:
            raise LineError(line, f"{unknown[0]!r} is not listed above the empty line. Add it.")
        for child in children:
            draft.add_edge(line, parent, None, child)
    draft.edges = [(a, "<->" if (b, a) in draft.arcs else "-->", b) for a, b in draft.arcs]
    draft.arcs.clear()
    return [draft]


FORMAT = Format(
    name="dagitty-old",
    title="dagitty's old model code",
    clues={Clue.LINES: _is_old_code},
    parse=parse,
)
