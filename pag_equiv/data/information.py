"""How many rows a correlation rests on, where some values are missing or only bounded.

Part of a column follows from the other columns. What a missing value or a category hides is the
rest, the column's *own* part. So the correlation of two residuals is as uncertain as they are made
of own parts that were seldom seen. Given a mostly empty mediator, two complete columns have few
rows. Given a mostly empty column of noise, they keep nearly all.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .tables import Floats


class Information:
    """What ``rows`` rows say about each correlation in a matrix.

    ``own`` is the variance of each column's own part. ``seen`` is the share of each pair's own
    parts that was seen together, and has the share of each single column on its diagonal.
    """

    def __init__(self, correlation: Floats, rows: float, own: Floats, seen: Floats) -> None:
        self.correlation, self.rows, self._own = correlation, rows, own
        # What each column, and then each pair beyond that, adds to the variance of an estimate.
        self._single = 1 / seen.diagonal() - 1
        self._joint = 1 / seen - 1 - self._single - self._single[:, None]

    @property
    def parts(self) -> tuple[Floats, Floats, Floats]:
        """Each column's own variance, and what it and each pair add to that of an estimate."""
        return self._own, self._single, self._joint

    def as_noise(self) -> Floats:
        """Return the variance of an error of measurement that would hide as much of each column."""
        return self._own * self._single

    def rows_between(self, first: Floats, second: Floats) -> Floats:
        """Return the effective rows of each residual of the first with each of the second.

        A residual is a row of weights on the columns, scaled to variance 1.
        """
        one, other = first**2 * self._own, second**2 * self._own
        added = one @ self._joint @ other.T + other @ self._single + (one @ self._single)[:, None]
        return np.asarray(self.rows / (1 + np.maximum(added, 0)))

    def residuals(self, given: Sequence[int]) -> Floats:
        """Return each column's residual on the ``given`` ones; theirs are on one another."""
        correlation, places = self.correlation, list(given)
        weights = np.eye(len(correlation))
        if places:
            rows = correlation.take(places, 0)
            inverse = np.linalg.inv(rows.take(places, 1))
            weights[:, places] -= rows.T @ inverse
            weights[np.ix_(places, places)] = inverse
        return self.standardised(weights)

    def standardised(self, weights: Floats) -> Floats:
        variances = np.add.reduce(weights @ self.correlation * weights, axis=1)
        return np.asarray(weights / np.sqrt(variances)[:, None])

    def rows_of(self, x: int, y: int, given: Sequence[int]) -> float:
        """Return the effective rows of a partial correlation."""
        residuals = self.residuals(given)
        return float(self.rows_between(residuals[[x]], residuals[[y]]).item())

    def rows_of_misfit(self, errors: Floats, is_free: NDArray[np.bool_]) -> float:
        """Return the rows that a graph's misfit rests on.

        A graph misfits where its standardised ``errors`` correlate, though the pair is not one that
        ``is_free`` to, as a node is with itself. Each pair counts by its share of that misfit.
        """
        squares = (errors @ self.correlation @ errors.T) ** 2
        squares[is_free] = 0
        if (total := squares.sum()) < 1e-20:
            return self.rows
        return float(np.vdot(squares, self.rows_between(errors, errors)) / total)
