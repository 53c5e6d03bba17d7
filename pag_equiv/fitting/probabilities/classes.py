"""From the chains' draws to equivalence classes, and to the diagnostics of their edges."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from ...equivalence.marks import Marks
from ...equivalence.orientation import complete_pag
from ...graph.bitsets import key_of
from ...graph.edges import Edge
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, on_margin
from ...knowledge.restriction import restrict
from ...knowledge.statements import Knowledge
from ..factors.scoring import projection_of
from .convergence import Diagnostic, diagnose_draws


class Classifier:
    """Gives each drawn graph the number of its class. ``graphs`` has one for each class."""

    def __init__(self, empty: MixedGraph, knowledge: Knowledge | None) -> None:
        self._empty, self._knowledge = empty, knowledge
        self.graphs: list[MixedGraph] = []
        self._by_graph: dict[Hashable, int] = {}
        self._by_pag: dict[Hashable, int] = {}

    def number_of(self, drawn: Masks) -> int:
        key = tuple(map(key_of, [*drawn.parents, *drawn.siblings]))
        if key not in self._by_graph:
            mag = projection_of(drawn, len(self._empty.nodes))
            pag = complete_pag(mag)
            self._by_graph[key] = number = self._by_pag.setdefault(pag.key(), len(self.graphs))
            if number == len(self.graphs):
                self.graphs.append(self._graph_of(mag, pag))
        return self._by_graph[key]

    def _graph_of(self, mag: Masks, pag: Marks) -> MixedGraph:
        if self._knowledge is None:
            return on_margin(self._empty, pag.masks(), "pag", pag.circled())
        return restrict(on_margin(self._empty, mag, "mixed"), self._knowledge)

    def counted(
        self, chains: Sequence[Sequence[Masks]]
    ) -> tuple[tuple[MixedGraph, ...], tuple[int, ...]]:
        """Return a graph for each class that was drawn, commonest first, and its draws."""
        counts = Counter(self.number_of(graph) for chain in chains for graph in chain).most_common()
        return tuple(self.graphs[at] for at, _ in counts), tuple(count for _, count in counts)

    def diagnostics(self, chains: Sequence[Sequence[Masks]]) -> dict[Edge, Diagnostic]:
        numbers = np.array([list(map(self.number_of, chain)) for chain in chains])
        classes_with: dict[Edge, list[int]] = defaultdict(list)
        for number in dict.fromkeys(numbers.ravel().tolist()):
            for edge in self.graphs[number].edges:
                classes_with[edge].append(number)
        found = {}
        for edge, classes in classes_with.items():
            has_edge = np.zeros(len(self.graphs))
            has_edge[classes] = 1
            found[edge] = diagnose_draws(has_edge[numbers])
        return found
