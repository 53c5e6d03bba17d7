"""Choose a node's parents by stepwise regression, and a DAG by a search over orders of the nodes.

The second is as in BOSS (Andrews et al. 2023): each node takes its best parents among those before
it, and one node at a time moves to its best place.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import exp, expm1, log
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ...data.information import Information
from ...graph import bitsets
from ...graph.bitsets import NodeSet, Table, below, set_of
from ...graph.nodes import Node
from ...knowledge.statements import Knowledge, ban_on, without_hidden_causes
from ..gaussian import Matrix, regression_error

# Entries in each cache. This bounds the memory, and changes no result.
REMEMBERED = 1 << 17
# Scores this close are equal but for rounding, which must not steer the search.
TIE = 1e-4

# A search lists the same small sets again and again. The lists are shared: never change one.
members = lru_cache(1 << 14)(bitsets.members)


class Constraints(NamedTuple):
    """The parents that each node may have and must have, and the nodes that may have ``<->``."""

    allowed: Table
    required: Table
    confoundable: NodeSet


def constraints_of(knowledge: Knowledge | None, nodes: tuple[Node, ...]) -> Constraints:
    everything, required = below(len(nodes)), [0] * len(nodes)
    if knowledge is None:
        return Constraints([everything] * len(nodes), required, everything)
    for a, b in knowledge.required:
        required[nodes.index(b)] |= 1 << nodes.index(a)
    allowed = [set_of(v for v, a in enumerate(nodes) if not ban_on(knowledge, a, b)) for b in nodes]
    unconfounded = set_of(map(nodes.index, without_hidden_causes(knowledge)))
    return Constraints(allowed, required, everything & ~unconfounded)


class Family(NamedTuple):
    """A node with its parents: its share of the score, and the single changes that lower it."""

    score: float
    worth_dropping: NodeSet  # at most one
    worth_adding: list[int]  # best first


class Regressions:
    """Regressions on one sample, at a ``penalty`` an edge. A search asks often, so remember.

    Scores count ``rows`` for every pair. With ``information``, an edge is worth its penalty only if
    it is so by its own rows.
    """

    def __init__(
        self,
        correlation: Matrix,
        rows: float,
        penalty: float,
        constraints: Constraints,
        information: Information | None = None,
    ) -> None:
        self.correlation, self.rows, self.size = correlation, rows, len(correlation)
        self.penalty, self.information = penalty, information
        self.allowed, self.required, self.confoundable = constraints
        # An edge pays its penalty when it explains this share of the variance that is left.
        self.least_share = 1 - exp(-penalty / self.rows)
        self._least_loss = expm1(min(penalty / self.rows, 700))
        self.family = lru_cache(REMEMBERED)(self._family)
        self.misfit = lru_cache(2 * REMEMBERED)(self._misfit)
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

    def score(self, node: int, parents: NodeSet) -> float:
        """As ``family(...).score``, at a third of the cost."""
        misfit = self.misfit(parents | 1 << node) - self.misfit(parents)
        return misfit + self.penalty * parents.bit_count()

    def _family(self, node: int, parents: NodeSet) -> Family:
        places = members(parents)
        covariances, variances, worth_dropping = self.correlation[node], 1.0, 0
        weights = self._weights(node, parents)
        if places:
            rows = self.correlation.take(places, 0)
            # Unlike the whole inverse, its factor stays accurate when columns nearly copy others.
            inverse, _ = dtrtri(dpotrf(rows.take(places, 1), lower=True)[0], lower=True)
            whitened = inverse.dot(rows)
            own = whitened[:, node]
            covariances = covariances - own.dot(whitened)
            explained = np.add.reduce(whitened * whitened)
            explained.put(places, 0)
            variances = 1 - explained
            losses = own.dot(inverse) ** 2 / np.add.reduce(inverse * inverse)
            if weights is not None:
                losses *= weights[places]
            least = self._least_loss * covariances.item(node)
            for loss, parent in zip(losses.tolist(), places, strict=True):
                if loss < least and not self.required[node] >> parent & 1:
                    least, worth_dropping = loss, 1 << parent
        left = covariances.item(node)
        gains = covariances * covariances / variances
        gains[node] = 0
        if weights is not None:
            gains *= weights
        worth_adding = (gains > self.least_share * left).nonzero()[0].tolist()
        worth_adding.sort(key=gains.item, reverse=True)
        score = self.rows * log(left) + self.penalty * len(places)
        return Family(score, worth_dropping, worth_adding)

    def _weights(self, node: int, parents: NodeSet) -> Matrix | None:
        """Return the rows that the node has with each column, given its parents, over ``rows``."""
        if self.information is None:
            return None
        residuals = self.information.residuals(members(parents))
        return np.asarray(
            self.information.rows_between(residuals[[node]], residuals)[0] / self.rows
        )

    def correlated(self, node: int, covariances: Matrix, residuals: Matrix) -> NodeSet:
        """Return the nodes whose residual correlates with this node's enough to pay for an edge.

        ``covariances`` are those of the node's residual with each column.
        """
        sizes = abs(residuals.dot(covariances))
        if self.information is not None:
            sizes *= (
                self.information.rows_between(residuals[[node]], residuals)[0] / self.rows
            ) ** 0.5
        return set_of((sizes > self.least_share**0.5).nonzero()[0].tolist()) & ~(1 << node)

    def _residual(self, node: int, parents: NodeSet) -> tuple[Matrix, Matrix]:
        """Return the standardised residual as weights, and its covariance with each column."""
        weights = regression_error(self.correlation, node, parents)
        covariances = self.correlation.dot(weights)
        spread = covariances.item(node) ** 0.5
        return weights / spread, covariances / spread

    def _misfit(self, nodes: NodeSet) -> float:
        """Return -2 log L of the complete graph on these nodes, less a constant a node."""
        if not nodes & nodes - 1:
            return 0
        places = members(nodes)
        factor, _ = dpotrf(self.correlation.take(places, 0).take(places, 1))
        return 2 * self.rows * sum(map(log, factor.diagonal().tolist()))


def best_dag(regressions: Regressions, wanted: Sequence[int]) -> Table:
    """Return each node's parents, starting from the order ``wanted``."""
    order, parents, placed = [], [0] * len(wanted), 0
    for _ in wanted:
        v = next(v for v in wanted if not (placed >> v & 1 or regressions.required[v] & ~placed))
        parents[v] = regressions.best_parents(v, 0, placed)
        order.append(v)
        placed |= 1 << v
    waiting = placed
    while waiting:
        for v in order.copy():
            if not waiting >> v & 1:
                continue
            waiting ^= 1 << v
            place = order.index(v)
            before = set_of(order[:place])
            left = _slide(regressions, parents, v, before, order[:place][::-1])
            right = _slide(regressions, parents, v, before, order[place + 1 :])
            is_right = right[0] < left[0] - TIE
            _, steps, changes = right if is_right else left
            order.insert(place + (steps if is_right else -steps), order.pop(place))
            for w, row in changes.items():  # only the nodes near a change need another look
                waiting |= 1 << w | row | parents[w]
                parents[w] = row
    return parents


def _slide(
    regressions: Regressions, parents: Table, v: int, before: NodeSet, passed: list[int]
) -> tuple[float, int, dict[int, NodeSet]]:
    """Move v past the nodes, and return the best change of score, its steps and its new parents."""
    family, best_parents = regressions.family, regressions.best_parents
    best: tuple[float, int, dict[int, NodeSet]] = 0, 0, {}
    change, changes, own = 0.0, {}, parents[v]
    for steps, w in enumerate(passed, 1):
        before ^= 1 << w
        theirs = parents[w]
        if before >> w & 1:
            if not (theirs >> v & 1 or w in family(v, own).worth_adding):
                continue
        elif not (own >> w & 1 or v in family(w, theirs).worth_adding):
            continue
        if regressions.required[v] >> w & 1 or regressions.required[w] >> v & 1:
            break
        change -= family(v, own).score + family(w, theirs).score
        changes[v] = own = best_parents(v, own, before)
        among = before ^ 1 << w if before >> w & 1 else before | 1 << v
        changes[w] = theirs = best_parents(w, theirs, among)
        change += family(v, own).score + family(w, theirs).score
        if change < best[0] - TIE:
            best = change, steps, changes.copy()
    return best
