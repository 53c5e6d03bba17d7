"""What a search for factors found. Text, JSON and pages only read it."""

from dataclasses import dataclass

from ...graph.mixed_graph import MixedGraph
from ..fit_result import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Found:
    """The facts of a `FactorModel`."""

    graph: MixedGraph
    fit: Fit
    pag: MixedGraph
    lead: float = 0.0
    dispersion: float = 1.0
    was_searched: bool = True
