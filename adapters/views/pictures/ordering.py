"""The order within layers, chosen for few crossings.

Each node is a block, and so is the part of each long edge that passes other layers. All blocks
stand in one order from left to right, so that two long edges never twist around each other.
Sifting lifts out one block and puts it back where it crosses least; noise that fades lets it
leave a poor arrangement.
"""

from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.intp]
# The piece of an edge between two layers: the upper layer, the upper block and the lower block.
Segment = tuple[int, int, int]

_STARTS, _SMOOTHINGS, _FIRST_ROUNDS, _ROUNDS, _HEAT = 4, 60, 3, 30, 0.6


def order_blocks(count: int, segments: Sequence[Segment], rng: Random) -> tuple[list[int], int]:
    """Return each block's rank from the left, and the number of crossings."""
    if not segments:
        return list(range(count)), 0
    blocks = _Blocks(count, segments, np.random.RandomState(rng.getrandbits(32)))
    starts = (blocks.sifted(blocks.smoothed(), [0] * _FIRST_ROUNDS) for _ in range(_STARTS))
    rank = min(starts, key=blocks.crossings)
    cooling = [*np.linspace(_HEAT, 0.1, _ROUNDS), *[0] * _FIRST_ROUNDS]
    rank = min(rank, blocks.sifted(rank.copy(), cooling), key=blocks.crossings)
    return rank.tolist(), blocks.crossings(rank)


class _Blocks:
    def __init__(self, count: int, segments: Sequence[Segment], rng: np.random.RandomState) -> None:
        self.count, self.rng = count, rng
        self.layer, self.upper, self.lower = np.array(segments).T
        self.steps = [self._steps(block) for block in range(count)]

    def _steps(self, block: int) -> Numbers:
        """Return rows (passed, p, q): moving right past a block adds sign(p - q) crossings."""
        upper, lower = self.upper, self.lower
        own = (upper == block) | (lower == block)
        steps: list[Sequence[Numbers]] = [[upper[:0]] * 3]  # a block may have no edge
        for at in np.flatnonzero(own):
            others = (self.layer == self.layer[at]) & ~own
            if upper[at] == lower[at]:
                others &= upper != lower
            tops, bottoms = upper[others], lower[others]
            if upper[at] == lower[at]:
                steps += [(tops, bottoms, tops), (bottoms, tops, bottoms)]
            elif lower[at] == block:
                steps.append((bottoms, tops, np.full_like(tops, upper[at])))
            else:
                steps.append((tops, bottoms, np.full_like(tops, lower[at])))
        return np.hstack(steps)

    def crossings(self, rank: Numbers) -> int:
        total = 0
        for layer in range(self.layer.max() + 1):
            tops, bottoms = (rank[end[self.layer == layer]] for end in (self.upper, self.lower))
            total += int(((tops[:, None] < tops) & (bottoms[:, None] > bottoms)).sum())
        return total

    def smoothed(self) -> Numbers:
        """From a random order, draw each block towards its neighbours, again and again."""
        ends, others = np.r_[self.upper, self.lower], np.r_[self.lower, self.upper]
        ends, others = ends[ends != others], others[ends != others]
        weights = np.bincount(ends, minlength=self.count) + 1
        x = self.rng.random_sample(self.count)
        for _ in range(min(self.count // 3, _SMOOTHINGS) ** 2 // 6):
            x = (x + np.bincount(ends, x[others], self.count)) / weights
        return np.argsort(np.argsort(x, kind="stable"))

    def sifted(self, rank: Numbers, heats: Sequence[float]) -> Numbers:
        cost = np.zeros(self.count + 1)  # of each gap between blocks
        for heat in heats:
            if not self.crossings(rank):
                break
            noise = max(heat, 0.01) * self.rng.gumbel(size=2 * self.count + 1)
            for shift, block in enumerate(self.rng.permutation(self.count).tolist()):
                passed, p, q = rank[self.steps[block]]
                np.bincount(passed, np.sign(p - q), self.count).cumsum(out=cost[1:])
                gap, old = (cost - noise[shift : shift + self.count + 1]).argmin(), rank[block]
                new = gap - (gap > old)
                rank -= rank > old
                rank += rank >= new
                rank[block] = new
        return rank
