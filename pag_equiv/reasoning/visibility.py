"""Directed edges that cannot be confounded (Zhang 2008)."""

from ..equivalence.marks import Marks
from ..equivalence.model import class_of
from ..graph.bitsets import members, reach, set_of
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph, bits_of
from .members import shared_marks


def visible_edges(graph: MixedGraph) -> tuple[Edge, ...]:
    """Return the visible edges of the graph's MAG; for a PAG or CPDAG, those of its PAG.

    For a restricted graph, they are read from the marks that its members share.

    ``a --> b`` is visible when some node that is not adjacent to b has an edge into a, or a
    collider path into a through parents of b. No DAG behind the graph then confounds a and b.

    >>> visible_edges(MixedGraph.from_text("A --> B --> C"))
    (Edge(a='B', token='-->', b='C'),)
    """
    model = class_of(graph)
    marks = Marks.of(model.mag) if graph.kind == "mixed" else shared_marks(graph)
    siblings = list(map(marks.siblings, range(marks.size)))
    visible = []
    for b in range(marks.size):
        parents = marks.parents(b)
        entered = set_of(a for a in members(parents) if marks.apart(b, marks.head_near[a]))
        visible += [(a, "-->", b) for a in members(reach(siblings, entered, parents))]
    return bits_of(graph).named(visible)
