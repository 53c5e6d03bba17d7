"""`MixedGraph`, the one graph type: DAGs, ADMGs, MAGs, summary graphs, PAGs and CPDAGs."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from ..errors import PagEquivError, listing
from . import building, notation
from .bits import Bits
from .bitsets import lowest
from .edges import Edge, PlacedEdge, format_name
from .masks import Masks
from .nodes import (
    Node,
    NodeIndex,
    Nodes,
    as_node,
    as_nodes,
    reading_order,
    require_distinct,
    require_size,
)


class MixedGraph:
    """A causal graph, or a graph that stands for an equivalence class of them.

    Each end of each edge has a tail, an arrowhead or a circle, so this one type holds DAGs, ADMGs,
    MAGs, summary graphs, PAGs and CPDAGs. A graph is immutable, hashable and picklable.

    ``len(graph)`` is the number of nodes, and ``node in graph`` asks for one; both count latent and
    selection nodes too. ``str(graph)`` is the notation that `from_text` reads, and ``repr(graph)``
    adds the hidden nodes and the kind. To loop over a graph, use `nodes` or `edges`.

    Parameters
    ----------
    edges : iterable of (node, str, node)
        Triples ``(a, token, b)``, with tokens ``-->  <--  <->  ---  o->  <-o  o-o  --o  o--``.
    nodes : iterable of str or int, optional
        Every node. By default, those of the edges.
    latent : node or iterable of nodes, optional
        Nodes that are not measured.
    selection : node or iterable of nodes, optional
        Nodes on which the sample was selected, and which are thus always conditioned on.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        ``"mixed"`` for one causal graph, where ``---`` means selection; ``"pag"`` for a class of
        MAGs; ``"cpdag"`` for a class of DAGs, where ``---`` means not oriented; ``"restricted"``
        for a PAG with further marks, as from background knowledge. By default ``"pag"`` if there is
        a circle, else ``"mixed"``.

    Raises
    ------
    PagEquivError
        If an edge is malformed or joins a node to itself, or a name is unknown or repeated.
    LimitError
        If there are more than 50,000 nodes.

    Examples
    --------
    >>> graph = MixedGraph([("B", "<--", "A"), ("B", "<->", "C")])
    >>> print(graph)
    A --> B; B <-> C
    >>> len(graph), "A" in graph
    (3, True)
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
        """Read a graph from the notation that ``str(graph)`` prints.

        Parameters
        ----------
        text : str
            Edges, chains of edges and lone nodes, with semicolons or line breaks between them. An
            edge has a space on each side. A name that could be misread goes in double quotes.
        nodes : iterable of str or int, optional
            Every node. Names are read as strings, unless an integer here is written the same way.
        latent, selection : node or iterable of nodes, optional
            Nodes that are not measured, and nodes on which the sample was selected.
        kind : {"mixed", "pag", "cpdag", "restricted"}, optional
            As in `MixedGraph`.

        Returns
        -------
        MixedGraph
            The graph, with its nodes in order of first mention unless ``nodes`` is given.

        Raises
        ------
        PagEquivError
            If the text cannot be read, or names a node that ``nodes`` lacks.

        Warns
        -----
        Note
            If a name without quotes seems to end in an edge's annotation, such as Tetrad's ``dd
            nl``.

        Examples
        --------
        >>> MixedGraph.from_text("A --> B <-> blood pressure; D").nodes
        ('A', 'B', 'blood pressure', 'D')
        """
        if not isinstance(text, str):
            raise building.foreign(text, "text such as 'A --> B'")
        mentioned, edges = notation.parse(text)
        if nodes is None:
            notation.note_annotations(text, mentioned, edges)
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
        """The nodes that are not measured, as a frozenset."""
        return self._latent

    @property
    def selection(self) -> frozenset[Node]:
        """The nodes on which the sample was selected, as a frozenset."""
        return self._selection

    @property
    def kind(self) -> str:
        """How the edges are read: ``"mixed"``, ``"pag"``, ``"cpdag"`` or ``"restricted"``."""
        return self._kind

    def edge(self, a: Node, b: Node) -> str:
        """Return the edge between two nodes, as it is written from the first to the second.

        Parameters
        ----------
        a, b : str or int
            Two nodes of the graph.

        Returns
        -------
        str
            A token such as ``"o->"``, or ``""`` if the nodes are not adjacent. Where a pair has
            several edges, as it may in an ADMG, their tokens are sorted and joined by spaces.

        Raises
        ------
        PagEquivError
            If the graph lacks a node.

        Examples
        --------
        >>> graph = MixedGraph.from_text("A --> B --> C; B <-> C")
        >>> graph.edge("A", "B"), graph.edge("B", "A"), graph.edge("A", "C"), graph.edge("B", "C")
        ('-->', '<--', '', '--> <->')
        """
        return " ".join(sorted(self._bits.tokens(self._position(a), self._position(b))))

    def neighbors(self, node: Node) -> frozenset[Node]:
        """Return the nodes that an edge of any type joins to a node.

        The spellings ``neighbors`` and ``neighbours`` both work.

        Parameters
        ----------
        node : str or int
            A node of the graph.

        Returns
        -------
        frozenset
            The adjacent nodes, latent and selection nodes included.

        Raises
        ------
        PagEquivError
            If the graph lacks the node.

        Examples
        --------
        >>> sorted(MixedGraph.from_text("A o-> B <-> C --> D").neighbors("B"))
        ['A', 'C']
        """
        return self._bits.index.names_in(self._bits.adjacent()[self._position(node)])

    neighbours = neighbors

    def _position(self, node: Node) -> int:
        return lowest(self._bits.index.set_of(as_node(node)))

    def with_latent(self, nodes: Nodes) -> "MixedGraph":
        """Return a copy in which exactly these nodes are latent.

        Parameters
        ----------
        nodes : node or iterable of nodes
            The nodes that are not measured. They replace those that were latent before.

        Returns
        -------
        MixedGraph
            A graph with the same nodes and edges.

        Raises
        ------
        PagEquivError
            If a node is unknown, or is a selection node.

        Examples
        --------
        >>> MixedGraph.from_text("A <-- U --> B").with_latent("U").observed
        ('A', 'B')
        """
        return _rebuild(self.edges, self._nodes, nodes, self._selection, self._kind)

    def with_selection(self, nodes: Nodes) -> "MixedGraph":
        """Return a copy in which exactly these nodes are selection nodes.

        Parameters
        ----------
        nodes : node or iterable of nodes
            The nodes on which the sample was selected. They replace the earlier ones.

        Returns
        -------
        MixedGraph
            A graph with the same nodes and edges.

        Raises
        ------
        PagEquivError
            If a node is unknown, or is latent.

        Examples
        --------
        >>> MixedGraph.from_text("A --> S <-- B").with_selection("S").observed
        ('A', 'B')
        """
        return _rebuild(self.edges, self._nodes, self._latent, nodes, self._kind)

    def with_kind(self, kind: str) -> "MixedGraph":
        """Return a copy with the same edges, read as another kind of graph.

        Parameters
        ----------
        kind : {"mixed", "pag", "cpdag", "restricted"}
            As in `MixedGraph`.

        Returns
        -------
        MixedGraph
            A graph with the same nodes and edges.

        Raises
        ------
        PagEquivError
            If the kind is unknown, or allows no circles and the graph has some.

        Examples
        --------
        >>> MixedGraph.from_text("A --- B").with_kind("cpdag")
        MixedGraph.from_text('A --- B', kind='cpdag')
        """
        return _rebuild(self.edges, self._nodes, self._latent, self._selection, kind)

    def relabel(self, mapping: Mapping[Any, Node]) -> "MixedGraph":
        """Return a copy with nodes renamed.

        Parameters
        ----------
        mapping : dict
            From old names to new ones. Nodes that it lacks keep their names.

        Returns
        -------
        MixedGraph
            The same graph under the new names.

        Raises
        ------
        PagEquivError
            If an old name is no node, or two nodes would get the same name.

        Examples
        --------
        >>> print(MixedGraph.from_text("X1 --> X2").relabel({"X1": "age"}))
        age --> X2
        """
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

    # There is no __iter__: pandas, and every function that takes one graph or several, would then
    # take a graph for a list.
    def __len__(self) -> int:
        return len(self._nodes)

    def __bool__(self) -> bool:
        # Programs write `if graph:` to tell a graph from None, and that holds for an empty one.
        return True

    def __contains__(self, node: object) -> bool:
        return isinstance(node, str | Integral) and node in self._bits.index.position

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


Graphs = Iterable[MixedGraph] | Mapping[Any, MixedGraph]


def labels_of(graphs: Graphs) -> list[Any] | None:
    """Return a mapping's labels. One whose keys are graphs, as a Counter's are, has none."""
    if isinstance(graphs, Mapping) and not isinstance(next(iter(graphs), None), MixedGraph):
        return list(graphs)
    return None


def require_graphs(graphs: Graphs) -> Iterable[MixedGraph]:
    """Refuse a single object where many graphs are expected. A mapping gives its values."""
    if isinstance(graphs, Mapping) and labels_of(graphs) is not None:
        return graphs.values()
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
