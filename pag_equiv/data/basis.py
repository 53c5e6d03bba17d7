"""Regression on covariates, at a cost that grows with the rows and not with the categories."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .tables import Floats

Codes = NDArray[np.intp]

_TOLERANCE, _MOST_STEPS = 1e-11, 2000


class Basis:
    """What a constant, some complete ``terms`` and the categories of each of the ``groups`` span.

    They may be redundant, and ``size`` is their rank. A group has a code for each row. Its
    categories are taken out by their means, so they need no indicators (Frisch and Waugh 1933).
    """

    def __init__(self, terms: Floats, groups: Sequence[Codes] = ()) -> None:
        rows = len(terms)
        self._indicators = [_indicators(codes) for codes in groups]
        self._counts = [each.sum(axis=0)[:, None] for each in self._indicators]
        design = self._within(np.column_stack([np.ones(rows), terms]))
        directions, sizes, _ = np.linalg.svd(design, full_matrices=False)
        self._directions = directions[:, sizes > 1e-8 * sizes.max(initial=rows**0.5)]
        self.size: int = self._directions.shape[1] + _rank(self._indicators)

    def fitted(self, columns: Floats) -> Floats:
        within = self._within(columns)
        fitted = self._directions @ (self._directions.T @ within)
        return np.asarray(fitted + (columns - within) if self._indicators else fitted)

    def left(self, columns: Floats) -> Floats:
        return columns - self.fitted(columns)

    @cached_property
    def leverage(self) -> Floats:
        """Each row's weight in its own fitted value. With several groups it is approximate."""
        shares = (
            each @ (1 / n[:, 0]) for each, n in zip(self._indicators, self._counts, strict=True)
        )
        return np.asarray((self._directions**2).sum(axis=1) + sum(shares))

    def _means(self, columns: Floats) -> Floats:
        pairs = zip(self._indicators, self._counts, strict=True)
        return np.asarray(sum(each @ (each.T @ columns / counts) for each, counts in pairs))

    def _within(self, columns: Floats) -> Floats:
        """Take out the groups' means. Groups that cross need conjugate gradients for that."""
        if not self._indicators:
            return columns
        if len(self._indicators) == 1:
            return columns - self._means(columns)
        left = columns.copy()
        gradient = direction = self._means(left)
        sizes, enough = (gradient**2).sum(axis=0), _TOLERANCE**2 * (columns**2).sum(axis=0)
        for _ in range(_MOST_STEPS):
            if not (is_open := sizes > enough).any():
                break
            moved = self._means(direction)
            steps = is_open * sizes / (direction * moved).sum(axis=0).clip(1e-300)
            left -= steps * direction
            gradient, before = gradient - steps * moved, sizes
            sizes = (gradient**2).sum(axis=0)
            direction = gradient + direction * (is_open * sizes / before.clip(1e-300))
        return left


def _indicators(codes: Codes) -> csr_array:
    places = np.unique(codes, return_inverse=True)[1]
    return csr_array((np.ones(len(places)), (np.arange(len(places)), places)))


def _rank(indicators: list[csr_array]) -> int:
    """Two groups share one dimension for each set of categories that their rows connect."""
    rank = 0
    for at, own in enumerate(indicators):
        links = (own.T @ other for other in indicators[:at])
        rank += own.shape[1] - max(map(_connected_sets, links), default=0)
    return rank


def _connected_sets(links: csr_array) -> int:
    (first, second), size = links.nonzero(), sum(links.shape)
    graph = csr_array((np.ones(len(first)), (first, second + links.shape[0])), shape=(size, size))
    return int(connected_components(graph, directed=False)[0])
