"""Choose a node's parents by stepwise regression, and a DAG by a search over orders of the nodes.

The second is as in BOSS (Andrews et al. 2023): each node takes its best parents among those before
it, and one node at a time moves to its best place.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import exp, log
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf, dtrtri

from ...graph.bitsets import NodeSet, Table, members, set_of
from ..gaussian import Matrix, regression_error
from ..sample import Sample

# Entries in each cache. This bounds the memory, and changes no result.
REMEMBERED = 1 << 17
# Scores this close are equal but for rounding, which must not steer the search.
TIE = 1e-4


class Family(NamedTuple):
    """A node with its parents: its share of the score, and the single changes that lower it."""

    score: float
    worth_dropping: NodeSet  # at most one
    worth_adding: list[int]  # best first


class Families:
    """Regressions on one sample, at a ``price`` an edge, among the parents that are allowed."""

    def __init__(self, sample: Sample, price: float, allowed: Table, required: Table) -> None:
        self.correlation, self.rows, self.size = sample.correlation, sample.rows, len(sample.nodes)
        self.price, self.allowed, self.required = price, allowed, required
        # An edge pays its price when it explains this share of the variance that is left.
        self.least_share = 1 - exp(-price / self.rows)
        self.family = lru_cache(REMEMBERED)(self._family)
        self.misfit = lru_cache(REMEMBERED)(self._misfit)
        self.residual = lru_cache(8 * REMEMBERED // self.size)(self._residual)

    def best_parents(self, node: int, start: NodeSet, among: NodeSet) -> NodeSet:
        """Drop and add parents until neither helps.

        Dropping from a generous ``start`` keeps parents whose effects cancel when taken alone.
        """
        among &= self.allowed[node]
        parents = start & among | self.required[node]
        for _ in range(4 * self.size):  # rounding could drop and add one parent for ever
            _, worth_dropping, worth_adding = self.family(node, parents)
            if worth_dropping:
                parents ^= worth_dropping
                continue
            for other in worth_adding:
                if among >> other & 1:
                    parents |= 1 << other
                    break
            else:
                break
        return parents

    def _family(self, node: int, parents: NodeSet) -> Family:
        places = members(parents)
        covariances, variances, worth_dropping = self.correlation[node], np.ones(self.size), 0
        if places:
            rows = self.correlation.take(places, 0)
            # Unlike an inverse, the factor stays accurate when columns nearly copy one another.
            factor, _ = dpotrf(rows.take(places, 1), lower=True)
            whitened = dtrsm(1.0, factor, rows, lower=True)
            covariances = covariances - whitened[:, node] @ whitened
            variances = 1 - (whitened * whitened).sum(axis=0)
            variances[places] = 1
            inverse, _ = dtrtri(factor, lower=True)
            slopes = whitened[:, node] @ inverse
            losses = zip((slopes**2 / (inverse**2).sum(axis=0)).tolist(), places, strict=True)
            optional = [pair for pair in losses if not self.required[node] >> pair[1] & 1]
            loss, weakest = min(optional, default=(0, -1))
            if optional and loss < self.least_share * (loss + covariances[node]):
                worth_dropping = 1 << weakest
        left = float(covariances[node])
        gains = covariances * covariances / variances
        gains[node] = 0
        worth_adding = (gains > self.least_share * left).nonzero()[0].tolist()
        worth_adding.sort(key=gains.__getitem__, reverse=True)
        return Family(
            self.rows * log(left) + self.price * len(places), worth_dropping, worth_adding
        )

    def _residual(self, node: int, parents: NodeSet) -> tuple[Matrix, Matrix]:
        """Return the standardised residual as weights, and its covariance with each column."""
        weights = regression_error(self.correlation, node, parents)
        covariances = self.correlation @ weights
        spread = covariances[node] ** 0.5
        return weights / spread, covariances / spread

    def _misfit(self, nodes: NodeSet) -> float:
        """Return -2 log L of the complete graph on these nodes, less a constant a node."""
        if not (places := members(nodes)):
            return 0
        factor, _ = dpotrf(self.correlation.take(places, 0).take(places, 1))
        return 2 * self.rows * sum(map(log, factor.diagonal().tolist()))


def best_dag(families: Families, wanted: Sequence[int]) -> Table:
    """Return each node's parents, starting from the order ``wanted``."""

    @lru_cache(REMEMBERED)
    def score(node: int, before: int) -> float:
        return families.family(node, families.best_parents(node, 0, before)).score

    required = families.required
    order = _with_required_parents_first(wanted, required)
    has_moved = True
    while has_moved:
        has_moved = False
        for v in order.copy():
            place = order.index(v)
            order.remove(v)
            totals, before, others = {}, 0, 0.0
            for at, w in enumerate([*order, -1]):
                if not required[v] & ~before:
                    totals[at] = others + score(v, before)
                if w < 0 or required[w] >> v & 1:
                    break
                others += score(w, before) - score(w, before | 1 << v)
                before |= 1 << w
            least = min(totals.values())
            if totals[place] > least + 2 * TIE:
                place = next(at for at, total in totals.items() if total < least + TIE)
                has_moved = True
            order.insert(place, v)
    parents = [0] * len(order)
    for at, v in enumerate(order):
        parents[v] = families.best_parents(v, 0, set_of(order[:at]))
    return parents


def _with_required_parents_first(wanted: Sequence[int], required: Table) -> list[int]:
    order, placed = [], 0
    for _ in wanted:
        order.append(next(v for v in wanted if not (placed >> v & 1 or required[v] & ~placed)))
        placed |= 1 << order[-1]
    return order
