"""The searches before the chains. They settle the penalty, the starts and the steps to try."""

from collections.abc import Sequence
from math import log
from random import Random

import numpy as np

from ...graph.bitsets import transpose
from ...graph.masks import Masks
from ..assumptions import Check
from ..deviance import Sample
from ..factors.equations import without_units
from ..factors.finding import FactorSearch
from ..factors.search import Met
from ..search.annealing import Annealer, usual_moves
from ..search.candidates import Scorer
from ..search.finalists import finalists, gains
from ..search.regressions import Constraints, Regressions
from .chains import CHAINS, Plan
from .proposals import Proposals, families_of
from .target import (
    MAGS,
    WITH_FACTORS,
    Target,
    families_by_weak_edges,
    penalty_among_mags,
    penalty_by_weak_edges,
    power_after,
)

# What the prior adds to an edge's penalty in a sparse graph, roughly. Only the search needs it.
PRIOR_PENALTY = 3.0
# The chains start at graphs whose score is within this of the best, if there are enough.
NEAR = 15.0
# They learn their swaps from so many graphs with factors, if those score within this of the best.
MOST_MET, FAR = 150, 30.0


class Exploration:
    """A search over MAGs that keeps its steps, for the chains to take again in either direction."""

    def __init__(
        self,
        sample: Sample,
        constraints: Constraints,
        starts: Sequence[Masks],
        seed: int,
        effort: int,
        label: str | None,
    ) -> None:
        self._sample, self._constraints = sample, constraints
        self._seed, self._effort = seed, effort
        self._proposals = proposals = Proposals(len(sample.nodes))
        penalty = log(sample.rows) + PRIOR_PENALTY
        scorer = Scorer(
            Regressions(sample.correlation, sample.rows, penalty, constraints, sample.information)
        )
        annealer = Annealer(
            scorer, Random(seed), lambda one, other: proposals.learn(one.masks(), other.masks())
        )
        annealer.search(list(starts), effort * usual_moves(len(sample.nodes)), label)
        ranked = finalists(sample, scorer, annealer.shortlist())
        self.best = ranked[0].graph.masks()
        for graph in [*annealer.ends, *annealer.shortlist(), *(graph for _, graph in ranked)]:
            proposals.learn(self.best, graph.masks())
        proposals.add_pairs(self.best)
        promising = np.triu(gains(sample, self.best) > log(sample.rows) / 2, 1)
        proposals.common.update((a, b) for a, b in np.argwhere(promising).tolist())
        ends = [(end.estimate + scorer.excess(end), end) for end in annealer.ends]
        self._mags = [(s, graph.masks()) for s, graph in [*ranked, *ends] if graph.is_maximal()]

    def among_mags(self, checks: Sequence[Check]) -> Plan:
        penalty = penalty_among_mags(self._sample, self.best)
        return self._plan(self._target(penalty, checks), self._mags)

    def with_factors(
        self, search: FactorSearch, met: Sequence[Met], dispersion: float, checks: Sequence[Check]
    ) -> Plan:
        """``met`` are the graphs of the search for factors, best first."""
        proposals, observed = self._proposals, len(self._sample.nodes)
        # No factor has <-> in the chains, where an edge or a further child says nearly the same.
        met = [each for each in met if not each.equations.links[observed:].any()]
        met = [each for each in met[:MOST_MET] if each.score < met[0].score + FAR]
        graphs = [each.equations.masks() for each in met]
        for each, graph in zip(met, graphs, strict=True):
            proposals.add_pairs(graph)
            proposals.add_factors(each.equations)
        for one, other in _neighbours([*graphs, self.best], observed):
            proposals.learn(one, other)
        statistics = search.statistics(met[0] if met else None, dispersion)
        penalty = penalty_by_weak_edges(statistics, self._sample.rows / dispersion)
        most = max((each.factors for each in met), default=0)
        target = self._target(penalty, checks)._replace(
            space=WITH_FACTORS._replace(
                discount=round(WITH_FACTORS.discount / dispersion, 6),
                families=families_by_weak_edges(statistics),
            ),
            places=most + (most > 0),
        )
        scored = [(each.score, graph) for each, graph in zip(met, graphs, strict=True)]
        return self._plan(target, scored or self._mags)

    def _target(self, penalty: float, checks: Sequence[Check]) -> Target:
        sample, power = self._sample, power_after(checks)
        correlation = without_units(sample.correlation)[1]
        # The chains count each graph's misfit for its own share of all rows.
        rows = sample.rows if sample.information is None else sample.information.rows
        rows, penalty = round(float(rows), 6), round(penalty, 6)
        return Target(
            correlation, rows, penalty, power, self._constraints, sample.information, MAGS, 0
        )

    def _plan(self, target: Target, scored: Sequence[tuple[float, Masks]]) -> Plan:
        """Chains that start apart show whether they can reach one another.

        Graphs of one class have one score, so the starts are spread over the different scores.
        """
        by_score: dict[float, Masks] = {}
        for score, graph in scored:
            by_score.setdefault(round(score, 1), graph)
        scores = sorted(by_score)
        near = max(sum(score < scores[0] + NEAR for score in scores), min(CHAINS, len(scores)))
        starts = [by_score[scores[at * (near - 1) // (CHAINS - 1)]] for at in range(CHAINS)]
        return Plan(target, self._proposals, starts, self._seed, self._effort)


def _neighbours(graphs: Sequence[Masks], observed: int) -> list[tuple[Masks, Masks]]:
    """Pair each graph with the first, and with the two before it that are most like it."""

    def outline(graph: Masks) -> tuple[int, ...]:
        families = families_of(graph, observed)
        causes = transpose([*families, *[0] * (observed - len(families))])
        rows = zip(graph.parents[:observed], graph.siblings, causes, strict=False)
        mask = (1 << observed) - 1
        return tuple(
            (parents & mask) << 2 * observed | siblings << observed | (1 << own.bit_count()) - 1
            for parents, siblings, own in rows
        )

    outlines, pairs = list(map(outline, graphs)), []
    for at, own in enumerate(outlines[1:], 1):
        distances = [
            sum((a ^ b).bit_count() for a, b in zip(own, other, strict=True))
            for other in outlines[:at]
        ]
        nearest = sorted(range(at), key=distances.__getitem__)[:2]
        pairs += [(graphs[at], graphs[other]) for other in sorted({0, *nearest})]
    return pairs
