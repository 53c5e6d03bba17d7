"""Any two graphs, valid or not: what changed between them, and how far apart they are."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ..equivalence.model import INVALID, model_of
from ..equivalence.witness import Witness, find_witness
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import Graphs, MixedGraph
from ..graph.nodes import Node
from ..repairing.nearest import as_compared
from .confusion import edges_by_pair, with_open_marks
from .deduplication import deduplicate, memberships
from .pairing import EXTRA, MISSING, NO_ERROR, WRONG_MARKS, edges_side_by_side
from .piles import (
    common_nodes,
    cure_by_common,
    index_of,
    margin_of,
    marks_among,
    node_sets,
    on_mismatch,
)

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# Neither graph is the truth, so an error of the first is a change towards the second.
CHANGES = {NO_ERROR: "same", MISSING: "added", EXTRA: "removed", WRONG_MARKS: "other marks"}
# The graphs' edges are multiplied in blocks of so many cells.
_CELLS_AT_ONCE = 10_000_000


class Difference:
    """``shown`` holds the two graphs whose marks are compared.

    They are those given, unless their nodes differ. Then each is taken on the nodes that both
    observe, where a valid graph has a PAG and an invalid one only its marks.
    """

    def __init__(
        self,
        first: MixedGraph,
        second: MixedGraph,
        common: bool = False,
        roles: tuple[str, str] = ("first graph", "second graph"),
    ) -> None:
        sets = node_sets([first, second])
        if len(sets) > 1 and not common:
            raise PagEquivError(f"{on_mismatch(first, second, roles)} {cure_by_common(sets)}")
        self.nodes = common_nodes(sets)
        self.statuses = model_of(first).status, model_of(second).status
        self._margins = margin_of(first, self.nodes), margin_of(second, self.nodes)
        self.is_on_margin = len(sets) > 1 or set(first.nodes) != set(second.nodes)
        self.shown = list(map(self._marks, self._margins)) if self.is_on_margin else [first, second]
        self.edges = edges_side_by_side(*self.shown)
        self.changes = [row for row in self.edges if row.error != NO_ERROR]

    def _marks(self, graph: MixedGraph) -> MixedGraph:
        if model_of(graph).status == INVALID:
            return _without_margin(graph, self.nodes)
        is_as_given = graph.kind == "pag" and len(graph.nodes) == len(self.nodes)
        return graph if is_as_given else as_compared(graph)

    @cached_property
    def witness(self) -> Witness | None:
        return None if INVALID in self.statuses else find_witness(*self._margins)

    @property
    def equivalent(self) -> bool | None:
        """``None`` if a graph is invalid."""
        return None if INVALID in self.statuses else self.witness is None


def _without_margin(invalid: MixedGraph, nodes: frozenset[Node]) -> MixedGraph:
    if len(invalid.nodes) > len(nodes):
        warnings.warn(
            "An invalid graph has no margin, so it counts by its own edges between the common "
            "nodes. Paths through its other nodes are lost.",
            Note,
            stacklevel=4,
        )
    return marks_among(invalid, nodes)


def distances(graphs: Graphs, *, common: bool = False) -> "pd.DataFrame":
    """Give the structural Hamming distance between every two graphs.

    That is the number of pairs of nodes whose edge differs. A valid graph counts by the PAG of its
    class, so equivalent graphs are 0 apart. An invalid graph counts by its marks, except that a
    CPDAG's ``---`` counts as ``o-o``.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        Graphs of any kind over the same observed nodes, or a mapping from a label to each.
    common : bool, default False
        Compare their margins on the nodes that all have. An invalid graph has no margin, and counts
        by its edges between those nodes, with a note.

    Returns
    -------
    pandas.DataFrame
        A square of whole numbers, with a row and a column for each graph, by its label or position.

    Raises
    ------
    PagEquivError
        If the graphs differ in their observed nodes, or with ``common`` share none.

    Examples
    --------
    >>> runs = {"chain": "A --> B --> C", "fork": "A <-- B --> C", "invalid": "A o-> B o-o C"}
    >>> distances({label: MixedGraph.from_text(text) for label, text in runs.items()})
             chain  fork  invalid
    chain        0     0        1
    fork         0     0        1
    invalid      1     1        0
    """
    import numpy as np
    import pandas as pd

    classes = deduplicate(graphs, common=common)
    sets = node_sets(group.first for group in classes)
    nodes = frozenset.intersection(*sets) if sets else frozenset()
    marks = [
        group.pag if group.valid else with_open_marks(_without_margin(group.pag, nodes))
        for group in classes
    ]
    rows = memberships(classes)
    places, index = [row.number - 1 for row in rows], index_of([row.label for row in rows])
    return pd.DataFrame(_between(marks)[np.ix_(places, places)], index, index, copy=False)


def _between(graphs: Sequence[MixedGraph]) -> "NDArray[np.int64]":
    """A pair that is adjacent in both graphs takes 1 off their edges, and the same edge 1 more."""
    import numpy as np

    # Each pair of nodes is a column, and so is each edge that it has.
    column_of: dict[object, int] = {}
    columns, sizes = [], []
    for graph in graphs:
        pairs = edges_by_pair(graph)
        sizes.append(len(pairs))
        for feature in *pairs, *pairs.values():
            columns.append(column_of.setdefault(feature, len(column_of)))
    count, edges = len(graphs), np.array(sizes, dtype=np.int64)
    across, down = np.array(columns, dtype=np.int64), np.repeat(np.arange(count), 2 * edges)
    found = np.add.outer(edges, edges)
    width = max(_CELLS_AT_ONCE // max(count, 1), 1)
    for start in range(0, len(column_of), width):
        is_inside = (start <= across) & (across < start + width)
        block = np.zeros((count, min(width, len(column_of) - start)), dtype=np.float32)
        block[down[is_inside], across[is_inside] - start] = 1
        found -= (block @ block.T).astype(np.int64)
    return found
