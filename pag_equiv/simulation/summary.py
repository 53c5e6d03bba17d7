"""Means, spreads and paired comparisons over a study's repeats."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..errors import PagEquivError, listing
from ..metrics.calibration import calibration_error, pooled
from ..metrics.measures import MEASURES
from .results import Results, learners_of, value_text
from .statistics import holm, of_mean, of_paired_shares, of_share, signed_rank_p_value
from .studies import FAILED, TIMEOUT, TIMES

HEADLINE = ("shd", "adjacency_f1", "arrowhead_f1", "tail_f1", "equivalent")
OF_PROBABILITIES = ("brier", "likely_precision", "likely_recall")
# It is worked out from all runs of a row together, so it has no spread.
POOLED = "calibration_error"


def is_flag(measure: str) -> bool:
    return measure in MEASURES and MEASURES[measure].scale == "flag"


def has_probabilities(results: pd.DataFrame) -> bool:
    return "brier" in results and bool(results["brier"].notna().any())


def summarize_study(results: pd.DataFrame, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """Return the mean scores of a study, with 95% intervals, for each setting and learner.

    Invalid graphs are scored and count towards the means. Failed runs, timeouts and NaN scores do
    not. The rows of several studies may be joined: runs are paired only if they saw the same data.

    Parameters
    ----------
    results : pandas.DataFrame
        The rows of ``run_study`` or ``read_study``.
    measures : sequence of str, optional
        The columns to average. By default the SHD and ``mark_shd``, the F1 scores of adjacencies,
        arrowheads and tails, whether the graph is Markov equivalent to the truth, and the measures
        of calibration if a learner gave probabilities.

    Returns
    -------
    pandas.DataFrame
        The setting; the numbers of ``runs``, ``invalid`` graphs and ``failed`` runs; each mean;
        and the mean ``seconds`` and ``cpu_seconds``. ``<measure>_margin`` is half the width of the
        t interval, and ``_sd``, ``_median`` and ``_count`` describe the same values. A share of
        runs also has Wilson's interval [1]_, from ``_low`` to ``_high``. With several learners,
        ``<measure>_difference`` is the paired difference from the first, with its own ``_low``,
        ``_high`` [2]_ and ``_count``. ``<measure>_p_value`` is Wilcoxon's signed-rank test of it,
        and ``_p_holm`` that with Holm's correction over all rows.

    Raises
    ------
    PagEquivError
        If the results lack one of the measures, or have two rows for one run.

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
    if measures is HEADLINE:
        measures = [*HEADLINE, *(["mark_shd"] if "mark_shd" in results else [])]
        measures += [*OF_PROBABILITIES, POOLED] if has_probabilities(results) else []
    elif isinstance(measures, str):
        measures = [measures]
    _require_measures(results, measures)
    study = Results(results)
    baselines = study.baselines()
    rows = []
    for number, runs in study.groups.items():
        row: dict[str, Any] = {
            "runs": len(runs),
            "invalid": int((runs["status"] == "invalid").sum()),
            "failed": int(runs["status"].isin([FAILED, TIMEOUT]).sum()),
        }
        for name in measures:
            if name == POOLED:
                row |= _pooled(runs)
                continue
            row |= _described(runs[name].astype(float), name)
            if learners_of(results)[1:]:
                row |= _compared(study.differences(name, number, baselines.get(number)), name)
        for name in TIMES:
            if name in runs and name not in row:
                row |= {name: float(runs[name].mean()), f"{name}_count": int(runs[name].count())}
        rows.append(row)
    summary = pd.DataFrame(rows)
    for name in measures:
        if f"{name}_p_value" in summary and f"{name}_p_holm" in summary:
            summary[f"{name}_p_holm"] = holm(summary[f"{name}_p_value"])
    if own := study.options_of_baseline():
        summary["baseline"] = [
            "" if number not in baselines else _named(study.places.iloc[baselines[number]], own)
            for number in study.groups
        ]
    return study.places.join(summary)


def _require_measures(results: pd.DataFrame, measures: Sequence[str]) -> None:
    columns = ["calibration_bins" if name == POOLED else name for name in measures]
    if missing := [name for name in ("repeat", "status", *columns) if name not in results]:
        if all(name in MEASURES for name in missing) and "status" in results:
            cure = "For every measure, resume the study with extended=True in run_study."
        else:
            cure = "Pass a study's rows, and name their columns."
        raise PagEquivError(f"The results have no column {listing(missing)}. {cure}")
    for name in set(measures) - {POOLED}:
        if results[name].map(lambda value: isinstance(value, str)).any():
            raise PagEquivError(f"The column {name!r} holds text. Name a measure, such as 'shd'.")


def _described(values: "pd.Series[float]", name: str) -> dict[str, Any]:
    mean, _, high = of_mean(values)
    described = {name: mean, f"{name}_margin": high - mean}
    if is_flag(name):
        _, described[f"{name}_low"], described[f"{name}_high"] = of_share(values)
    known = values.dropna()
    median = known.median() if len(known) else math.nan
    return described | {
        f"{name}_sd": known.std(),
        f"{name}_median": median,
        f"{name}_count": len(known),
    }


def _compared(differences: "pd.Series[float]", name: str) -> dict[str, Any]:
    mean, low, high = (of_paired_shares if is_flag(name) else of_mean)(differences)
    return {
        f"{name}_difference": mean,
        f"{name}_difference_low": low,
        f"{name}_difference_high": high,
        f"{name}_difference_count": int(differences.count()),
        f"{name}_p_value": signed_rank_p_value(differences),
        f"{name}_p_holm": math.nan,
    }


def _pooled(runs: pd.DataFrame) -> dict[str, Any]:
    bins = [json.loads(cell) for cell in runs["calibration_bins"].dropna() if cell]
    return {POOLED: calibration_error(pooled(bins)), f"{POOLED}_count": len(bins)}


def _named(place: "pd.Series[Any]", options: Sequence[str]) -> str:
    return ", ".join([place["learner"], *(f"{o} {value_text(place[o])}" for o in options)])
