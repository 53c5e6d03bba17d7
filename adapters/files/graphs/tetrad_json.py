"""Tetrad's JSON, a dump of its graph object. Before 2023, each constant is an ordinal."""

import re
from typing import Any

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, TAIL, token_of

from .definition import Clue, Format
from .draft import Draft
from .json_graphs import load
from .request import Request
from .tetrad import note_doubts, unquoted

_MARKS = {"TAIL": TAIL, "ARROW": ARROWHEAD, "CIRCLE": CIRCLE}
_ENDPOINTS = (*_MARKS, "STAR", "NULL")
# The next ordinal once meant an error term, and now means selection.
_NODE_TYPES = ("MEASURED", "LATENT")


def _has_edge_set(request: Request) -> bool:
    return bool(re.search(r'"edgesSet"\s*:\s*\[', request.text))


def parse(request: Request) -> list[Draft]:
    graph = load(request.source.text, keys_may_repeat=True)
    if isinstance(graph, dict) and "edgesSet" not in graph:
        graph = graph.get("graph")
    draft = Draft()
    for node in _objects(graph, "nodes"):
        _add_node(draft, node)
    for edge in _objects(graph, "edgesSet"):
        _add_edge(draft, edge)
    if graph.get("pag") is True:
        draft.kind = "pag"
    elif any(graph.get(key) is True for key in ("pattern", "cpdag")):
        draft.kind = None if any(CIRCLE in token for _, token, _ in draft.edges) else "cpdag"
    for triple in _objects(graph, "ambiguousTriples") if graph.get("ambiguousTriples") else ():
        draft.ambiguous.append(tuple(_name(triple.get(key)) for key in "xyz"))
    return note_doubts(request.source, [draft])


def _objects(holder: Any, key: str) -> list[dict[str, Any]]:
    listed = holder.get(key) if isinstance(holder, dict) else None
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise PagEquivError(f'In Tetrad\'s JSON, "{key}" is a list of objects. Save it again.')
    return listed


def _constant(value: Any, by_ordinal: tuple[str, ...]) -> str:
    if not isinstance(value, dict):
        return str(value).strip().upper()[:40]
    ordinal = value.get("ordinal")
    is_known = type(ordinal) is int and 0 <= ordinal < len(by_ordinal)
    return by_ordinal[value["ordinal"]] if is_known else f"ordinal {str(ordinal)[:40]}"


def _name(node: Any) -> str:
    name = node.get("name") if isinstance(node, dict) else None
    if not isinstance(name, str) or not name:
        raise PagEquivError('In Tetrad\'s JSON, each node has a "name". Save the graph again.')
    return unquoted(name)


def _add_node(draft: Draft, node: dict[str, Any]) -> None:
    name, role = _name(node), _constant(node.get("nodeType", "MEASURED"), _NODE_TYPES)
    if name in draft.nodes:
        raise PagEquivError(f"The node {name!r} is listed twice. Remove one.")
    draft.nodes[name] = None
    if role in ("LATENT", "ERROR"):  # an error term is one more unmeasured cause
        draft.latent.append(name)
    elif role == "SELECTION":
        draft.selection.append(name)
    elif role != "MEASURED":
        raise PagEquivError(
            f"Cannot tell what the nodeType of {name!r}, {role}, means in this version of Tetrad. "
            'Change it to "MEASURED", "LATENT" or "SELECTION".'
        )


def _add_edge(draft: Draft, edge: dict[str, Any]) -> None:
    a, b = _name(edge.get("node1")), _name(edge.get("node2"))
    ends = [_constant(edge.get(key), _ENDPOINTS) for key in ("endpoint1", "endpoint2")]
    if "NULL" in ends:  # no edge: it only carries bootstrap counts
        return
    for end in ends:
        if end not in _MARKS:
            raise PagEquivError(
                f"The edge between {a!r} and {b!r} has the endpoint {end}. "
                'Change it to "TAIL", "ARROW" or "CIRCLE".'
            )
    draft.edges.append((a, token_of(*(_MARKS[end] for end in ends)), b))
    shares = _objects(edge, "edgeTypeProbabilities") if edge.get("edgeTypeProbabilities") else []
    for share in shares:
        value = share.get("probability")
        is_high = isinstance(value, int | float) and value > 0.5
        if is_high and _constant(share.get("edgeType"), ("NIL",)) == "NIL":
            draft.seldom.append(draft.edges[-1])


FORMAT = Format(
    name="tetrad-json", title="Tetrad's JSON", clues={Clue.KEY: _has_edge_set}, parse=parse
)
