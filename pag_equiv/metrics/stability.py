"""How firmly many graphs stand behind each edge of one graph."""

from collections import defaultdict
from typing import NamedTuple

from ..graph.edges import Edge, tokens_by_pair
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..text.formatting import Table
from .ensembles import Ensemble

# An edge, or its absence, is in doubt if fewer of the graphs agree.
FIRM = 0.8


class Stability(NamedTuple):
    """Tokens run from a to b, and are empty for no edge. ``rival`` is the commonest other one."""

    a: Node
    b: Node
    edge: str
    adjacent: float
    agreeing: float
    rival: str
    rival_share: float

    @property
    def is_adjacency_firm(self) -> bool:
        return (self.adjacent if self.edge else self.agreeing) >= FIRM


def stability_of(graph: MixedGraph, ensemble: Ensemble) -> tuple[Stability, ...]:
    """Return each pair with an edge in any of the graphs, least agreed first."""
    own = tokens_by_pair(graph.edges)
    votes: dict[tuple[Node, Node], dict[str, int]] = defaultdict(dict, {pair: {} for pair in own})
    for a, b, token, count, _ in ensemble.edge_frequencies().itertuples(index=False):
        votes[a, b][token] = count
    rows = []
    for (a, b), counts in votes.items():
        adjacent, edge = sum(counts.values()), own.get((a, b), "")
        shares = {
            t: n / ensemble.size for t, n in (counts | {"": ensemble.size - adjacent}).items()
        }
        agreeing = shares.pop(edge, 0.0)
        rival = max(shares, key=shares.__getitem__, default="")
        rows.append(
            Stability(a, b, edge, adjacent / ensemble.size, agreeing, rival, shares.get(rival, 0.0))
        )
    return tuple(sorted(rows, key=lambda row: row.agreeing))


def edge_text(a: Node, tokens: str, b: Node) -> str:
    return "; ".join(str(Edge(a, token, b)) for token in tokens.split()) or "no edge"


def stability_table(rows: list[Stability]) -> Table:
    cells = [
        (
            edge_text(row.a, row.edge, row.b),
            f"{row.agreeing:.0%}",
            f"{row.adjacent:.0%}",
            f"{edge_text(row.a, row.rival, row.b)} ({row.rival_share:.0%})",
        )
        for row in rows
    ]
    return Table(("in this graph", "same", "any edge", "commonest other"), cells)
