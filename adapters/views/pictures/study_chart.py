"""The chart of a study."""

import textwrap
from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pag_equiv.errors import PagEquivError
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.simulation.summary import setting_columns, summarize_study

from .canvas import PALETTE, Picture, house_style, printable, text_width

_MARKERS, _FILLS = "osD^vPX<>*", ("full", "none", "left", "top")
_DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)))


class _Line(NamedTuple):
    """One learner in one setting, with a row of the summary for each sample size."""

    label: str
    rows: pd.DataFrame
    look: dict[str, Any]


def draw_study(
    results: pd.DataFrame,
    measures: Sequence[str] = ("shd", "adjacency_f1", "arrowhead_f1", "equivalent"),
) -> Figure:
    """Draw a study's mean scores against sample size, with their 95% intervals.

    Each learner has a line in each setting, or a point if there is only one sample size.

    Parameters
    ----------
    results : pandas.DataFrame
        The rows of `run_study` or `read_study`.
    measures : sequence of str, optional
        The columns to draw, one panel each.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Raises
    ------
    PagEquivError
        If there is no run or no measure, or the results lack one of the measures.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_study, save_figure
    >>> results = run_study(run_fci, nodes=4, samples=[100, 1000], repeats=3, seed=0)
    >>> save_figure(draw_study(results, ["shd"]), "study.svg")
    """
    measures = [measures] if isinstance(measures, str) else measures
    if not len(measures) or not len(results):
        raise PagEquivError("There is nothing to draw. Give at least one run and one measure.")
    summary = summarize_study(results, measures)
    lines = _lines(summary, [name for name in setting_columns(results) if name != "samples"])
    sizes = sorted(set(summary["samples"]))
    columns = min(2, len(measures))
    rows = ceil(len(measures) / columns)
    with house_style():
        widest = max(text_width(part) for line in lines for part in line.label.split("\n")) / 72
        text_rows = len(lines) * max(line.label.count("\n") + 1 for line in lines)
        across = max(1, min(len(lines), 4, int(7.6 / (widest + 0.9))))
        across = ceil(len(lines) / ceil(len(lines) / across))  # columns of equal length
        if len(sizes) == 1:
            size = max(8, 5.5 + widest), rows * (1.1 + 0.26 * text_rows)
        else:
            size = 8, 2.7 * rows + 0.4 + 0.22 * text_rows / across
        figure = Picture(figsize=size)
        figure.set_layout_engine("constrained", hspace=0.08, wspace=0.05)
        for at, measure in enumerate(measures):
            axes = figure.add_subplot(rows, columns, at + 1, title=printable(measure))
            if len(sizes) == 1:
                _draw_points(axes, lines, measure, labelled=at % columns == 0)
            else:
                _draw_lines(axes, lines, measure, sizes)
        if len(sizes) == 1:
            figure.supxlabel(f"Means at {sizes[0]:,} samples, with 95% intervals", size="medium")
        else:
            legend = figure.legend(
                axes.get_legend_handles_labels()[0],
                ["-"] * len(lines),  # matplotlib drops a label that starts with an underscore
                loc="outside lower center",
                ncols=across,
                frameon=False,
                handlelength=3.5,
            )
            for text, line in zip(legend.get_texts(), lines, strict=True):
                text.set_text(line.label)
    return figure


def _lines(summary: pd.DataFrame, settings: list[str]) -> list[_Line]:
    """A learner keeps its colour and dashes, and a setting its marker."""
    varied = [name for name in settings if summary[name].nunique(dropna=False) > 1]
    others = [name for name in varied if name != "learner"]
    named = (["learner"] if "learner" in varied else []) + others or settings
    groups = summary.groupby(named, dropna=False, sort=False)
    by_colour = (summary.groupby("learner", sort=False) if "learner" in varied else groups).ngroup()
    by_marker = (summary.groupby(others, dropna=False, sort=False) if others else groups).ngroup()
    lines = []
    for values, rows in groups:
        words = [
            printable(value) if name == "learner" else f"{printable(name)} {printable(value)}"
            for name, value in zip(named, values, strict=True)
            if not pd.isna(value)
        ]
        hue, shape = by_colour[rows.index[0]], by_marker[rows.index[0]]
        look = {
            "color": PALETTE[hue % len(PALETTE)],
            "linestyle": _DASHES[hue % len(_DASHES)],
            "marker": _MARKERS[shape % len(_MARKERS)],
            "fillstyle": _FILLS[shape // len(_MARKERS) % len(_FILLS)],
            "markersize": 5,
            "capsize": 2,
        }
        label = "\n".join(textwrap.wrap(", ".join(words), 48))
        lines.append(_Line(label, rows.sort_values("samples", kind="stable"), look))
    return lines


def _reach(rows: pd.DataFrame, measure: str) -> list[list[float]]:
    """Return how far the interval goes below and above each mean."""
    if f"{measure}_low" in rows:
        sides = rows[measure] - rows[f"{measure}_low"], rows[f"{measure}_high"] - rows[measure]
    else:
        sides = rows[f"{measure}_margin"], rows[f"{measure}_margin"]
    return [side.fillna(0).clip(lower=0).tolist() for side in sides]


def _axis_title(measure: str) -> str:
    if measure not in MEASURES:
        return "mean (lower is better)" if measure == "seconds" else "mean"
    what = "share" if MEASURES[measure].scale == "flag" else "mean"
    return f"{what} ({better} is better)" if (better := MEASURES[measure].better) else what


def _limits(measure: str, lines: Sequence[_Line], top: float) -> tuple[float | None, float]:
    """Start just below zero, so that a marker there shows whole."""
    if measure in MEASURES and MEASURES[measure].scale != "count":
        return -0.03, 1.03
    return None if any((line.rows[measure] < 0).any() for line in lines) else -0.03 * top, top


def _draw_lines(axes: Axes, lines: Sequence[_Line], measure: str, sizes: Sequence[int]) -> None:
    axes.set(xscale="log", xlabel="samples", ylabel=_axis_title(measure))
    for place, (_, rows, look) in enumerate(lines):
        # Nudge the lines apart, so that their intervals do not hide one another.
        aside = 0.1 * (place - (len(lines) - 1) / 2) / max(len(lines), 4)
        x = rows["samples"] * max(sizes[-1] / sizes[0], 2) ** aside
        axes.errorbar(
            x.to_numpy(), rows[measure].to_numpy(), _reach(rows, measure), label="line", **look
        )
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    axes.set_xlim(sizes[0] / 1.4, sizes[-1] * 1.4)
    axes.set_ylim(*_limits(measure, lines, axes.get_ylim()[1]))


def _draw_points(axes: Axes, lines: Sequence[_Line], measure: str, labelled: bool) -> None:
    for place, (_, rows, look) in enumerate(lines):
        if rows[measure].isna().all():
            beside = axes.get_yaxis_transform()
            axes.text(0.03, place, "no value", va="center", color="#666666", transform=beside)
        axes.errorbar(rows[measure].to_numpy(), [place], xerr=_reach(rows, measure), **look)
    axes.set_yticks(range(len(lines)), [line.label if labelled else "" for line in lines])
    axes.set(xlabel=_axis_title(measure), ylim=(len(lines) - 0.5, -0.5))
    axes.set_xlim(*_limits(measure, lines, axes.get_xlim()[1]))
    axes.grid(axis="y", color="#e6e6e6")
