"""Seeded random graphs, and a study's truths. The names X1..Xn say nothing about causal order."""

import hashlib
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, product
from math import comb, isqrt
from typing import Any

from ..checks import require_integer
from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import default_names, reading_order, require_size


def _ordered_pairs(rng: random.Random, nodes: int, count: int, hubs: bool) -> list[tuple[str, str]]:
    """Draw distinct pairs, each from earlier to later in one random order."""
    require_size(require_integer("nodes", nodes, 1))
    if count > comb(nodes, 2):
        raise PagEquivError(
            f"{nodes} nodes have {comb(nodes, 2)} pairs, and the edges and latents need {count}. "
            "Ask for fewer, or for more nodes."
        )
    order = rng.sample(default_names(nodes), nodes)
    if hubs:
        return [(order[a], order[b]) for a, b in _pairs_at_hubs(rng, nodes, count)]
    pairs = []
    for number in rng.sample(range(comb(nodes, 2)), count):
        later = (1 + isqrt(1 + 8 * number)) // 2
        pairs.append((order[number - comb(later, 2)], order[later]))
    return pairs


def _pairs_at_hubs(rng: random.Random, nodes: int, count: int) -> list[tuple[int, int]]:
    """Give the nodes the weights 1, 1/2, 1/3, ... at random, and draw both ends by weight."""
    totals = list(accumulate(1 / rank for rank in rng.sample(range(1, nodes + 1), nodes)))
    pairs: dict[tuple[int, int], None] = {}
    while len(pairs) < count:
        a, b = sorted(rng.choices(range(nodes), cum_weights=totals, k=2))
        if (a, b) in pairs:  # in a dense graph, the last pairs would take too long to come up
            a, b = sorted((rng.choice((a, b)), rng.randrange(nodes)))
        if a != b:
            pairs[a, b] = None
    return rng.sample(list(pairs), count)


def require_share(bidirected: float) -> None:
    if not 0 <= bidirected <= 1:
        raise PagEquivError(f"bidirected is a probability, from 0 to 1, not {bidirected!r}.")


def random_admg(
    nodes: int, edges: int, *, seed: int, bidirected: float = 0.5, hubs: bool = False
) -> MixedGraph:
    """Draw a random acyclic graph with directed and bidirected edges (an ADMG).

    The adjacent pairs are drawn uniformly, and then each becomes ``<->`` or ``-->``.

    Parameters
    ----------
    nodes : int
        The number of nodes.
    edges : int
        The number of edges.
    seed : int
        The same seed gives the same graph.
    bidirected : float, default 0.5
        The chance that an edge is ``<->``.
    hubs : bool, default False
        Give most of the edges to a few nodes.

    Returns
    -------
    MixedGraph
        A graph on X1, X2 and so on. The names say nothing about the causal order.

    Raises
    ------
    PagEquivError
        If there are too few pairs of nodes for the edges.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> len(random_admg(10, 30, seed=1).edges)
    30
    """
    require_share(bidirected)
    rng = random.Random(require_integer("seed", seed))
    pairs = _ordered_pairs(rng, nodes, require_integer("edges", edges), hubs)
    listed = [(a, "<->" if rng.random() < bidirected else "-->", b) for a, b in pairs]
    return MixedGraph(listed, nodes=default_names(nodes))


def random_dag(
    nodes: int, edges: int, *, seed: int, latents: int = 0, children: int = 2, hubs: bool = False
) -> MixedGraph:
    """Draw a random DAG, which may have latent common causes.

    Each latent causes its own pair of observed nodes with no edge between them, so that it
    leaves a dependence which the observed edges do not account for. It causes random others
    too, up to ``children``.

    Parameters
    ----------
    nodes : int
        The number of observed nodes.
    edges : int
        The number of edges among the observed nodes.
    seed : int
        The same seed gives the same graph.
    latents : int, default 0
        The number of latent nodes.
    children : int, default 2
        The number of observed children of each latent node.
    hubs : bool, default False
        Give most of the edges to a few nodes.

    Returns
    -------
    MixedGraph
        A DAG on the observed nodes X1, X2 and so on, and the latent nodes L1, L2 and so on.

    Raises
    ------
    PagEquivError
        If there are too few pairs of nodes for the edges and the latent nodes.

    Examples
    --------
    >>> dag = random_dag(5, 4, seed=1, latents=1)
    >>> len(dag.observed), len(dag.edges)
    (5, 6)
    """
    rng = random.Random(require_integer("seed", seed))
    pairs = _ordered_pairs(
        rng, nodes, require_integer("edges", edges) + require_integer("latents", latents), hubs
    )
    hidden = [f"L{number}" for number in range(1, latents + 1)]
    listed = [(a, "-->", b) for a, b in pairs[latents:]]
    listed += [(cause, "-->", v) for cause, pair in zip(hidden, pairs, strict=False) for v in pair]
    if require_integer("children", children, 2) > nodes and latents:
        raise PagEquivError(f"A latent cannot have {children} children among {nodes} nodes.")
    for cause, pair in zip(hidden, pairs, strict=False) if children > 2 else ():
        others = [node for node in default_names(nodes) if node not in pair]
        listed += [(cause, "-->", node) for node in rng.sample(others, children - 2)]
    return MixedGraph(listed, nodes=default_names(nodes) + hidden, latent=hidden)


@dataclass(frozen=True)
class RandomTruths:
    """``bidirected`` is the chance that an edge among the observed nodes is ``<->``."""

    nodes: Sequence[int]
    latents: Sequence[int]
    degree: float = 2.0
    hubs: bool = False
    children: int = 2
    bidirected: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.degree < float("inf"):
            raise PagEquivError(f"degree must be 0 or more, not {self.degree!r}.")
        require_share(self.bidirected)

    def sizes(self) -> list[tuple[int, int]]:
        """Return each number of observed nodes, with each number of latents."""
        return list(product(self.nodes, self.latents))

    def settings(self) -> dict[str, Any]:
        return {**vars(self), "truth": None}

    def draw(self, nodes: int, latents: int, seed: int) -> MixedGraph:
        count = min(round(nodes * self.degree / 2), max(nodes * (nodes - 1) // 2 - latents, 0))
        dag = random_dag(
            nodes, count, latents=latents, seed=seed, children=self.children, hubs=self.hubs
        )
        if not self.bidirected:
            return dag
        rng = random.Random(f"bidirected {seed}")
        edges = [
            (a, "<->" if a not in dag.latent and rng.random() < self.bidirected else token, b)
            for a, token, b in dag.edges
        ]
        return MixedGraph(edges, nodes=dag.nodes, latent=dag.latent)


class GivenTruth:
    """Each draw hides some nodes afresh, besides those that the graph marks."""

    def __init__(self, graph: MixedGraph, hidden: Sequence[int]) -> None:
        class_of(graph, "true graph")
        if graph.kind != "mixed":
            raise PagEquivError(
                "The truth is a class of graphs, and data come from one. Convert it to a MAG; or, "
                "if it is one graph, use with_kind('mixed')."
            )
        # Rows hold names as text, and the order in a file is no part of a graph.
        named = graph.relabel({node: str(node) for node in graph.nodes})
        self._graph = MixedGraph(
            named.edges,
            nodes=reading_order(named.nodes),
            latent=named.latent,
            selection=named.selection,
        )
        self._hidden, observed = hidden, len(graph.observed)
        if observed - max(hidden) < 2:
            raise PagEquivError(
                f"The truth has {observed} observed nodes, so {max(hidden)} cannot be hidden: two "
                f"must be left. Ask for {max(observed - 2, 0)} latents at most."
            )

    def sizes(self) -> list[tuple[int, int]]:
        observed, latent = len(self._graph.observed), len(self._graph.latent)
        return [(observed - count, latent + count) for count in self._hidden]

    def settings(self) -> dict[str, Any]:
        graph = self._graph
        content = repr([str(graph), sorted(graph.latent), sorted(graph.selection)])
        digest = hashlib.sha256(content.encode(errors="backslashreplace")).hexdigest()
        return {"truth": f"sha256:{digest[:16]}", "latents": self._hidden}

    def draw(self, nodes: int, latents: int, seed: int) -> MixedGraph:
        """Nodes with two or more children go first, since hiding one of them confounds."""
        graph = self._graph
        children = Counter(a for a, token, _ in graph.edges if token == "-->")
        order = random.Random(seed).sample(graph.observed, len(graph.observed))
        order.sort(key=lambda node: children[node] < 2)
        return graph.with_latent([*graph.latent, *order[: latents - len(graph.latent)]])
