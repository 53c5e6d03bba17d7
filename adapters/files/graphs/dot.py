"""Graphviz's DOT, for drawing only."""

from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, TAIL, marks_of
from pag_equiv.graph.mixed_graph import MixedGraph

from . import dagitty
from .definition import Format, Style

_SHAPES = {TAIL: "none", ARROWHEAD: "normal", CIRCLE: "odot"}
# Graphviz expands backslash escapes and HTML entities in a label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n", "\0": "\\\\0"})


def render(graph: MixedGraph, _: Style) -> bytes:
    number = {node: at for at, node in enumerate(graph.nodes)}
    lines = ["digraph {"]
    for node, at in number.items():
        style = ", style=dashed" * (node in graph.latent) + ", shape=box" * (
            node in graph.selection
        )
        lines.append(f'  n{at} [label="{str(node).translate(_ESCAPES)}"{style}];')
    for a, token, b in graph.edges:
        at_a, at_b = (_SHAPES[mark] for mark in marks_of(token))
        lines.append(
            f"  n{number[a]} -> n{number[b]} [dir=both, arrowtail={at_a}, arrowhead={at_b}];"
        )
    return "\n".join([*lines, "}\n"]).encode()


FORMAT = Format(
    name="dot",
    title="DOT",
    clues={},
    parse=dagitty.parse,
    render=render,
    suffixes=(".dot", ".gv"),
    is_lossless=True,
)
