"""The part of a picture that lies near some chosen nodes."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import get_close_matches

from matplotlib.artist import Artist

from pag_equiv.checks import whole
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, reading_order

from .scene import STUB, Panel
from .shapes import CHOSEN, node_key


def _chosen(around: Nodes, nodes: Collection[Node]) -> set[Node]:
    if not (names := as_nodes(around)):
        raise PagEquivError("around= names no node. Name one, or leave it out to draw them all.")
    # A command line can only give text, so '3' stands for the node 3 if there is no node '3'.
    known: dict[Node, Node] = {str(node): node for node in nodes} | {node: node for node in nodes}
    if unknown := [name for name in names if name not in known]:
        folded = {str(node).casefold(): node for node in reading_order(nodes)}
        near = dict.fromkeys(
            folded[match]
            for name in unknown[:5]
            for match in get_close_matches(str(name).casefold(), folded)
        )
        hint = (
            f"Did you mean {listing(near)}?"
            if near
            else f"Its nodes are {listing(reading_order(nodes))}."
        )
        raise PagEquivError(f"The graph has no node {listing(unknown)} to draw around. {hint}")
    return {known[name] for name in names}


def narrowed(panels: Sequence[Panel], around: Nodes | None, steps: int) -> list[Panel]:
    """Keep the nodes within so many steps of the chosen ones, along the edges of any panel."""
    steps = whole("steps", steps)
    if around is None:
        return list(panels)
    chosen = _chosen(around, {node for panel in panels for node in panel.graph.nodes})
    pairs = [(a, b) for panel in panels for a, _, b in panel.graph.edges]
    kept = set(chosen)
    for _ in range(steps):
        reached = {node for a, b in pairs if a in kept or b in kept for node in (a, b)}
        if reached <= kept:
            break
        kept |= reached
    return [_part(panel, kept, chosen) for panel in panels]


def _part(panel: Panel, kept: set[Node], chosen: set[Node]) -> Panel:
    graph = panel.graph
    part = MixedGraph(
        [(a, token, b) for a, token, b in graph.edges if a in kept and b in kept],
        nodes=[node for node in graph.nodes if node in kept],
        latent=graph.latent & kept,
        selection=graph.selection & kept,
        kind=graph.kind,
    )
    beyond = Counter(a if a in kept else b for a, _, b in graph.edges if (a in kept) != (b in kept))
    return replace(panel, graph=part, chosen=chosen, beyond=beyond)


def neighbourhood_keys(panels: Sequence[Panel]) -> list[Artist]:
    keys: list[Artist] = [node_key(CHOSEN, "chosen")] if panels[0].chosen else []
    if any(panel.beyond for panel in panels):
        keys.append(STUB.key("+n: edges to nodes not shown"))
    return keys
