"""The graph on which causal-learn's FCI rules work: the same in every process, and quick to ask."""

import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from causallearn.graph.GeneralGraph import GeneralGraph
from causallearn.graph.GraphNode import GraphNode

# What the rules ask again and again between two changes. They alter no answer, but for an edge
# that they have just removed.
_QUESTIONS = ("get_adjacent_nodes", "get_edge", "get_endpoint", "is_def_collider")


class StableName(str):
    """causal-learn's R10 follows the order of a set of nodes, and so of their names' hashes.

    Python salts those in each process. With this hash, every worker gets the same graph.
    """

    __slots__ = ()

    def __hash__(self) -> int:
        return zlib.crc32(self.encode(errors="replace"))


class StableNode(GraphNode):  # type: ignore[misc]
    def __init__(self, name: object) -> None:
        super().__init__(StableName(name))
        self._hash = hash(self.name)

    def __hash__(self) -> int:
        return self._hash


class WorkingGraph(GeneralGraph):  # type: ignore[misc]
    """Remembers answers until an edge changes, and keeps no table of ancestors: FCI reads none."""

    def __init__(self, nodes: list[StableNode], matrix: Any) -> None:
        super().__init__(nodes)
        self.graph = matrix
        self._forgetters: list[Callable[[], None]] = []
        for name in _QUESTIONS:
            remembering = cache(getattr(self, name))
            setattr(self, name, remembering)
            self._forgetters.append(remembering.cache_clear)

    def __enter__(self) -> "WorkingGraph":
        return self

    def __exit__(self, *_: object) -> None:
        """The remembered methods refer to the graph, which would wait for the cycle collector."""
        self._forgetters.clear()
        for name in _QUESTIONS:
            delattr(self, name)

    def changed(self) -> None:
        for forget in self._forgetters:
            forget()

    def add_edge(self, edge: Any) -> None:
        super().add_edge(edge)
        self.changed()

    def add_directed_edge(self, node1: Any, node2: Any) -> None:
        super().add_directed_edge(node1, node2)
        self.changed()

    def remove_edge(self, edge: Any) -> None:
        super().remove_edge(edge)
        self.changed()

    def get_graph_edges(self) -> list[Any]:
        if self.graph.max() > 2:  # the codes of two edges on one pair
            return list(super().get_graph_edges())
        pairs = np.argwhere(np.triu(self.graph.T)).tolist()
        return [super(WorkingGraph, self).get_edge(self.nodes[a], self.nodes[b]) for a, b in pairs]

    def adjust_dpath(self, i: int, j: int) -> None:
        pass

    def reconstitute_dpath(self, edges: list[Any]) -> None:
        pass
