"""Is a graph legal, and if not, why?"""

from dataclasses import dataclass

from ..checks import require_integer
from ..errors import Problem
from ..graph.mixed_graph import MixedGraph, bits_of, require_graph
from .faults import mag_faults
from .member_search import DEAD_ENDS
from .model import VALID, model_of, read_pag


@dataclass(frozen=True)
class Diagnosis:
    """A ``status`` of ``"valid"``, ``"incomplete"`` or ``"invalid"``, and the ``problems``."""

    status: str
    problems: tuple[Problem, ...]

    def __str__(self) -> str:
        return "\n".join([self.status, *(f"- {problem}" for problem in self.problems)])


def diagnose(graph: MixedGraph, *, limit: int = DEAD_ENDS) -> Diagnosis:
    """Say whether a graph defines a class, and what is wrong with it.

    ``"incomplete"`` is a PAG that rules R5-R10 turn into a valid one. It is treated as that PAG.
    A restricted graph takes a search, and more than ``limit`` dead ends raise `LimitError`.
    A higher limit also holds for later searches among this graph's members.

    >>> print(diagnose(MixedGraph.from_text("A --> B --> C --> A")))
    invalid
    - Directed cycle: A --> B --> C --> A.
    """
    model = model_of(graph, require_integer("limit", limit))
    return Diagnosis(model.status, model.problems)


def _has_unoriented_edges(graph: MixedGraph) -> bool:
    require_graph(graph)
    return graph.kind == "cpdag" and any(bits_of(graph).masks.neighbours)


def is_mag(graph: MixedGraph) -> bool:
    """Say whether the edges as they stand, over all nodes, form a maximal ancestral graph."""
    if _has_unoriented_edges(graph) or bits_of(graph).circled:
        return False
    bits = bits_of(graph)
    return not mag_faults(bits.index, bits.masks, bits.masks.ancestry())


def is_pag(graph: MixedGraph) -> bool:
    """Say whether the edges as they stand, over all nodes, are exactly the PAG of some MAG."""
    if _has_unoriented_edges(graph):
        return False
    return (model_of(graph) if graph.kind == "pag" else read_pag(graph)).status == VALID
