"""What GML and GraphML both hold: nodes and arcs with attributes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pag_equiv.errors import listing
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, TAIL, TOKENS, token_of

from ..source import LineError, Source
from .attributes import is_latent, is_selection, stated_token
from .draft import Draft

_MARKS = {"none": TAIL} | dict.fromkeys(("circle", "transparent_circle", "white_circle"), CIRCLE)
_MARKS |= dict.fromkeys(("standard", "delta", "white_delta", "short", "plain"), ARROWHEAD)


class Vertex(NamedTuple):
    line: int
    identifier: str
    name: str
    attributes: Mapping[str, Any]


class Arc(NamedTuple):
    line: int
    source: str
    target: str
    is_directed: bool
    attributes: Mapping[str, Any]
    arrows: tuple[str, str] | None = None  # the shapes that yEd draws at the two ends


def draft_from(vertices: Iterable[Vertex], arcs: Iterable[Arc], kind: str | None) -> Draft:
    draft, name_of = Draft(kind=kind), {}
    for line, identifier, name, attributes in vertices:
        if identifier in name_of or name in draft.nodes:
            repeated = identifier if identifier in name_of else name
            raise LineError(line, f"The node {repeated!r} is listed twice. Rename or remove one.")
        name_of[identifier] = name
        draft.add_node(line, name)
        draft.latent += [name] * is_latent(attributes)
        draft.selection += [name] * is_selection(attributes)
    for arc in arcs:
        for end in arc.source, arc.target:
            if end not in name_of:
                raise LineError(arc.line, f"No node has the id {end!r}. Add it, or fix the edge.")
        draft.add_edge(arc.line, name_of[arc.source], _token(arc), name_of[arc.target])
    return draft


def note_joined_frames(source: Source, names: list[str]) -> None:
    if names:
        source.note(
            f"The groups {listing(names, 10)} have edges, and were read as nodes. If an edge is "
            "meant for each node in the group, draw it for each."
        )


def _mark(line: int, shape: str) -> str:
    if shape.lower() not in _MARKS:
        raise LineError(
            line,
            f"The arrow shape {shape[:40]!r} is no known mark. Use standard for an arrowhead, "
            "transparent_circle for a circle, or none for a tail.",
        )
    return _MARKS[shape.lower()]


def _token(arc: Arc) -> str | None:
    if token := stated_token(arc.attributes):
        if token not in TOKENS:
            raise LineError(arc.line, f"Unknown token {token!r}. Use one of {' '.join(TOKENS)}.")
        return token
    if arc.arrows:
        token = token_of(*(_mark(arc.line, shape) for shape in arc.arrows))
        return None if token == "-->" else token
    return None if arc.is_directed else "---"
