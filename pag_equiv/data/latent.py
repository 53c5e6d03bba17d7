"""The covariance of Gaussian variables that are seen exactly, within bounds, or not at all.

It is estimated by the EM algorithm (Dempster, Laird and Rubin 1977). A row's moments given its
bounds have no closed form, and come from expectation propagation (Minka 2001): each pair of bounds
is replaced by the noisy measurement that has the same effect on the mean and the variance. An
exact value is a measurement without noise, and a gap is one without weight. Nothing is random.
"""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..errors import Note
from .copula import Margin
from .tables import Floats

# The steps end when no covariance moves by this share of its standard error.
_TOLERANCE = 0.005
_MOST_STEPS = 300
# Plain EM creeps where much is hidden, so each step repeats this share of the step before.
_MOMENTUM = 0.5
# All measurements of a row are renewed at once, and would overshoot at their full change.
_DAMPING = 0.8
_EXACT_WEIGHT = 1e12
_CELLS_AT_ONCE = 1 << 20


class Latent(NamedTuple):
    """The ``covariance`` and the expected ``residuals`` of the variables, given the covariates.

    ``efficiency`` is each pair's share of the information that exact values would give.
    """

    covariance: Floats
    residuals: Floats
    efficiency: Floats


def fit_latent(values: Floats, basis: Floats, margins: Sequence[Margin] = ()) -> Latent:
    """Fit standardised ``values`` with gaps, given an orthonormal ``basis`` of the covariates.

    The basis spans the constant too. The first columns follow the ``margins``, if there are any.
    """
    rows = len(values)
    cells = _Cells(values, margins)
    means = np.nan_to_num(values)
    # One imagined row of independent noise, for what is hidden, keeps the estimate off singularity.
    hidden = np.diag(np.where(cells.is_hidden, (1 - (means**2).mean(axis=0)).clip(1 / rows), 0))
    predicted = basis @ (basis.T @ means)
    covariance = (means - predicted).T @ (means - predicted) / rows + hidden
    before, changes = covariance, [np.inf]
    for _ in range(_MOST_STEPS):
        means, variances, spread = cells.expect(predicted, covariance)
        predicted = basis @ (basis.T @ means)
        residuals = means - predicted
        found = (residuals.T @ residuals + spread + hidden) / rows
        if margins:  # a latent variable has no mean or scale of its own
            total = np.sqrt(found.diagonal() + predicted.var(axis=0))
            total[len(margins) :] = 1
            centre = np.where(np.arange(len(total)) < len(margins), predicted.mean(axis=0), 0)
            found, residuals = found / np.outer(total, total), residuals / total
            predicted = (predicted - centre) / total
            cells.move_bounds(predicted + residuals, variances / total**2, predicted)
        deviations = np.sqrt(found.diagonal())
        changes.append(abs((found - covariance) / np.outer(deviations, deviations)).max())
        if max(changes[-2:]) * rows**0.5 < _TOLERANCE:  # with momentum, one may be small by chance
            break
        ahead = found + _MOMENTUM * (covariance - before)
        is_safe = np.linalg.eigvalsh(ahead - found / 2)[0] > 0
        before, covariance = covariance, ahead if is_safe else found
    else:
        warnings.warn(
            "The estimate of the correlations did not settle, so they may be inexact. Look for "
            "columns that are nearly empty, or that nearly determine one another.",
            Note,
            stacklevel=2,
        )
    return Latent(found, residuals, cells.efficiency(found))


class _Cells:
    """Each cell of the columns that hide something, as a measurement with a weight."""

    def __init__(self, values: Floats, margins: Sequence[Margin]) -> None:
        self._margins = margins
        self._lower = np.where(np.isnan(values), -np.inf, values)
        self._upper = np.where(np.isnan(values), np.inf, values)
        for at, margin in enumerate(margins):
            self._lower[:, at], self._upper[:, at] = margin.bounds()
        is_exact = self._lower == self._upper
        self.is_hidden = ~is_exact.all(axis=0)
        self._is_exact = is_exact[:, self.is_hidden]
        self._is_bounded = (~is_exact & ~np.isnan(values))[:, self.is_hidden]
        # The weight is the inverse of the noise's variance, and the pull is weight times value.
        self._weights = self._is_exact * _EXACT_WEIGHT
        self._pulls = np.zeros_like(self._weights)
        self._renew(np.zeros_like(self._weights), np.ones_like(self._weights), 1)
        size = max(1, _CELLS_AT_ONCE // values.shape[1] ** 2)
        self._chunks = [slice(start, start + size) for start in range(0, len(values), size)]
        # Without bounds, rows that have the same gaps have the same covariance.
        self._patterns = [
            np.unique(self._is_exact[chunk], axis=0, return_index=True, return_inverse=True)[1:]
            for chunk in (() if self._is_bounded.any() else self._chunks)
        ]

    def expect(self, predicted: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each cell's mean and variance given its row, and the rows' summed covariance."""
        hidden, precision = self.is_hidden, np.linalg.inv(covariance)
        means = np.where(self._lower == self._upper, self._lower, 0)
        pulls = np.where(self._is_exact, _EXACT_WEIGHT * means[:, hidden], self._pulls)
        pulls += (predicted - means * ~hidden) @ precision[:, hidden]
        variances, spread = np.zeros_like(means), np.zeros_like(covariance)
        for at, chunk in enumerate(self._chunks):
            covariances = self._covariances(at, precision)
            means[chunk, hidden] = np.einsum("rij,rj->ri", covariances, pulls[chunk])
            variances[chunk, hidden] = np.einsum("rii->ri", covariances)
            spread[np.ix_(hidden, hidden)] += covariances.sum(axis=0)
        self._renew(means[:, hidden], variances[:, hidden], _DAMPING)
        return means, variances, spread

    def move_bounds(self, means: Floats, variances: Floats, predicted: Floats) -> None:
        for at, margin in enumerate(self._margins):
            margin.update(means[:, at], variances[:, at], predicted[:, at])
            self._lower[:, at], self._upper[:, at] = margin.bounds()

    def efficiency(self, covariance: Floats) -> Floats:
        """Compare the Fisher information on each covariance with that of exact values."""
        precision = np.linalg.inv(covariance)
        through, information = precision[:, self.is_hidden], np.zeros_like(covariance)
        for at in range(len(self._chunks)):
            seen = precision - through @ self._covariances(at, precision) @ through.T
            diagonals = np.einsum("rii->ri", seen)
            information += diagonals.T @ diagonals + (seen**2).sum(axis=0)
        full = np.outer(precision.diagonal(), precision.diagonal()) + precision**2
        return np.asarray(information / full / len(self._weights))

    def _covariances(self, chunk: int, precision: Floats) -> Floats:
        weights = self._weights[self._chunks[chunk]]
        if self._patterns:
            weights = weights[self._patterns[chunk][0]]
        precisions = np.tile(precision[self.is_hidden][:, self.is_hidden], (len(weights), 1, 1))
        np.einsum("rii->ri", precisions)[:] += weights
        covariances = np.asarray(np.linalg.inv(precisions), dtype=np.float64)
        return covariances[self._patterns[chunk][1].ravel()] if self._patterns else covariances

    def _renew(self, means: Floats, variances: Floats, share: float) -> None:
        """Take each bounded cell's measurement out, apply its bounds, and match the moments."""
        cells = self._is_bounded
        weights, pulls = self._weights[cells], self._pulls[cells]
        precision = 1 / variances[cells] - weights
        pull = means[cells] / variances[cells] - pulls
        centre, root = pull / precision, np.sqrt(precision)
        lower, upper = self._lower[:, self.is_hidden][cells], self._upper[:, self.is_hidden][cells]
        shift, left = truncated_moments((lower - centre) * root, (upper - centre) * root)
        new_weights = precision / left - precision
        new_pulls = (centre + shift / root) * precision / left - pull
        self._weights[cells] = weights + share * (new_weights - weights)
        self._pulls[cells] = pulls + share * (new_pulls - pulls)


def truncated_moments(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance of a standard normal variable between two bounds."""
    # The lower tail keeps its digits, so mirror the intervals that lie above zero.
    sign = np.where(lower > -upper, -1, 1)
    high = np.where(sign < 0, -lower, upper).clip(-1e3, 1e3)
    low = np.where(sign < 0, -upper, lower).clip(-2e3, high - 1e-4)
    log_below = log_ndtr(high)
    log_mass = log_below + np.log(-np.expm1(log_ndtr(low) - log_below)) + np.log(2 * np.pi) / 2
    at_low, at_high = np.exp(-(low**2) / 2 - log_mass), np.exp(-(high**2) / 2 - log_mass)
    mean = at_low - at_high
    variance = 1 + low * at_low - high * at_high - mean**2
    return sign * mean, variance.clip(1e-5, 1)
