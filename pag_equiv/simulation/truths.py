"""Where a study's truths come from: random graphs, or the user's own with some nodes hidden."""

import hashlib
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order
from .random_graphs import random_dag, require_share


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
