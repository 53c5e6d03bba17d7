"""The covariance of Gaussian variables that are seen exactly, within bounds, or not at all.

It is estimated by the EM algorithm (Dempster, Laird and Rubin 1977). A row's moments given its
bounds have no closed form, and come from expectation propagation (Minka 2001): each pair of bounds
is replaced by the noisy measurement that has the same effect on the mean and the variance. A gap
is a measurement without weight. Nothing is random.

Such measurements miss how two rough columns lean on each other, and take a correlation of 0.9
between two rare flags for 0.78. So those pairs are estimated again by their exact likelihood, given
the other columns.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from .basis import Basis
from .copula import Margin
from .correlations import as_correlation, with_least_eigenvalue
from .polychoric import polychoric
from .tables import Floats

_Places = NDArray[np.intp]

# The steps end when no covariance moves by this share of its standard error.
_TOLERANCE = 0.005
_MOST_STEPS = 300
# Plain EM creeps where much is hidden, so each step repeats this share of the step before.
_MOMENTUM = 0.5
# All measurements of a row are renewed at once, and would overshoot at their full change.
_DAMPING = 0.8
_CELLS_AT_ONCE = 1 << 20


class Latent(NamedTuple):
    """The ``covariance`` and the expected ``residuals`` of the variables, given the covariates.

    ``efficiency`` is each pair's share of the information that exact values would give.
    ``own`` and ``seen`` are as `Information` takes them.
    """

    covariance: Floats
    residuals: Floats
    efficiency: Floats
    own: Floats
    seen: Floats
    is_settled: bool


def fit_latent(values: Floats, basis: Basis, margins: Sequence[Margin] = ()) -> Latent:
    """Fit standardised ``values`` with gaps, given the ``basis`` of the covariates.

    The first columns follow the ``margins``, if there are any.
    """
    rows = len(values)
    cells = _Cells(values, margins)
    means = np.nan_to_num(values)
    # One imagined row of independent noise, for what is hidden, keeps the estimate off singularity.
    hidden = np.diag(cells.is_hidden.any(axis=0) * (1 - (means**2).mean(axis=0)).clip(1 / rows))
    predicted = basis.fitted(means)
    covariance = (means - predicted).T @ (means - predicted) / rows + hidden
    before, changes = covariance, [np.inf]
    for _ in range(_MOST_STEPS):
        means, variances, spread = cells.expect(predicted, covariance)
        predicted = basis.fitted(means)
        residuals = means - predicted
        found = (residuals.T @ residuals + spread + hidden) / rows
        if margins:  # a latent variable has no mean or scale of its own
            found = _at_unit_variance(found, covariance, predicted, margins)
            total = np.sqrt(found.diagonal() + predicted.var(axis=0))
            total[len(margins) :] = 1
            centre = np.where(np.arange(len(total)) < len(margins), predicted.mean(axis=0), 0)
            found, residuals = found / np.outer(total, total), residuals / total
            predicted = (predicted - centre) / total
            cells.move_bounds(predicted + residuals, variances / total**2, predicted)
        deviations = np.sqrt(found.diagonal())
        changes.append(abs((found - covariance) / np.outer(deviations, deviations)).max())
        # With momentum, one change may be small by chance.
        if is_settled := max(changes[-2:]) * rows**0.5 < _TOLERANCE:
            break
        ahead = found + _MOMENTUM * (covariance - before)
        is_safe = np.linalg.eigvalsh(ahead - found / 2)[0] > 0
        before, covariance = covariance, ahead if is_safe else found
    efficiency, own, seen = cells.efficiency(found)
    if len(rough := np.flatnonzero([margin.is_rough for margin in margins])) > 1:
        found = cells.with_exact_pairs(rough, predicted, found)
    return Latent(found, residuals, efficiency, own, seen, is_settled)


def _at_unit_variance(
    found: Floats, before: Floats, predicted: Floats, margins: Sequence[Margin]
) -> Floats:
    """Take out the part of a step that only changes the variance of a rough column.

    To rescale it instead would move the correlations too, and drive those of rare flags to -1.
    """
    rough = np.flatnonzero([margin.is_rough for margin in margins])
    excess = (found.diagonal() + predicted.var(axis=0) - 1)[rough]
    amounts = np.linalg.solve(before[np.ix_(rough, rough)] ** 2, excess)
    held = found - before[:, rough] * amounts @ before[rough]
    return held if np.linalg.eigvalsh(held - found / 2)[0] > 0 else found


class _Cells:
    """The cells of a table. Each that has two different bounds is a measurement with a weight."""

    def __init__(self, values: Floats, margins: Sequence[Margin]) -> None:
        self._margins = margins
        self._lower = np.where(np.isnan(values), -np.inf, values)
        self._upper = np.where(np.isnan(values), np.inf, values)
        for at, margin in enumerate(margins):
            self._lower[:, at], self._upper[:, at] = margin.bounds()
        self.is_hidden = self._lower < self._upper
        self._is_bounded = self.is_hidden & ~np.isnan(values)
        # The weight is the inverse of the noise's variance, and the pull is weight times value.
        self._weights, self._pulls = np.zeros(values.shape), np.zeros(values.shape)
        self._renew(np.zeros(values.shape), np.ones(values.shape), 1)
        self._batches = list(_batches(self.is_hidden))

    def expect(self, predicted: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each cell's mean and variance given its row, and the rows' summed covariance."""
        size, precision = len(covariance), _inverse(covariance)
        means = np.where(self.is_hidden, 0, self._lower)
        pulls = self._pulls + (predicted - means) @ precision
        variances, spread = np.zeros_like(means), np.zeros(size * size)
        for rows, columns in self._batches:
            covariances = self._covariances(rows, columns, precision)
            means[rows, columns] = np.einsum("rij,rj->ri", covariances, pulls[rows, columns])
            variances[rows, columns] = np.einsum("rii->ri", covariances)
            spread += np.bincount(_pairs(columns, size).ravel(), covariances.ravel(), size * size)
        self._renew(means, variances, _DAMPING)
        return means, variances, spread.reshape(size, size)

    def move_bounds(self, means: Floats, variances: Floats, predicted: Floats) -> None:
        for at, margin in enumerate(self._margins):
            margin.update(means[:, at], variances[:, at], predicted[:, at])
            self._lower[:, at], self._upper[:, at] = margin.bounds()

    def with_exact_pairs(self, rough: _Places, predicted: Floats, covariance: Floats) -> Floats:
        """Return the covariance with the polychoric correlations of the ``rough`` columns.

        It takes their measurements out for good, so it comes last.
        """
        self._weights[:, rough] = self._pulls[:, rough] = 0
        means, _, spread = self.expect(predicted, covariance)
        # What the other columns leave open, in the mean over the rows.
        left = spread[np.ix_(rough, rough)] / len(means)
        scales, before = np.sqrt(left.diagonal()), as_correlation(left)
        lower, upper = ((end - means)[:, rough] / scales for end in (self._lower, self._upper))
        exact = before.copy()
        for a, b in combinations(range(len(rough)), 2):
            rows = np.flatnonzero(self._is_bounded[:, rough[[a, b]]].all(axis=1))[:, None]
            exact[a, b] = exact[b, a] = polychoric(lower[rows, [a, b]], upper[rows, [a, b]])
        # Pairs that are estimated apart need not fit together.
        exact = with_least_eigenvalue(exact, np.linalg.eigvalsh(before)[0] / 4)
        changed = covariance.copy()
        changed[np.ix_(rough, rough)] += (exact - before) * np.outer(scales, scales)
        while np.linalg.eigvalsh(changed - covariance / 100)[0] <= 0:
            changed = (changed + covariance) / 2
        return changed

    def efficiency(self, covariance: Floats) -> tuple[Floats, Floats, Floats]:
        """Compare the Fisher information on each covariance with that of exact values."""
        precision = _inverse(covariance)
        full = np.outer(precision.diagonal(), precision.diagonal()) + precision**2
        information = full * (~self.is_hidden.any(axis=1)).sum()
        shares = np.ones(self.is_hidden.shape)
        for rows, columns in self._batches:
            through = precision[columns]
            lost = through.swapaxes(1, 2) @ self._covariances(rows, columns, precision) @ through
            seen = precision - lost
            diagonals = np.einsum("rii->ri", seen)
            information += diagonals.T @ diagonals + (seen**2).sum(axis=0)
            shares[rows[:, 0]] = diagonals / precision.diagonal()
        together = shares.T @ shares
        np.fill_diagonal(together, shares.sum(axis=0))
        own = 1 / precision.diagonal()
        return information / full / len(shares), own, together.clip(1) / len(shares)

    def _covariances(self, rows: _Places, columns: _Places, precision: Floats) -> Floats:
        precisions = precision.take(_pairs(columns, len(precision)))
        np.einsum("rii->ri", precisions)[:] += self._weights[rows, columns]
        return _inverse(precisions)

    def _renew(self, means: Floats, variances: Floats, share: float) -> None:
        """Take each bounded cell's measurement out, apply its bounds, and match the moments."""
        cells = self._is_bounded
        weights, pulls = self._weights[cells], self._pulls[cells]
        precision = 1 / variances[cells] - weights
        pull = means[cells] / variances[cells] - pulls
        centre, root = pull / precision, np.sqrt(precision)
        lower, upper = self._lower[cells], self._upper[cells]
        shift, left = truncated_moments((lower - centre) * root, (upper - centre) * root)
        new_weights = precision / left - precision
        new_pulls = (centre + shift / root) * precision / left - pull
        self._weights[cells] = weights + share * (new_weights - weights)
        self._pulls[cells] = pulls + share * (new_pulls - pulls)


def _batches(is_hidden: NDArray[np.bool_]) -> Iterator[tuple[_Places, _Places]]:
    """Yield rows that hide equally many cells, with the columns of those cells."""
    counts, most = is_hidden.sum(axis=1), max(1, _CELLS_AT_ONCE // is_hidden.shape[1] ** 2)
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        for rows in np.split(alike, range(most, len(alike), most)):
            yield rows[:, None], is_hidden[rows].nonzero()[1].reshape(-1, count)


def _pairs(columns: _Places, size: int) -> _Places:
    """Return where each row's pairs of columns lie in a flattened matrix."""
    return columns[:, :, None] * size + columns[:, None, :]


def _inverse(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.inv(matrices), dtype=np.float64)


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
