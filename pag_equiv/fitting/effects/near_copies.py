"""An answer may rest on a ``<->`` whose two errors are almost the same variable.

Its hidden cause would be nearly a copy of a measured column. That is seldom so, but BIC charges it
as little as any edge, and it can stand in for several edges whose paths nearly cancel.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...adjustment.sets import ADJUST, NO_EFFECT, Adjustment, find_adjustment
from ...data.correlations import as_correlation
from ...equivalence.classes import to_mag
from ...graph.bitsets import members
from ...graph.edges import Edge, format_name
from ...graph.mixed_graph import MixedGraph, bits_of
from ...graph.nodes import Node
from ...knowledge.statements import Knowledge, with_unconfounded
from ...text.formatting import with_interval
from ..deviance import Sample
from ..gaussian import regression_error
from ..likelihood import fit_sample
from .rival import refined_by_bic
from .terms import Row

# Errors that correlate as much as this count as almost the same variable.
NEAR_COPY = 0.85


class Rival(NamedTuple):
    """The best ``graph`` found in which ``node`` has no hidden confounder, and its ``answer``.

    The selected graph has the ``edge`` there, whose errors have this ``correlation``. ``cost`` is
    the rival's BIC less that of the best graph found with that edge.
    """

    edge: Edge
    correlation: float
    node: Node
    graph: MixedGraph
    cost: float
    answer: Adjustment


def rival_to_near_copy(
    graph: MixedGraph,
    sample: Sample,
    x: Node,
    y: Node,
    given: Collection[Node],
    knowledge: Knowledge | None,
) -> Rival | None:
    """Look for such an edge at x, at y or at the set ``given``, and search for a graph without."""
    index, mag = bits_of(to_mag(graph)).index, bits_of(to_mag(graph)).masks
    errors = np.array(
        [regression_error(sample.correlation, *each) for each in enumerate(mag.parents)]
    )
    correlations = as_correlation(errors @ sample.correlation @ errors.T)
    for node in x, y, *given:
        v = index.position[node]
        w = max(members(mag.siblings[v]), key=lambda w: abs(correlations[v, w]), default=None)
        if w is not None and abs(correlations[v, w]) >= NEAR_COPY:
            break
    else:
        return None
    known = knowledge or Knowledge()
    assumed = with_unconfounded(known, [*known.unconfounded, node])
    own, rival = (refined_by_bic(graph, sample, each) for each in (known, assumed))
    edge, correlation = Edge(node, "<->", index.names[w]), float(correlations[v, w])
    answer = find_adjustment(rival.graph, x, y, knowledge=assumed)
    # Refining mends other faults too, so the graph gets its turn, as long as it keeps the edge.
    least = fit_sample(graph, sample).bic
    if bits_of(to_mag(own.graph)).masks.siblings[v] >> w & 1:
        least = min(least, own.bic)
    return Rival(edge, correlation, node, rival.graph, rival.bic - least, answer)


def on_rival(rival: Rival, row: Row | None) -> str:
    """``row`` is the regression on the rival's set, if it has one."""
    node, cost = format_name(rival.node), f"{abs(rival.cost):,.1f} BIC"
    edges = "; ".join(str(edge) for edge in rival.graph.edges if rival.node in (edge.a, edge.b))
    if rival.answer.answer == ADJUST and row:
        effect = f"the effect is {with_interval(row['estimate'], row['low'], row['high'])}"
    elif rival.answer.answer == NO_EFFECT:
        effect = "there is no effect"
    else:
        effect = "there is no estimate"
    return (
        f"The answer rests on {rival.edge}, whose errors correlate at {rival.correlation:.2f}: the "
        "hidden cause would be almost a copy of a measured column. Paths that nearly cancel look "
        f"like that too. The best graph found in which {node} has no hidden confounder is {cost} "
        f"{'better' if rival.cost < 0 else 'worse'} than any found with that edge, and has "
        f"{edges or 'no edge there'}. By it, {effect}."
    )
