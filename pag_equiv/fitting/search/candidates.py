"""Ancestral graphs as a search sees them, with a quick estimate of each one's score.

In an ancestral graph a node's error is its residual on its parents, and two errors are correlated
only across ``<->``. So the directed edges are enough to search over: the others follow.

The estimate needs no iteration. In an order with ancestors first, regress each node on its Markov
blanket: its district among the nodes so far, and that district's parents. This fits a DAG that
holds the graph's model. Then add the likelihood-ratio statistic of each independence that the
graph has and the DAG lacks. That is exact when no independence is left over, and close when the
graph is nearly right.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...graph.bitsets import NodeSet, Table, members, reach, set_of, transpose, union
from ..gaussian import Matrix
from .regressions import REMEMBERED, Families

# Each node of a district, ancestors first, with its parents, siblings and nearby descendants.
District = tuple[tuple[int, NodeSet, NodeSet, NodeSet], ...]


class Candidate(NamedTuple):
    """``correlated`` pairs the nodes whose residuals are; ``siblings`` those that may be <->."""

    parents: Table
    children: Table
    siblings: Table
    correlated: Table
    residuals: Matrix
    family_scores: list[float]
    estimate: float


class Estimator:
    """Builds candidates and estimates their scores. A score lacks a constant that all share."""

    def __init__(self, families: Families) -> None:
        self.families = families
        self._least_correlation = families.least_share**0.5
        self._district_score = lru_cache(REMEMBERED // 4)(self._score_district)

    def candidate(self, parents: Table) -> Candidate:
        size = len(parents)
        blank = Candidate([-1] * size, [], [], [0] * size, np.eye(size), [0.0] * size, 0)
        return self.changed(blank, parents, transpose(parents))

    def changed(self, old: Candidate, parents: Table, children: Table) -> Candidate:
        """Return the candidate with these directed edges, reusing what it shares with ``old``."""
        residuals, scores = old.residuals.copy(), old.family_scores.copy()
        correlated, covariances = old.correlated.copy(), {}
        for v, row in enumerate(parents):
            if row != old.parents[v]:
                residuals[v], covariances[v] = self.families.residual(v, row)
                scores[v] = self.families.family(v, row).score
        for v, column in covariances.items():
            strong = (abs(residuals @ column) > self._least_correlation).nonzero()[0]
            row = set_of(strong.tolist()) & ~(1 << v)
            for w in members(row ^ correlated[v]):
                correlated[w] ^= 1 << v
            correlated[v] = row
        descendants = {v: reach(children, 1 << v) for v, row in enumerate(correlated) if row}
        siblings = correlated.copy()
        for v, beneath in descendants.items():
            for w in members(beneath & siblings[v]):
                siblings[v] ^= 1 << w
                siblings[w] ^= 1 << v
        estimate = sum(scores) + self._districts(parents, siblings, descendants)
        return Candidate(parents, children, siblings, correlated, residuals, scores, estimate)

    def estimate(self, parents: Table, siblings: Table) -> float | None:
        """Estimate the score of any acyclic graph's MAG, or return None if it is not ancestral."""
        children = transpose(parents)
        descendants = {v: reach(children, 1 << v) for v, row in enumerate(siblings) if row}
        if any(beneath & siblings[v] for v, beneath in descendants.items()):
            return None
        scores = (self.families.family(v, row).score for v, row in enumerate(parents))
        return sum(scores) + self._districts(parents, siblings, descendants)

    def _districts(self, parents: Table, siblings: Table, descendants: dict[int, NodeSet]) -> float:
        total, waiting = 0.0, set_of(v for v in descendants if siblings[v])
        while waiting:
            district = reach(siblings, waiting & -waiting)
            waiting ^= district
            nearby = district | union(parents, district)
            order = sorted(members(district), key=lambda v: -descendants[v].bit_count())
            total += self._district_score(
                tuple([(v, parents[v], siblings[v], descendants[v] & nearby) for v in order])
            )
        return total

    def _score_district(self, district: District) -> float:
        """Return what a district's <-> edges add to the score of its directed edges."""
        parents, siblings = [0] * self.families.size, [0] * self.families.size
        misfit = self.families.misfit
        total, so_far = 0.0, 0
        for v, parents[v], siblings[v], _ in district:
            node = 1 << v
            so_far |= node
            if not siblings[v] & so_far:
                continue
            joined = reach(siblings, node, so_far)
            blanket = (joined | union(parents, joined)) ^ node
            total += misfit(blanket | node) - misfit(blanket)
            total -= misfit(parents[v] | node) - misfit(parents[v])
            # Group the blanket's other nodes w by the district's part in the ancestors of v and w.
            groups: dict[NodeSet, NodeSet] = {}
            for w in members(blanket & ~parents[v]):
                pair, above = node | 1 << w, 0
                for u, _, _, beneath in district:
                    if beneath & pair:
                        above |= 1 << u
                groups[above & joined] = groups.get(above & joined, 0) | 1 << w
            tested: list[tuple[NodeSet, NodeSet]] = []
            for above, group in sorted(groups.items()):
                inner = reach(siblings, node, above)
                given = (inner | union(parents, inner)) ^ node
                # What stays in the blanket among those ancestors is adjacent to v in the MAG.
                total += self.families.price * (group & given).bit_count()
                if apart := group & ~given:
                    for smaller, earlier in tested:  # the chain rule counts no dependence twice
                        if not smaller & ~above:
                            given |= earlier
                    total += misfit(given | node) - misfit(given)
                    total -= misfit(given | apart | node) - misfit(given | apart)
                    tested.append((above, apart))
        return total
