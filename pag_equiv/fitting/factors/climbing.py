"""Climb to a better score by removing, adding and exchanging single edges.

Near a fit the deviance is close to a parabola, whose curvature is the information. That predicts
what each change would gain, and where the other parameters would go. Only the most promising
changes are fitted, from there.
"""

from math import inf
from random import Random

import numpy as np

from ..gaussian import Matrix
from .equations import Equations, Places
from .scoring import Scored, Scoring

# How many of the best predictions are fitted, before a climb gives up on them.
TRIES = 2
# A climb ends early if it is further from its goal than this many times its best next gain.
REACH = 2.5
# A start that is worse than this in deviance came from a prediction that failed.
_WILD = 200
_GAIN = 1e-3
_REMEMBERED_NUMBERS = 1 << 23


class Climber:
    """Remembers where each graph's climb ended, since a search meets many again."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self._ends: dict[bytes, tuple[float, Equations]] = {}

    def climbed(self, model: Scored, goal: float = inf) -> Scored | None:
        """Return the graph at the top, or None once its score seems sure to stay above ``goal``."""
        passed: list[bytes] = []
        while True:
            score, end = self._ends.get(model.key, (inf, model.equations))
            if score < model.score + 1:
                self._ends.update(dict.fromkeys(passed, (score, end)))
                return self.scoring.scored(end) if score < goal else None
            passed.append(model.key)
            better = self._pruned(model)
            if better is None:
                additions = model.additions
                gains = additions.gains - self._costs(model, additions.places)
                if model.score - REACH * (gains.max(initial=0) + self.scoring.edge) > goal:
                    return None
                better = self._grown(model, gains)
            if better is None:
                break
            model = better
        if len(self._ends) * model.equations.values.size > _REMEMBERED_NUMBERS:
            self._ends.clear()
        self._ends.update(dict.fromkeys(passed, (model.score, model.equations)))
        return model

    def exchanged(self, model: Scored, rng: Random) -> Scored | None:
        """Put a missing edge in the place of a present one, where that should cost little."""
        places, gains, sizes, shifts, information = model.additions
        edge, own_costs = self.scoring.edge, self._costs(model, model.places)
        # Row j and column c are for present parameter j, once the missing edge c is added.
        values = model.equations.values.take(model.places)[:, None] - shifts * sizes
        variances = model.inverse.diagonal()[:, None] + shifts**2 / information
        rises = self.scoring.rows * values**2 / variances - own_costs[:, None]
        rises += self._costs(model, places) - gains
        rises[own_costs == 0] = inf
        if not len(cheap := np.flatnonzero(rises < 2 * edge)):
            return None
        weights = np.exp(-2 * (rises.take(cheap) / edge).clip(-2))
        j, c = divmod(rng.choices(cheap.tolist(), weights.tolist())[0], len(places))
        step = values[j, c] / variances[j, c]
        through = shifts[j, c] / information[c]
        others = values[:, c] - (model.inverse[j] + shifts[:, c] * through) * step
        added = int(places[c]), float(sizes[c] + through * step)
        return self._changed(model, others, [j], model.score + 5 * edge, added)

    def _costs(self, model: Scored, places: Places) -> Matrix:
        return self.scoring.costs(model.equations.size).take(places)

    def _pruned(self, model: Scored) -> Scored | None:
        """Remove the edges that fail their Wald tests, the weakest first, and fit once."""
        rows, costs, inverse = self.scoring.rows, self._costs(model, model.places), model.inverse
        start = values = model.equations.values.take(model.places)
        variances = inverse.diagonal()
        first_rises = rises = rows * values**2 / variances - costs
        dropped: list[int] = []
        after_each: list[Matrix] = []
        # The columns of a Cholesky factor, which hold what each removal takes from the inverse.
        columns: list[Matrix] = []
        while rises[at := int(rises.argmin())] < 0:
            column = inverse[at]
            for earlier in columns:
                column = column - earlier * earlier[at]
            if column[at] <= 0:
                break
            values = values - column * (values[at] / column[at])
            columns.append(column / column[at] ** 0.5)
            variances = np.maximum(variances - columns[-1] ** 2, 1e-30)
            dropped.append(at)
            after_each.append(values)
            rises = rows * values**2 / variances - costs
            rises[dropped] = inf
        tries, count = [], len(dropped)
        while count:
            tries.append((after_each[count - 1], dropped[:count]))
            count //= 2
        for at in np.argsort(first_rises)[1:TRIES].tolist():
            if first_rises[at] < 0:
                tries.append((start - inverse[at] * (start[at] / inverse[at, at]), [at]))
        for values, gone in tries:
            found = self._changed(model, values, gone, model.score)
            if found and found.score < model.score - _GAIN:
                return found
        return None

    def _grown(self, model: Scored, gains: Matrix) -> Scored | None:
        values = model.equations.values.take(model.places)
        for at in np.argsort(-gains)[:TRIES]:
            if gains[at] > 0:
                added = int(model.additions.places[at]), 0.0
                found = self._changed(model, values, [], model.score, added)
                if found and found.score < model.score - _GAIN:
                    return found
        return None

    def _changed(
        self,
        model: Scored,
        values: Matrix,
        dropped: list[int],
        limit: float,
        added: tuple[int, float] | None = None,
    ) -> Scored | None:
        """Fit from these ``values`` of the present parameters. ``added`` is a place and a value."""
        old, gone = model.equations, model.places[dropped]
        free, predicted, unmoved = old.free.copy(), old.values.copy(), old.values.copy()
        predicted.put(model.places, values)
        if added is not None:
            free.put(added[0], True)
            predicted.put(*added)
        for each in free, predicted, unmoved:
            each.put(gone, 0)
        found = self.scoring.scored(Equations(predicted, free, old.observed), limit)
        if found and (
            found.solution.converged or found.solution.deviance < model.solution.deviance + _WILD
        ):
            return found
        plain = self.scoring.scored(Equations(unmoved, free, old.observed), limit)
        return min(filter(None, (found, plain)), key=lambda each: each.score, default=None)
