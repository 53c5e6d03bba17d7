"""Ancestral graphs as a search sees them, scored so that a local change costs local work.

A graph's score is its deviance plus a penalty for each edge, less a constant. It is a sum over the
nodes, each with its parents, plus a term for each district.

The term has an estimate that needs no iteration. In an order with ancestors first, regress each
node on its Markov blanket: its district among the nodes so far, and that district's parents. This
fits a DAG that holds the graph's model. Then add the likelihood-ratio statistic of each
independence that the graph has and the DAG lacks. That is exact when no independence is left over,
and close when the graph is nearly right.

Where pairs of columns rest on different numbers of rows, the deviance is then scaled to the rows of
the pairs that misfit.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from ...graph.bitsets import NodeSet, Table, below, reach, transpose, union
from ...graph.masks import Masks
from ..gaussian import district_misfit
from .regressions import REMEMBERED, Regressions, members

# Each node of a district, ancestors first, with its parents, siblings and nearby descendants.
Shape = tuple[tuple[int, NodeSet, NodeSet, NodeSet], ...]

# What joins a pair a, b.
LINKS = ABSENT, FORWARD, BACKWARD, BIDIRECTED = range(4)
Edit = tuple[int, int, int]

# How near an exact score comes to the maximum of the likelihood.
PRECISION = 1e-3


class Arrows:
    """Directed edges. Descendants are found when asked for, and kept while no change is below."""

    __slots__ = "_beneath", "children", "parents"

    def __init__(self, parents: Table, children: Table, beneath: Table) -> None:
        self.parents, self.children, self._beneath = parents, children, beneath

    @classmethod
    def of(cls, parents: Table) -> "Arrows":
        return cls(parents, transpose(parents), [0] * len(parents))

    def changed(self, changes: dict[int, NodeSet]) -> "Arrows":
        """Return these arrows with new parents for some nodes."""
        parents, children, tails = self.parents.copy(), self.children.copy(), 0
        for v, row in changes.items():
            tails |= row ^ parents[v]
            for w in members(row ^ parents[v]):
                children[w] ^= 1 << v
            parents[v] = row
        return Arrows(parents, children, [0 if row & tails else row for row in self._beneath])

    def descendants(self, node: int) -> NodeSet:
        """Return the node and its descendants."""
        if not (found := self._beneath[node]):
            beneath, children = self._beneath, self.children
            found, waiting = 1 << node, children[node]
            while waiting:
                w = waiting.bit_length() - 1
                if known := beneath[w]:
                    found |= known
                else:
                    found |= 1 << w
                    waiting |= children[w]
                waiting &= ~found
            beneath[node] = found
        return found


class District(NamedTuple):
    """What a district's ``<->`` add to the score. ``nearby`` are its nodes and their parents."""

    estimate: float
    shape: Shape
    nearby: NodeSet
    is_exact: bool
    is_maximal: bool


class Candidate(NamedTuple):
    """An ancestral graph, with the estimate of its score. ``confounded`` nodes have siblings.

    ``total`` is the estimate if every pair had the same rows. The deviance in it is multiplied by
    ``weight`` to give the ``estimate``.
    """

    arrows: Arrows
    siblings: Table
    confounded: NodeSet
    districts: dict[NodeSet, District]
    estimate: float
    total: float
    weight: float

    def link(self, a: int, b: int) -> int:
        parents = self.arrows.parents
        if parents[b] >> a & 1:
            return FORWARD
        if parents[a] >> b & 1:
            return BACKWARD
        return BIDIRECTED if self.siblings[a] >> b & 1 else ABSENT

    def is_maximal(self) -> bool:
        return all(district.is_maximal for district in self.districts.values())

    def masks(self) -> Masks:
        nothing = [0] * len(self.siblings)
        return Masks(self.arrows.parents, self.arrows.children, self.siblings, nothing)


class Scorer:
    """Scores graphs by their difference from one that has been scored."""

    def __init__(self, regressions: Regressions) -> None:
        self.regressions = regressions
        self._district = lru_cache(REMEMBERED // 2)(self._estimate_district)
        self._excess = lru_cache(REMEMBERED // 4)(self._fit_district)
        nothing = [0] * regressions.size
        self.empty = Candidate(Arrows.of(nothing), nothing, 0, {}, 0.0, 0.0, 1.0)
        self._least_misfit = regressions.misfit(below(regressions.size))

    def candidate(self, parents: Table, siblings: Table) -> Candidate | None:
        """Score an acyclic graph, or return None if it is not ancestral."""
        return self.changed(self.empty, Arrows.of(parents), siblings, below(len(parents)))

    def relinked(self, old: Candidate, edits: Iterable[Edit]) -> Candidate | None:
        """Give some pairs other links. Return None unless that is ancestral and allowed."""
        regressions, parents, siblings = self.regressions, old.arrows.parents, old.siblings.copy()
        changes: dict[int, NodeSet] = {}
        touched = 0
        for a, b, link in edits:
            pair = 1 << a | 1 << b
            touched |= pair
            if link == BIDIRECTED and pair & ~regressions.confoundable:
                return None
            if (link == BIDIRECTED) != siblings[a] >> b & 1:
                siblings[a] ^= 1 << b
                siblings[b] ^= 1 << a
            if (link == FORWARD) != parents[b] >> a & 1:
                changes[b] = changes.get(b, parents[b]) ^ 1 << a
            if (link == BACKWARD) != parents[a] >> b & 1:
                changes[a] = changes.get(a, parents[a]) ^ 1 << b
        arrows = old.arrows.changed(changes) if changes else old.arrows
        for v, row in changes.items():
            if row & ~regressions.allowed[v] or regressions.required[v] & ~row:
                return None
            if row & ~parents[v] and row & arrows.descendants(v):
                return None
        return self.changed(old, arrows, siblings, touched)

    def changed(
        self, old: Candidate, arrows: Arrows, siblings: Table, touched: NodeSet
    ) -> Candidate | None:
        """As `candidate`, where only the ``touched`` nodes have other parents or siblings."""
        score, descendants = self.regressions.score, arrows.descendants
        parents, before = arrows.parents, old.arrows.parents
        estimate, confounded, has_new_arrows = old.total, old.confounded & ~touched, False
        for v in members(touched):
            if parents[v] != before[v]:
                estimate += score(v, parents[v]) - score(v, before[v])
                has_new_arrows = True
            if siblings[v]:
                confounded |= 1 << v
        districts, waiting = {}, confounded
        for nodes, district in old.districts.items():
            if not nodes & touched:
                for v, _, _, beneath in district.shape if has_new_arrows else ():
                    if descendants(v) & district.nearby != beneath:
                        break
                else:
                    districts[nodes] = district
                    waiting ^= nodes
                    continue
            estimate -= district.estimate
        while waiting:
            nodes = reach(siblings, waiting & -waiting)
            waiting ^= nodes
            nearby, shape = nodes | union(parents, nodes), []
            for v in members(nodes):
                if (beneath := descendants(v) & nearby) & siblings[v]:
                    return None
                shape.append((v, parents[v], siblings[v], beneath))
            shape.sort(key=_rank)
            districts[nodes] = district = self._district(tuple(shape))
            estimate += district.estimate
        graph = Candidate(arrows, siblings, confounded, districts, estimate, estimate, 1.0)
        return self._by_own_rows(graph)

    def _by_own_rows(self, graph: Candidate) -> Candidate:
        regressions, parents = self.regressions, graph.arrows.parents
        if regressions.information is None:
            return graph
        errors = np.array([regressions.residual(*family)[0] for family in enumerate(parents)])
        is_free, edges = np.eye(len(parents), dtype=bool), sum(map(int.bit_count, parents))
        for v in members(graph.confounded):
            is_free[v, members(graph.siblings[v])] = True
            edges += (graph.siblings[v] & below(v)).bit_count()
        weight = regressions.information.rows_of_misfit(errors, is_free) / regressions.rows
        deviance = graph.total - regressions.penalty * edges - self._least_misfit
        return graph._replace(estimate=graph.total + (weight - 1) * deviance, weight=weight)

    def excess(self, graph: Candidate) -> float:
        """Return the exact score less the estimate. It is infinite if the graph is not maximal."""
        total = 0.0
        for estimate, shape, _, is_exact, is_maximal in graph.districts.values():
            if not is_maximal:
                return inf
            if not is_exact:
                total += self._excess(shape) - estimate
        return total * graph.weight

    def _fit_district(self, shape: Shape) -> float:
        regressions, nodes, total = self.regressions, 0, 0.0
        mag, penalty = Masks.empty(regressions.size), regressions.penalty
        for v, mag.parents[v], mag.siblings[v], _ in shape:
            nodes |= 1 << v
            total += penalty * (mag.parents[v].bit_count() + mag.siblings[v].bit_count() / 2)
            total -= regressions.score(v, mag.parents[v])
        tolerance = PRECISION / regressions.rows
        return total + regressions.rows * district_misfit(
            regressions.correlation, mag, nodes, tolerance
        )

    def _estimate_district(self, shape: Shape) -> District:
        size, misfit = self.regressions.size, self.regressions.misfit
        parents, siblings = [0] * size, [0] * size
        total, so_far, is_exact, is_maximal = 0.0, 0, True, True
        for v, parents[v], siblings[v], _ in shape:
            node = 1 << v
            so_far |= node
            if not siblings[v] & so_far:
                continue
            joined = reach(siblings, node, so_far)
            blanket = (joined | union(parents, joined)) ^ node
            total += misfit(blanket | node) - misfit(blanket)
            total -= misfit(parents[v] | node) - misfit(parents[v])
            total += self.regressions.penalty * (siblings[v] & so_far).bit_count()
            # Group the blanket's other nodes w by the district's part in the ancestors of v and w.
            groups: dict[NodeSet, NodeSet] = {}
            for w in members(blanket & ~parents[v] & ~siblings[v]):
                pair, above = node | 1 << w, 0
                for u, _, _, beneath in shape:
                    if beneath & pair:
                        above |= 1 << u
                groups[above & joined] = groups.get(above & joined, 0) | 1 << w
            tested: list[tuple[NodeSet, NodeSet]] = []
            for above, group in sorted(groups.items()):
                is_exact = False
                inner = reach(siblings, node, above)
                given = (inner | union(parents, inner)) ^ node
                # What stays in the blanket among those ancestors is adjacent to v in the MAG.
                if induced := group & given:
                    total += self.regressions.penalty * induced.bit_count()
                    is_maximal = False
                if apart := group & ~given:
                    for smaller, earlier in tested:  # the chain rule counts no dependence twice
                        if not smaller & ~above:
                            given |= earlier
                    total += misfit(given | node) - misfit(given)
                    total -= misfit(given | apart | node) - misfit(given | apart)
                    tested.append((above, apart))
        return District(total, shape, so_far | union(parents, so_far), is_exact, is_maximal)


def _rank(node: tuple[int, NodeSet, NodeSet, NodeSet]) -> int:
    """An ancestor has more descendants, so it comes first."""
    return -node[3].bit_count()
