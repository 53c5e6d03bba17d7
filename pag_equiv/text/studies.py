"""Sentences and tables about a study."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..simulation.summary import HEADLINE, learners_of, on_common_data, overall_difference
from .formatting import TextTable, counted, paragraphs

INTERVALS = (
    "Each figure is a mean over the repeats; ± and [ ] give its 95% interval. Invalid graphs "
    "count, and failed runs do not. shd is the number of pairs of nodes with a wrong edge, so "
    "lower is better. equivalent is the share of runs that found the true equivalence class."
)


def _settings_in(summary: pd.DataFrame) -> list[str]:
    names = list(summary.columns)
    return names[: names.index("runs")]


def on_runs(summary: pd.DataFrame) -> str:
    runs, invalid, failed = (int(summary[name].sum()) for name in ("runs", "invalid", "failed"))
    exact = round((summary["equivalent"].fillna(0) * (summary["runs"] - summary["failed"])).sum())
    settings = len(summary.drop_duplicates([n for n in _settings_in(summary) if n != "learner"]))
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
    common = on_common_data(results, "shd")
    means = common["shd"].astype(float).groupby(common["learner"], sort=False).mean()
    if len(means) < 2:
        return " ".join(["No two learners can be compared on the same data.", *failures])
    best, *others = map(str, means.sort_values(kind="stable").index)
    gaps = {other: overall_difference(common, "shd", other, best) for other in others}
    tied = [other for other, gap in gaps.items() if abs(gap.estimate) < 1e-9]
    if tied:
        claim = f"and {' and '.join(tied)} are tied"
    elif all(gap.low > 0 for gap in gaps.values()):
        claim = "is the best learner here"
    else:
        claim = "leads, but not beyond doubt"
    sentences = [f"{best} {claim}: on average, {means[best]:.1f} pairs of nodes have a wrong edge."]
    for other, (gap, low, high) in gaps.items():
        interval = f"95% interval {low:.1f} to {high:.1f}" if low == low else "one truth only"
        more = f"{abs(gap):.1f} {'more' if gap >= 0 else 'fewer'} ({interval})"
        doubt = "" if low > 0 or high < 0 else ", which may be chance"
        if other not in tied:
            sentences.append(f"On the same data {other} has {more}{doubt}.")
    scope = ["This counts only the data on which all of them gave one."] if failures else []
    return " ".join(sentences + failures + scope)


def _estimate(row: Mapping[Any, Any], name: str) -> str:
    mean, sign = row[name], "+" if name.endswith("_difference") else ""
    if mean != mean:
        return "" if sign else "n/a"
    low, high, margin = (
        row.get(f"{name}_{part}", float("nan")) for part in ("low", "high", "margin")
    )
    if low == low:
        return f"{mean:{sign}.2f} [{low:{sign}.2f}, {high:{sign}.2f}]"
    return f"{mean:{sign}.2f} ± {margin:.2f}" if margin == margin else f"{mean:{sign}.2f}"


def _table(summary: pd.DataFrame, rows: pd.DataFrame, shown: Mapping[str, str]) -> TextTable:
    """``shown`` maps columns of the summary to their headings."""
    settings = _settings_in(summary)
    if learners_of(summary)[1:]:  # the table is wide, so settings that never vary stand above it
        settings = [name for name in settings if summary[name].nunique(dropna=False) > 1]

    def entry(row: Mapping[Any, Any], name: str) -> object:
        if name in settings:
            return str(row[name]) if isinstance(row[name], float) else row[name]
        return _estimate(row, name) if name.removesuffix("_difference") in HEADLINE else row[name]

    cells = [[entry(row, name) for name in (*settings, *shown)] for row in rows.to_dict("records")]
    return TextTable([*settings, *shown.values()], cells)


def study_table(summary: pd.DataFrame, counts: Sequence[str] = ("invalid", "failed")) -> TextTable:
    """Return the summary with each mean and its interval in one cell."""
    shown = {name: name for name in ("runs", *counts, "shd")}
    if (learners := learners_of(summary))[1:]:
        shown["shd_difference"] = f"shd - {learners[0]}"
    return _table(summary, summary, shown | {name: name for name in (*HEADLINE, "seconds")})


def difference_table(summary: pd.DataFrame) -> TextTable:
    others = summary[summary["learner"] != learners_of(summary)[0]]
    return _table(summary, others, {f"{name}_difference": name for name in HEADLINE})


def on_constants(summary: pd.DataFrame) -> str | None:
    fixed = [name for name in _settings_in(summary) if summary[name].nunique(dropna=False) == 1]
    if not fixed or not learners_of(summary)[1:]:
        return None
    return f"Throughout: {', '.join(f'{name} {summary[name].iloc[0]}' for name in fixed)}."


def of_study(results: pd.DataFrame, summary: pd.DataFrame) -> str:
    above = " ".join(filter(None, [on_runs(summary), on_constants(summary)]))
    return paragraphs(on_learners(results), above, study_table(summary).text(), INTERVALS)
