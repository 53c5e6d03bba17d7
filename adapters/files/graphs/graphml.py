"""GraphML.

networkx's reader is not used: it expands entities, and refuses a graph that has both directed and
undirected edges.
"""

from collections.abc import Iterator

from pag_equiv.errors import PagEquivError

from ..source import LineError, Source
from .arcs import settle_arcs
from .attributes import KIND, is_true
from .definition import Clue, Format
from .draft import Draft
from .labels import is_counter
from .networks import Arc, Vertex, draft_from, note_joined_frames
from .request import Request
from .xml_trees import Element, root_tag, tree_of

_READ = {KIND, "label", "name", "token", "type"}
_READ |= {"latent", "hidden", "unobserved", "observed", "selection"}


class _Keys:
    """The file's declared attributes."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            identifier = key.attributes.get("id")
            if (name := key.attributes.get("attr.name", str(identifier)).lower()) in _READ:
                self._names[identifier] = name
                for tag, defaults in self._defaults.items():
                    if key.all("default") and key.attributes.get("for", "all") in (tag, "all"):
                        defaults[name] = key.all("default")[0].text

    def of(self, element: Element) -> dict[str, str]:
        stated = {self._names.get(d.attributes.get("key"), ""): d.text for d in element.all("data")}
        return self._defaults[element.tag] | stated


def parse(request: Request) -> list[Draft]:
    root = tree_of(request.source.text)
    if not root.all("graph"):
        raise PagEquivError("The GraphML has no <graph> inside <graphml>. Write the file again.")
    keys = _Keys(root)
    return settle_arcs(
        request, [_draft(request.source, graph, keys) for graph in root.all("graph")]
    )


def _with_nested(graph: Element) -> Iterator[Element]:
    yield graph
    for node in graph.all("node"):
        for inner in node.all("graph"):
            yield from _with_nested(inner)


def _draft(source: Source, graph: Element, keys: _Keys) -> Draft:
    parts = list(_with_nested(graph))
    for hyperedge in (found for part in parts for found in part.all("hyperedge")):
        raise LineError(hyperedge.line, "A hyperedge is no edge of a causal graph. Replace it.")
    arcs = [_arc(edge, part, keys) for part in parts for edge in part.all("edge")]
    joined = {end for arc in arcs for end in (arc.source, arc.target)}
    # A node that only holds others is a frame around them.
    nodes = [
        (_needed(node, "id"), node)
        for part in parts
        for node in part.all("node")
        if not node.all("graph") or _needed(node, "id") in joined
    ]
    are_counted = all(is_counter(identifier) for identifier, _ in nodes)
    vertices = [
        Vertex(node.line, at, (are_counted and _label(node, keys)) or at, keys.of(node))
        for at, node in nodes
    ]
    frames = [v.name for v, (_, node) in zip(vertices, nodes, strict=True) if node.all("graph")]
    note_joined_frames(source, frames)
    return draft_from(vertices, arcs, keys.of(graph).get(KIND))


def _needed(element: Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise LineError(element.line, f"This <{element.tag}> has no {attribute}. Add one.")
    return element.attributes[attribute]


def _drawn(element: Element, tag: str) -> list[Element]:
    """Find a part of yEd's drawing of a node or an edge."""
    shapes = (shape for data in element.all("data") for shape in data.children)
    return [part for shape in shapes for part in shape.all(tag)]


def _label(node: Element, keys: _Keys) -> str:
    stated = keys.of(node)
    drawn = (label.text for label in _drawn(node, "NodeLabel"))
    return stated.get("name") or stated.get("label") or next(filter(None, drawn), "")


def _arc(edge: Element, graph: Element, keys: _Keys) -> Arc:
    by_default = graph.attributes.get("edgedefault") != "undirected"
    drawn = (arrows.attributes for arrows in _drawn(edge, "Arrows"))
    return Arc(
        edge.line,
        _needed(edge, "source"),
        _needed(edge, "target"),
        is_true(edge.attributes.get("directed", by_default)),
        keys.of(edge),
        next(((ends.get("source", "none"), ends.get("target", "none")) for ends in drawn), None),
    )


FORMAT = Format(
    name="graphml",
    title="GraphML",
    clues={Clue.KEY: lambda request: root_tag(request.text) == "graphml"},
    parse=parse,
    read_options=("symmetric",),
)
