"""Charts of an ensemble and of a study."""

import textwrap
from collections.abc import Sequence
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.evaluation.measures import MEASURES
from pag_equiv.graph.edges import TOKENS
from pag_equiv.simulation.summary import setting_columns, summarize_study

from .canvas import BLUE, INK, ORANGE, PALETTE, Picture, house_style, printable, text_width

MOST_CLASSES, MOST_PAIRS = 20, 60


def draw_ensemble(ensemble: Ensemble) -> Figure:
    """Draw how often each class came up, and a heat map of each edge type on each pair."""
    votes = ensemble.edge_frequencies()
    shares: dict[tuple[str, str], dict[str, float]] = {}
    for a, b, edge, share in zip(*(votes[c] for c in ("a", "b", "edge", "frequency")), strict=True):
        shares.setdefault((printable(a), printable(b)), {})[edge] = share
    pairs = sorted(shares, key=lambda pair: -round(sum(shares[pair].values()), 9))[:MOST_PAIRS]
    with house_style():
        labels = ["\n".join(textwrap.wrap(f"{a}, {b}", 44)) for a, b in pairs]
        lines = max((label.count("\n") + 1 for label in labels), default=1)
        rows = max(len(pairs) * max(1, 0.7 * lines), min(len(ensemble.classes), MOST_CLASSES))
        margin = max(
            (text_width(line) for label in labels for line in label.split("\n")), default=0
        )
        figure = Picture(figsize=(8 + margin / 72, 2 + 0.24 * rows), layout="constrained")
        left, right = figure.subplots(1, 2, width_ratios=(2, 3))
        _draw_classes(left, ensemble)
        _draw_heat_map(right, labels, [shares[pair] for pair in pairs])
        right.set_title(_heading("Edges on each pair a, b", len(pairs), len(shares)), loc="left")
    return figure


def _heading(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} (top {shown} of {total})"


def _draw_classes(axes: Axes, ensemble: Ensemble) -> None:
    classes = ensemble.classes[:MOST_CLASSES]
    bars = axes.barh(
        [str(number) for number in range(1, len(classes) + 1)],
        [group.frequency for group in classes],
        color=[BLUE if group.valid else ORANGE for group in classes],
        hatch=["" if group.valid else "///" for group in classes],
    )
    axes.bar_label(bars, [str(group.count) for group in classes], padding=3)
    axes.set(
        xlabel=f"share of {ensemble.size} graphs",
        ylabel="class",
        ylim=(max(len(classes), 6) - 0.4, -0.6),
    )
    axes.set_title(_heading("Classes", len(classes), len(ensemble.classes)), loc="left")
    axes.margins(x=0.18)
    axes.set_xticks(
        [
            t
            for t in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, classes[0].frequency)
            if t <= 1
        ]
    )
    axes.xaxis.set_major_formatter(
        PercentFormatter(1, decimals=0 if classes[0].frequency >= 0.04 else 1)
    )
    valid, invalid = (
        Patch(color=BLUE, label="valid"),
        Patch(facecolor=ORANGE, hatch="///", label="invalid"),
    )
    axes.figure.legend(handles=[valid, invalid], loc="outside lower left", ncols=2, frameon=False)


def _draw_heat_map(axes: Axes, labels: list[str], rows: list[dict[str, float]]) -> None:
    if not rows:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No graph has an edge.", ha="center")
        return
    seen = {edge for row in rows for edge in row}
    edges = [token for token in TOKENS if token in seen] + sorted(seen - set(TOKENS))
    table = [
        [*(row.get(edge, 0) for edge in edges), round(1 - sum(row.values()), 9)] for row in rows
    ]
    axes.imshow(table, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    for y, row in enumerate(table):
        for x, share in enumerate(row):
            if share > 1e-9:
                text = f"{share:.0%}" if share >= 0.005 else "<1%"
                axes.text(
                    x,
                    y,
                    text,
                    ha="center",
                    va="center",
                    size=8,
                    color="white" if share > 0.55 else INK,
                )
    axes.set_xticks(
        range(len(edges) + 1),
        [*(edge.replace(" ", "\n") for edge in edges), "none"],
        family="monospace",
    )
    axes.set_yticks(range(len(labels)), labels)
    axes.set_xlabel("edge from a to b")


def draw_study(
    results: pd.DataFrame,
    measures: Sequence[str] = ("shd", "adjacency_f1", "arrowhead_f1", "equivalent"),
) -> Figure:
    """Draw each mean score against sample size with its 95% interval, one line a setting."""
    summary = summarize_study(results, measures).sort_values("samples", kind="stable")
    others = [name for name in setting_columns(results) if name != "samples"]
    varied = [name for name in others if summary[name].nunique(dropna=False) > 1] or others
    lines = list(summary.groupby(varied, dropna=False, sort=False))
    sizes = sorted(set(summary["samples"]))
    columns = min(2, len(measures))
    rows = -(-len(measures) // columns)
    with house_style():
        figure = Picture(figsize=(8, 2.7 * rows + 0.3 + 0.11 * len(lines)))
        for at, measure in enumerate(measures, 1):
            axes = figure.add_subplot(
                rows, columns, at, xscale="log", xlabel="samples", title=measure
            )
            looks = zip(lines, cycle(PALETTE), cycle("osD^v"), strict=False)
            for place, ((values, line), colour, marker) in enumerate(looks):
                # Nudge the lines apart, so that their intervals do not hide one another.
                nudge = max(sizes[-1] / sizes[0], 2) ** (
                    0.1 * (place - (len(lines) - 1) / 2) / max(len(lines), 4)
                )
                label = ", ".join(
                    f"{name} {printable(value)}" for name, value in zip(varied, values, strict=True)
                )
                axes.errorbar(
                    line["samples"] * nudge,
                    line[measure],
                    line[f"{measure}_margin"].fillna(0),
                    color=colour,
                    marker=marker,
                    markersize=4,
                    capsize=2,
                    label=label,
                )
            axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
            axes.minorticks_off()
            axes.set_xlim(sizes[0] / 1.4, sizes[-1] * 1.4)
            is_count = measure not in MEASURES or MEASURES[measure].scale == "count"
            axes.set_ylim(0 if is_count else -0.03, None if is_count else 1.03)
        figure.set_layout_engine("constrained", hspace=0.08, wspace=0.05)
        handles, labels = axes.get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
    return figure
