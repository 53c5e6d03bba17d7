"""Which layer each node takes: short edges, in a shape that suits a page.

A linear program finds the shortest edges when every link points down. Annealing then turns links
that may point either way, and thins wide layers.
"""

import math
from collections.abc import Collection, Sequence
from random import Random

import numpy as np
from scipy.optimize import linprog

Link = tuple[int, int]

# In points: what a passing edge takes of a layer, a layer's usual height, and a page's width.
_SLOT, _PITCH, _PAGE = 8, 80, 560
# This many points of overflow cost as much as one more layer on one edge.
_OVERFLOW = 25
_MOVES_A_NODE, _HEAT, _MOST_PUSHED = 90, 0.7, 12


def assign_layers(
    widths: Sequence[float], links: Sequence[Link], free: Collection[Link], rng: Random
) -> list[int]:
    """Return each node's layer. Linked nodes never share one; links not ``free`` point down."""
    layers = _shortest(len(widths), links)
    if len(widths) > 3:
        # Turned links allow shorter edges, which the program finds better than single moves do.
        layers = _Annealing(layers, widths, links, free).run(rng, _HEAT)
        turned = [(a, b) if layers[a] < layers[b] else (b, a) for a, b in links]
        search = _Annealing(_shortest(len(widths), turned), widths, links, free)
        search.split_wide_layers(rng)
        layers = search.run(rng, _HEAT)
    used = sorted(set(layers))
    return [used.index(layer) for layer in layers]


def layers_by_tier(
    widths: Sequence[float],
    links: Sequence[Link],
    free: Collection[Link],
    tiers: Sequence[int],
    rng: Random,
) -> list[int]:
    """Give each tier layers of its own, beneath those of the tiers before it."""
    layers, top = [0] * len(widths), 0
    for tier in sorted(set(tiers)):
        nodes = [node for node, own in enumerate(tiers) if own == tier]
        local = {node: at for at, node in enumerate(nodes)}
        inner = [(local[a], local[b]) for a, b in links if a in local and b in local]
        loose = {(a, b) for a, b in inner if (nodes[a], nodes[b]) in free}
        found = assign_layers([widths[node] for node in nodes], inner, loose, rng)
        for node, layer in zip(nodes, found, strict=True):
            layers[node] = top + layer
        top += max(found) + 1
    return layers


def _shortest(count: int, links: Sequence[Link]) -> list[int]:
    if not links:
        return [0] * count
    rises = np.zeros((len(links), count))
    for row, (a, b) in zip(rises, links, strict=True):
        row[a], row[b] = 1, -1
    # The matrix is totally unimodular, so the simplex method ends on whole numbers.
    found = linprog(-rises.sum(axis=0), rises, -np.ones(len(links)), method="highs-ds").x
    assert found is not None  # links without a cycle can always point down
    return [round(layer) for layer in found]


class _Annealing:
    """The cost is the edges' total length, and whatever sticks out of a box shaped like a page."""

    def __init__(
        self,
        layers: list[int],
        widths: Sequence[float],
        links: Sequence[Link],
        free: Collection[Link],
    ) -> None:
        self.layers, self.widths = layers, widths
        # Each neighbour, with 1 if it must lie below, -1 if above, and 0 if either will do.
        self.near: list[list[tuple[int, int]]] = [[] for _ in widths]
        for a, b in links:
            side = (a, b) not in free
            self.near[a].append((b, side))
            self.near[b].append((a, -side))
        self.length = sum(abs(layers[a] - layers[b]) for a, b in links)
        total = sum(widths) + _SLOT * (self.length - len(links))
        self.room = max(_PAGE, math.sqrt(total * _PITCH))
        self.deepest = 1.3 * self.room / _PITCH
        self.load: dict[int, float] = {}
        for node, layer in enumerate(layers):
            self._fill(layer, layer + 1, widths[node])
        for a, b in links:
            self._fill(min(layers[a], layers[b]) + 1, max(layers[a], layers[b]), _SLOT)

    def _fill(self, start: int, stop: int, width: float) -> None:
        for layer in range(start, stop):
            self.load[layer] = self.load.get(layer, 0) + width

    def _cost(self) -> float:
        over = [load - self.room for load in self.load.values() if load > self.room]
        depth = max(self.layers) - min(self.layers) + 1
        too_deep = max(0, depth - self.deepest)
        return self.length + (sum(over) + max(over, default=0)) / _OVERFLOW + too_deep + depth / 4

    def _move(self, node: int, new: int) -> None:
        old, self.layers[node] = self.layers[node], new
        self._fill(old, old + 1, -self.widths[node])
        self._fill(new, new + 1, self.widths[node])
        for other, _ in self.near[node]:
            there = self.layers[other]
            self.length += abs(new - there) - abs(old - there)
            self._fill(min(old, there) + 1, max(old, there), -_SLOT)
            self._fill(min(new, there) + 1, max(new, there), _SLOT)

    def split_wide_layers(self, rng: Random) -> None:
        """Make the picture deeper while it is too wide, which moves of a few nodes cannot do."""
        for _ in range(round(self.deepest) - len(set(self.layers))):
            widest = max(self.load, key=self.load.__getitem__)
            if self.load[widest] <= self.room:
                break
            for node, layer in enumerate(self.layers):
                if layer > widest or (layer == widest and rng.random() < 0.5):
                    self._move(node, layer + 1)

    def _proposal(self, node: int, step: int, pulls: bool) -> list[int]:
        """Return the nodes that take this step.

        A leap goes alone. A single step pushes on those in its way, and may pull leaves along.
        """
        layers = self.layers
        if abs(step) > 1:
            gaps = ((layers[other] - layers[node] - step, side) for other, side in self.near[node])
            return [node] if all(gap and gap * side >= 0 for gap, side in gaps) else []
        moved = [node]
        for v in moved:
            for w, _ in self.near[v]:
                follows = len(self.near[w]) == 1 and pulls
                if (follows or layers[w] == layers[v] + step) and w not in moved:
                    moved.append(w)
            if len(moved) > _MOST_PUSHED:
                return []
        return moved

    def run(self, rng: Random, heat: float) -> list[int]:
        cost = least = self._cost()
        best, moves = list(self.layers), _MOVES_A_NODE * len(self.layers)
        for left in range(moves, 0, -1):
            step = rng.choice((-3, -2, -1, -1, 1, 1, 2, 3))
            if not (moved := self._proposal(rng.randrange(len(best)), step, pulls=left % 4 > 0)):
                continue
            before = self.length, dict(self.load)
            for node in moved:
                self._move(node, self.layers[node] + step)
            if (new := self._cost()) <= cost + rng.expovariate(1) * heat * left / moves:
                cost = new
                if cost < least:
                    least, best = cost, list(self.layers)
            else:
                self.length, self.load = before
                for node in moved:
                    self.layers[node] -= step
        return best
