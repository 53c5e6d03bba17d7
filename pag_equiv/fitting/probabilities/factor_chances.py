"""How sure a factor and its columns are, and which graph with factors to report.

Factors have no names in the draws. A drawn factor counts as a given one if the two have at least
half of their columns in common.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ...graph.bitsets import NodeSet, members
from ...graph.edges import Edge
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of
from ...graph.nodes import Node
from ..factors.search import Met
from .classes import Classifier
from .proposals import families_of, likeness

ALIKE, PROBABLE = 0.5, 0.5


class FactorChance(NamedTuple):
    """The probability that a ``factor`` causes a ``column``, or with None that it exists."""

    factor: Node
    column: Node | None
    probability: float


class DrawnFactors:
    def __init__(self, draws: Sequence[Masks], observed: int) -> None:
        self._observed, self._draws = observed, len(draws)
        self._counts = Counter(tuple(sorted(families_of(graph, observed))) for graph in draws)
        self._matches = cache(self._find_matches)
        self.chance_of_any = 1 - self._counts[()] / len(draws)

    def _find_matches(self, family: NodeSet) -> Counter[NodeSet]:
        """Return the columns of the factor that is most like this one, over the draws with one."""
        found: Counter[NodeSet] = Counter()
        for families, count in self._counts.items():
            nearest = max(families, key=lambda other: likeness(family, other), default=0)
            if likeness(family, nearest) >= ALIKE:
                found[nearest] += count
        return found

    def _chance(self, family: NodeSet) -> float:
        return self._matches(family).total() / self._draws

    def to_report(
        self, met: Sequence[Met], classifier: Classifier, chances: dict[Edge, float]
    ) -> list[Met]:
        """Return the graphs with a probable factor, by their other factors and expected SHD."""
        adjacent: dict[frozenset[Node], float] = defaultdict(float)
        for edge, chance in chances.items():
            adjacent[frozenset((edge.a, edge.b))] += chance

        def errors(each: Met) -> float:
            """Less those of the empty graph."""
            edges = classifier.graphs[classifier.number_of(each.equations.masks())].edges
            gained = (chances.get(e, 0) + adjacent[frozenset((e.a, e.b))] - 1 for e in edges)
            return -round(sum(gained), 6)

        chances_of = [
            list(map(self._chance, families_of(each.equations.masks(), self._observed)))
            for each in met
        ]
        ranks = {
            at: (sum(chance < PROBABLE for chance in own), errors(met[at]))
            for at, own in enumerate(chances_of)
            if max(own, default=0) >= PROBABLE
        }
        return [met[at] for at in sorted(ranks, key=ranks.__getitem__)]

    def chances(self, graph: MixedGraph) -> tuple[FactorChance, ...]:
        """Return those of each factor of a graph, and of each column that it may cause."""
        bits, found = bits_of(graph), []
        names = bits.index.names
        for factor in (node for node in graph.nodes if node in graph.latent):
            family = families_of(bits.masks, self._observed)[names.index(factor) - self._observed]
            columns: Counter[int] = Counter(dict.fromkeys(members(family), 0))
            for drawn, count in self._matches(family).items():
                columns.update(dict.fromkeys(members(drawn), count))
            found.append(FactorChance(factor, None, self._chance(family)))
            found += [
                FactorChance(factor, names[v], count / self._draws)
                for v, count in columns.most_common()
            ]
        return tuple(found)
