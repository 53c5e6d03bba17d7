"""Pictures of one graph, and of a learned graph beside the truth."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Patch, PathPatch, Polygon
from matplotlib.path import Path

from pag_equiv.equivalence.classes import to_mag
from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import LimitError
from pag_equiv.evaluation.pairing import EXTRA, MISSING, NO_ERROR, WRONG_MARKS, Pairing
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, MIRRORED, marks_of
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Node, reading_order

from .canvas import (
    BLUE,
    FONT_SIZE,
    GREY,
    INK,
    VERMILION,
    Picture,
    house_style,
    printable,
    text_width,
)
from .layout import Point, lay_out

MAX_NODES, MAX_EDGES = 300, 800
_MARGIN, _TITLE, _LEGEND, _MARK = 14, 24, 34, 8


class _Stroke(NamedTuple):
    colour: str
    width: float = 1.2
    style: Literal["solid", "dashed", "dotted"] = "solid"


# The line styles repeat the colours, for print in black and white.
_STROKES = {
    NO_ERROR: _Stroke(GREY),
    MISSING: _Stroke(BLUE, 1.8, "dashed"),
    EXTRA: _Stroke(VERMILION, 1.8, "dotted"),
    WRONG_MARKS: _Stroke(INK, 2.2),
}
_ROLES = {
    "observed": {"facecolor": "#eef3f8", "edgecolor": INK, "linewidth": 1.0},
    "latent": {
        "facecolor": "white",
        "edgecolor": "#666666",
        "linewidth": 1.2,
        "linestyle": "dashed",
    },
    "selection": {"facecolor": "#cfcfcf", "edgecolor": INK, "linewidth": 2.4},
}


def _top_down(graph: MixedGraph) -> list[Node]:
    """Order the nodes so that arrows point down, as far as cycles allow."""
    whole = graph.with_latent(()).with_selection(())
    oriented = (
        whole if graph.kind == "mixed" or diagnose(whole).status == INVALID else to_mag(whole)
    )
    arrows: nx.DiGraph[Node] = nx.DiGraph()
    arrows.add_nodes_from(graph.nodes)
    arrows.add_edges_from((a, b) for a, token, b in oriented.edges if MIRRORED[token] != token)
    merged = nx.condensation(arrows)
    return [
        node
        for generation in nx.topological_generations(merged)
        for node in reading_order(v for part in generation for v in merged.nodes[part]["members"])
    ]


class _Scene:
    """One layout with room for the edges of all the graphs; the first sets the direction."""

    def __init__(self, graphs: Sequence[MixedGraph]) -> None:
        self.nodes = list(dict.fromkeys(node for graph in graphs for node in _top_down(graph)))
        self.number = {node: at for at, node in enumerate(self.nodes)}
        needed: Counter[tuple[int, int]] = Counter()
        for graph in graphs:
            needed |= Counter(self._link(a, b) for a, _, b in graph.edges)
        if len(self.nodes) > MAX_NODES or needed.total() > MAX_EDGES:
            raise LimitError(
                f"Pictures are limited to {MAX_NODES} nodes and {MAX_EDGES} edges. "
                "Write a DOT file and use Graphviz."
            )
        self.links = sorted(needed.elements())
        self.labels = [textwrap.wrap(printable(node), 20) or [repr(node)] for node in self.nodes]
        sizes = [
            (max(28, 14 + max(map(text_width, lines))), 11 + 1.2 * FONT_SIZE * len(lines))
            for lines in self.labels
        ]
        self.layout = lay_out(sizes, self.links)

    def _link(self, a: Node, b: Node) -> tuple[int, int]:
        return min(self.number[a], self.number[b]), max(self.number[a], self.number[b])

    def draw(
        self, axes: Axes, graph: MixedGraph, strokes: Mapping[frozenset[Node], _Stroke]
    ) -> None:
        used: Counter[tuple[int, int]] = Counter()
        for a, token, b in graph.edges:
            link = self._link(a, b)
            route = self.layout.routes[self.links.index(link) + used[link]]
            used[link] += 1
            downwards = token if self.number[a] == link[0] else MIRRORED[token]
            _draw_edge(axes, route, downwards, strokes.get(frozenset((a, b)), _Stroke(INK)))
        for node in reading_order(graph.nodes):
            at = self.number[node]
            (x, y), (width, height) = self.layout.centres[at], self.layout.sizes[at]
            role = (
                "latent"
                if node in graph.latent
                else "selection"
                if node in graph.selection
                else "observed"
            )
            corners = f"round,pad=0,rounding_size={1 if role == 'selection' else 7}"
            box = FancyBboxPatch((x - width / 2, y - height / 2), width, height, corners, zorder=3)
            box.update(_ROLES[role])
            axes.add_artist(box)
            axes.text(
                x, y, "\n".join(self.labels[at]), ha="center", va="center", color=INK, zorder=5
            )


def _draw_edge(axes: Axes, route: list[Point], token: str, stroke: _Stroke) -> None:
    """Run straight through each layer and under each mark, and curve between layers."""
    (x0, y0), (_, leaves), *middle, (_, enters), (x1, y1) = route
    marks = marks_of(token)
    start, end = (_MARK if mark in (ARROWHEAD, CIRCLE) else 0 for mark in marks)
    turns = [(x0, max(leaves, y0 + _MARK + 1)), *middle, (x1, min(enters, y1 - _MARK - 1))]
    vertices, codes = [(x0, y0 + start), turns[0]], [Path.MOVETO, Path.LINETO]
    for at, ((xa, ya), (xb, yb)) in enumerate(pairwise(turns)):
        bend = [] if at % 2 else [(xa, ya + 0.45 * (yb - ya)), (xb, yb - 0.45 * (yb - ya))]
        vertices += [*bend, (xb, yb)]
        codes += [Path.CURVE4] * 3 if bend else [Path.LINETO]
    path = Path([*vertices, (x1, y1 - end)], [*codes, Path.LINETO])
    axes.add_artist(
        PathPatch(
            path,
            fill=False,
            edgecolor=stroke.colour,
            linewidth=stroke.width,
            linestyle=stroke.style,
        )
    )
    for mark, x, y, away in (marks[0], x0, y0, 1), (marks[1], x1, y1, -1):
        if mark == CIRCLE:
            centre = x, y + away * _MARK / 2
            axes.add_artist(
                Circle(
                    centre,
                    _MARK / 2 - 0.4,
                    facecolor="white",
                    edgecolor=stroke.colour,
                    linewidth=1.3,
                    zorder=4,
                )
            )
        elif mark == ARROWHEAD:
            base = y + away * (_MARK + 1)
            corners = [(x, y), (x - 4, base), (x + 4, base)]
            axes.add_artist(Polygon(corners, facecolor=stroke.colour, linewidth=0, zorder=4))


def _figure(
    panels: Sequence[tuple[str, MixedGraph]],
    strokes: Mapping[frozenset[Node], _Stroke],
    legend: Sequence[Artist],
    lead: int = 0,
) -> Figure:
    scene = _Scene([panels[lead][1], *(graph for _, graph in panels)])
    titles = [printable(title) for title, _ in panels]
    legend_width = sum(text_width(str(entry.get_label())) + 46 for entry in legend)
    width = (
        max(scene.layout.width, legend_width / len(panels), *(1.2 * text_width(t) for t in titles))
        + 2 * _MARGIN
    )
    above, beneath = _MARGIN + _TITLE * any(titles), _MARGIN + _LEGEND * bool(legend)
    height = above + scene.layout.height + beneath
    figure = Picture(figsize=(len(panels) * width / 72, height / 72))
    for at, ((_, graph), title) in enumerate(zip(panels, titles, strict=True)):
        axes = figure.add_axes((at / len(panels), 0, 1 / len(panels), 1))
        middle = scene.layout.width / 2
        axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(height - above, -above))
        axes.set_axis_off()
        axes.text(middle, -_TITLE, title, ha="center", va="center", size=1.2 * FONT_SIZE, color=INK)
        scene.draw(axes, graph, strokes)
    if legend:
        figure.legend(
            handles=legend, loc="lower center", ncols=len(legend), frameon=False, columnspacing=1.4
        )
    return figure


def draw_graph(graph: MixedGraph, title: str = "") -> Figure:
    """Draw a graph as it stands. The same graph always gives the same picture."""
    require_graph(graph)
    legend = []
    for role, nodes in ("latent", graph.latent), ("selection", graph.selection):
        if nodes:
            legend.append(Patch(label=role))
            legend[-1].update(_ROLES[role])
    with house_style():
        return _figure([(title, graph)], {}, legend)


def draw_side_by_side(panels: Sequence[tuple[str, MixedGraph]]) -> Figure:
    """Draw titled graphs over the same nodes on one layout."""
    with house_style():
        return _figure(panels, {}, [])


def draw_comparison(learned: MixedGraph, truth: MixedGraph) -> Figure:
    """Draw the two graphs that `score` compares side by side, with each kind of error marked."""
    pair = Pairing(learned, truth)
    rows = pair.edges
    strokes = {frozenset((row.a, row.b)): _STROKES[row.error] for row in rows}
    counts = Counter(row.error for row in rows)
    legend = [
        Line2D(
            [],
            [],
            color=colour,
            linewidth=width,
            linestyle=style,
            label=f"{'right' if error == NO_ERROR else error} ({counts[error]})",
        )
        for error, (colour, width, style) in _STROKES.items()
    ]
    panels = zip(("Learned", "True PAG"), (pair.marked, pair.true_pag), strict=True)
    with house_style():
        return _figure(list(panels), strokes, legend, lead=1)
