"""Edges and their tokens. A token's first and last characters are the marks at its two ends."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .nodes import Node, reading_order

TAIL, ARROWHEAD, CIRCLE = "-", ">", "o"

MIRRORED = {
    "-->": "<--",
    "<--": "-->",
    "<->": "<->",
    "---": "---",
    "o->": "<-o",
    "<-o": "o->",
    "o-o": "o-o",
    "--o": "o--",
    "o--": "--o",
}
TOKENS = tuple(MIRRORED)
LEFTWARD = ("<--", "<-o", "o--")

# An edge by node position: it points right, or is symmetric and has the lower position first.
PlacedEdge = tuple[int, str, int]


def marks_of(token: str) -> tuple[str, str]:
    return token[0].replace("<", ARROWHEAD), token[2]


def token_of(left_mark: str, right_mark: str) -> str:
    return f"{left_mark.replace(ARROWHEAD, '<')}-{right_mark}"


def format_name(name: Node) -> str:
    """Write a name in the edge notation, quoted unless it is one plain word."""
    if isinstance(name, int) or re.fullmatch(r"\w[\w.]*", name):
        return str(name)
    return json.dumps(name, ensure_ascii=not name.isprintable())


class Edge(NamedTuple):
    """An edge of a graph, as a named tuple.

    Parameters
    ----------
    a : str or int
        The node on the left.
    token : str
        The edge, such as ``"o->"``. Its first character is the mark at ``a``, and its last the mark
        at ``b``.
    b : str or int
        The node on the right.

    Examples
    --------
    >>> print(Edge("A", "o->", "B"))
    A o-> B
    """

    a: Node
    token: str
    b: Node

    def __str__(self) -> str:
        return f"{format_name(self.a)} {self.token} {format_name(self.b)}"


def tokens_from(node: Node, edges: Iterable[Edge]) -> str:
    """Write the edges of one pair as seen from one of its nodes, such as ``"--> <->"``."""
    return " ".join(sorted(token if a == node else MIRRORED[token] for a, token, _ in edges))


def tokens_by_pair(edges: Sequence[Edge]) -> dict[tuple[Node, Node], str]:
    """Return the edges of each adjacent pair, as seen from the node that is read first."""
    nodes = reading_order({node for a, _, b in edges for node in (a, b)})
    rank = {node: at for at, node in enumerate(nodes)}
    pairs: dict[tuple[Node, Node], list[Edge]] = {}
    for edge in edges:
        a, _, b = edge
        pairs.setdefault((a, b) if rank[a] < rank[b] else (b, a), []).append(edge)
    return {pair: tokens_from(pair[0], joining) for pair, joining in pairs.items()}
