"""Group graphs by Markov equivalence class."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of
from ..equivalence.numbering import Numbering
from ..errors import Problem
from ..graph.mixed_graph import Graphs, MixedGraph, labels_of, require_graphs
from ..text.formatting import TextTable
from .piles import common_nodes, index_of, margin_of, node_sets, on_same_nodes

if TYPE_CHECKING:
    import pandas as pd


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
        The first of them, as it was given, but for the nodes that ``common`` has made latent.
    labels : tuple, optional
        Their labels, if they were given as a mapping.
    statuses : tuple of str, optional
        The status of each, since a class holds both valid and incomplete graphs.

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
    labels: tuple[Any, ...] = ()
    statuses: tuple[str, ...] = ()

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

    def to_frame(self) -> "pd.DataFrame":
        """List the class of each graph.

        Returns
        -------
        pandas.DataFrame
            A row for each graph, in the order given, and indexed by its label or its position.
            Tuples as labels give a MultiIndex. ``class`` is the number of its group in this list,
            from 1, and ``status`` is ``"valid"``, ``"incomplete"`` or ``"invalid"``.

        Examples
        --------
        >>> runs = {"low": "A; B", "middle": "A o-o B", "high": "A --> B"}
        >>> deduplicate({k: MixedGraph.from_text(text) for k, text in runs.items()}).to_frame()
                class status
        low         2  valid
        middle      1  valid
        high        1  valid
        """
        import pandas as pd

        rows = memberships(self)
        return pd.DataFrame(
            [(row.number, row.status) for row in rows],
            index=index_of([row.label for row in rows]),
            columns=["class", "status"],
        )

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


class Membership(NamedTuple):
    position: int
    label: Any
    number: int
    status: str


def memberships(classes: Sequence[GraphClass]) -> list[Membership]:
    """Return the class of each graph, in the order in which they were given."""
    rows = []
    for number, group in enumerate(classes, 1):
        labels = group.labels or group.indices
        statuses = group.statuses or [model_of(group.first).status] * group.count  # an old pickle
        for position, label, status in zip(group.indices, labels, statuses, strict=True):
            rows.append(Membership(position, label, number, status))
    return sorted(rows, key=lambda row: row.position)


def deduplicate(graphs: Graphs, *, common: bool = False) -> Classes:
    """Group graphs by Markov equivalence class.

    An invalid graph is grouped only with identical ones.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        Graphs of any kind over the same observed nodes, or a mapping from a label to each. They are
        read once and one is kept for each class, so a generator may be of any length.
    common : bool, default False
        Compare the graphs on the nodes that all have: each one's others become latent. An invalid
        graph has no margin, and keeps its nodes. All the graphs are then held in memory.

    Returns
    -------
    Classes
        A list of `GraphClass`, largest first, with ties in order of first appearance.

    Raises
    ------
    PagEquivError
        If the graphs differ in their observed nodes, or with ``common`` share none.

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
    labels = labels_of(graphs)
    if not common:
        return grouped(on_same_nodes(require_graphs(graphs), labels), labels)
    listed = list(require_graphs(graphs))
    nodes = common_nodes(node_sets(listed))
    return grouped((margin_of(graph, nodes) for graph in listed), labels)


def grouped(graphs: Iterable[MixedGraph], labels: Sequence[Any] | None) -> Classes:
    """The valid graphs must have the same observed nodes."""
    groups: list[tuple[MixedGraph, list[int]]] = []
    classes = Numbering()
    invalid: dict[MixedGraph, int] = {}
    statuses = []
    for position, graph in enumerate(graphs):
        model = model_of(graph)
        if model.status == INVALID:
            number = invalid.setdefault(graph, len(groups))
        else:
            number = classes.number(model, len(groups))
        if number == len(groups):
            groups.append((graph, []))
        groups[number][1].append(position)
        statuses.append(model.status)
    groups.sort(key=lambda group: -len(group[1]))
    return Classes(
        GraphClass(
            tuple(positions),
            len(positions) / len(statuses),
            graph,
            tuple(labels[at] for at in positions) if labels else (),
            tuple(statuses[at] for at in positions),
        )
        for graph, positions in groups
    )
