"""Intervals and tests over a study's repeats. Each leaves out the values that are NaN."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri, stdtrit

_Z = float(ndtri(0.975))
_MOST_EXACT = 200


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float


_NONE = Interval(math.nan, math.nan, math.nan)


def _known(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    return np.compress(~np.isnan(array), array)


def of_mean(values: ArrayLike) -> Interval:
    """Student's t interval."""
    known = _known(values)
    if len(known) < 2:
        return _NONE._replace(estimate=float(known[0])) if len(known) else _NONE
    mean = float(known.mean())
    margin = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / len(known) ** 0.5)
    return Interval(mean, mean - margin, mean + margin)


def of_share(flags: ArrayLike) -> Interval:
    """Wilson's interval: the shares that a score test would not reject."""
    known = _known(flags)
    if not (count := len(known)):
        return _NONE
    share, weight = float(known.mean()), _Z**2 / count
    centre = (share + weight / 2) / (1 + weight)
    margin = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return Interval(share, centre - margin if share else 0.0, centre + margin if share < 1 else 1.0)


def of_paired_shares(differences: ArrayLike) -> Interval:
    """As Wilson's, the differences that a score test would not reject, to three decimals."""
    known = _known(differences)
    if not (count := len(known)):
        return _NONE
    up, down = (known > 0).sum(), (known < 0).sum()
    tried = np.linspace(-1, 1, 2001)
    # The likeliest chance of a step down, given each difference, solves a quadratic.
    linear = (2 * count - up + down) * tried - up - down
    root = np.sqrt(np.maximum(linear**2 + 8 * count * down * tried * (1 - tried), 0))
    variance = count * ((root - linear) / (2 * count) + tried * (1 - tried))
    kept = tried[(up - down - count * tried) ** 2 <= _Z**2 * variance + 1e-9]
    return Interval(float(known.mean()), float(kept.min()), float(kept.max()))


def signed_rank_p_value(differences: ArrayLike) -> float:
    """Wilcoxon's two-sided test, without the zeros, and exact for up to 200 others.

    Scores tie often. There scipy's test is approximate, and differs between its versions.
    """
    known = _known(differences).round(12)  # 0.3 - 0.2 must tie with 0.2 - 0.1
    if not len(known):
        return math.nan
    known = known[known != 0]
    _, level, ties = np.unique(abs(known), return_inverse=True, return_counts=True)
    ranks = (2 * ties.cumsum() - ties + 1)[level]  # doubled, so that each is a whole number
    smaller = int(min(ranks[known > 0].sum(), ranks[known < 0].sum()))
    if len(ranks) > _MOST_EXACT:
        spread = math.sqrt((ranks.astype(float) ** 2).sum()) / 2
        return float(2 * ndtr((smaller - ranks.sum() / 2) / spread))
    chances = np.zeros(smaller + 1)  # of each sum, when each rank counts with chance 1/2
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Correct p-values for their number, by Holm's steps."""
    corrected = np.array(p_values, dtype=float)
    order = np.argsort(corrected)[: len(_known(corrected))]  # NaN sorts last
    scaled = corrected[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected
