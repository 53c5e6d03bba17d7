"""What many learned graphs agree on."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from ..equivalence.validity import diagnose
from ..errors import PagEquivError
from ..graph.edges import CIRCLE, marks_of, token_of, tokens_from
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from .confusion import edges_by_pair, ordered_pairs
from .deduplication import GraphClass, deduplicate

if TYPE_CHECKING:
    import pandas as pd

OrderedPair = tuple[Node, Node]


def _tokens(graph: MixedGraph) -> dict[OrderedPair, str]:
    edges = edges_by_pair(graph)
    return {(a, b): tokens_from(a, edges[frozenset((a, b))]) for a, b in ordered_pairs(edges)}


class Ensemble:
    """A summary of many graphs over the same nodes.

    A valid graph votes with the PAG of its class, and an invalid one with its edges as they stand.

    >>> texts = ["A o-> B <-o C", "A o-> B <-o C", "A o-o B o-o C"]
    >>> ensemble = Ensemble(map(MixedGraph.from_text, texts))
    >>> print(ensemble.consensus, "is", ensemble.consensus_status)
    A o-> B; C o-> B is valid
    """

    def __init__(self, graphs: Iterable[MixedGraph]) -> None:
        self.classes = deduplicate(graphs)
        if not self.classes:
            raise PagEquivError("An ensemble needs at least one graph.")
        self.size = sum(group.count for group in self.classes)
        self._votes: dict[OrderedPair, Counter[str]] = defaultdict(Counter)
        for group in self.classes:
            for pair, token in _tokens(group.pag).items():
                self._votes[pair][token] += group.count

    def edge_frequencies(self) -> "pd.DataFrame":
        """Return a row ``a, b, edge, count, frequency`` for each edge type seen on each pair."""
        import pandas as pd

        rows = [
            (a, b, token, count, count / self.size)
            for a, b in ordered_pairs(map(frozenset, self._votes))
            for token, count in sorted(self._votes[a, b].items(), key=lambda v: (-v[1], v[0]))
        ]
        return pd.DataFrame(rows, columns=["a", "b", "edge", "count", "frequency"])

    @cached_property
    def consensus(self) -> MixedGraph:
        """The edges of more than half of the graphs, with the marks of more than half of those.

        A tie goes to the weaker claim: no edge, or a circle. The result is often no legal PAG.
        """
        edges = [
            (a, token_of(_majority(votes, 0), _majority(votes, 1)), b)
            for (a, b), votes in self._votes.items()
            if 2 * votes.total() > self.size
        ]
        first = self.classes[0].pag
        nodes = dict.fromkeys([*first.observed, *(node for a, _, b in edges for node in (a, b))])
        return MixedGraph(edges, nodes=nodes, kind="pag")

    @property
    def consensus_status(self) -> str:
        return diagnose(self.consensus).status

    @cached_property
    def central(self) -> GraphClass | None:
        """The valid class with the least total SHD to all the graphs; ``None`` if none is valid.

        A tie goes to the class that comes first in ``classes``.
        """

        def extra_distance(group: GraphClass) -> int:
            # Against an empty graph, each edge costs the graphs that lack it or differ on it,
            # and saves those that have any edge there.
            votes = ((self._votes[pair], token) for pair, token in _tokens(group.pag).items())
            return sum(self.size - seen[token] - seen.total() for seen, token in votes)

        return min(
            (group for group in self.classes if group.valid), key=extra_distance, default=None
        )

    def __repr__(self) -> str:
        return f"{self.classes}\n\nconsensus ({self.consensus_status}): {self.consensus}"

    def _repr_html_(self) -> str:
        return self.classes._repr_html_()


def _majority(votes: Counter[str], end: int) -> str:
    marks: Counter[str] = Counter()
    for tokens, count in votes.items():
        # A double edge votes only where its two edges agree.
        here = {marks_of(token)[end] for token in tokens.split()}
        marks[here.pop() if len(here) == 1 else CIRCLE] += count
    [(mark, count)] = marks.most_common(1)
    return mark if 2 * count > votes.total() else CIRCLE
