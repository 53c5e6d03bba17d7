"""Means, 95% intervals and paired differences over a study's repeats."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, stdtrit

from ..errors import PagEquivError, listing
from ..metrics.measures import MEASURES
from .studies import FAILED, TIMEOUT

_Z = float(ndtri(0.975))

HEADLINE = ("shd", "adjacency_f1", "arrowhead_f1", "tail_f1", "equivalent")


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


def setting_columns(results: pd.DataFrame) -> list[str]:
    return list(results.columns[: list(results.columns).index("repeat")])


def learners_of(results: pd.DataFrame) -> list[str]:
    """In order of first appearance. The others are compared with the first."""
    return list(dict.fromkeys(results["learner"])) if "learner" in results else []


def is_flag(measure: str) -> bool:
    return measure in MEASURES and MEASURES[measure].scale == "flag"


def _place(results: pd.DataFrame) -> list[Any]:
    return [results[name] for name in (*setting_columns(results), "repeat") if name != "learner"]


def on_common_data(results: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Keep the data on which all learners have a value, so that failing on hard ones cannot win."""
    known = results[results[measure].notna()]
    present = known["learner"].groupby(_place(known), dropna=False).transform("size")
    return known[present == known["learner"].nunique()]


def differences(results: pd.DataFrame, measure: str, baseline: str) -> "pd.Series[float]":
    """Return each row's value less that of the baseline on the same data."""
    values = results[measure].astype(float)
    own = values.where(results["learner"] == baseline)
    return values - own.groupby(_place(results), dropna=False).transform("first")


def overall_difference(results: pd.DataFrame, measure: str, learner: str, other: str) -> Interval:
    """Over all settings. Runs that share a truth are not independent, so they count as one."""
    own = results["learner"] == learner
    by_truth = differences(results, measure, other)[own].groupby(results["seed"][own])
    return of_mean(by_truth.mean())


def summarize_study(results: pd.DataFrame, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """Return the mean scores of a study, with 95% intervals, for each setting and learner.

    Invalid graphs are scored and count towards the means. Failed runs, timeouts and NaN scores do
    not.

    Parameters
    ----------
    results : pandas.DataFrame
        The rows of ``run_study`` or ``read_study``.
    measures : sequence of str, optional
        The columns to average. By default the SHD, the F1 scores of adjacencies, arrowheads and
        tails, and whether the graph is Markov equivalent to the truth.

    Returns
    -------
    pandas.DataFrame
        The setting; the numbers of ``runs``, ``invalid`` graphs and ``failed`` runs; each mean;
        and the mean ``seconds``. ``<measure>_margin`` is half the width of the t interval. A share
        of runs also has Wilson's interval, from ``_low`` to ``_high``. With several learners,
        ``<measure>_difference`` is the paired difference from the first, with its own ``_low`` and
        ``_high``.

    Raises
    ------
    PagEquivError
        If the results lack one of the measures.

    References
    ----------
    .. [1] E. B. Wilson, "Probable inference, the law of succession, and statistical inference",
       Journal of the American Statistical Association 22, 1927.
    .. [2] T. Tango, "Equivalence test and confidence interval for the difference in proportions
       for the paired-sample design", Statistics in Medicine 17, 1998.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_study
    >>> results = run_study(run_fci, nodes=4, samples=[100, 1000], repeats=3, seed=0)
    >>> summarize_study(results)[["samples", "runs", "failed"]]
       samples  runs  failed
    0      100     3       0
    1     1000     3       0
    """
    if missing := [name for name in ("repeat", "status", *measures) if name not in results]:
        raise PagEquivError(f"The results have no column {listing(missing)}. Pass a study's rows.")
    results = results.reset_index(drop=True)
    settings, learners = setting_columns(results), learners_of(results)
    groups = results.groupby(settings, dropna=False, sort=False).ngroup()
    paired = {name: differences(results, name, learners[0]) for name in measures if learners[1:]}
    rows = []
    for _, runs in results.groupby(groups):
        row: dict[str, Any] = {
            "runs": len(runs),
            "invalid": int((runs["status"] == "invalid").sum()),
            "failed": int(runs["status"].isin([FAILED, TIMEOUT]).sum()),
        }
        for name in measures:
            mean, _, high = of_mean(runs[name])
            row |= {name: mean, f"{name}_margin": high - mean}
            if is_flag(name):
                _, row[f"{name}_low"], row[f"{name}_high"] = of_share(runs[name])
            if paired:
                of = of_paired_shares if is_flag(name) else of_mean
                compared = runs.index[runs["learner"] != learners[0]]
                keys = (f"{name}_difference{end}" for end in ("", "_low", "_high"))
                row |= zip(keys, of(paired[name].loc[compared]), strict=True)
        if "seconds" in runs:
            row.setdefault("seconds", float(runs["seconds"].mean()))
        rows.append(row)
    places = results.loc[~groups.duplicated(), settings].reset_index(drop=True)
    return places.join(pd.DataFrame(rows))
