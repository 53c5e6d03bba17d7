"""FCI with the true separations in place of a test. What it gets wrong is its rules' doing."""

import pandas as pd

from pag_equiv.equivalence.classes import to_mag
from pag_equiv.equivalence.independence import m_separated
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.simulation.entrants import CaseLearner, Drawn

from ..causal_learn.fci import run_fci


class OracleFci(CaseLearner):
    def __call__(
        self, data: pd.DataFrame, *, case: Drawn | None = None, depth: int = -1, pds_depth: int = -1
    ) -> MixedGraph:
        if case is None:
            raise PagEquivError("The oracle needs the true graph, so it runs only in a study.")
        mag = to_mag(case.truth)

        def test(_data: pd.DataFrame, x: Node, y: Node, given: list[Node]) -> float:
            return float(m_separated(mag, x, y, given))

        return run_fci(data, test=test, depth=depth, pds_depth=pds_depth)

    def __repr__(self) -> str:
        return "oracle"
