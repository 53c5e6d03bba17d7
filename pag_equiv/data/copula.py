"""The margins of a Gaussian copula: where each value lies on its column's latent normal scale.

Each column is an increasing function of a latent Gaussian variable. A value that occurs once pins
that variable down, as its normal score. A value that many rows share, such as an answer on a
five-point scale, only says between which two thresholds it lies. Only the order of the values is
used (Hoff 2007, Extending the rank likelihood for semiparametric copula estimation).
"""

import numpy as np
from scipy.special import ndtr, ndtri

from .tables import Floats

# A column whose ties hide less than this share of its latent variance is taken as measured.
_NEGLIGIBLE_LOSS = 0.002
# A column whose ties hide more than this share is rough, as every binary one is.
_LARGE_LOSS = 0.2
# Distribution functions are computed here, and interpolated between on the normal scale.
_COARSE_GRID, _FINE_GRID = np.linspace(-6, 6, 17), np.linspace(-6, 6, 121)
_MIXTURE_SIZE = 200


class Margin:
    """The latent thresholds of a coarse column, or the normal scores of a measured one."""

    def __init__(self, column: Floats) -> None:
        self._is_seen = ~np.isnan(column)
        _, self._ranks, counts = np.unique(
            column[self._is_seen], return_inverse=True, return_counts=True
        )
        totals, seen = counts.cumsum(), counts.sum()
        thresholds = ndtri(np.append(0, totals) / seen)
        means = -np.diff(np.exp(-(thresholds**2) / 2)) / (2 * np.pi) ** 0.5 * seen / counts
        lost = 1 - counts @ means**2 / seen
        self.is_coarse = bool(counts.max() > 1 and lost > _NEGLIGIBLE_LOSS + 1 / seen)
        self.is_rough = self.is_coarse and bool(lost > _LARGE_LOSS)
        # How many of the observed values lie below each point.
        self._below = totals[:-1] if self.is_coarse else totals - counts / 2
        self._points = ndtri(self._below / seen)
        self.scores = np.full(len(column), np.nan)
        self.scores[self._is_seen] = (means if self.is_coarse else self._points)[self._ranks]

    def bounds(self) -> tuple[Floats, Floats]:
        """Return the least and the greatest latent value that each row may have."""
        lower, upper = np.full((2, len(self._is_seen)), [[-np.inf], [np.inf]])
        if self.is_coarse:
            ends = np.concatenate([[-np.inf], self._points, [np.inf]])
            lower[self._is_seen], upper[self._is_seen] = ends[self._ranks], ends[self._ranks + 1]
        else:
            lower[self._is_seen] = upper[self._is_seen] = self._points[self._ranks]
        return lower, upper

    def update(self, means: Floats, variances: Floats, predicted: Floats) -> None:
        """Move the points to where the model puts them.

        Values that are missing at random are no fair sample of the column, so each gap counts
        where its latent value is expected, by ``means`` and ``variances``. Covariates shift the
        latent variable by ``predicted``, which makes its distribution a mixture of normals.
        """
        below, is_gap = self._below, ~self._is_seen
        if is_gap.any():
            curve = _mixture(_COARSE_GRID, means[is_gap], np.sqrt(variances[is_gap]))
            below = below + is_gap.sum() * ndtr(np.interp(self._points, _COARSE_GRID, curve))
        self._points = ndtri(below / len(is_gap))
        if (explained := predicted.var()) > 1e-12:
            groups = np.linspace(0, len(predicted), min(_MIXTURE_SIZE, len(predicted)) + 1)
            starts = groups.round().astype(int)
            centres = np.add.reduceat(np.sort(predicted), starts[:-1]) / np.diff(starts)
            curve = _mixture(_FINE_GRID, centres, np.sqrt(max(1 - explained, 1e-6)))
            self._points = np.interp(self._points, curve, _FINE_GRID)


def _mixture(grid: Floats, means: Floats, deviations: Floats | float) -> Floats:
    """Return the distribution function of an even mixture of normals, as normal quantiles."""
    shares = ndtr((grid[:, None] - means) / deviations).mean(axis=1)
    return np.asarray(ndtri(shares.clip(1e-15, 1 - 1e-15)))


def are_concordant(first: Floats, second: Floats) -> bool:
    """Say whether no two rows are in one order by the first column, and another by the second."""
    is_seen = ~(np.isnan(first) | np.isnan(second))
    first, second = first[is_seen], second[is_seen]
    return bool((np.diff(second[np.lexsort((second, first))]) >= 0).all())
