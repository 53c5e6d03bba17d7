"""Sentences and tables about a study."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..metrics.calibration import DEFINITIONS
from ..simulation.results import Results, learners_of, overall_difference, value_text
from ..simulation.studies import TIMES
from ..simulation.summary import HEADLINE, OF_PROBABILITIES, POOLED, is_flag
from .formatting import TextTable, counted, paragraphs, sentences

INTERVALS = (
    "Each figure is a mean over the repeats; ± and [ ] give its 95% interval. Invalid graphs "
    "count, and failed runs do not; (n=3) marks a mean over only 3 runs. "
    "shd is the number of pairs of nodes with a wrong edge, so "
    "lower is better. equivalent is the share of runs that found the true equivalence class."
)


def settings_in(summary: pd.DataFrame) -> list[str]:
    names = list(summary.columns)
    return names[: names.index("runs")]


def on_runs(summary: pd.DataFrame) -> str:
    runs, invalid, failed = (int(summary[name].sum()) for name in ("runs", "invalid", "failed"))
    exact = round((summary["equivalent"].fillna(0) * summary["equivalent_count"]).sum())
    names = [name for name in settings_in(summary) if name != "learner"]
    # An option that only some learners have makes no setting of the study.
    settings = len(summary.drop_duplicates([n for n in names if summary[n].notna().all()]))
    return (
        f"Of {counted(runs, 'run')} in {counted(settings, 'setting')}, {exact:,} found the "
        f"true equivalence class, {invalid:,} gave an invalid graph and {failed:,} failed or "
        "timed out."
    )


def on_learners(results: pd.DataFrame) -> str | None:
    """Say which learner is nearest to the truth, and by how much."""
    if len(learners := learners_of(results)) < 2:
        return None
    lost = results["shd"].isna().groupby(results["learner"], sort=False).agg(["sum", "size"])
    failures = [
        f"{name} gave no graph in {count:,} of {counted(size, 'run')}."
        for name, (count, size) in zip(learners, lost.to_numpy().tolist(), strict=True)
        if count
    ]
    study = Results(results)
    common = study.on_common_data("shd")
    means = common.mean().dropna()
    if len(means) < 2:
        return " ".join(["No two learners can be compared on the same data.", *failures])
    best, *others = map(str, means.sort_values(kind="stable").index)
    gaps = {other: overall_difference(common, other, best) for other in others}
    tied = [other for other, gap in gaps.items() if abs(gap.estimate) < 1e-9]
    if tied:
        claim = f"and {' and '.join(tied)} are tied"
    elif all(gap.low > 0 for gap in gaps.values()):
        claim = "is the best learner here"
    else:
        claim = "leads, but not beyond doubt"
    said = [f"{best} {claim}: on average, {means[best]:.1f} pairs of nodes have a wrong edge."]
    for other, (gap, low, high) in gaps.items():
        interval = f"95% interval {low:.1f} to {high:.1f}" if low == low else "one truth only"
        more = f"{abs(gap):.1f} {'more' if gap >= 0 else 'fewer'} ({interval})"
        doubt = "" if low > 0 or high < 0 else ", which may be chance"
        if other not in tied:
            said.append(f"On the same data {other} has {more}{doubt}.")
    scope = []
    if failures or len(common) < study.cases.nunique():
        scope.append("This counts only the data on which all of them gave a graph.")
    if (study.cases.groupby([study.cases, study.rows["learner"]]).size() > 1).any():
        scope.append("Each learner's errors are averaged over the values of its options.")
    return " ".join(said + failures + scope)


def figure_of(row: Mapping[Any, Any], name: str, spread: str = "interval") -> str:
    """Return a mean with its interval or its standard deviation, or a median."""
    mean, sign = row[name], "+" if name.endswith("_difference") else ""
    if mean != mean:
        return "" if sign else "n/a"
    low, high, margin, deviation, median = (
        row.get(f"{name}_{part}", math.nan) for part in ("low", "high", "margin", "sd", "median")
    )
    if spread == "median" and median == median and not is_flag(name):
        mean = median
    # Times and errors of calibration are often below 0.01.
    places = f"{sign}.{3 if name in (*TIMES, POOLED) else 2}f"
    text = f"{mean:{places}}"
    if spread == "interval" and low == low:
        text += f" [{low:{places}}, {high:{places}}]"
    elif spread == "interval" and margin == margin:
        text += f" ± {margin:{places}}"
    elif spread == "sd" and deviation == deviation and not is_flag(name):
        text += f" ± {deviation:{places}}"
    count = row.get(f"{name}_count", row["runs"])
    return text if count == row["runs"] else f"{text} (n={count:,})"


def p_value_text(value: float) -> str:
    if value != value:
        return ""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def varied_settings(summary: pd.DataFrame) -> list[str]:
    """The table is wide, so a setting with one value stands beside it."""
    names = settings_in(summary)
    return [name for name in names if name == "learner" or _varies(summary, name)]


def _varies(summary: pd.DataFrame, name: str) -> bool:
    return summary[name].nunique(dropna=False) > 1


def _table(summary: pd.DataFrame, rows: pd.DataFrame, shown: Mapping[str, str]) -> TextTable:
    """``shown`` maps columns of the summary to their headings."""
    settings = varied_settings(summary) if learners_of(summary)[1:] else settings_in(summary)

    def entry(row: Mapping[Any, Any], name: str) -> object:
        if name in settings:
            return row[name] if type(row[name]) is int else value_text(row[name])
        if name.endswith("_p_holm"):
            return p_value_text(row[name])
        return figure_of(row, name) if f"{name}_count" in row else row[name]

    cells = [[entry(row, name) for name in (*settings, *shown)] for row in rows.to_dict("records")]
    return TextTable([*settings, *shown.values()], cells)


def baseline_of(summary: pd.DataFrame) -> str:
    """A first learner with options of its own is named in each row, with those that count."""
    return "baseline" if "baseline" in summary else learners_of(summary)[0]


def study_table(summary: pd.DataFrame, counts: Sequence[str] = ("invalid", "failed")) -> TextTable:
    """Return the summary with each mean and its interval in one cell."""
    shown = {name: name for name in ("runs", *counts, "shd")}
    if learners_of(summary)[1:]:
        shown["shd_difference"] = f"shd - {baseline_of(summary)}"
    rest = (name for name in (*HEADLINE, *TIMES, "baseline") if name in summary)
    return _table(summary, summary, shown | {name: name for name in rest})


def difference_table(summary: pd.DataFrame) -> TextTable:
    others = summary[summary["learner"] != learners_of(summary)[0]]
    shown = {"shd_difference": "shd", "shd_p_holm": "p"}
    shown |= {f"{name}_difference": name for name in HEADLINE}
    return _table(
        summary, others, shown | ({"baseline": "baseline"} if "baseline" in others else {})
    )


def calibration_table(summary: pd.DataFrame) -> TextTable | None:
    if POOLED not in summary:
        return None
    shown = {name: name for name in (*OF_PROBABILITIES, POOLED)}
    return _table(summary, summary[summary[f"{POOLED}_count"] > 0], shown)


def on_constants(summary: pd.DataFrame) -> str | None:
    fixed = [name for name in settings_in(summary) if name not in varied_settings(summary)]
    stated = [f"{name} {text}" for name in fixed if (text := value_text(summary[name].iloc[0]))]
    return f"Throughout: {', '.join(stated)}." if stated else None


def of_study(results: pd.DataFrame, summary: pd.DataFrame) -> str:
    above = sentences(on_runs(summary), on_constants(summary) if learners_of(summary)[1:] else "")
    parts = [on_learners(results), above, study_table(summary).text(), INTERVALS]
    if table := calibration_table(summary):
        parts += [table.text(), " ".join(f"{k}: {text}" for k, text in DEFINITIONS.items())]
    return paragraphs(*parts)
