"""What the chains of a posterior aim at: the weight of each graph. docs/probabilities.md has more.

A graph weighs ``exp(-power * (discount * deviance + penalty * edges) / 2)`` times its prior.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import comb, inf, log, perm, pi, sqrt
from typing import NamedTuple

import numpy as np

from ...data.information import Information
from ...graph.bitsets import below, members
from ...graph.masks import Masks
from ..assumptions import FAILED, TAILS, Check
from ..deviance import Sample
from ..factors.drafts import LEAST_CHILDREN
from ..factors.equations import flags_of
from ..factors.scoring import SMALL_FACTOR
from ..gaussian import Matrix
from ..search.regressions import Constraints
from .energy import Energies, Uncertainty
from .linked_graph import IN, OUT, SHARED, Limits

# A priori, each number of edges is as likely as any other, and so is each set of that many pairs.
# That alone would give a dense graph's further edges ever higher odds, so they stop at these.
MOST_ODDS_OF_AN_EDGE = 0.6
# The power of the weights when the data break the model's assumptions.
TEMPERED = 0.5
# What a factor of 3, 4, ... children adds to -2 log of the prior. The last holds for all larger
# ones, or a factor that copies a column with many children would win over that column. Among strong
# edges a factor shows itself, and the prior is the search's. Among weak ones it often does not,
# and a graph without it would be sure of wrong marks.
AMONG_STRONG_EDGES = SMALL_FACTOR, 0.0, 0.0, 0.0, 0.0
AMONG_WEAK_EDGES = 0.0, -3.0, -5.0, -7.0, -9.0
# The prior passes from the one to the other between these shares of weak edges.
FEW_WEAK, MANY_WEAK = 0.05, 0.2
PARENT_OF_A_FACTOR = 1.0
# An edge is seen from about the first of these z-statistics, and is weak up to about the second.
SEEN, WEAK = 3.0, 7.0
# BIC's own assumption about weak edges counts as much as so many edges of the best graph.
PSEUDO_EDGES = 4


class Space(NamedTuple):
    """The graphs that are weighed: MAGs, or all acyclic graphs of ``-->`` and ``<->`` with factors.

    An edge is ``<->`` with the ``chance_of_bidirected``. The directions that the knowledge allows
    share the rest, since knowing which variable came first makes confounding no likelier. Each unit
    of the strength of a hidden cause adds ``strength`` to -2 log of the prior.
    """

    has_factors: bool
    chance_of_bidirected: float
    strength: float
    discount: float
    families: tuple[float, ...] = AMONG_STRONG_EDGES


MAGS = Space(False, 0.15, 0.0, 1.0)
WITH_FACTORS = Space(True, 0.2, 6.0, 0.75)


class Target(NamedTuple):
    """A graph has at most so many factors as there are ``places``."""

    correlation: Matrix
    rows: float
    penalty: float
    power: float
    constraints: Constraints
    information: Information | None
    space: Space
    places: int

    def energies(self) -> Energies:
        observed, places, families = len(self.correlation), self.places, self.space.families
        size, pairs = observed + places, comb(observed, 2)
        odds = (
            min((count + 1) / max(pairs - count, 1), MOST_ODDS_OF_AN_EDGE)
            for count in range(size * size)
        )
        return Energies(
            links=self._of_links(),
            edges=-2 * np.array([0.0, *accumulate(map(log, odds))]),
            families=np.array([*[inf] * LEAST_CHILDREN, *families, *families[-1:] * size]),
            # The same factors can fill the places in many ways, and must count once.
            factors=2 * np.log([float(perm(places, count)) for count in range(places + 1)]),
            misfit=float(self.power * self.space.discount * self.rows),
            least_misfit=float(np.linalg.slogdet(self.correlation)[1]),
            strength=self.space.strength,
        )

    def _of_links(self) -> Matrix:
        observed, chance = len(self.correlation), self.space.chance_of_bidirected
        size, edge = observed + self.places, self.power * self.penalty
        allowed, required, confoundable = self.constraints
        may_share = np.zeros(size, dtype=bool)
        may_share[members(confoundable & below(observed))] = True
        may_cause = np.ones((size, size), dtype=bool)
        may_cause[:observed, :observed] = flags_of(allowed).T
        may_cause[observed:, :observed] = may_share[:observed]
        directions = np.maximum(may_cause.astype(int) + may_cause.T, 1)
        arrows = np.where(may_cause, edge - 2 * np.log((1 - chance) / directions), inf)
        arrows[:observed, observed:] += PARENT_OF_A_FACTOR
        links = np.full((size, size, (SHARED | IN) + 1), inf)
        links[..., 0], links[..., OUT], links[..., IN] = 0, arrows, arrows.T
        links[..., SHARED] = np.where(np.outer(may_share, may_share), edge - 2 * log(chance), inf)
        if self.space.has_factors:
            for arrow in OUT, IN:
                links[..., arrow | SHARED] = links[..., arrow] + links[..., SHARED]
        flags = np.arange(links.shape[2])
        for b, a in np.argwhere(flags_of(required)):
            links[a, b, flags & OUT == 0] = links[b, a, flags & IN == 0] = inf
        return links

    def extras(self) -> tuple[Limits, Uncertainty] | tuple[None, None]:
        """Return what only some chains need. Those that need none compile much sooner."""
        is_banned = np.ascontiguousarray(~flags_of(self.constraints.allowed).T)
        np.fill_diagonal(is_banned, False)
        if self.space.has_factors and not is_banned.any() and self.information is None:
            return None, None
        parts = (
            self.information.parts
            if self.information
            else (np.zeros(0), np.zeros(0), np.zeros((0, 0)))
        )
        uncertainty = Uncertainty(*(np.array(each.round(9), order="C") for each in parts))
        return Limits(is_banned, not self.space.has_factors), uncertainty


def penalty_among_mags(sample: Sample, best: Masks) -> float:
    """Return BIC's penalty, for a prior on a coefficient as wide as the best graph's are.

    BIC assumes that an edge may be very strong, and so takes a weak one for none.
    """
    edges = sum(map(int.bit_count, best.adjacent())) // 2
    explained = -sum(part.misfit for part in sample.parts(best))
    strength = min(max(explained / max(edges, 1), 0.1), 1)
    return max(log(2 * sample.rows * strength), 1)


def _weak_edges(statistics: Matrix) -> float:
    """Count them smoothly, so that a slightly different graph gives nearly the same prior."""
    return float(np.exp(-((statistics / WEAK) ** 4)).sum())


def penalty_by_weak_edges(statistics: Matrix, rows: float) -> float:
    """Return the penalty for a prior with as many edges near 0 as the best graph has weak ones.

    An edge's Bayes factor is ``sqrt(2π) f exp(z² / 2)``, where f is the prior density of its
    z-statistic. Where all of the best graph's ``statistics`` are large, a weak edge is likely none.
    Where many are small, there are likely more that the rows do not show.
    """
    width = 2 * (0.906 * WEAK - SEEN)  # what the smooth count covers, on both sides of 0
    heights = _weak_edges(statistics) * sqrt(2 * pi) / width + PSEUDO_EDGES / sqrt(rows)
    return -2 * log(heights / (len(statistics) + PSEUDO_EDGES))


def families_by_weak_edges(statistics: Matrix) -> tuple[float, ...]:
    share = _weak_edges(statistics) / (len(statistics) + PSEUDO_EDGES)
    ends = zip(AMONG_STRONG_EDGES, AMONG_WEAK_EDGES, strict=True)
    return tuple(round(float(np.interp(share, (FEW_WEAK, MANY_WEAK), each)), 6) for each in ends)


def power_after(checks: Sequence[Check]) -> float:
    """Heavy tails alone do little harm, since the tests of a linear model hold with them."""
    return TEMPERED if any(c.verdict == FAILED and c.name != TAILS for c in checks) else 1.0
