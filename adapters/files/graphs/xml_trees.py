"""XML as a tree with line numbers, built without expanding any entity."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from pag_equiv.errors import PagEquivError

from ..source import LineError
from .dagitty import OUR_EDGE
from .limits import require_depth

_PROLOGUE = r"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)\s*+)*+"
_ROOT = re.compile(_PROLOGUE + r"<(?:[\w.-]++:)?([^\W\d][\w.-]*+)[\s/>]", re.DOTALL)
_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]


def root_tag(text: str) -> str | None:
    """Name the first element, if the text is XML and not, say, an edge from a node ``<a>``."""
    found = _ROOT.match(text)
    if found is None or text.lstrip().startswith(("<?", "<!")):
        return found[1] if found else None
    if found[1].startswith("graph") and not OUR_EDGE.search(text.lstrip().partition("\n")[0][:50]):
        return found[1]
    is_closed = text.rstrip().endswith(f"</{found[1]}>")
    return found[1] if is_closed and not OUR_EDGE.search(text) else None


def tree_of(text: str) -> Element:
    document = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(document))
    path = [Element("", {}, 0)]
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        require_depth(len(path), "Elements")
        element = Element(tag.rpartition(":")[2], attributes, skipped + parser.CurrentLineNumber)
        path[-1].children.append(element)
        path.append(element)

    def doctype(_name: str, _system: str | None, _public: str | None, declares: bool) -> None:
        if declares or _ENTITY.search(document):
            raise PagEquivError(
                "The XML has entities or declarations of its own, which are never expanded. "
                "Remove its DOCTYPE, and write their text in full."
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append(piece)
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        raise LineError(
            skipped + error.lineno,
            f"Not valid XML: {expat.ErrorString(error.code)}. Correct it, or write the file again.",
        ) from None
    return path[0].children[0]
