"""Group graphs by Markov equivalence class."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of, require_same_nodes
from ..equivalence.numbering import Numbering
from ..errors import Problem
from ..graph.mixed_graph import MixedGraph, require_graphs
from ..text.formatting import TextTable


@dataclass(frozen=True, repr=False, eq=False)
class GraphClass:
    """A group of Markov equivalent graphs, or of identical invalid ones, from `deduplicate`.

    Parameters
    ----------
    indices : tuple of int
        The positions of the graphs in the input, counted from 0.
    frequency : float
        Their share of the input.
    first : MixedGraph
        The first of them, as it was given.

    Examples
    --------
    >>> [group] = deduplicate(map(MixedGraph.from_text, ["A --> B", "A <-> B"]))
    >>> group
    GraphClass(count=2, valid=True, pag='A o-o B')
    >>> group.indices, group.frequency
    ((0, 1), 1.0)
    """

    indices: tuple[int, ...]
    frequency: float
    first: MixedGraph

    @property
    def count(self) -> int:
        """The number of graphs in the group."""
        return len(self.indices)

    @property
    def valid(self) -> bool:
        """Whether the graphs define an equivalence class."""
        return model_of(self.first).status != INVALID

    @property
    def pag(self) -> MixedGraph:
        """The complete PAG of the class; for an invalid graph, the graph as given."""
        return to_pag(self.first) if self.valid else self.first

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Why the graph is invalid; empty for a valid class."""
        return () if self.valid else model_of(self.first).problems

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GraphClass):
            return NotImplemented
        mine = self.indices, self.frequency, self.pag
        return mine == (other.indices, other.frequency, other.pag)

    def __hash__(self) -> int:
        return hash(self.indices)

    def __repr__(self) -> str:
        return f"GraphClass(count={self.count}, valid={self.valid}, pag={str(self.pag)!r})"


class Classes(list[GraphClass]):
    """A list of `GraphClass`, largest first, that prints as a table.

    Parameters
    ----------
    iterable : iterable of GraphClass
        The groups, as for any list.

    Examples
    --------
    >>> classes = deduplicate(map(MixedGraph.from_text, ["A; B", "A --> B", "A <-> B"]))
    >>> [group.count for group in classes]
    [2, 1]
    """

    def _table(self) -> TextTable:
        rows = [
            (number, group.count, group.frequency, group.valid, str(group.pag))
            for number, group in enumerate(self, 1)
        ]
        return TextTable(("class", "count", "frequency", "valid", "graph"), rows)

    def __str__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


def deduplicate(graphs: Iterable[MixedGraph]) -> Classes:
    """Group graphs by Markov equivalence class.

    An invalid graph is grouped only with identical ones.

    Parameters
    ----------
    graphs : iterable of MixedGraph
        Graphs of any kind over the same observed nodes. They are read once and one is kept for each
        class, so a generator may be of any length.

    Returns
    -------
    Classes
        A list of `GraphClass`, largest first, with ties in order of first appearance.

    Raises
    ------
    PagEquivError
        If the graphs differ in their observed nodes.

    References
    ----------
    .. [1] Z. Hu and R. Evans, "Faster algorithms for Markov equivalence", UAI 2020, Section 3.

    Examples
    --------
    >>> texts = ["A --> B --> C", "A --> B <-- C", "A <-- B <-> C"]
    >>> print(deduplicate(map(MixedGraph.from_text, texts)))
    class  count  frequency  valid  graph
        1      2      0.667  yes    A o-o B; B o-o C
        2      1      0.333  yes    A o-> B; C o-> B
    """
    groups: list[tuple[MixedGraph, list[int]]] = []
    classes = Numbering()
    invalid: dict[MixedGraph, int] = {}
    total = 0
    for position, graph in enumerate(require_graphs(graphs)):
        if groups:
            require_same_nodes(groups[0][0], graph, ("first graph", f"graph at index {position}"))
        model = model_of(graph)
        if model.status == INVALID:
            number = invalid.setdefault(graph, len(groups))
        else:
            number = classes.number(model, len(groups))
        if number == len(groups):
            groups.append((graph, []))
        groups[number][1].append(position)
        total += 1
    groups.sort(key=lambda group: -len(group[1]))
    return Classes(GraphClass(tuple(at), len(at) / total, graph) for graph, at in groups)
