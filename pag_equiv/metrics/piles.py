"""Many graphs: their labels, and the sets of nodes that they are on."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from ..equivalence.model import INVALID, model_of, node_mismatch
from ..errors import USE_COMMON, Note, PagEquivError
from ..graph.mixed_graph import MixedGraph, bits_of, require_graph
from ..graph.nodes import Node
from ..graph.spelling import near_misses, on_positions
from ..text.formatting import counted

if TYPE_CHECKING:
    import pandas as pd

NodeSets = Counter[frozenset[Node]]
_MOST_SETS = 6


def index_of(labels: Sequence[Any]) -> "pd.Index[Any]":
    """Tuples of one length give a MultiIndex."""
    import pandas as pd

    if label_levels(labels):
        return pd.MultiIndex.from_tuples(labels)
    index: pd.Index[Any] = pd.Index(labels, tupleize_cols=False)
    return index


def label_levels(labels: Sequence[Any]) -> int:
    """Return the length of the labels if all are tuples of one length, and else 0."""
    lengths = {len(label) if isinstance(label, tuple) else 0 for label in labels}
    return lengths.pop() if len(lengths) == 1 else 0


def label_text(label: object) -> str:
    return ",".join(map(label_text, label)) if isinstance(label, tuple) else str(label)


def node_sets(graphs: Iterable[MixedGraph]) -> NodeSets:
    """Count the graphs on each set of observed nodes."""
    sets: NodeSets = Counter()
    for graph in graphs:
        require_graph(graph)
        sets[frozenset(graph.observed)] += 1
    return sets


def on_node_sets(sets: NodeSets) -> str:
    sizes = [
        f"{counted(count, 'graph')} on {counted(len(nodes), 'node')}"
        for nodes, count in sets.most_common(_MOST_SETS)
    ]
    more = ", and others" if len(sets) > _MOST_SETS else ""
    return f"The graphs are on {len(sets):,} different sets of nodes: {', '.join(sizes)}{more}."


def on_mismatch(one: MixedGraph, other: MixedGraph, roles: tuple[str, str]) -> str:
    return f"{node_mismatch(one, other, roles)}{near_misses(one.observed, other.observed)}"


_RENAME = "Rename the nodes, or mark those that were not measured as latent."


def cure_by_common(sets: NodeSets) -> str:
    if not (shared := frozenset.intersection(*sets)):
        return _RENAME
    nodes = counted(len(shared), "node")
    return f"{_RENAME} To compare on the {nodes} that all have, {USE_COMMON}."


def common_nodes(sets: NodeSets) -> frozenset[Node]:
    if len(sets) < 2:
        return next(iter(sets), frozenset())
    if not (shared := frozenset.intersection(*sets)):
        raise PagEquivError(
            f"{on_node_sets(sets)} No node is in all of them. Nodes are matched by name: rename "
            "them, or leave some graphs out."
        )
    every = frozenset.union(*sets)
    note_positions(min((nodes for nodes in sets if nodes < every), key=len), "smallest graph")
    return shared


def note_positions(nodes: Collection[Node], role: str) -> None:
    """Call this before nodes are hidden: X1..X5 need not be the first five of X1..X6."""
    if doubt := on_positions(nodes, role):
        warnings.warn(f"Nodes were matched by name.{doubt}", Note, stacklevel=4)


def hiding_all_but(graph: MixedGraph, nodes: Collection[Node]) -> MixedGraph:
    others = [node for node in graph.observed if node not in nodes]
    return graph.with_latent([*graph.latent, *others]) if others else graph


def margin_of(graph: MixedGraph, nodes: Collection[Node]) -> MixedGraph:
    """An invalid graph has no margin, and stays as it is."""
    return graph if model_of(graph).status == INVALID else hiding_all_but(graph, nodes)


def on_same_nodes(
    graphs: Iterable[MixedGraph], labels: Sequence[Any] | None, *, takes_common: bool = True
) -> Iterator[MixedGraph]:
    """Yield the graphs. At the first that has other nodes, count the rest for one error.

    It advises ``common=True`` only if the caller ``takes_common``.
    """
    rest, first = iter(graphs), None
    for position, graph in enumerate(rest):
        first = graph if first is None else first
        if bits_of(graph).index.observed != bits_of(first).index.observed:
            sets = Counter({frozenset(first.observed): position}) + node_sets(chain([graph], rest))
            roles = "first graph", f"graph at index {position}"
            if labels:
                roles = f"graph {labels[0]!r}", f"graph {labels[position]!r}"
            cure = cure_by_common(sets) if takes_common else _RENAME
            raise PagEquivError(f"{on_node_sets(sets)} {on_mismatch(first, graph, roles)} {cure}")
        yield graph


def marks_among(graph: MixedGraph, nodes: Collection[Node]) -> MixedGraph:
    """Keep the edges between these nodes as they stand. That is no margin."""
    if all(node in nodes for node in graph.nodes):
        return graph
    edges = [edge for edge in graph.edges if edge.a in nodes and edge.b in nodes]
    return MixedGraph(edges, nodes=[v for v in graph.nodes if v in nodes], kind=graph.kind)
