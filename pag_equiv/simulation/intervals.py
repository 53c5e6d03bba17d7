"""95% intervals for means, shares and paired differences."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, stdtrit

_Z = float(ndtri(0.975))


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float


_NONE = Interval(math.nan, math.nan, math.nan)


def _known(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    return array[~np.isnan(array)]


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
    """Add one pair that differs each way, so that runs which all agree still leave some doubt."""
    known = _known(differences)
    if not len(known):
        return _NONE
    count = len(known) + 2
    up, down = (float((side.sum() + 1) / count) for side in (known > 0, known < 0))
    margin = _Z * math.sqrt((up + down - (up - down) ** 2) / count)
    return Interval(float(known.mean()), max(up - down - margin, -1), min(up - down + margin, 1))
