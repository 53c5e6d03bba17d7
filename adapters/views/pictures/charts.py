"""Charts of an ensemble."""

import textwrap
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pag_equiv.graph.edges import MIRRORED, TOKENS
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.metrics.ensembles import Ensemble, OrderedPair

from .canvas import BLUE, INK, ORANGE, Picture, house_style, printable, text_width
from .study_chart import draw_study as draw_study

MOST_CLASSES, MOST_PAIRS = 20, 60

Shares = dict[OrderedPair, dict[str, float]]


def draw_ensemble(ensemble: Ensemble) -> Figure:
    """Draw how often each equivalence class came up, and each type of edge on each pair of nodes.

    It shows the 20 commonest classes and the 60 commonest pairs. If all classes came up equally
    often, their bars are left out.

    Parameters
    ----------
    ensemble : Ensemble
        Graphs over the same nodes, such as those of a bootstrap.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Examples
    --------
    >>> from pag_equiv import Ensemble, MixedGraph
    >>> from pag_equiv.adapters import save_figure
    >>> texts = ["A o-> B <-o C", "A o-> B <-o C", "A o-o B; C"]
    >>> save_figure(draw_ensemble(Ensemble(map(MixedGraph.from_text, texts))), "classes.svg")
    """
    if len({group.count for group in ensemble.classes}) == 1:
        return draw_edge_shares(ensemble)
    shares = _shares(ensemble, None)
    with house_style():
        figure = _figure(shares, 8, min(len(ensemble.classes), MOST_CLASSES))
        left, right = figure.subplots(1, 2, width_ratios=(2, 3))
        _draw_classes(left, ensemble)
        _draw_heat_map(right, shares, "No graph has an edge.")
    return figure


def draw_edge_shares(ensemble: Ensemble, pairs: Iterable[OrderedPair] | None = None) -> Figure:
    """Draw a heat map of each edge type on the commonest pairs, or on these pairs as given."""
    shares = _shares(ensemble, pairs)
    with house_style():
        figure = _figure(shares, 5.5, 0)
        if_empty = "No graph has an edge." if pairs is None else "There is no pair to show."
        _draw_heat_map(figure.subplots(), shares, if_empty)
    return figure


def _shares(ensemble: Ensemble, pairs: Iterable[OrderedPair] | None) -> Shares:
    votes = ensemble.edge_frequencies()
    shares: Shares = {}
    for a, b, edge, share in zip(*(votes[c] for c in ("a", "b", "edge", "frequency")), strict=True):
        shares.setdefault((a, b), {})[edge] = share
    if pairs is None:
        return dict(sorted(shares.items(), key=lambda row: -round(sum(row[1].values()), 9)))
    chosen = {}
    for a, b in pairs:
        bits_of(ensemble.classes[0].pag).index.set_of((a, b))  # refuses an unknown node
        turned = {_mirrored(edge): share for edge, share in shares.get((b, a), {}).items()}
        chosen[a, b] = shares.get((a, b), turned)
    return chosen


def _mirrored(edge: str) -> str:
    return " ".join(sorted(MIRRORED[token] for token in edge.split()))


def _labels(shares: Shares) -> list[list[str]]:
    shown = list(shares)[:MOST_PAIRS]
    return [textwrap.wrap(f"{printable(a)}, {printable(b)}", 44) for a, b in shown]


def _figure(shares: Shares, inches: float, least_rows: int) -> Figure:
    labels = _labels(shares)
    rows = max(len(labels) * max(1, 0.7 * max(map(len, labels), default=1)), least_rows)
    margin = max((text_width(line) for label in labels for line in label), default=0)
    height = (2 if least_rows else 1.2) + 0.24 * rows
    return Picture(figsize=(inches + margin / 72, height), layout="constrained")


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


def _draw_heat_map(axes: Axes, shares: Shares, if_empty: str) -> None:
    rows = list(shares.values())[:MOST_PAIRS]
    if not rows:
        axes.set_axis_off()
        axes.text(0.5, 0.5, if_empty, ha="center")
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
    axes.set_yticks(range(len(rows)), ["\n".join(label) for label in _labels(shares)])
    axes.set_title(_heading("Edges on each pair a, b", len(rows), len(shares)), loc="left")
    axes.set_xlabel("edge from a to b")
