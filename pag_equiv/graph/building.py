"""Check what `MixedGraph` is given, and place its edges in tables."""

from collections.abc import Collection, Sequence
from typing import Any

from ..errors import PagEquivError, listing
from .edges import LEFTWARD, MIRRORED, TOKENS, PlacedEdge
from .masks import Masks
from .nodes import Node, NodeIndex, Nodes, as_node, as_nodes, reading_order

KINDS = ("mixed", "pag", "cpdag", "restricted")

_ADAPTERS = {
    "causallearn": "from_causallearn",
    "pandas": "from_pandas",
    "numpy": "from_numpy",
    "networkx": "from_networkx",
    "pathlib": "read_graph",
}


def adapter_for(thing: object) -> str | None:
    """Name the adapter that reads an object of another library."""
    if isinstance(thing, dict) and "G" in thing:  # from ges()
        thing = thing["G"]
    elif isinstance(thing, tuple) and len(thing) == 2:  # from fci()
        thing = thing[0]
    for base in type(thing).__mro__:
        if adapter := _ADAPTERS.get(base.__module__.partition(".")[0]):
            return adapter
    return None


def foreign(thing: object, expected: str) -> TypeError:
    if adapter := adapter_for(thing):
        cure = f"Convert it with pag_equiv.adapters.{adapter}()."
    elif isinstance(thing, str):
        cure = "Use MixedGraph.from_text() for edges, or pag_equiv.adapters.read_graph() for files."
    else:
        cure = "Use MixedGraph(edges), or from_causallearn() and the like in pag_equiv.adapters."
    return TypeError(f"Expected {expected}, not {type(thing).__name__}. {cure}")


def undeclared(names: Sequence[Node]) -> PagEquivError:
    return PagEquivError(
        f"The edges use {listing(names)}, which the list of nodes lacks. "
        "List every node, or correct the spelling."
    )


def mentioned(edges: Sequence[Any]) -> tuple[Node, ...]:
    """Return the nodes of the edges, in order of first mention."""
    seen: dict[Node, None] = {}
    try:
        for a, _, b in edges:
            seen[a] = seen[b] = None
    except (TypeError, ValueError):
        raise _first_fault(edges, None) from None
    return as_nodes(seen)


def marked(nodes: Nodes, declared: tuple[Node, ...], role: str) -> frozenset[Node]:
    if isinstance(nodes, tuple | list | frozenset) and not nodes:
        return frozenset()
    chosen = frozenset(as_nodes(nodes))
    if unknown := chosen.difference(declared):
        raise PagEquivError(
            f"Cannot mark {listing(reading_order(unknown))} as {role}: no such node. "
            f"The nodes are {listing(declared)}."
        )
    return chosen


def checked_kind(kind: str | None, has_circle: bool) -> str:
    if kind is None:
        return "pag" if has_circle else "mixed"
    if kind not in KINDS:
        raise PagEquivError(f"Unknown kind {kind!r}. Use one of {listing(KINDS)}.")
    if has_circle and kind not in ("pag", "restricted"):
        raise PagEquivError(f"A graph of kind {kind!r} cannot have circles. Use kind 'pag'.")
    return kind


def place(edges: Sequence[Any], index: NodeIndex) -> tuple[Masks, frozenset[PlacedEdge]]:
    """Return the edges without circles as tables, and those with circles as a set."""
    position = index.position
    parents, children, siblings, neighbours = masks = Masks.empty(len(position))
    circled = set()
    try:
        for first, token, second in edges:
            a, b = position[first], position[second]
            if a == b:
                raise ValueError
            if token == "-->":
                parents[b] |= 1 << a
                children[a] |= 1 << b
            elif token == "<->":
                siblings[a] |= 1 << b
                siblings[b] |= 1 << a
            elif token == "<--":
                parents[a] |= 1 << b
                children[b] |= 1 << a
            elif token == "---":
                neighbours[a] |= 1 << b
                neighbours[b] |= 1 << a
            elif MIRRORED[token] == token:
                circled.add((min(a, b), token, max(a, b)))
            else:
                circled.add((b, MIRRORED[token], a) if token in LEFTWARD else (a, token, b))
    except (KeyError, TypeError, ValueError):
        raise _first_fault(edges, index) from None
    return masks, frozenset(circled)


def _first_fault(edges: Sequence[Any], index: NodeIndex | None) -> PagEquivError:
    """Find what stopped a fast loop, which does not check each edge as it goes."""
    names: dict[Node, None] = {}
    for edge in edges:
        if isinstance(edge, str) or not isinstance(edge, Collection) or len(edge) != 3:
            return PagEquivError(
                f"{edge!r} is not an edge. Write a triple such as ('A', '-->', 'B'), "
                "or use MixedGraph.from_text()."
            )
        a, token, b = edge
        names.update({as_node(a): None, as_node(b): None})
        if token not in TOKENS:
            return PagEquivError(
                f"Unknown edge token {token!r} between {a!r} and {b!r}. "
                f"Use one of {' '.join(TOKENS)}."
            )
        if a == b:
            return PagEquivError(f"{a!r} has an edge to itself. Remove the self-loop.")
    return undeclared([name for name in names if index is None or name not in index.position])
