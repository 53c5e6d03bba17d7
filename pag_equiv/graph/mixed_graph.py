"""`MixedGraph`, the one graph type: DAGs, ADMGs, MAGs, summary graphs, PAGs and CPDAGs."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import PagEquivError, listing
from . import building, notation
from .bits import Bits
from .edges import Edge, PlacedEdge, format_name
from .masks import Masks
from .nodes import (
    Node,
    NodeIndex,
    Nodes,
    as_nodes,
    reading_order,
    require_distinct,
    require_size,
)


class MixedGraph:
    """An immutable graph with a tail, an arrowhead or a circle at each end of each edge.

    Parameters
    ----------
    edges
        Triples ``(a, token, b)``, with tokens ``-->  <--  <->  ---  o->  <-o  o-o  --o  o--``.
    nodes
        Every node, as strings or integers. By default, those of the edges.
    latent, selection
        Nodes that are marginalised, and nodes that are conditioned on.
    kind
        ``"mixed"`` for one causal graph, where ``---`` means selection; ``"pag"`` for a class of
        MAGs; ``"cpdag"`` for a class of DAGs, where ``---`` means not oriented;
        ``"restricted"`` for a PAG with further marks, as from background knowledge. By default
        ``"pag"`` if there is a circle, else ``"mixed"``.

    Examples
    --------
    >>> print(MixedGraph([("B", "<--", "A"), ("B", "<->", "C")]))
    A --> B; B <-> C
    """

    __slots__ = ("_bits", "_edges", "_kind", "_latent", "_nodes", "_selection")

    def __init__(
        self,
        edges: Iterable[tuple[Node, str, Node]] = (),
        *,
        nodes: Iterable[Node] | None = None,
        latent: Nodes = (),
        selection: Nodes = (),
        kind: str | None = None,
    ) -> None:
        if isinstance(edges, str) or not isinstance(edges, Iterable) or building.adapter_for(edges):
            raise building.foreign(edges, "a list of edges")
        listed = edges if isinstance(edges, list | tuple) else list(edges)
        self._nodes = building.mentioned(listed) if nodes is None else as_nodes(tuple(nodes))
        require_size(len(self._nodes))
        require_distinct(self._nodes)
        self._latent = building.marked(latent, self._nodes, "latent")
        self._selection = building.marked(selection, self._nodes, "selection")
        if both := self._latent & self._selection:
            raise PagEquivError(
                f"Marked both latent and selection: {listing(reading_order(both))}. Choose one."
            )
        index = NodeIndex(self._nodes, self._latent | self._selection)
        self._bits = Bits(index, *building.place(listed, index))
        self._kind = building.checked_kind(kind, bool(self._bits.circled))
        self._edges: tuple[Edge, ...] | None = None

    @classmethod
    def from_text(
        cls,
        text: str,
        *,
        nodes: Iterable[Node] | None = None,
        latent: Nodes = (),
        selection: Nodes = (),
        kind: str | None = None,
    ) -> "MixedGraph":
        """Read the notation that ``str(graph)`` prints.

        Names are strings, unless ``nodes`` lists an integer that is written the same way.

        >>> MixedGraph.from_text("A --> B <-> blood pressure; D").nodes
        ('A', 'B', 'blood pressure', 'D')
        """
        if not isinstance(text, str):
            raise building.foreign(text, "text such as 'A --> B'")
        mentioned, edges = notation.parse(text)
        declared = as_nodes(mentioned if nodes is None else tuple(nodes))
        named: dict[str, Node] = {str(node): node for node in declared}
        named.update({node: node for node in declared if isinstance(node, str)})
        if unknown := [name for name in mentioned if name not in named]:
            raise building.undeclared(unknown)
        return cls(
            [(named[a], token, named[b]) for a, token, b in edges],
            nodes=declared,
            latent=latent,
            selection=selection,
            kind=kind,
        )

    @property
    def nodes(self) -> tuple[Node, ...]:
        """Every node, in the order given."""
        return self._nodes

    @property
    def observed(self) -> tuple[Node, ...]:
        """The nodes that are neither latent nor selection nodes, in the order given."""
        hidden = self._latent | self._selection
        return tuple(node for node in self._nodes if node not in hidden)

    @property
    def edges(self) -> tuple[Edge, ...]:
        """The edges, sorted by name, with ``<--``, ``<-o`` and ``o--`` turned to point right."""
        if self._edges is None:
            self._edges = self._bits.named(self._bits.placed())
        return self._edges

    @property
    def latent(self) -> frozenset[Node]:
        return self._latent

    @property
    def selection(self) -> frozenset[Node]:
        return self._selection

    @property
    def kind(self) -> str:
        return self._kind

    def with_latent(self, nodes: Nodes) -> "MixedGraph":
        """Return a copy in which exactly these nodes are latent."""
        return _rebuild(self.edges, self._nodes, nodes, self._selection, self._kind)

    def with_selection(self, nodes: Nodes) -> "MixedGraph":
        """Return a copy in which exactly these nodes are selection nodes."""
        return _rebuild(self.edges, self._nodes, self._latent, nodes, self._kind)

    def with_kind(self, kind: str) -> "MixedGraph":
        """Return a copy with the same edges, read as another kind of graph."""
        return _rebuild(self.edges, self._nodes, self._latent, self._selection, kind)

    def relabel(self, mapping: Mapping[Any, Node]) -> "MixedGraph":
        """Return a copy with nodes renamed. Nodes that ``mapping`` lacks keep their names."""
        self._bits.index.set_of(list(mapping))
        new = {node: mapping.get(node, node) for node in self._nodes}
        return _rebuild(
            [(new[a], token, new[b]) for a, token, b in self.edges],
            new.values(),
            [new[node] for node in self._latent],
            [new[node] for node in self._selection],
            self._kind,
        )

    def _identity(self) -> tuple[object, ...]:
        bits = self._bits
        tables = tuple(map(tuple, bits.masks))
        return bits.index.names, self._latent, self._selection, self._kind, tables, bits.circled

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MixedGraph):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain values only, so that a pickle outlives changes to the tables.
        edges = [tuple(edge) for edge in self.edges]
        hidden = reading_order(self._latent), reading_order(self._selection)
        return _rebuild, (edges, self._nodes, *hidden, self._kind)

    def __str__(self) -> str:
        joined = {node for a, _, b in self.edges for node in (a, b)}
        alone = reading_order(set(self._nodes) - joined)
        return "; ".join([*map(str, self.edges), *map(format_name, alone)])

    def __repr__(self) -> str:
        options: dict[str, object] = {
            "nodes": any(isinstance(node, int) for node in self._nodes) and list(self._nodes),
            "latent": reading_order(self._latent),
            "selection": reading_order(self._selection),
            "kind": self._kind != building.checked_kind(None, bool(self._bits.circled))
            and self._kind,
        }
        given = "".join(f", {name}={value!r}" for name, value in options.items() if value)
        return f"MixedGraph.from_text({str(self)!r}{given})"


def bits_of(graph: MixedGraph) -> Bits:
    """Return the graph's tables. This is the core's one way to them, and they are read-only."""
    require_graph(graph)
    return graph._bits


def on_margin(
    graph: MixedGraph, masks: Masks, kind: str, circled: Iterable[PlacedEdge] = ()
) -> MixedGraph:
    """Return a graph over this one's observed nodes, from tables that are known to be sound."""
    margin, index = MixedGraph.__new__(MixedGraph), graph._bits.index
    hides = graph._latent or graph._selection
    margin._nodes = graph.observed if hides else graph._nodes
    margin._bits = Bits(NodeIndex(index.observed) if hides else index, masks, frozenset(circled))
    margin._latent = margin._selection = frozenset()
    margin._kind, margin._edges = kind, None
    return margin


def require_graph(graph: object) -> None:
    if not isinstance(graph, MixedGraph):
        raise building.foreign(graph, "a MixedGraph")


def require_graphs(graphs: Iterable[MixedGraph]) -> Iterable[MixedGraph]:
    """Refuse a single object where many graphs are expected."""
    if isinstance(graphs, MixedGraph):
        raise TypeError("Expected several graphs, not one. Put it in a list.")
    if isinstance(graphs, str) or not isinstance(graphs, Iterable):
        raise building.foreign(graphs, "several MixedGraphs")
    return graphs


def _rebuild(
    edges: Iterable[tuple[Node, str, Node]],
    nodes: Iterable[Node],
    latent: Nodes,
    selection: Nodes,
    kind: str,
) -> MixedGraph:
    """Pickles name this function: keep its module, name and arguments."""
    return MixedGraph(edges, nodes=nodes, latent=latent, selection=selection, kind=kind)
