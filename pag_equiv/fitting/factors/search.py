"""Simulated annealing over graphs with factors, in runs from starts of three kinds.

Each step makes a move, climbs from there, and then accepts or refuses the whole. A run depends on
those before it only through what they `Met`, so a search can be saved and resumed between runs.
"""

from collections.abc import Callable, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple

import numpy as np

from ...equivalence.orientation import complete_pag
from ...graph.masks import Masks
from .climbing import Climber
from .drafts import Draft
from .equations import Equations, flags_of
from .moves import MOVES, Mover, Proposal, reordered
from .scoring import Scored, Scoring, mag_of

# The last of the runs begins at the best graph so far.
RUNS, MOVES_A_NODE = 8, 14
LEAST_NODES, MOST_NODES = 12, 30
AGREEING, SCREENING, _SAME = 5, 2, 0.5
# Temperatures, as shares of an edge's cost.
HOT, COLD = 0.6, 0.15
# A run keeps this many graphs, if they score within this of its best.
KEPT, NEAR = 60, 40.0
# Rival graphs weigh exp(-score / (2 * FLATTENING)), since the score is only a rough posterior.
FLATTENING = 3.0
_ROUNDS_OF_EXPLORING = 3
# The memory of a fit grows as the square of its parameters.
_MOST_LOADINGS = 1200


class Met(NamedTuple):
    """A proper solution at the top of a climb, with its score at its best ``dispersion``."""

    score: float
    equations: Equations
    dispersion: float = 1.0

    @property
    def factors(self) -> int:
        return self.equations.size - self.equations.observed


def in_order(runs: Sequence[Sequence[Met]]) -> list[Met]:
    """Return each graph once, best first."""
    found: dict[bytes, Met] = {}
    for met in sorted((met for run in runs for met in run), key=lambda met: round(met.score, 2)):
        found.setdefault(met.equations.free.tobytes(), met)
    return list(found.values())


def have_agreed(runs: Sequence[Sequence[Met]], effort: int) -> bool:
    """Say whether so many runs have ended at the best score that more would add little."""
    ends = [run[0].score for run in runs if run]
    return sum(end < min(ends) + _SAME for end in ends) >= AGREEING * effort


def show_no_factor(runs: Sequence[Sequence[Met]], effort: int) -> bool:
    """Say whether the first runs have found no factor. Later ones then hardly ever find one."""
    ranked = in_order(runs)
    return len(runs) >= SCREENING * effort and not (ranked and ranked[0].factors)


class Run:
    """One run of annealing. It keeps the good graphs that it meets."""

    def __init__(self, scoring: Scoring, seed: int, number: int) -> None:
        self._scoring, self._climber = scoring, Climber(scoring)
        self._rng, self._number = Random(f"{seed} {number}"), number
        self._met: dict[bytes, Met] = {}

    def met(self, starts: Callable[[], list[Draft]], earlier: Sequence[Sequence[Met]]) -> list[Met]:
        """The first run begins at the best of the ``starts``."""
        best = next(iter(in_order(earlier)), None)
        if best is not None and best.dispersion > 1:
            # Half of the runs still seek an exact graph, unless the best of those is far behind.
            exact = min(
                (met.score for run in earlier for met in run if met.dispersion == 1), default=inf
            )
            if self._number % 2 or exact > best.score + NEAR:
                self._take(best.dispersion)
        if best is None:
            climbed = filter(None, map(self._climbed, starts()))
            start = min(climbed, key=lambda model: model.score, default=None)
        elif self._number % RUNS == RUNS - 1:
            start = self._climbed(self._scoring.scored(best.equations))
        elif self._number % 2:
            start = self._explored(best)
        else:
            start = self._climbed(reordered(self._scoring, self._no_edges(), self._rng, 30))
        if start is not None:
            self._anneal(start)
            self._try_other_dispersions()
        ranked = in_order([list(self._met.values())])
        return [met for met in ranked[:KEPT] if met.score < ranked[0].score + NEAR]

    def _take(self, dispersion: float) -> None:
        self._scoring = self._scoring.at(dispersion)
        self._climber = Climber(self._scoring)

    def _try_other_dispersions(self) -> None:
        """Climb from the best graph at each, as a run keeps to one."""
        if not self._met:
            return
        best, dispersion = min(self._met.values(), key=lambda met: met.score), 1.0
        equations = best.equations
        while dispersion <= self._scoring.most_dispersion:
            self._take(dispersion)
            if (top := self._climbed(self._scoring.scored(equations))) is None:
                break
            if dispersion > best.dispersion:
                if self._scoring.at_best_dispersion(top)[0] > best.score + NEAR:
                    break
                equations = top.equations
            dispersion *= 2

    def _anneal(self, current: Scored) -> None:
        rng, moves, weights = self._rng, list(MOVES), list(MOVES.values())
        steps = MOVES_A_NODE * min(max(self._scoring.observed, LEAST_NODES), MOST_NODES)
        for step in range(steps):
            temperature = self._scoring.edge * HOT * (COLD / HOT) ** (step / steps)
            goal = current.score - temperature * log(1 - rng.random())
            [move] = rng.choices(moves, weights)
            try:
                found = self._climbed(move(Mover(self._climber, current, rng)), goal)
            except np.linalg.LinAlgError:  # an improper solution may have no inverse
                continue
            if found is not None and found.score < goal:
                current = found

    def _climbed(self, proposal: Proposal, goal: float = inf) -> Scored | None:
        model = self._scoring.of_draft(proposal) if isinstance(proposal, Draft) else proposal
        top = model and self._climber.climbed(model, goal)
        if top is not None and top.is_proper and top.score < goal + self._scoring.edge:
            score, dispersion = self._scoring.at_best_dispersion(top)
            self._met[top.key] = Met(score, top.equations, dispersion)
        return top

    def _no_edges(self) -> Draft:
        return draft_of(Masks.empty(self._scoring.observed), self._scoring)

    def _explored(self, best: Met) -> Scored | None:
        """Start from principal components that cause every column, and prune.

        No set of children has to be guessed, and the edges among the columns are chosen given the
        factors. The first such run takes as many as the eigenvalues suggest.
        """
        scoring, draft = self._scoring, self._no_edges()
        sizes, directions = np.linalg.eigh(draft.moments)
        count = max(best.factors + self._rng.randrange(2), 1)
        if self._number == 1:
            largest_of_noise = (1 + (scoring.observed / scoring.rows) ** 0.5) ** 2
            count = max(int((sizes > largest_of_noise).sum()), 1)
        for at in range(
            1, 1 + min(count, scoring.most_factors, _MOST_LOADINGS // scoring.observed)
        ):
            weights = np.zeros(draft.size)
            weights[: scoring.observed] = directions[:, -at] / sizes[-at] ** 0.5
            draft.add_latent(weights, 0.3)
        model = None
        for _ in range(_ROUNDS_OF_EXPLORING):
            dense = reordered(scoring, draft, self._rng, 30, is_exploratory=True)
            if dense is None or (fitted := scoring.of_draft(dense, most_steps=8)) is None:
                break
            model, draft = fitted, fitted.draft()
        return self._climbed(model)


def draft_of(mag: Masks, scoring: Scoring) -> Draft:
    """Return a graph on the observed nodes, with its least-squares slopes."""
    arrows, links = flags_of(mag.parents), flags_of(mag.siblings)
    return Draft.regressed(arrows, links, scoring.likelihood.correlation, scoring.observed)


def by_expected_errors(ranked: Sequence[Met]) -> list[Met]:
    """Order the graphs with factors by the expected SHD of their PAG to those of all the graphs.

    Several graphs often score about alike. The best of them may then owe its lead to a chance
    cancellation, and the one that is most like the others is the safer answer.
    """
    near = [met for met in ranked[: 4 * KEPT] if met.score < ranked[0].score + NEAR]
    weights = np.exp(-np.array([met.score - near[0].score for met in near]) / (2 * FLATTENING))
    edges = np.array([_edge_codes(met.equations) for met in near])
    errors = [weights @ (edges != own).sum(axis=1) / weights.sum() for own in edges]
    order = np.argsort(np.round(errors, 6), kind="stable")
    return [near[at] for at in order if near[at].factors]


def _edge_codes(equations: Equations) -> np.ndarray:
    """Return a number for each pair, which tells the types of edge in the PAG apart."""
    pag = complete_pag(mag_of(equations))
    tables = pag.adjacent, pag.head_near, pag.head_far, pag.tail_near, pag.tail_far
    bits = np.array([flags_of(table)[np.triu_indices(pag.size, 1)] for table in tables])
    return np.asarray(np.packbits(bits, axis=0)[0])
