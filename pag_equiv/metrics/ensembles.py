"""What many learned graphs agree on, and how firmly they stand behind each edge of one."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..equivalence.validity import diagnose
from ..errors import Note, PagEquivError
from ..graph.edges import CIRCLE, marks_of, token_of, tokens_by_pair
from ..graph.mixed_graph import Graphs, MixedGraph, bits_of, labels_of, require_graphs
from ..graph.nodes import Node, reading_order
from ..knowledge.restriction import require_knowledge
from ..knowledge.statements import Knowledge
from ..repairing.cost import VoteCost
from ..repairing.nearest import as_compared, nearest_valid, obeying, repair
from .confusion import ordered_pairs
from .deduplication import GraphClass, grouped
from .piles import NodeSets, common_nodes, margin_of, marks_among, node_sets, on_same_nodes

if TYPE_CHECKING:
    import pandas as pd

OrderedPair = tuple[Node, Node]
Votes = dict[OrderedPair, Counter[str]]


# An edge, or its absence, is in doubt if fewer of the graphs agree.
FIRM = 0.8


def _vote(votes: Votes, graph: MixedGraph, count: int) -> None:
    for pair, token in tokens_by_pair(graph.edges).items():
        votes[pair][token] += count


class _Whole(NamedTuple):
    """What graphs on different nodes say, each on all of its own."""

    sets: NodeSets
    common: frozenset[Node]
    votes: Votes

    @classmethod
    def of(cls, graphs: Sequence[MixedGraph]) -> "_Whole":
        sets = node_sets(graphs)
        whole = cls(sets, common_nodes(sets), defaultdict(Counter))
        for graph, count in Counter(graphs).items():
            observed = set(graph.observed)
            _vote(whole.votes, marks_among(as_compared(graph), observed), count)
        return whole

    def having(self, a: Node, b: Node) -> int:
        return sum(count for nodes, count in self.sets.items() if a in nodes and b in nodes)


class Ensemble:
    """A summary of what many graphs agree on.

    A valid graph votes with the PAG of its class, and an invalid one with its edges as they stand.
    A restricted graph keeps its further marks. SHD, below, is the structural Hamming distance: the
    number of pairs of nodes whose edge differs.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        The graphs, such as those learned from resamples of a table, or a mapping from a label to
        each.
    knowledge : Knowledge, optional
        Background knowledge that `median` must obey.
    common : bool, default False
        Allow graphs on different nodes. The classes, the consensus and the median are then those of
        their margins on the nodes that all have, and an invalid graph with further nodes has no
        vote in the last two. `edge_frequencies` counts each graph on all of its own nodes.
    progress : bool, default False
        Show a progress bar during the search for `median`.

    Attributes
    ----------
    classes : Classes
        The graphs, grouped by `deduplicate`.
    size : int
        The number of graphs.

    Raises
    ------
    PagEquivError
        If there is no graph, the graphs differ in their observed nodes without ``common``, or the
        knowledge names other nodes.

    Examples
    --------
    >>> texts = ["A o-> B <-o C", "A o-> B <-o C", "A o-o B o-o C"]
    >>> ensemble = Ensemble(map(MixedGraph.from_text, texts))
    >>> print(ensemble.consensus, "is", ensemble.consensus_status)
    A o-> B; C o-> B is valid
    """

    # For ensembles that were pickled without these.
    knowledge: Knowledge | None = None
    _progress = _restricted = False
    _whole: _Whole | None = None

    def __init__(
        self,
        graphs: Graphs,
        knowledge: Knowledge | None = None,
        *,
        common: bool = False,
        progress: bool = False,
    ) -> None:
        self.knowledge, self._progress = knowledge, progress
        self._votes: Votes = defaultdict(Counter)
        labels, given = labels_of(graphs), require_graphs(graphs)
        if common:
            listed = list(given)
            whole = self._whole = _Whole.of(listed)
            given = (margin_of(graph, whole.common) for graph in listed)
        else:
            given = on_same_nodes(given, labels)
        # The restricted graphs of one class may differ in their marks, so each votes for itself.
        voted: set[int] = set()

        def voting() -> Iterator[MixedGraph]:
            for position, graph in enumerate(given):
                yield graph
                if graph.kind == "restricted" and self._has_vote(graph):
                    _vote(self._votes, as_compared(graph), 1)
                    voted.add(position)

        self.classes = grouped(voting(), labels)
        if not self.classes:
            raise PagEquivError("An ensemble needs at least one graph.")
        if knowledge is not None:
            require_knowledge(knowledge, self._first)
        self.size = sum(group.count for group in self.classes)
        if not self._voting:
            note = (
                "Every graph is invalid and has further nodes, so none has a margin. The consensus"
            )
            warnings.warn(
                f"{note} and the median are empty. Repair the graphs.", Note, stacklevel=2
            )
        self._restricted = bool(voted)
        for group in self._voting:
            if count := len(set(group.indices) - voted):
                _vote(self._votes, group.pag, count)

    def _has_vote(self, graph: MixedGraph) -> bool:
        """An invalid graph on further nodes says nothing about the common ones alone."""
        return self._whole is None or self._whole.common == set(graph.observed)

    @property
    def _voting(self) -> list[GraphClass]:
        return [group for group in self.classes if self._has_vote(group.first)]

    @property
    def _voters(self) -> int:
        return sum(group.count for group in self._voting)

    @property
    def _first(self) -> MixedGraph:
        """A graph whose observed nodes are those of the consensus."""
        if self._whole is None or self._voting:
            return self._voting[0].first
        return MixedGraph(nodes=reading_order(self._whole.common))

    def edge_frequencies(self) -> "pd.DataFrame":
        """Count how often each type of edge joins each pair of nodes.

        Returns
        -------
        pandas.DataFrame
            The columns ``a``, ``b``, ``edge``, ``count`` and ``frequency``, with a row for each
            type of edge that some graph has from ``a`` to ``b``. With ``common``, the frequency is
            among the graphs that have both nodes, and the column ``graphs`` counts those.

        Examples
        --------
        >>> Ensemble(map(MixedGraph.from_text, ["A o-o B", "A; B"])).edge_frequencies()
           a  b edge  count  frequency
        0  A  B  o-o      1        0.5
        """
        import pandas as pd

        votes = self._votes if self._whole is None else self._whole.votes
        rows = []
        for a, b in ordered_pairs(map(frozenset, votes)):
            size = self.size if self._whole is None else self._whole.having(a, b)
            for token, count in sorted(votes[a, b].items(), key=lambda v: (-v[1], v[0])):
                rows.append((a, b, token, count, count / size, size))
        frame = pd.DataFrame(rows, columns=["a", "b", "edge", "count", "frequency", "graphs"])
        return frame.drop(columns="graphs") if self._whole is None else frame

    @cached_property
    def consensus(self) -> MixedGraph:
        """The edges of more than half of the graphs, with the marks of more than half of those.

        A tie goes to the weaker claim: no edge, or a circle. The result is often no valid PAG.
        Its kind is ``"restricted"`` if that of any graph is.
        """
        voters = self._voters
        edges = [
            (a, token_of(_majority(votes, 0), _majority(votes, 1)), b)
            for (a, b), votes in self._votes.items()
            if 2 * votes.total() > voters
        ]
        first = self._first
        nodes = dict.fromkeys([*first.observed, *(node for a, _, b in edges for node in (a, b))])
        return MixedGraph(edges, nodes=nodes, kind="restricted" if self._restricted else "pag")

    @property
    def consensus_status(self) -> str:
        """Whether `consensus` is valid: the ``status`` that `diagnose` gives it."""
        return diagnose(self.consensus).status

    @cached_property
    def central(self) -> GraphClass | None:
        """The valid class with the least total SHD to all the graphs; ``None`` if none is valid.

        A tie goes to the class that comes first in ``classes``. If that class's first graph is
        restricted, the distance is from its marks.
        """
        voters = self._voters

        def extra_distance(group: GraphClass) -> int:
            # Against an empty graph, each edge costs the graphs that lack it or differ on it,
            # and saves those that have any edge there.
            tokens = tokens_by_pair(as_compared(group.first).edges)
            votes = ((self._votes[pair], token) for pair, token in tokens.items())
            return sum(voters - seen[token] - seen.total() for seen, token in votes)

        return min(
            (group for group in self.classes if group.valid), key=extra_distance, default=None
        )

    @cached_property
    def median(self) -> MixedGraph:
        """The valid PAG with the least total SHD to the graphs, whether or not it is one of them.

        It comes from a search, which does no worse than `central` or the repaired consensus. It is
        restricted if the graphs are, or if there is knowledge for it to obey.
        """
        first, label = self._first, "Median" if self._progress else None
        kept = set(first.observed)
        edges = [edge for edge in self.consensus.edges if kept.issuperset((edge.a, edge.b))]
        consensus = MixedGraph(edges, nodes=first.observed, kind=self.consensus.kind)
        known = [repair(consensus, self.knowledge, progress=self._progress)]
        if self.central:
            known.append(self.central.first)
        tally = VoteCost(bits_of(first).index, self._votes, self._voters)
        return nearest_valid(
            first, tally, self.knowledge, restricted=self._restricted, known=known, label=label
        )

    def __repr__(self) -> str:
        return f"{self.classes}\n\nconsensus ({self.consensus_status}): {self.consensus}"

    def _repr_html_(self) -> str:
        return self.classes._repr_html_()


def sets_in(ensemble: Ensemble) -> NodeSets:
    """Count the graphs on each set of observed nodes, as they were given."""
    if ensemble._whole is None:
        return Counter({frozenset(ensemble._first.observed): ensemble.size})
    return ensemble._whole.sets


def chances_in(ensemble: Ensemble) -> dict[OrderedPair, dict[str, float]]:
    """Return the share of the graphs with each type of edge, as a PAG's marks."""
    # Only an invalid CPDAG votes with "---" for "not oriented".
    open_votes = Counter(
        pair
        for group in ensemble._voting
        if group.pag.kind == "cpdag"
        for pair, token in tokens_by_pair(group.pag.edges).items()
        if token == "---"
        for _ in range(group.count)
    )
    chances, voters = {}, ensemble._voters
    for pair, votes in ensemble._votes.items():
        moved = open_votes[pair]
        counts = votes + Counter({"o-o": moved}) - Counter({"---": moved})
        chances[pair] = {token: count / voters for token, count in counts.items()}
    return chances


def _majority(votes: Counter[str], end: int) -> str:
    marks: Counter[str] = Counter()
    for tokens, count in votes.items():
        # A double edge votes only where its two edges agree.
        here = {marks_of(token)[end] for token in tokens.split()}
        marks[here.pop() if len(here) == 1 else CIRCLE] += count
    [(mark, count)] = marks.most_common(1)
    return mark if 2 * count > votes.total() else CIRCLE


def made_valid(graph: MixedGraph, knowledge: Knowledge | None) -> MixedGraph:
    """As `repair`, but a restricted graph keeps its marks even if its knowledge is not at hand."""
    if knowledge is None and graph.kind == "restricted":
        return obeying(graph, None) or Ensemble([graph], progress=True).median
    return repair(graph, knowledge, progress=True)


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
    for a, b, token, count, *_ in ensemble.edge_frequencies().itertuples(index=False):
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
