"""Tetrad's XML, whose edges are the lines of its text format. It marks no latents."""

from pag_equiv.errors import PagEquivError

from .definition import Clue, Format
from .draft import Draft
from .request import Request
from .tetrad import add_edge, note_doubts, triple_in, unquoted
from .xml_trees import root_tag, tree_of


def _lists_variables(request: Request) -> bool:
    return root_tag(request.text) == "graph" and "<variables" in request.text


def parse(request: Request) -> list[Draft]:
    root, draft = tree_of(request.source.text), Draft()
    if len(root.all("variables")) != 1 or len(root.all("edges")) != 1:
        raise PagEquivError("Tetrad's XML has one <variables> and one <edges>. Save it again.")
    for variable in root.all("variables")[0].children:
        name = " ".join(variable.text.split())
        draft.declare_node(variable.line, unquoted(name))
    for edge in root.all("edges")[0].children:
        add_edge(draft, edge.line, " ".join(edge.text.split()), "<variables>")
    for triples in root.all("ambiguities"):
        draft.ambiguous += [triple_in(triple.text.strip("<>")) for triple in triples.children]
    return note_doubts(request.source, [draft])


FORMAT = Format(
    name="tetrad-xml", title="Tetrad's XML", clues={Clue.KEY: _lists_variables}, parse=parse
)
