"""The score of a graph with factors: its deviance, plus what its edges and factors cost.

The costs are BIC's log(rows) for each edge, plus -2 log of its prior odds. Graphs with ``<->`` are
so many that one of them often fits by chance, above all by a ``<->`` whose two errors are nearly
one variable. The prior counts against those.

On a real table no sparse graph is exactly right, and with enough rows every small departure would
get an edge or a factor. So the score also allows that the correlations are *overdispersed*: they
scatter about the graph's as if there were fewer rows, by some factor. The best such factor is the
deviance over its degrees of freedom, and with it the deviance counts only by its logarithm.
"""

from functools import cached_property
from math import comb, inf, log
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from ...equivalence.projection import project
from ...graph.bitsets import below, members
from ...graph.masks import Masks
from ..gaussian import Matrix
from ..search.regressions import Constraints
from .drafts import LEAST_CHILDREN, Draft, are_too_small, descendants_in
from .equations import (
    RIDGE,
    TINY,
    Equations,
    Flags,
    Likelihood,
    Observations,
    Places,
    Solution,
    flags_of,
    is_positive_definite,
)

# What the prior adds for a <-> beyond a -->, for each unit of -log(1 - r²) of that edge's errors,
# and for a factor of three children, which saves no parameter and so often fits by chance.
LINK, STRENGTH, SMALL_FACTOR = 3.5, 8.0, 5.5
# One of a factor's children can often be drawn as its parent instead. This decides such near ties.
PARENT_OF_A_FACTOR = 3.0
# What the prior adds for overdispersion.
OVERDISPERSED = 10.0
# An improper solution is never reported, but the search may pass through one at this cost.
IMPROPER = 15.0
# A solution is improper if an error keeps less than this share of what the other columns leave
# unexplained, or a factor's own error has less than this share of its variance.
LEAST_SHARE = 0.02
TOLERANCE, MOST_STEPS = 0.1, 12
# The missing edges that get a full score test, for each node.
TESTED_A_NODE = 8


def edge_cost(rows: float, columns: int) -> float:
    """A priori a node has about one parent, so the odds of an edge fall as the table grows."""
    return log(rows) + 2 * log(max(columns, 10) / 2)


def tolerated(deviance: float, df: int, most_dispersion: float = inf) -> tuple[float, float]:
    """Return what a deviance adds to the score at its best dispersion, and that dispersion."""
    if 0 < df < deviance:
        dispersion = min(deviance / df, most_dispersion)
        if (misfit := deviance / dispersion + df * log(dispersion) + OVERDISPERSED) < deviance:
            return misfit, dispersion
    return deviance, 1.0


class Additions(NamedTuple):
    """Score tests of some missing edges, with all the present parameters free to follow.

    An edge would lower the deviance by its ``gain`` at its ``size``. For each unit of that, the
    present parameters fall by its column of ``shifts``. ``information`` is what is new in it.
    """

    places: Places
    gains: Matrix
    sizes: Matrix
    shifts: Matrix
    information: Matrix


class Scored:
    """A fitted graph with its score. ``places`` are those of its parameters."""

    def __init__(
        self, scoring: "Scoring", solution: Solution, cost: float, is_proper: bool
    ) -> None:
        self._scoring, self.solution, self.equations = scoring, solution, solution.equations
        self.score, self.is_proper = solution.deviance + cost, is_proper
        self.factors = self.equations.size - self.equations.observed
        self.places = np.flatnonzero(self.equations.free)
        self.key = self.places.tobytes()

    @cached_property
    def inverse(self) -> Matrix:
        """The inverse of one row's information. It is huge where a parameter is not identified."""
        information = self.solution.information(self.places, self.places)
        step = len(self.places) + 1
        information.flat[::step] = (information.diagonal() + TINY) * (1 + 10 * RIDGE)
        upper = dpotri(dpotrf(information)[0])[0]
        inverse: Matrix = upper + upper.T
        inverse.flat[::step] = upper.diagonal()
        return inverse

    @cached_property
    def moments(self) -> Matrix:
        return self._scoring.likelihood.expected(self.equations)

    @cached_property
    def descendants(self) -> Flags:
        return descendants_in(self.equations.arrows)

    @cached_property
    def additions(self) -> Additions:
        solution, size = self.solution, self.equations.size
        is_open = self._scoring.allowed(self.equations.arrows) & ~self.equations.free
        is_open[:, size:] &= ~self.descendants.T
        lengths = solution.products.diagonal()
        alone = lengths[:size, None] * lengths + solution.products[:size] ** 2 + TINY
        places = np.flatnonzero(is_open)
        if len(places) > (most := TESTED_A_NODE * size):
            promise = (solution.pulls**2 / alone).take(places)
            places = np.sort(places[np.argpartition(-promise, most)[:most]])
        across = solution.information(self.places, places)
        shifts, own = self.inverse @ across, alone.take(places)
        new = np.maximum(own - np.einsum("ij,ij->j", across, shifts), 0) + 1e-4 * own
        pulls = solution.pulls.take(places) - solution.pulls.take(self.places) @ shifts
        return Additions(places, self._scoring.rows * pulls**2 / new, pulls / new, shifts, new)

    def draft(self) -> Draft:
        return Draft.of(self.equations, self.moments)


class Scoring:
    """Fits and scores the graphs that obey the ``constraints``, with at most so many factors.

    It takes the ``dispersion`` as known, and so counts fewer ``rows`` than were given.
    """

    def __init__(
        self,
        observations: Observations,
        constraints: Constraints,
        most_factors: int,
        dispersion: float = 1.0,
    ) -> None:
        self._observations, self.dispersion = observations, dispersion
        self.rows, self.observed = observations.rows / dispersion, len(observations.correlation)
        self.constraints, self.most_factors = constraints, most_factors
        floor = LEAST_SHARE / np.linalg.inv(observations.correlation).diagonal()
        self.likelihood = Likelihood(observations._replace(rows=self.rows), floor)
        self.edge = edge_cost(self.rows, self.observed)
        self._is_banned = ~flags_of(constraints.allowed) & ~np.eye(self.observed, dtype=bool)
        self._is_required = flags_of(constraints.required)
        self._unconfounded = members(below(self.observed) & ~constraints.confoundable)
        self._has_bans = bool(self._is_banned.any())
        self._has_knowledge = bool(
            self._has_bans or self._unconfounded or any(constraints.required)
        )
        self._costs: dict[int, Matrix] = {}

    def at(self, dispersion: float) -> "Scoring":
        return Scoring(self._observations, self.constraints, self.most_factors, dispersion)

    def at_best_dispersion(self, model: Scored) -> tuple[float, float]:
        """Return a graph's least score over all dispersions, and that dispersion."""
        edges, deviance = len(model.places) - self.observed, model.solution.deviance
        cost = model.score - deviance + edges * log(self.dispersion)
        df = comb(self.observed, 2) - edges
        misfit, dispersion = tolerated(deviance * self.dispersion, df, self.most_dispersion)
        return cost + misfit, dispersion

    @property
    def most_dispersion(self) -> float:
        """With any more, the rows would be too few for a fit."""
        return max(self._observations.rows / (2 * self.observed), 1.0)

    def costs(self, size: int) -> Matrix:
        """Return what each parameter costs, as ``Equations.values`` lays them out.

        A variance costs nothing, and neither does a required edge, so none is ever removed.
        """
        if size not in self._costs:
            links = np.triu(np.full((size, size), self.edge + LINK), 1)
            arrows, observed = np.full((size, size), self.edge), self.observed
            arrows[observed:, :observed] += PARENT_OF_A_FACTOR
            arrows[:observed, :observed] *= ~self._is_required
            self._costs[size] = np.hstack([links, arrows])
        return self._costs[size]

    def allowed(self, arrows: Flags) -> Flags:
        """Mark the edges that the knowledge allows beside these arrows, laid out as the costs."""
        size, observed = len(arrows), self.observed
        allowed = self.costs(size) > 0
        if self._has_knowledge:
            links, directed = allowed[:, :size], allowed[:, size:]
            directed[:observed, :observed] = ~self._is_banned
            # A path through a factor is an edge of the MAG.
            directed[observed:, :observed] = ~(arrows[:observed, observed:].T @ self._is_banned)
            directed[:observed, observed:] = ~(self._is_banned @ arrows[observed:, :observed].T)
            directed[self._unconfounded, observed:] = False
            links[self._unconfounded] = links[:, self._unconfounded] = False
        return allowed

    def of_draft(self, draft: Draft, most_steps: int = MOST_STEPS) -> Scored | None:
        """Make a draft obey the knowledge, and score it. One with a cycle has no score."""
        observed = self.observed
        if self._has_knowledge:
            before, size = draft.arrows.copy(), draft.size
            draft.arrows[observed:] &= self.allowed(draft.arrows)[observed:, size:]
            allowed = self.allowed(draft.arrows)
            draft.arrows[:observed] &= allowed[:observed, size:]
            draft.arrows[:observed, :observed] |= self._is_required
            draft.links &= allowed[:, :size] | allowed[:, :size].T
            draft.regress(np.flatnonzero((draft.arrows != before).any(axis=1)).tolist())
        if (descendants_in(draft.arrows) & draft.arrows.T).any():
            return None
        draft.keep_only_factors()
        if draft.size - observed > self.most_factors:
            return None
        return self.scored(draft.equations(), most_steps=most_steps)

    def scored(
        self, start: Equations, limit: float = inf, most_steps: int = MOST_STEPS
    ) -> Scored | None:
        """Fit from ``start``, but not to the end if the score will stay above ``limit``."""
        observed = self.observed
        if start.size > observed and are_too_small(start.arrows, observed).any():
            draft = Draft.of(start, start.errors)
            draft.keep_only_factors()
            start = draft.equations()
        if self._has_bans and not self._obeys(start):
            return None
        small = int((start.arrows[:, observed:].sum(axis=0) == LEAST_CHILDREN).sum())
        cost = float(np.vdot(self.costs(start.size), start.free)) + SMALL_FACTOR * small
        solution = self.likelihood.maximised(start, TOLERANCE, most_steps, limit - cost)
        if solution is None:
            return None
        fitted = solution.equations
        errors, links = fitted.errors, fitted.links
        variances = errors.diagonal()
        faults = int((variances[:observed] <= self.likelihood.floor).sum())
        if links.any():
            faults += not is_positive_definite(errors)
            shared = (errors**2 / variances / variances[:, None])[links]
            cost -= STRENGTH * float(np.log((1 - shared).clip(1e-3)).sum()) / 2
        if fitted.arrows[observed:].any():
            faults += int((fitted.covariance().diagonal()[observed:] * LEAST_SHARE > 1).sum())
        return Scored(self, solution, cost + faults * IMPROPER, not faults)

    def _obeys(self, equations: Equations) -> bool:
        rows = zip(mag_of(equations).parents, self.constraints.allowed, strict=True)
        return not any(parents & ~allowed for parents, allowed in rows)


def mag_of(equations: Equations) -> Masks:
    return projection_of(equations.masks(), equations.observed)


def projection_of(graph: Masks, observed: int) -> Masks:
    """Return the MAG of a graph whose factors follow its ``observed`` nodes."""
    return project(graph, graph.ancestry(), below(graph.size) & ~below(observed))
