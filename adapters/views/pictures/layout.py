"""A layered layout in points, with y growing downwards.

Nodes get a layer, then an order within it, with a slot wherever an edge passes a layer, and then a
position. Edges bend only between layers, where there are no nodes, and each has its own port on a
node, so that marks never overlap.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise
from random import Random
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

from .layering import Link, assign_layers, layers_by_tier
from .ordering import order_blocks

Point = tuple[float, float]

_PORT_GAP, _NODE_GAP, _SLOT_GAP, _PART_GAP = 12, 15, 8, 26
_LEAST_LAYER_GAP, _MOST_LAYER_GAP, _LEAST_REACH = 40, 84, 250
_FAINT_PULL = 0.01
# A part is crowded from this many links on, and is then stretched sideways, at most this far.
_CROWDED, _MOST_STRETCH = 16, 2.6
_EFFORT = 130  # links, over all the tries at one part


@dataclass
class Layout:
    """A box for each node, and for each link two points in each layer: its ways in and out."""

    centres: dict[int, Point] = field(default_factory=dict)
    sizes: dict[int, Point] = field(default_factory=dict)
    routes: dict[int, list[Point]] = field(default_factory=dict)
    width: float = 0
    height: float = 0

    def add(self, part: "Layout", left: float, top: float) -> None:
        self.centres |= {node: (x + left, y + top) for node, (x, y) in part.centres.items()}
        self.routes |= {at: [(x + left, y + top) for x, y in r] for at, r in part.routes.items()}
        self.sizes |= part.sizes
        self.width = max(self.width, left + part.width)
        self.height = max(self.height, top + part.height)


def lay_out(
    sizes: Sequence[Point],
    links: Sequence[Link],
    free: Collection[Link] = (),
    tiers: Sequence[int] = (),
    room: float = 0,
) -> Layout:
    """Place nodes of at least these sizes. Each route runs downwards.

    Links run from a lower number to a higher, which lies below unless the link is ``free``. If each
    node has one of the ``tiers``, those come first: a node lies below all of a lower tier. A
    part with many links spreads out to the width ``room``, so that each can be followed.
    """
    if tiers:
        return _lay_out_part(dict(enumerate(sizes)), dict(enumerate(links)), free, tiers, room)
    graph: nx.Graph[int] = nx.Graph(links)
    graph.add_nodes_from(range(len(sizes)))
    groups = sorted(map(sorted, nx.connected_components(graph)), key=lambda g: (-len(g), g))
    parts = [
        _lay_out_part(
            {v: sizes[v] for v in group},
            {at: link for at, link in enumerate(links) if link[0] in group},
            free,
            room=room,
        )
        for group in groups
    ]
    areas = [(part.width + _PART_GAP) * (part.height + _PART_GAP) for part in parts]
    widest = max((part.width for part in parts), default=0)
    # Small parts go beneath one that fills the page, where they do not shrink it.
    one_fills = max(areas, default=0) > 0.7 * sum(areas)
    shelf_width = max(360, widest, 0 if one_fills else 1.2 * sum(areas) ** 0.5)
    whole, left, top = Layout(), 0.0, 0.0
    for part in parts:
        if left + part.width > shelf_width:
            left, top = 0, whole.height + _PART_GAP
        whole.add(part, left, top)
        left += part.width + _PART_GAP
    return whole


class _Arrangement(NamedTuple):
    """The layers, with negative numbers for slots, and each link's chain down through them."""

    cost: float
    layers: list[list[int]]
    chains: list[list[int]]


def _arrange(
    widths: list[float],
    links: list[Link],
    free: Collection[Link],
    tiers: Sequence[int],
    rng: Random,
) -> _Arrangement:
    spaced = [width + _NODE_GAP for width in widths]
    if tiers:
        layer_of = dict(enumerate(layers_by_tier(spaced, links, free, tiers, rng)))
    else:
        layer_of = dict(enumerate(assign_layers(spaced, links, free, rng)))
    block_of = {node: node for node in layer_of}
    fresh_slots, fresh_blocks, chains = count(-1, -1), count(len(widths)), []
    for link in links:
        top, bottom = sorted(link, key=layer_of.__getitem__)
        slots = {next(fresh_slots): at for at in range(layer_of[top] + 1, layer_of[bottom])}
        if slots:
            layer_of |= slots
            block_of |= dict.fromkeys(slots, next(fresh_blocks))
        chains.append([top, *slots, bottom])
    segments = [(layer_of[a], block_of[a], block_of[b]) for c in chains for a, b in pairwise(c)]
    rank, crossings = order_blocks(next(fresh_blocks), segments, rng)
    layers: list[list[int]] = [[] for _ in set(layer_of.values())]
    linked = {vertex for chain in chains for vertex in chain}
    for vertex in sorted(layer_of, key=lambda v: rank[block_of[v]] if v in linked else len(rank)):
        layers[layer_of[vertex]].append(vertex)
    return _Arrangement(crossings + len(segments) / 3, layers, chains)


def _layers(
    sizes: Mapping[int, Point],
    links: Mapping[int, Link],
    free: Collection[Link],
    tiers: Sequence[int],
) -> tuple[list[list[int]], dict[int, list[int]]]:
    """Return the best of a few arrangements. Their number is fixed, so that a picture is too."""
    nodes = list(sizes)
    if not links and not tiers:
        return [nodes], {}
    local = {node: at for at, node in enumerate(nodes)}
    pairs = [(local[a], local[b]) for a, b in links.values()]
    loose = {(local[a], local[b]) for a, b in links.values() if (a, b) in free}
    ports = Counter(end for link in links.values() for end in enumerate(link))
    widths = [max(sizes[v][0], _PORT_GAP * max(ports[0, v], ports[1, v])) for v in nodes]
    tries = max(1, min(len(links) // 5, _EFFORT // max(len(links), 1)))
    _, layers, chains = min(
        _arrange(widths, pairs, loose, tiers, Random(seed)) for seed in range(tries)
    )

    def named(vertices: list[int]) -> list[int]:
        return [nodes[v] if v >= 0 else v for v in vertices]

    return list(map(named, layers)), dict(zip(links, map(named, chains), strict=True))


def _spread(
    layers: list[list[int]], chains: list[list[int]], width: Mapping[int, float]
) -> dict[int, float]:
    """Pull each node towards its neighbours, keeping the order and the gaps in its layer."""
    pulls: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for chain in chains:
        for a, b in pairwise(chain):
            strength = 6 if a < 0 and b < 0 else 1  # keep long edges straight
            pulls[a].append((b, strength))
            pulls[b].append((a, strength))
    for layer in layers:
        for v in layer:  # among tiers a node may have no edge, and then it keeps near its layer
            pulls[v] = pulls[v] or [(layer[0], _FAINT_PULL)]
    offsets = []
    for layer in layers:
        gaps = [
            (width[a] + width[b]) / 2 + (_SLOT_GAP, _SLOT_GAP + 3, _NODE_GAP)[(a >= 0) + (b >= 0)]
            for a, b in pairwise(layer)
        ]
        offsets.append(np.cumsum([0, *gaps]) - sum(gaps) / 2)
    x = {
        v: float(at)
        for layer, row in zip(layers, offsets, strict=True)
        for v, at in zip(layer, row, strict=True)
    }
    spans = [
        (row[0] - width[layer[0]] / 2, row[-1] + width[layer[-1]] / 2)
        for layer, row in zip(layers, offsets, strict=True)
    ]
    # Layers may shift, but hardly beyond the widest, or a large picture would lean and spread.
    reach = max(_LEAST_REACH, 1.02 * max(right - left for left, right in spans) / 2)
    sweep = list(zip(layers, offsets, spans, strict=True))
    for layer, offset, (left, right) in (sweep + sweep[::-1]) * 20 if chains else ():
        weights = np.array([sum(strength for _, strength in pulls[v]) for v in layer])
        wanted = (
            np.array([sum(x[w] * strength for w, strength in pulls[v]) for v in layer]) / weights
        )
        shifts = isotonic_regression(wanted - offset, weights=weights).x
        placed = shifts.clip(-reach - left, reach - right) + offset
        x.update(zip(layer, placed.tolist(), strict=True))
    left = min(x[v] - width[v] / 2 for v in x)
    return {v: at - left for v, at in x.items()}


def _lay_out_part(
    sizes: Mapping[int, Point],
    links: Mapping[int, Link],
    free: Collection[Link],
    tiers: Sequence[int] = (),
    room: float = 0,
) -> Layout:
    layers, chains = _layers(sizes, links, free, tiers)
    ports: dict[tuple[int, int], list[int]] = defaultdict(list)  # by node and end of the chain
    for at, chain in chains.items():
        ports[chain[0], 0].append(at)
        ports[chain[-1], -1].append(at)
    width: dict[int, float] = defaultdict(float)
    for node, (least, _) in sizes.items():
        width[node] = max(least, _PORT_GAP * max(len(ports[node, 0]), len(ports[node, -1])) + 8)
    x = _spread(layers, list(chains.values()), width)
    stretch = 1.0
    if len(links) >= _CROWDED:
        stretch = min(max(room / max(x[v] + width[v] / 2 for v in x), 1), _MOST_STRETCH)
    port_gap = _PORT_GAP * stretch
    for (node, _), here in ports.items():
        width[node] = max(width[node], port_gap * (len(here) - 1) + _PORT_GAP + 8)
    left = min(x[v] * stretch - width[v] / 2 for v in x)
    x = {v: at * stretch - left for v, at in x.items()}

    drift: dict[int, float] = defaultdict(float)
    for a, b in (step for chain in chains.values() for step in pairwise(chain)):
        drift[a] = max(drift[a], abs(x[a] - x[b]))
    band: dict[int, Point] = {}
    top = 0.0
    for layer in layers:
        bottom = top + max(sizes[v][1] if v >= 0 else 0 for v in layer)
        band |= dict.fromkeys(layer, (top, bottom))
        # An edge that goes far sideways needs more room, or it lies flat among others.
        top = bottom + min(_MOST_LAYER_GAP, _LEAST_LAYER_GAP + 0.1 * max(drift[v] for v in layer))

    part = Layout(width=max(x[v] + width[v] / 2 for v in x), height=bottom)
    for node in sizes:
        part.centres[node] = x[node], sum(band[node]) / 2
        part.sizes[node] = width[node], sizes[node][1]
    part.routes = {
        at: [(x[v], y) for v in chain[1:-1] for y in band[v]] for at, chain in chains.items()
    }
    for (node, end), here in ports.items():
        here.sort(key=lambda at: x[chains[at][1 if end == 0 else -2]])
        for place, at in enumerate(here):
            port = x[node] + (place - (len(here) - 1) / 2) * port_gap
            (top, bottom), middle, half = band[node], part.centres[node][1], sizes[node][1] / 2
            if end == 0:
                part.routes[at][:0] = [(port, middle + half), (port, bottom)]
            else:
                part.routes[at] += [(port, top), (port, middle - half)]
    return part
