"""Means, intervals and paired differences over a study's repeats."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..errors import PagEquivError, listing
from ..metrics.measures import MEASURES
from . import intervals
from .intervals import Interval
from .studies import FAILED, TIMEOUT

HEADLINE = ("shd", "adjacency_f1", "arrowhead_f1", "tail_f1", "equivalent")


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
    return intervals.of_mean(by_truth.mean())


def summarize_study(results: pd.DataFrame, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """Return one row a setting and learner: its runs, how many were invalid or failed, each mean.

    ``<measure>_margin`` is half the width of the 95% t interval. A share of runs also has Wilson's
    interval, from ``_low`` to ``_high``. With several learners, ``<measure>_difference`` is the
    paired difference from the first, with its own ``_low`` and ``_high``. Invalid graphs are scored
    and count towards the means; failed runs, which include timeouts, and NaN scores do not.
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
            mean, _, high = intervals.of_mean(runs[name])
            row |= {name: mean, f"{name}_margin": high - mean}
            if is_flag(name):
                _, row[f"{name}_low"], row[f"{name}_high"] = intervals.of_share(runs[name])
            if paired:
                of = intervals.of_paired_shares if is_flag(name) else intervals.of_mean
                compared = runs.index[runs["learner"] != learners[0]]
                keys = (f"{name}_difference{end}" for end in ("", "_low", "_high"))
                row |= zip(keys, of(paired[name].loc[compared]), strict=True)
        if "seconds" in runs:
            row.setdefault("seconds", float(runs["seconds"].mean()))
        rows.append(row)
    places = results.loc[~groups.duplicated(), settings].reset_index(drop=True)
    return places.join(pd.DataFrame(rows))
