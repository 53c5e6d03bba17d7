"""A layered layout in points, with y growing downwards.

fast-sugiyama chooses the layers and the order in each, with a slot wherever an edge passes a layer.
It knows no node sizes, so positions are worked out here. Edges bend only between layers, where
there are no nodes, and each has its own port on a node, so that marks never overlap.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, islice, pairwise

import networkx as nx
import numpy as np
from fast_sugiyama import from_edges
from scipy.optimize import isotonic_regression

Point = tuple[float, float]
Link = tuple[int, int]

_PORT_GAP, _NODE_GAP, _SLOT_GAP, _PART_GAP = 13, 22, 9, 28
_LEAST_LAYER_GAP, _MOST_LAYER_GAP = 44, 130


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


def lay_out(sizes: Sequence[Point], links: Sequence[Link]) -> Layout:
    """Place nodes of at least these sizes. Links run from a lower number to a higher, downwards."""
    graph: nx.Graph[int] = nx.Graph(links)
    graph.add_nodes_from(range(len(sizes)))
    groups = sorted(map(sorted, nx.connected_components(graph)), key=lambda g: (-len(g), g))
    parts = [
        _lay_out_part(
            {v: sizes[v] for v in group},
            {at: link for at, link in enumerate(links) if link[0] in group},
        )
        for group in groups
    ]
    area = sum((part.width + _PART_GAP) * (part.height + _PART_GAP) for part in parts)
    shelf_width = max([360, 1.3 * area**0.5, *(part.width for part in parts)])
    whole, left, top = Layout(), 0.0, 0.0
    for part in parts:
        if left + part.width > shelf_width:
            left, top = 0, whole.height + _PART_GAP
        whole.add(part, left, top)
        left += part.width + _PART_GAP
    return whole


def _layers(
    nodes: list[int], links: Mapping[int, Link]
) -> tuple[list[list[int]], dict[int, list[int]]]:
    """Return the layers, with negative numbers for slots, and each link's chain through them."""
    if not links:
        return [nodes], {}
    local = {node: at for at, node in enumerate(nodes)}
    # fast-sugiyama can loop for ever on a double edge, so it is given each link once.
    distinct = dict.fromkeys((local[a], local[b]) for a, b in links.values())
    [(places, _, _, steps)] = from_edges(list(distinct), check_layout=False)

    def named(vertex: int | str) -> int:
        return nodes[int(vertex)] if int(vertex) < len(nodes) else -int(vertex)

    layers: dict[float, list[int]] = defaultdict(list)
    for vertex, (_, y) in sorted(places, key=lambda place: (-place[1][1], place[1][0], place[0])):
        layers[y].append(named(vertex))
    after = {named(a): named(b) for a, b in steps or ()}
    slots_of: dict[Link, list[int]] = {}
    for a, b in steps or ():
        chain = [named(a), named(b)]
        if chain[0] >= 0:
            while chain[-1] < 0:
                chain.append(after[chain[-1]])
            slots_of[chain[0], chain[-1]] = chain[1:-1]
    layer_of = {vertex: layer for layer in layers.values() for vertex in layer}
    fresh = count(min(0, *layer_of) - 1, -1)
    chains, taken = {}, set()
    for at, link in links.items():
        slots = slots_of[link]
        if link in taken:  # the second edge of a pair runs beside the first
            twins = list(islice(fresh, len(slots)))
            for slot, twin in zip(slots, twins, strict=True):
                layer_of[slot].insert(layer_of[slot].index(slot), twin)
            slots = twins
        taken.add(link)
        chains[at] = [link[0], *slots, link[1]]
    return list(layers.values()), chains


def _spread(
    layers: list[list[int]], chains: list[list[int]], width: Mapping[int, float]
) -> dict[int, float]:
    """Pull each node towards its neighbours, keeping the order and the gaps in its layer."""
    pulls = defaultdict(list)
    for chain in chains:
        for a, b in pairwise(chain):
            strength = 6 if a < 0 and b < 0 else 1  # keep long edges straight
            pulls[a].append((b, strength))
            pulls[b].append((a, strength))
    offsets = []
    for layer in layers:
        gaps = [
            (width[a] + width[b]) / 2 + (_SLOT_GAP, _SLOT_GAP + 4, _NODE_GAP)[(a >= 0) + (b >= 0)]
            for a, b in pairwise(layer)
        ]
        offsets.append(np.cumsum([0, *gaps]) - sum(gaps) / 2)
    x = {
        v: float(at)
        for layer, row in zip(layers, offsets, strict=True)
        for v, at in zip(layer, row, strict=True)
    }
    sweep = list(zip(layers, offsets, strict=True))
    for layer, offset in (sweep + sweep[::-1]) * 20 if chains else ():
        weights = np.array([sum(strength for _, strength in pulls[v]) for v in layer])
        wanted = (
            np.array([sum(x[w] * strength for w, strength in pulls[v]) for v in layer]) / weights
        )
        placed = isotonic_regression(wanted - offset, weights=weights).x + offset
        x.update(zip(layer, placed.tolist(), strict=True))
    left = min(x[v] - width[v] / 2 for v in x)
    return {v: at - left for v, at in x.items()}


def _lay_out_part(sizes: Mapping[int, Point], links: Mapping[int, Link]) -> Layout:
    layers, chains = _layers(list(sizes), links)
    ports: dict[tuple[int, int], list[int]] = defaultdict(list)  # by node and end of the chain
    for at, chain in chains.items():
        ports[chain[0], 0].append(at)
        ports[chain[-1], -1].append(at)
    width: dict[int, float] = defaultdict(float)
    for node, (least, _) in sizes.items():
        width[node] = max(least, _PORT_GAP * max(len(ports[node, 0]), len(ports[node, -1])) + 8)
    x = _spread(layers, list(chains.values()), width)

    drift: dict[int, float] = defaultdict(float)
    for a, b in (step for chain in chains.values() for step in pairwise(chain)):
        drift[a] = max(drift[a], abs(x[a] - x[b]))
    band: dict[int, Point] = {}
    top = 0.0
    for layer in layers:
        bottom = top + max(sizes[v][1] if v >= 0 else 0 for v in layer)
        band |= dict.fromkeys(layer, (top, bottom))
        # An edge that goes far sideways needs more room, or it lies flat among others.
        top = bottom + min(_MOST_LAYER_GAP, _LEAST_LAYER_GAP + 0.13 * max(drift[v] for v in layer))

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
            port = x[node] + (place - (len(here) - 1) / 2) * _PORT_GAP
            (top, bottom), middle, half = band[node], part.centres[node][1], sizes[node][1] / 2
            if end == 0:
                part.routes[at][:0] = [(port, middle + half), (port, bottom)]
            else:
                part.routes[at] += [(port, top), (port, middle - half)]
    return part
