"""List the minimal m-separators of two sets, with polynomial delay.

They are the minimal separators in the moral graph of the ancestors (van der Zander, Liśkiewicz and
Textor, Artificial Intelligence 2019). Those are listed by Takata's method (Discrete Applied
Mathematics 2010): take the separator nearest to one side, and for each of its nodes either keep
that in every later separator, or move it to that side. Keeping never fails, so each step leads to
an answer or ends at once.
"""

from collections.abc import Iterator

from ..graph.bitsets import NodeSet, Table, components, flood, members
from ..graph.masks import Masks


def moral_graph(graph: Masks, ancestral: NodeSet) -> Table:
    """Join each two nodes of an ancestral set that a collider path joins."""
    adjacent = [0] * graph.size
    for district in components(graph.siblings, ancestral):
        clique = graph.with_parents(district)
        for node in members(clique):
            adjacent[node] |= clique ^ 1 << node
    return adjacent


def minimal_separators(graph: Masks, x: NodeSet, y: NodeSet, allowed: NodeSet) -> Iterator[NodeSet]:
    """Yield each minimal separator among ``allowed`` once, the nearest to ``x`` first."""
    moral = moral_graph(graph, graph.ancestors(x | y))
    allowed &= ~(x | y)
    stack = [(x, 0)]
    while stack:
        side, kept = stack.pop()
        side, rim = flood(moral, side, ~allowed)
        if side & y:
            continue
        _, separator = flood(moral, y, ~rim)
        if kept & ~separator:
            continue
        yield separator
        side, _ = flood(moral, side, ~separator)
        for node in members(separator & ~kept):
            stack.append((side | 1 << node, kept))
            kept |= 1 << node
