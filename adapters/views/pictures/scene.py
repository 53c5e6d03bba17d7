"""Panels of graphs that share one layout, and the figure that holds them."""

import textwrap
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, log

import networkx as nx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pag_equiv.errors import LimitError
from pag_equiv.graph.edges import MIRRORED
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, reading_order
from pag_equiv.knowledge.statements import Knowledge

from . import shapes
from .canvas import FONT_SIZE, INK, Picture, printable, text_width
from .layering import Link
from .layout import Layout, lay_out
from .shapes import Look, Stroke

MAX_NODES, MAX_EDGES = 300, 800
STUB = Stroke("#777777", 0.9, (0, (1, 2.5)))
_MARGIN, _TITLE, _LEGEND_ROW, _KEY = 14, 24, 17, 52
_STUB_SIZE = 22, 13
# The room for the tiers' names, and around their nodes.
_GUTTER, _PADDING = 48, 10
# Text up to this wide stays on one row, though the graph be narrower.
_LEAST_ROW = 430
# The width that a crowded graph may take, if it stands alone: that of a report, less the margins.
_ROOM = 740


@dataclass
class Panel:
    """``beyond`` counts each node's edges that are left out. ``looks`` overrides a node's own."""

    title: str
    graph: MixedGraph
    strokes: Mapping[frozenset[Node], Stroke] = field(default_factory=dict)
    looks: Mapping[Node, Look] = field(default_factory=dict)
    chosen: Collection[Node] = ()
    beyond: Mapping[Node, int] = field(default_factory=dict)


def _arrows(graphs: Sequence[MixedGraph]) -> "nx.DiGraph[int]":
    """Return the edges that will point down: each with a direction, unless it closes a cycle."""
    nodes = reading_order({node for graph in graphs for node in graph.nodes})
    place = {node: at for at, node in enumerate(nodes)}
    arrows: nx.DiGraph[int] = nx.DiGraph()
    arrows.add_nodes_from((at, {"name": node}) for node, at in place.items())
    for a, token, b in (edge for graph in graphs for edge in graph.edges):
        if MIRRORED[token] != token and not nx.has_path(arrows, place[b], place[a]):
            arrows.add_edge(place[a], place[b])
    return arrows


def _label(node: Node) -> list[str]:
    """Wrap a name, but do not cut a word for the sake of a few letters."""
    name = printable(node)
    fits = max(map(len, name.split()), default=0) <= 26
    return textwrap.wrap(name, 20, break_long_words=not fits) or [repr(node)]


def _tiers_of(nodes: Sequence[Node], knowledge: Knowledge | None) -> tuple[list[int], list[str]]:
    """Return each node's tier, and the tiers' names. Fewer than two tiers order nothing."""
    tiers = knowledge.tiers if knowledge else ()
    tier_of = {node: at for at, tier in enumerate(tiers) for node in tier}
    if len({tier_of[node] for node in nodes if node in tier_of}) < 2:
        return [], []
    names = [f"tier {at + 1}" for at in range(len(tiers))]
    return [tier_of.get(node, len(tiers)) for node in nodes], [*names, "no tier"]


class _Scene:
    """One layout with room for the edges of all the panels; the first sets the direction."""

    def __init__(self, panels: Sequence[Panel], knowledge: Knowledge | None, room: float) -> None:
        graphs = [panel.graph for panel in panels]
        needed: Counter[frozenset[Node]] = Counter()
        for graph in graphs:
            needed |= Counter(frozenset((a, b)) for a, _, b in graph.edges)
        if max(len(graph.nodes) for graph in graphs) > MAX_NODES or needed.total() > MAX_EDGES:
            raise LimitError(
                f"Pictures are limited to {MAX_NODES} nodes and {MAX_EDGES} edges. Draw a smaller "
                "part with around= and steps=, or write a DOT file and use Graphviz."
            )
        arrows = _arrows(graphs)
        name = nx.get_node_attributes(arrows, "name")
        nodes = [name[v] for level in nx.topological_generations(arrows) for v in sorted(level)]
        self.number = {node: at for at, node in enumerate(nodes)}
        self.labels = list(map(_label, nodes))
        sizes = [
            (max(28, 14 + max(map(text_width, lines))), 11 + 1.2 * FONT_SIZE * len(lines))
            for lines in self.labels
        ]
        self.links = sorted(self._link(*pair) for pair in needed.elements())
        # A stub is laid out as a small node of its own, so that it overlaps nothing.
        cut = [node for node in nodes if any(node in panel.beyond for panel in panels)]
        self.stubs = {node: (self.number[node], len(nodes) + at) for at, node in enumerate(cut)}
        self.links += self.stubs.values()
        free = set(self.links) - {self._link(name[a], name[b]) for a, b in arrows.edges}
        self.tiers, self.tier_names = _tiers_of([*nodes, *cut], knowledge)
        sizes += [_STUB_SIZE] * len(cut)
        self.layout = lay_out(sizes, self.links, free, self.tiers, room)
        if self.tiers:
            inner, self.layout = self.layout, Layout()
            self.layout.add(inner, _GUTTER, 0)
            self.layout.width += _PADDING

    def _link(self, a: Node, b: Node) -> Link:
        return min(self.number[a], self.number[b]), max(self.number[a], self.number[b])

    def draw(self, axes: Axes, panel: Panel) -> None:
        centres, routes = self.layout.centres, self.layout.routes
        for tier in sorted(set(self.tiers)):
            self._draw_tier(axes, tier)
        used: Counter[Link] = Counter()
        for a, token, b in panel.graph.edges:
            link = self._link(a, b)
            route = routes[self.links.index(link) + used[link]]
            used[link] += 1
            is_above = centres[self.number[a]][1] < centres[self.number[b]][1]
            stroke = panel.strokes.get(frozenset((a, b)), Stroke())
            shapes.draw_edge(axes, route, token if is_above else MIRRORED[token], stroke)
        for node in reading_order(panel.graph.nodes):
            self._draw_node(axes, panel, node)
            if node in panel.beyond:
                link = self.stubs[node]
                shapes.draw_edge(axes, routes[self.links.index(link)], "---", STUB)
                count = f"+{panel.beyond[node]}"
                axes.text(*centres[link[1]], count, ha="center", va="center", size=9, color=INK)

    def _draw_tier(self, axes: Axes, tier: int) -> None:
        layout = self.layout
        sides = [
            layout.centres[at][1] + side * (layout.sizes[at][1] / 2 + _PADDING)
            for at, own in enumerate(self.tiers)
            for side in (-1, 1)
            if own == tier
        ]
        top, height = min(sides), max(sides) - min(sides)
        axes.add_artist(Rectangle((0, top), layout.width, height, color="#f4f2ec", zorder=0))
        axes.text(5, top + 5, self.tier_names[tier], va="top", size=9, color="#595959")

    def _draw_node(self, axes: Axes, panel: Panel, node: Node) -> None:
        at, selects = self.number[node], node in panel.graph.selection
        own = shapes.LATENT if node in panel.graph.latent else shapes.OBSERVED
        look = panel.looks.get(node, shapes.SELECTION if selects else own)
        colour = "#666666" if look is shapes.FAINT else INK
        if node in panel.chosen:
            look, colour = {**look, **shapes.CHOSEN}, "white"
        centre, label = self.layout.centres[at], "\n".join(self.labels[at])
        shapes.draw_node(axes, centre, self.layout.sizes[at], look, square=selects)
        axes.text(*centre, label, ha="center", va="center", color=colour, zorder=5)


def _columns(count: int, width: float, height: float) -> int:
    """Set panels side by side while they fit a page, and else in the grid nearest to a square."""
    if count * width <= 760:
        return count
    return min(
        range(count, 0, -1), key=lambda c: abs(log(c * width / (ceil(count / c) * height) / 1.1))
    )


def figure_of(
    panels: Sequence[Panel],
    legend: Sequence[Artist] = (),
    caption: str = "",
    lead: int = 0,
    knowledge: Knowledge | None = None,
) -> Figure:
    """Draw the panels, with the legend and its caption beneath. ``lead`` sets the direction."""
    scene = _Scene([panels[lead], *panels], knowledge, _ROOM if len(panels) == 1 else 0)
    titles = [printable(panel.title) for panel in panels]
    above: float = _MARGIN + _TITLE * any(titles)
    width = max(scene.layout.width, *(1.2 * text_width(title) for title in titles)) + 2 * _MARGIN
    height = above + scene.layout.height + _MARGIN
    columns = _columns(len(panels), width, height)
    rows = ceil(len(panels) / columns)

    # A large picture is shown shrunk, so its legend and titles grow with it.
    scale = max(1, columns * width / 900)
    height, above = (length + (scale - 1) * _TITLE * any(titles) for length in (height, above))
    keys = [scale * (text_width(str(key.get_label())) + _KEY) for key in legend]
    across = len(keys)
    down = 1
    while across > 1 and _row_width(keys, across) > max(columns * width, _LEAST_ROW):
        down += 1
        across = ceil(len(keys) / down)
    beneath = 0.0
    if legend:
        beneath = scale * _LEGEND_ROW * (down + bool(caption) + 1)
        needed = max(_row_width(keys, across), scale * text_width(caption)) + _MARGIN
        width = max(width, needed / columns)

    whole = rows * height + beneath
    figure = Picture(figsize=(columns * width / 72, whole / 72))
    for at, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        row, column = divmod(at, columns)
        axes = figure.add_axes(
            (column / columns, 1 - (row + 1) * height / whole, 1 / columns, height / whole)
        )
        middle = scene.layout.width / 2
        axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(height - above, -above))
        axes.set_axis_off()
        size = 1.2 * scale * FONT_SIZE
        axes.text(middle, -_TITLE, title, ha="center", va="center", size=size, color=INK)
        scene.draw(axes, panel)
    if legend:
        figure.legend(
            handles=legend,
            title=caption or None,
            loc="lower center",
            ncols=across,
            frameon=False,
            columnspacing=1.4,
            handlelength=2.8,
            fontsize=scale * FONT_SIZE,
            title_fontsize=scale * FONT_SIZE,
        )
    return figure


def _row_width(keys: Sequence[float], across: int) -> float:
    """A legend fills column by column, the longer columns first."""
    down, longer = divmod(len(keys), across)
    starts = [column * down + min(column, longer) for column in range(across + 1)]
    return sum(max(keys[starts[c] : starts[c + 1]]) for c in range(across))
