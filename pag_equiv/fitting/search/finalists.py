"""The last stage of a search: exact scores for its best classes, and a climb by single edges."""

from collections.abc import Hashable, Iterator
from itertools import combinations
from math import inf, log
from typing import NamedTuple

import numpy as np

from ...equivalence.orientation import complete_pag, member
from ...equivalence.projection import project
from ...graph.bitsets import Table, reach, transpose
from ...graph.masks import Masks
from ..gaussian import Matrix, solve
from ..sample import Sample
from .annealing import MARGIN
from .candidates import Estimator
from .regressions import TIE

# How many classes to fit from the shortlist, and at each step of a climb.
SHORTLISTED, NEIGHBOURS = 30, 10
# How many of the best classes to climb from, and how many steps they have in all.
CLIMBS, STEPS = 3, 12


class Finalist(NamedTuple):
    """A MAG, with its class's ``score`` and ``bic``, each less a constant."""

    mag: Masks
    score: float
    bic: float


class Finalists:
    """Classes that have been fitted exactly, just as `fit` does it. The start is the first."""

    def __init__(self, sample: Sample, estimator: Estimator, start: Masks) -> None:
        self._sample, self._estimator = sample, estimator
        self._classes: dict[Hashable, Finalist] = {}
        self._start = self._fitted(start)

    def winner(self, shortlist: list[tuple[Table, Table]]) -> Masks:
        """Return the best by score, of the classes that are no worse than the start by BIC."""
        climbed: set[float] = set()
        if not any((start := self._start.mag).neighbours):
            shortlist = [(start.parents, start.siblings), *shortlist]
        for current in self._ranked(shortlist, SHORTLISTED)[:CLIMBS]:
            while current.score not in climbed and len(climbed) < STEPS:
                climbed.add(current.score)
                for other in self._ranked(self._neighbours(current.mag), NEIGHBOURS)[:1]:
                    if other.score < current.score - TIE:
                        current = other
        best = self._start
        for other in self._classes.values():
            if other.score < best.score - TIE and other.bic <= self._start.bic:
                best = other
        return best.mag

    def _fitted(self, mag: Masks) -> Finalist:
        pag = complete_pag(mag)
        if (key := pag.key()) not in self._classes:
            deviance = self._sample.deviance(self._sample.parts(member(pag)))
            edges = sum(map(int.bit_count, pag.adjacent)) // 2
            score = deviance + self._estimator.families.price * edges
            self._classes[key] = Finalist(mag, score, deviance + log(self._sample.rows) * edges)
        return self._classes[key]._replace(mag=mag)

    def _ranked(self, graphs: list[tuple[Table, Table]], count: int) -> list[Finalist]:
        """Fit the first classes among these ancestral graphs, and return them best first."""
        found: dict[float, Finalist] = {}
        for parents, siblings in graphs[: 5 * count]:
            graph = Masks(parents, transpose(parents), siblings, [0] * len(parents))
            finalist = self._fitted(project(graph, graph.ancestry()))
            found.setdefault(round(finalist.score, 3), finalist)
            if len(found) == count:
                break
        return [found[score] for score in sorted(found)]

    def _neighbours(self, mag: Masks) -> list[tuple[Table, Table]]:
        """Return the promising ancestral graphs that differ in one pair, most promising first."""
        price, adjacent, gains = self._estimator.families.price, mag.adjacent(), self._gains(mag)
        own = self._estimator.estimate(mag.parents, mag.siblings)
        assert own is not None
        promising = []
        for a, b in combinations(range(mag.size), 2):
            is_new = not adjacent[a] >> b & 1
            if is_new and gains[a, b] < price / 4:
                continue
            for graph in self._one_pair_changed(mag, a, b):
                if (estimate := self._estimator.estimate(*graph)) is not None:
                    # The estimate tests pairs one at a time, and can miss what they show together.
                    change = min(estimate - own, price - gains[a, b] if is_new else inf)
                    if change < MARGIN:
                        promising.append((round(change, 3), graph))
        return [graph for _, graph in sorted(promising)]

    def _gains(self, mag: Masks) -> Matrix:
        """Return roughly what an edge would gain at each pair, from the likelihood's slope."""
        weights = np.zeros((mag.size, mag.size))
        for part in self._sample.parts(mag):
            weights[part.nodes] = solve(part.error_covariance, part.errors)
        with_nodes = weights @ self._sample.correlation
        with_errors = with_nodes @ weights.T
        variances = with_errors.diagonal()
        shares = np.maximum(with_nodes**2, with_errors**2 / variances) / variances[:, None]
        return np.asarray(self._sample.rows * np.maximum(shares, shares.T), dtype=np.float64)

    def _one_pair_changed(self, mag: Masks, a: int, b: int) -> Iterator[tuple[Table, Table]]:
        families = self._estimator.families
        if families.required[b] >> a & 1 or families.required[a] >> b & 1:
            return
        parents, siblings = mag.parents.copy(), mag.siblings.copy()
        for table in parents, siblings:
            table[a] &= ~(1 << b)
            table[b] &= ~(1 << a)
        if parents != mag.parents or siblings != mag.siblings:
            yield parents, siblings
        yield parents, _with(_with(siblings, a, b), b, a)
        for v, w in (a, b), (b, a):
            if families.allowed[w] >> v & 1 and not reach(parents, 1 << v) >> w & 1:
                yield _with(parents, w, v), siblings


def _with(table: Table, row: int, node: int) -> Table:
    grown = table.copy()
    grown[row] |= 1 << node
    return grown
