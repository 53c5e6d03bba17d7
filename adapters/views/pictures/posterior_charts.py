"""Charts of a posterior: the estimates of one effect, and which variable causes which."""

import textwrap
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.special import stdtrit

from pag_equiv.fitting.probabilities.posterior_result import Effect
from pag_equiv.graph.nodes import Node
from pag_equiv.text.methods import has_overall_estimate
from pag_equiv.text.probabilities import chance

from .canvas import BLUE, GREY, INK, VERMILION, Picture, house_style, printable, text_width

MOST_SETS = 8
# With more variables, a cell has room for its bar only.
MOST_WITH_NUMBERS = 16
_MIXTURE = "all answers"
_OPEN, _EMPTY = "#a9cfe8", "#eeeeee"


class _Line(NamedTuple):
    label: str
    probability: float
    estimate: float
    low: float
    high: float


def _lines(effect: Effect) -> list[_Line]:
    lines = [_Line("no effect", effect.no_effect, 0, 0, 0)] if effect.no_effect else []
    for given, probability, estimate, error, freedom in effect.sets[:MOST_SETS]:
        margin = error * float(stdtrit(freedom, 0.975))
        label = f"adjusted for {', '.join(map(printable, given))}" if given else "not adjusted"
        lines.append(_Line(label, probability, estimate, estimate - margin, estimate + margin))
    lines.sort(key=lambda line: -line.probability)
    if lines[1:] and has_overall_estimate(effect):
        answered = effect.no_effect + effect.identified
        lines.append(_Line(_MIXTURE, answered, effect.estimate, effect.low, effect.high))
    return lines


def draw_effect(effect: Effect) -> Figure:
    """Draw the estimate and its 95% interval under each probable set, and then their mixture."""
    lines = _lines(effect)
    labels = [textwrap.wrap(line.label, 38, max_lines=4, placeholder=" ...") for line in lines]
    heights = np.array([0.12 + 0.16 * len(label) for label in labels])
    places = heights.cumsum() - heights / 2
    caption = f"Change in {printable(effect.y)} for one more unit of {printable(effect.x)}"
    caption_lines = textwrap.wrap(caption, 50)
    with house_style():
        width = 4.3 + max(text_width(part) for label in labels for part in label) / 72
        height = heights.sum() + 0.7 + 0.17 * len(caption_lines)
        figure = Picture(figsize=(width, height), layout="constrained")
        axes = figure.subplots()
        axes.axvline(0, color=GREY, linewidth=0.8)
        for line, y in zip(lines, places, strict=True):
            is_mixture = line.label == _MIXTURE
            colour, marker = (VERMILION, "D") if is_mixture else (BLUE, "o")
            size = 7 if is_mixture else 4 + 7 * line.probability**0.5
            axes.plot([line.low, line.high], [y, y], color=colour, linewidth=1.6)
            axes.plot(line.estimate, y, marker, color=colour, markersize=size)
        axes.set(ylim=(heights.sum(), 0), xlabel="\n".join(caption_lines))
        axes.set_yticks(places, ["\n".join(label) for label in labels])
        axes.xaxis.set_major_locator(MaxNLocator(5))
        right = axes.secondary_yaxis("right")
        right.set_yticks(places, [chance(line.probability) for line in lines])
        right.spines["right"].set_visible(False)
        axes.spines["left"].set_visible(False)
        for side in axes, right:
            side.tick_params(axis="y", length=0)
        axes.annotate(
            "probability", (1, 1), (-12, 3), xycoords="axes fraction", textcoords="offset points"
        )
    return figure


def _hundredths(probability: float) -> str:
    return f"{probability:.2f}".removeprefix("0").replace("1.00", "1").replace(".00", "0")


def draw_causes(
    nodes: Sequence[Node], lower: NDArray[np.float64], upper: NDArray[np.float64]
) -> Figure:
    """Draw the bounds on the probability that each row causes each column, as a bar a cell."""
    size, has_numbers = len(nodes), len(nodes) <= MOST_WITH_NUMBERS
    labels = list(map(printable, nodes))
    cell_width, cell_height = (44, 27) if has_numbers else (20, 15)
    top, bottom = (0.12, 0.36) if has_numbers else (-0.3, 0.3)
    cells = list(permutations(range(size), 2))
    with house_style():
        margin = max(map(text_width, labels))
        width = max(size * cell_width + margin + 50, 340)
        height = size * cell_height + margin + 80
        figure = Picture(figsize=(width / 72, height / 72), layout="constrained")
        axes = figure.subplots()
        for shares, colour in (np.ones_like(lower), _EMPTY), (upper, _OPEN), (lower, BLUE):
            bars = [
                [(left, y + top), (right, y + top), (right, y + bottom), (left, y + bottom)]
                for y, x in cells
                for left, right in [(x - 0.44, x - 0.44 + 0.88 * shares[y, x])]
                if shares[y, x]
            ]
            axes.add_collection(PolyCollection(bars, facecolors=colour, linewidths=0))
        for y, x in cells if has_numbers else ():
            bounds = dict.fromkeys(map(_hundredths, (lower[y, x], upper[y, x])))
            colour = "#767676" if list(bounds) == ["0"] else INK
            axes.text(x, y + 0.04, "\N{EN DASH}".join(bounds), ha="center", size=8.5, color=colour)
        axes.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5), xlabel="outcome", ylabel="cause")
        axes.set_yticks(range(size), labels)
        axes.set_xticks(range(size), labels, rotation=0 if margin < cell_width - 4 else 90)
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        keys = {BLUE: "a cause", _OPEN: "left open", _EMPTY: "not a cause"}
        handles = [Patch(facecolor=colour, label=label) for colour, label in keys.items()]
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure
