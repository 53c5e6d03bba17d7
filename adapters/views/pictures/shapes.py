"""How one edge and one node are drawn."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Patch, PathPatch, Polygon
from matplotlib.path import Path

from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, marks_of

from .canvas import INK
from .layout import Point

_MARK = 8

Look = Mapping[str, Any]
OBSERVED: Look = {"facecolor": "#eef3f8", "edgecolor": INK, "linewidth": 1.0}
LATENT: Look = {
    "facecolor": "white",
    "edgecolor": "#666666",
    "linewidth": 1.2,
    "linestyle": "dashed",
}
SELECTION: Look = {"facecolor": "#cfcfcf", "edgecolor": INK, "linewidth": 2.4}
FAINT: Look = {"facecolor": "white", "edgecolor": "#b5b5b5", "linewidth": 0.7}
AT_ERROR: Look = {"facecolor": "#ffe9a8", "edgecolor": INK, "linewidth": 1.8}
CHOSEN: Look = {"facecolor": "#17456b"}


class Stroke(NamedTuple):
    """``style`` is a line style of matplotlib's. Edges of a greater ``depth`` lie behind.

    A ``halo`` is a wide, pale band along the line.
    """

    colour: str = INK
    width: float = 1.2
    style: Any = "solid"
    depth: int = 0
    halo: bool = False

    def key(self, label: str) -> Line2D:
        """Return its entry in a legend."""
        return Line2D(
            [], [], color=self.colour, linewidth=self.width, linestyle=self.style, label=label
        )


HALO = Stroke("#dcdcdc", 6)


def node_key(look: Look, label: str) -> Patch:
    return Patch(label=label, **look)


def draw_node(axes: Axes, centre: Point, size: Point, look: Look, square: bool) -> None:
    corner = centre[0] - size[0] / 2, centre[1] - size[1] / 2
    corners = f"round,pad=0,rounding_size={1 if square else 7}"
    axes.add_artist(FancyBboxPatch(corner, *size, corners, zorder=3, **look))


def draw_edge(axes: Axes, route: list[Point], token: str, stroke: Stroke) -> None:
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
    lines = [(HALO, 0.5)] if stroke.halo else []
    for line, order in [*lines, (stroke, 2 - stroke.depth)]:
        look: Look = {"edgecolor": line.colour, "linewidth": line.width, "linestyle": line.style}
        axes.add_artist(PathPatch(path, fill=False, zorder=order, **look))
    for mark, x, y, away in (marks[0], x0, y0, 1), (marks[1], x1, y1, -1):
        if mark == CIRCLE:
            centre = x, y + away * _MARK / 2
            axes.add_artist(
                Circle(
                    centre,
                    _MARK / 2 - 0.4,
                    facecolor="white",
                    edgecolor=stroke.colour,
                    linewidth=min(1.3, stroke.width + 0.1),
                    zorder=4,
                )
            )
        elif mark == ARROWHEAD:
            base = y + away * (_MARK + 1)
            corners = [(x, y), (x - 4, base), (x + 4, base)]
            axes.add_artist(Polygon(corners, facecolor=stroke.colour, linewidth=0, zorder=4))
