"""Directed edges that cannot be confounded (Zhang 2008)."""

from ..equivalence.marks import Marks
from ..equivalence.model import class_of
from ..graph.bitsets import NodeSet, lowest, members, set_of
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph, bits_of
from .members import shared_marks


def visible_edges(graph: MixedGraph) -> tuple[Edge, ...]:
    """List the directed edges behind which no confounder can hide.

    ``a --> b`` is visible when some node that is not adjacent to b has an edge into a, or a
    collider path into a through parents of b.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.

    Returns
    -------
    tuple of Edge
        The visible edges of the graph's MAG; for a PAG or CPDAG, those of its PAG. For a restricted
        graph, they are read from the marks that its members share.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.

    References
    ----------
    Zhang (2008). Causal reasoning with ancestral graphs. JMLR 9.

    Examples
    --------
    >>> visible_edges(MixedGraph.from_text("A --> B --> C"))
    (Edge(a='B', token='-->', b='C'),)
    """
    model = class_of(graph)
    marks = Marks.of(model.mag) if graph.kind == "mixed" else shared_marks(graph)
    return bits_of(graph).named(
        (a, "-->", b) for b in range(marks.size) for a in members(visible_parents(marks, b))
    )


def visible_parents(marks: Marks, b: int) -> NodeSet:
    parents = marks.parents(b)
    found = fresh = set_of(a for a in members(parents) if marks.apart(b, marks.head_near[a]))
    while fresh:
        a = lowest(fresh)
        beside = marks.siblings(a) & parents & ~found
        found |= beside
        fresh = fresh ^ 1 << a | beside
    return found
