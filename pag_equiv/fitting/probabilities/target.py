"""What the chains of a posterior aim at, and where they start. A search settles both."""

from collections.abc import Sequence
from math import log
from random import Random

import numpy as np

from ...graph.masks import Masks
from ..assumptions import FAILED, TAILS, Check
from ..deviance import Sample
from ..search.annealing import Annealer, differing_parts, usual_moves
from ..search.candidates import Scorer
from ..search.finalists import finalists, gains
from ..search.regressions import Constraints, Regressions
from .chains import Chain, Proposals, Target, pairs_in

CHAINS, DRAWS = 4, 250
STEPS_A_NODE, LEAST_NODES = 1500, 16
# What the prior adds to an edge's penalty in a sparse graph, roughly. Only the search needs it.
PRIOR_PENALTY = 3.0
# The power of the weights when the data break the model's assumptions.
TEMPERED = 0.5
# A chain may start at a graph whose score is within this of the best.
NEAR = 8.0


class Exploration:
    """A search that keeps its steps, for the chains to take again in either direction."""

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
        self._proposals = proposals = Proposals()
        penalty = log(sample.rows) + PRIOR_PENALTY
        scorer = Scorer(
            Regressions(sample.correlation, sample.rows, penalty, constraints, sample.information)
        )
        annealer = Annealer(scorer, Random(seed), proposals.learn)
        annealer.search(list(starts), effort * usual_moves(len(sample.nodes)), label)
        ranked = finalists(sample, scorer, annealer.shortlist())
        least, best = ranked[0]
        self.best = best.masks()
        for graph in [*annealer.ends, *annealer.shortlist(), *(graph for _, graph in ranked)]:
            for part in differing_parts(best, graph):
                proposals.learn(best, graph, part)
        proposals.common.update(pairs_in(self.best.adjacent()))
        promising = np.triu(gains(sample, self.best) > log(sample.rows) / 2, 1)
        proposals.common.update((a, b) for a, b in np.argwhere(promising).tolist())
        # Chains that start apart show whether they can reach one another.
        ends = [end for end in annealer.ends if end.estimate + scorer.excess(end) < least + NEAR]
        self._starts = [best, *ends, *(graph for score, graph in ranked if score < least + NEAR)]

    def chains(self, checks: Sequence[Check]) -> list[Chain]:
        sample, effort = self._sample, self._effort
        penalty, power = self._penalty(), _power_after(checks)
        target = Target(
            sample.correlation, sample.rows, penalty, power, self._constraints, sample.information
        )
        # Flatter weights spread over more classes, and take longer to cover.
        steps = round(effort * STEPS_A_NODE * max(len(sample.nodes), LEAST_NODES) / power)
        starts = (self._starts * CHAINS)[:CHAINS]
        shared = steps, effort * DRAWS, self._seed
        return [
            Chain(at, target, self._proposals, start.arrows.parents, start.siblings, *shared)
            for at, start in enumerate(starts)
        ]

    def _penalty(self) -> float:
        """Return BIC's penalty, for a prior on a coefficient as wide as the best graph's are.

        BIC assumes that an edge may be very strong, and so takes a weak one for none.
        """
        sample, edges = self._sample, len(pairs_in(self.best.adjacent()))
        explained = -sum(part.misfit for part in sample.parts(self.best))
        strength = min(max(explained / max(edges, 1), 0.1), 1)
        return max(log(2 * sample.rows * strength), 1)


def _power_after(checks: Sequence[Check]) -> float:
    """Heavy tails alone do little harm, since the tests of a linear model hold with them."""
    return TEMPERED if any(c.verdict == FAILED and c.name != TAILS for c in checks) else 1.0
