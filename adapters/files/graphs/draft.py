"""What a parser finds, before the caller's options are applied."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pag_equiv.equivalence.kinds import settled
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes

from ..source import LineError


@dataclass
class Draft:
    nodes: dict[Node, None] = field(default_factory=dict)
    edges: list[tuple[Node, str, Node]] = field(default_factory=list)
    latent: list[Node] = field(default_factory=list)
    selection: list[Node] = field(default_factory=list)
    kind: str | None = None
    is_mag: bool = False  # the file says so, which no kind can hold
    holds_circles: bool = True  # its format or convention could
    seldom: list[tuple[Node, str, Node]] = field(default_factory=list)  # rare in a bootstrap
    arcs: dict[tuple[Node, Node], None] = field(default_factory=dict)  # edges given without marks
    ambiguous: list[tuple[str, ...]] = field(default_factory=list)  # Tetrad's undecided triples
    last_names: set[str] = field(default_factory=set)  # unquoted, and never before an edge
    label: tuple[Any, ...] = ()  # the graph's label, if it has one, since None may be a label

    def add_node(self, line: int, name: str) -> None:
        if not name:
            raise LineError(line, "A node has an empty name. Name it.")
        self.nodes[name] = None

    def declare_node(self, line: int, name: str) -> None:
        """Add a node from a list that may name each only once."""
        if name in self.nodes:
            raise LineError(line, f"The node {name!r} is listed twice. Remove one.")
        self.add_node(line, name)

    def add_edge(self, line: int, a: str, token: str | None, b: str) -> None:
        """Add an edge, or without a token a bare arc from ``a`` to ``b``."""
        if a == b:
            raise LineError(line, f"{a!r} has an edge to itself. Remove the self-loop.")
        self.add_node(line, a)
        self.add_node(line, b)
        if token is None:
            self.arcs[a, b] = None
        else:
            self.edges.append((a, token, b))

    @property
    def may_be_pag(self) -> bool:
        """Whether it states no kind, and comes from a form that could have held a circle."""
        return self.kind is None and self.holds_circles and not self.arcs

    def renamed(self, new: Mapping[Node, Node]) -> "Draft":
        """Return the draft with another name for each of its nodes."""
        graph = self.graph().relabel(new)
        return replace(
            self,
            nodes=dict.fromkeys(graph.nodes),
            edges=[*graph.edges],
            arcs={},
            latent=list(graph.latent),
            selection=list(graph.selection),
            holds_circles=self.may_be_pag,
        )

    def graph(
        self, latent: Nodes = (), selection: Nodes = (), kind: str | None = None
    ) -> MixedGraph:
        """Build the graph, with ``latent`` and ``selection`` added to those of the file."""

        def matched(names: Nodes) -> list[Node]:
            # Only JSON tells 1 from '1', so either spelling names the node.
            by_text = {str(node): node for node in self.nodes}
            return [v if v in self.nodes else by_text.get(str(v), v) for v in as_nodes(names)]

        return settled(
            [*self.edges, *((a, "-->", b) for a, b in self.arcs)],
            self.nodes,
            self.latent + matched(latent),
            self.selection + matched(selection),
            kind or self.kind,
        )
