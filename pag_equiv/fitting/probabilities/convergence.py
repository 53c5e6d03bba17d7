"""Have the chains converged? Split R-hat and the effective sample size, for each edge.

Both are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). An edge is drawn or it is
not, so their normalisation of ranks would change nothing.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..gaussian import Matrix

MOST_R_HAT, LEAST_EFFECTIVE_DRAWS = 1.05, 100
# An edge that is this near to 0 or 1 in all chains together changes too seldom to be judged.
NEARLY_SURE = 0.05


class Diagnostic(NamedTuple):
    """``error`` is the Monte Carlo standard error of the ``probability``."""

    probability: float
    error: float
    r_hat: float
    effective_draws: float

    @property
    def is_judged(self) -> bool:
        return NEARLY_SURE <= self.probability <= 1 - NEARLY_SURE


def have_converged(diagnostics: Iterable[Diagnostic]) -> bool:
    return all(
        each.r_hat <= MOST_R_HAT and each.effective_draws >= LEAST_EFFECTIVE_DRAWS
        for each in diagnostics
        if each.is_judged
    )


def diagnose_draws(is_drawn: Matrix) -> Diagnostic:
    """``is_drawn`` has a row of zeros and ones for each chain."""
    length, probability = is_drawn.shape[1] // 2, float(is_drawn.mean())
    halves = np.concatenate([is_drawn[:, :length], is_drawn[:, -length:]])
    if halves.min() == halves.max():
        return Diagnostic(probability, 0.0, 1.0, float(is_drawn.size))
    means = halves.mean(axis=1, keepdims=True)
    spectra = abs(np.fft.rfft(halves - means, 2 * length)) ** 2
    covariances = np.fft.irfft(spectra.mean(axis=0))[:length] / length
    # Chains that never move and differ have no variance within, and must not get an infinite R-hat.
    within = max(covariances[0] * length / (length - 1), 1 / halves.size)
    total = within * (length - 1) / length + means.var(ddof=1)
    correlations = np.append(1, 1 - (within - covariances[1:]) / total)
    # Geyer's initial monotone sequence cuts off the noise at long lags.
    pairs = np.minimum.accumulate((correlations[:-1:2] + correlations[1::2]).clip(0))
    effective = float(halves.size / max(2 * pairs.sum() - 1, 1))
    error = (probability * (1 - probability) / effective) ** 0.5
    return Diagnostic(probability, error, float(total / within) ** 0.5, effective)
