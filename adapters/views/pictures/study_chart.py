"""The chart of a study."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.simulation.results import setting_columns, value_text
from pag_equiv.simulation.studies import TIMES
from pag_equiv.simulation.summary import POOLED, summarize_study

from .canvas import Picture, house_style, printable, text_width
from .study_lines import Line, panels_of

_SHARES = ("likely_precision", "likely_recall")


class _Scale(NamedTuple):
    """The values of a setting, and where on the x axis each stands."""

    name: str
    places: dict[str, float]
    kind: str  # "linear", "log", or "names" for values that have no order


def draw_study(
    results: pd.DataFrame,
    measures: Sequence[str] = ("shd", "adjacency_f1", "arrowhead_f1", "equivalent"),
    *,
    x: str | None = None,
    panels: str | None = None,
    along: str = "alpha",
) -> Figure:
    """Draw a study's mean scores against one of its settings, with their 95% intervals.

    Each learner has a line in each of the other settings, or a point if ``x`` has only one value.
    Where that would put more than eight lines in a panel, the settings get panels of their own.

    Parameters
    ----------
    results : pandas.DataFrame
        The rows of `run_study` or `read_study`.
    measures : sequence of str, optional
        The columns to draw, one panel each. ``"seconds"`` and ``"cpu_seconds"`` give the time.
    x : str, optional
        The setting or option on the x axis, such as ``"nodes"``. By default it is ``"samples"``, or
        if that has one value, the first setting with several. It may be a measure too: with
        ``"adjacency_recall"``, the measure ``"adjacency_precision"`` is drawn against it.
    panels : str, optional
        A setting, each of whose values gets panels of its own.
    along : str, default "alpha"
        If ``x`` is a measure, the option or setting whose values a line runs through.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Raises
    ------
    PagEquivError
        If there is no run or no measure, or the results lack a column that is named.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_study, save_figure
    >>> results = run_study(run_fci, nodes=[4, 6], samples=[100, 1000], repeats=3, seed=0)
    >>> save_figure(draw_study(results, ["shd", "seconds"], x="nodes"), "study.svg")
    """
    measures = [measures] if isinstance(measures, str) else list(measures)
    if not measures or not len(results):
        raise PagEquivError("There is nothing to draw. Give at least one run and one measure.")
    settings = setting_columns(results) if "repeat" in results else []
    x = x or usual_x(results, [name for name in settings if name != panels])
    is_curve = x not in settings and (x in results or x == POOLED)
    summary = summarize_study(results, list(dict.fromkeys([*measures, *[x] * is_curve])))
    swept, split = along if is_curve else x, [] if panels is None else [panels]
    if unknown := [name for name in (swept, *split) if name not in settings]:
        raise PagEquivError(
            f"The study has no setting {unknown[0]!r}. Its settings are {listing(settings)}."
        )
    if swept == panels:
        raise PagEquivError(f"{swept!r} cannot give both the lines and the panels. Choose another.")
    scale = _scale(summary[swept], swept)
    has_lines = is_curve or len(scale.places) > 1
    shown = panels_of(summary, settings, swept, split)
    lines = list({line.label: line for panel in shown for line in panel.lines}.values())
    # Several measures share a row for each panel, and one measure's panels stand side by side.
    if len(shown) == 1 or not has_lines:
        columns = min(2, len(measures))
    else:
        count = len(measures) if len(measures) > 1 else len(shown)
        columns = 2 if count == 4 else min(count, 3)
    per_panel = ceil(len(measures) / columns) * columns if len(measures) > 1 else 1
    rows = ceil(len(shown) * per_panel / columns)
    with house_style():
        figure, across = _figure(lines, rows, columns, has_lines)
        for number, panel in enumerate(shown):
            for at, measure in enumerate(measures):
                place = number * per_panel + at + 1
                axes = figure.add_subplot(rows, columns, place)
                axes.set_title("\n".join(filter(None, [printable(measure), panel.title])))
                if is_curve:
                    _draw_curves(axes, panel.lines, measure, x, scale)
                elif has_lines:
                    _draw_lines(axes, panel.lines, measure, scale)
                else:
                    _draw_points(axes, panel.lines, measure, labelled=at % columns == 0)
        for at, measure in enumerate(measures):
            _set_range(figure.axes[at :: len(measures)], summary, measure, has_lines, is_curve)
        if is_curve:
            _set_range(figure.axes, summary, x, is_on_y=False, is_curve=True)
        if not has_lines:
            [value] = scale.places or [""]
            where = f"{int(value):,} samples" if x == "samples" else printable(f"{x} {value}")
            figure.supxlabel(f"Means at {where}, with 95% intervals", size="medium")
        elif any(line.label for line in lines):
            _add_legend(figure, lines, across)
    return figure


def usual_x(results: pd.DataFrame, settings: Sequence[str]) -> str:
    varied = [name for name in settings if name != "learner" and results[name].nunique() > 1]
    if "samples" in varied or not varied:
        return "samples"
    # Each node that is hidden in a given truth is one observed node fewer.
    is_given = {"nodes", "latents"} <= set(varied) and "dataset" not in varied
    if is_given and (results["nodes"] + results["latents"]).nunique() == 1:
        return "latents"
    return varied[0]


def _figure(lines: Sequence[Line], rows: int, columns: int, has_lines: bool) -> tuple[Figure, int]:
    """Also return the number of columns of its legend."""
    widest = max(text_width(part or " ") for line in lines for part in line.label.split("\n")) / 72
    text_rows = len(lines) * max(line.label.count("\n") + 1 for line in lines)
    width = max(8, 3 * columns)
    across = max(1, min(len(lines), 4, int((width - 0.4) / (widest + 0.9))))
    across = ceil(len(lines) / ceil(len(lines) / across))  # columns of equal length
    if has_lines:
        height = 4.4 if rows * columns == 1 else 2.8 * rows
        figure = Picture(figsize=(width, height + 0.4 + 0.22 * text_rows / across))
    else:
        figure = Picture(figsize=(max(8, 5.5 + widest), rows * (1.2 + 0.26 * text_rows)))
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.05)
    return figure, across


def _add_legend(figure: Figure, lines: Sequence[Line], across: int) -> None:
    looks = ({key: v for key, v in line.look.items() if key != "capsize"} for line in lines)
    legend = figure.legend(
        [Line2D([], [], **look) for look in looks],
        ["-"] * len(lines),  # matplotlib drops a label that starts with an underscore
        loc="outside lower center",
        ncols=across,
        frameon=False,
        handlelength=3.5,
    )
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set_text(line.label)


def _scale(values: pd.Series, name: str) -> _Scale:
    known = list(dict.fromkeys(values.dropna().tolist()))
    if not all(type(value) in (int, float) for value in known):
        return _Scale(name, {value_text(value): at for at, value in enumerate(known)}, "names")
    known.sort()
    is_wide = bool(known) and known[0] > 0 and (name == "samples" or known[-1] >= 8 * known[0])
    return _Scale(name, {value_text(v): v for v in known}, "log" if is_wide else "linear")


def _in_order(rows: pd.DataFrame, scale: _Scale) -> pd.DataFrame:
    """Index the rows by their place on the scale, which is NaN for a learner without the option."""
    places = rows[scale.name].map(value_text).map(scale.places).to_numpy(dtype=float)
    return rows.set_axis(pd.Index(places)).sort_index(kind="stable")


def _reach(rows: pd.DataFrame, measure: str) -> list[list[float]]:
    """Return how far the interval goes below and above each mean."""
    if f"{measure}_low" in rows:
        sides = rows[measure] - rows[f"{measure}_low"], rows[f"{measure}_high"] - rows[measure]
    else:
        margin = rows.get(f"{measure}_margin", rows[measure] * 0)
        sides = margin, margin
    return [side.fillna(0).clip(lower=0).tolist() for side in sides]


def _axis_title(measure: str) -> str:
    if measure == POOLED:
        return "over all runs (lower is better)"
    if measure in (*TIMES, "brier", *_SHARES):
        return f"mean ({'higher' if measure in _SHARES else 'lower'} is better)"
    if measure not in MEASURES:
        return "mean"
    what = "share" if MEASURES[measure].scale == "flag" else "mean"
    return f"{what} ({better} is better)" if (better := MEASURES[measure].better) else what


def _set_range(
    panels: Sequence[Axes], summary: pd.DataFrame, measure: str, is_on_y: bool, is_curve: bool
) -> None:
    """A measure's panels share a range, from just below 0 so that a marker there shows whole."""
    limits = [axes.get_ylim() if is_on_y else axes.get_xlim() for axes in panels]
    low, top = min(low for low, _ in limits), max(top for _, top in limits)
    means, kind = summary[measure].dropna(), "linear"
    is_share = measure in _SHARES or (measure in MEASURES and MEASURES[measure].scale != "count")
    if measure in TIMES and len(means) and 0 < 20 * means.min() < means.max():
        low, top, kind = means.min() / 2, top * 1.5, "log"
    elif is_curve:  # precision is often near 1 throughout
        top = min(top, 1.03) if is_share else top
    elif is_share:
        low, top = -0.03, 1.03
    elif not (means < 0).any():
        low = -0.03 * top
    for axes in panels:
        if is_on_y:
            axes.set(yscale=kind, ylim=(low, top))
        else:
            axes.set(xscale=kind, xlim=(low, top))
        if kind == "log":  # the usual labels are mathematics, which the house style turns off
            axis = axes.yaxis if is_on_y else axes.xaxis
            axis.set_major_locator(LogLocator(subs=(1, 3) if top < 1000 * low else (1,)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())


def _draw_lines(axes: Axes, lines: Sequence[Line], measure: str, scale: _Scale) -> None:
    is_log, ticks = scale.kind == "log", list(scale.places.values())
    axes.set(xscale="log" if is_log else "linear", xlabel=printable(scale.name))
    axes.set_ylabel(_axis_title(measure))
    span = np.log(max(ticks[-1] / ticks[0], 2)) if is_log else ticks[-1] - ticks[0]

    def moved(places: "np.ndarray | float", share: float) -> "np.ndarray | float":
        return places * np.exp(share * span) if is_log else places + share * span

    for place, line in enumerate(lines):
        rows, look = _in_order(line.rows, scale), dict(line.look)
        # Nudge the lines apart, so that their intervals do not hide one another.
        aside = 0.1 * (place - (len(lines) - 1) / 2) / max(len(lines), 4)
        if rows.index.isna().all():  # a learner without the option is the same at each value
            rows = rows.iloc[[0] * len(ticks)].set_axis(pd.Index(ticks, dtype=float))
        if scale.kind == "names":
            look["linestyle"], aside = "none", aside * 5 / span
        x = moved(rows.index.to_numpy(), aside)
        axes.errorbar(x, rows[measure].to_numpy(), _reach(rows, measure), **look)
    labels = [f"{int(t):,}" if scale.name == "samples" else printable(t) for t in scale.places]
    if sum(map(len, labels)) > 30:
        axes.set_xticks(ticks, labels, rotation=30, ha="right")
    else:
        axes.set_xticks(ticks, labels)
    axes.minorticks_off()
    edge = 0.5 / span if scale.kind == "names" else 0.12
    axes.set_xlim(float(moved(ticks[0], -edge)), float(moved(ticks[-1], edge)))


def _draw_curves(axes: Axes, lines: Sequence[Line], measure: str, x: str, scale: _Scale) -> None:
    """The first and the last point of a line bear their value of the setting."""
    for place, line in enumerate(lines):
        rows = _in_order(line.rows, scale)
        xs, ys = rows[x].to_numpy(), rows[measure].to_numpy()
        _, caps, bars = axes.errorbar(xs, ys, _reach(rows, measure), _reach(rows, x), **line.look)
        for part in *caps, *bars:
            part.set_alpha(0.25)
        # A learner that does not take the option has one point, whatever the value.
        if len(set(zip(xs, ys, strict=True))) > 1:
            for at in 0, -1:
                axes.annotate(
                    printable(value_text(rows[scale.name].iloc[at])),
                    (xs[at], ys[at]),
                    xytext=(4, -11 - 8 * (place % 3)),
                    textcoords="offset points",
                    size=8,
                    color=line.look["color"],
                )
    axes.set(xlabel=printable(f"{x}, over {scale.name}"), ylabel=_axis_title(measure))


def _draw_points(axes: Axes, lines: Sequence[Line], measure: str, labelled: bool) -> None:
    for place, (_, rows, look) in enumerate(lines):
        if rows[measure].isna().all():
            beside = axes.get_yaxis_transform()
            axes.text(0.03, place, "no value", va="center", color="#666666", transform=beside)
        heights = [place] * len(rows)
        axes.errorbar(rows[measure].to_numpy(), heights, xerr=_reach(rows, measure), **look)
    axes.set_yticks(range(len(lines)), [line.label if labelled else "" for line in lines])
    axes.set(xlabel=_axis_title(measure), ylim=(len(lines) - 0.5, -0.5))
    axes.grid(axis="y", color="#e6e6e6")
