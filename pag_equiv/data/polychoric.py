"""The correlation of two normal variables that are seen only within bounds (Olsson 1979)."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, owens_t

from .tables import Floats

# No normal variable lies further out, so this stands for an infinite bound.
_FAR = 9.0
# Below this probability, a rectangle's corners cancel to too few digits.
_LEAST_MASS = 1e-14
_MOST = 0.9995


def polychoric(lower: Floats, upper: Floats) -> float:
    """Maximise the likelihood of rectangles, each a row of standardised bounds.

    Half a pseudo-observation in each quadrant keeps the estimate off -1 and 1, where two rare flags
    never occur together.
    """
    from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

    # Rows with the same bounds are worked out once.
    kinds = pd.DataFrame(np.hstack([lower, upper]).round(9)).value_counts(sort=False)
    lower, upper = np.hsplit(kinds.index.to_frame().to_numpy(), 2)
    counts = kinds.to_numpy()
    # A threshold that is typical of each column divides the plane in four.
    finite = np.where(np.isfinite(upper), upper, lower)
    middle = ndtri(np.average(ndtr(finite), axis=0, weights=counts))
    is_above = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], dtype=bool)
    lower = np.vstack([lower, np.where(is_above, middle, -np.inf)])
    upper = np.vstack([upper, np.where(is_above, np.inf, middle)])
    counts = np.append(counts, [0.5] * 4)

    def loss(correlation: float) -> float:
        masses = rectangle_masses(lower, upper, correlation).clip(_LEAST_MASS)
        return float(-counts @ np.log(masses))

    found = minimize_scalar(loss, bounds=(-_MOST, _MOST), method="bounded", options={"xatol": 1e-4})
    return float(found.x)


def rectangle_masses(lower: Floats, upper: Floats, correlation: float) -> Floats:
    """Return the probability of each rectangle, under the standard bivariate normal law."""
    # The lower tail keeps its digits, so mirror the intervals that lie above zero.
    is_mirrored = lower > -upper
    ends = np.where(is_mirrored, -upper, lower), np.where(is_mirrored, -lower, upper)
    signed = np.where(is_mirrored[:, 0] == is_mirrored[:, 1], correlation, -correlation)
    masses = np.zeros(len(lower))
    for first, second in (1, 1), (0, 1), (1, 0), (0, 0):
        corners = np.column_stack([ends[first][:, 0], ends[second][:, 1]])
        has_mass = corners.min(axis=1) > -_FAR
        below = _mass_below(corners[has_mass].clip(max=_FAR), signed[has_mass, None])
        masses[has_mass] += below if first == second else -below
    return masses


def _mass_below(corners: Floats, correlation: Floats) -> Floats:
    """Return the distribution function, by the formula of Owen (1956)."""
    corners = np.where(corners == 0, 1e-12, corners)
    slopes = (corners[:, ::-1] / corners - correlation) / np.sqrt(1 - correlation**2)
    halves = ndtr(corners) / 2 - owens_t(corners, slopes)
    return np.asarray(halves.sum(axis=1) - (corners.prod(axis=1) < 0) / 2)
