"""Replace an invalid graph, or one that disobeys the knowledge, by the nearest that is neither."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..checks import require_integer
from ..equivalence.classes import to_mag, to_pag
from ..equivalence.marks import Marks
from ..equivalence.member_search import DEAD_ENDS
from ..equivalence.model import INVALID, model_of
from ..graph.edges import Edge, tokens_by_pair
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin
from ..graph.nodes import Node, reading_order
from ..knowledge.restriction import ConflictError, contradicted, require_knowledge, restrict
from ..knowledge.statements import Knowledge, among
from .cost import Candidate, Judge, VoteCost
from .search import improved


def repair(
    graph: MixedGraph,
    knowledge: Knowledge | None = None,
    *,
    progress: bool = False,
    effort: int = 1,
    limit: int = DEAD_ENDS,
) -> MixedGraph:
    """Replace an invalid graph by the nearest valid PAG.

    Distance is the structural Hamming distance (SHD): the number of pairs whose edges differ. This
    is a search, and sees no data. The result is always valid, and the same for the same graph, but
    a nearer one may exist.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. A valid one gives its own PAG.
    knowledge : Knowledge, optional
        If given, the result is the nearest PAG that has a member which obeys it, restricted. A
        restricted graph is then compared with restricted candidates.
    progress : bool, default False
        Show a progress bar.
    effort : int, default 1
        Multiplier of the number of candidates to try.
    limit : int, default 100000
        Maximum number of backtracks in one search for a member with given marks.

    Returns
    -------
    MixedGraph
        A valid PAG, or with ``knowledge`` a valid restricted graph.

    Raises
    ------
    PagEquivError
        If the knowledge names a node that the graph lacks or hides.
    LimitError
        If a search needs more than ``limit`` backtracks.

    Examples
    --------
    >>> print(repair(MixedGraph.from_text("A o-> B o-o C")))
    A o-o B; B o-o C
    """
    effort, limit = require_integer("effort", effort, 1), require_integer("limit", limit)
    if knowledge is not None:
        require_knowledge(knowledge, graph)
    is_valid = model_of(graph, limit).status != INVALID
    if not is_valid and (graph.latent or graph.selection):
        # An invalid graph has no margin, so mend it with its hidden nodes in view.
        whole_graph = MixedGraph(graph.edges, nodes=graph.nodes, kind=graph.kind)
        mended = repair(whole_graph, progress=progress, effort=effort, limit=limit)
        graph, is_valid = mended.with_latent(graph.latent).with_selection(graph.selection), True
    if knowledge is None:
        if is_valid:
            return to_pag(graph)
    elif (obeying := _restricted_unchanged(graph, knowledge, limit)) is not None:
        return obeying
    target = as_compared(graph)
    tokens = tokens_by_pair(target.edges)
    if target.kind == "cpdag":
        tokens = {pair: token.replace("---", "o-o") for pair, token in tokens.items()}
    return nearest_valid(
        graph,
        VoteCost(bits_of(graph).index, {pair: {token: 1} for pair, token in tokens.items()}, 1),
        knowledge,
        restricted=knowledge is not None and graph.kind == "restricted",
        known=[graph] if is_valid else [],
        effort=effort,
        limit=limit,
        label="Repairing" if progress else None,
        floor=0 if len(tokens) < len(target.edges) else 1,
    )


def _restricted_unchanged(graph: MixedGraph, knowledge: Knowledge, limit: int) -> MixedGraph | None:
    """Restrict a graph that needs no repair, or that is such a result but was read as a PAG."""
    with suppress(ConflictError):
        if model_of(graph).status != INVALID:
            return restrict(graph, knowledge, limit=limit)
        reread = graph.with_kind("restricted")
        is_valid = graph.kind == "pag" and model_of(reread, limit).status != INVALID
        if is_valid and restrict(to_pag(reread), knowledge, limit=limit) == reread:
            return reread
    return None


def as_compared(graph: MixedGraph) -> MixedGraph:
    """Return the marks that count: a valid graph's PAG, with a restricted graph's further ones."""
    model = model_of(graph)
    if model.status == INVALID:
        return graph
    if graph.kind != "restricted":
        return to_pag(graph)
    marks = model.pag.copy()
    for at, other, is_head in model.extra:
        (marks.set_head if is_head else marks.set_tail)(at, other)
    return on_margin(graph, marks.masks(), "restricted", marks.circled())


def nearest_valid(
    graph: MixedGraph,
    tally: VoteCost,
    knowledge: Knowledge | None,
    *,
    restricted: bool,
    known: Sequence[MixedGraph],
    label: str | None,
    effort: int = 1,
    limit: int = DEAD_ENDS,
    floor: int = 0,
) -> MixedGraph:
    """Search for the valid graph, on this graph's observed nodes, that wins the most votes.

    It is never further than any of the valid graphs ``known`` that obeys the knowledge.
    """
    judge = Judge(tally, bits_of(graph).index, knowledge, restricted)

    def finished(candidate: Candidate) -> tuple[int, MixedGraph]:
        if knowledge is None:
            marks = judge.marks(candidate.mag)
            kind = "restricted" if restricted else "pag"
            return candidate.cost, on_margin(graph, marks.masks(), kind, marks.circled())
        result = restrict(on_margin(graph, candidate.mag, "mixed"), knowledge, limit=limit)
        if not restricted:
            return candidate.cost, result
        return sum(tally.faults(_marks_of(result)).values()), result

    def start_from(valid: MixedGraph) -> Candidate:
        if knowledge is not None:
            with suppress(ConflictError):
                valid = restrict(to_pag(valid), knowledge, limit=limit)
        return judge.candidate(judge.mended(_marks_of(to_mag(valid))))

    first = judge.candidate(judge.mended(tally.favourite))
    starts = list(map(start_from, known))
    found = [improved(judge, first, effort, label, floor)]
    found += [improved(judge, s, effort, label, floor) for s in starts if s.cost < found[0].cost]
    return min(map(finished, found + starts), key=lambda result: result[0])[1]


def _marks_of(graph: MixedGraph) -> Marks:
    return Marks.of(bits_of(graph).masks, bits_of(graph).circled)


class Change(NamedTuple):
    """A pair's edge in two graphs, as seen from ``a``: a token, several, or ``""`` for none."""

    a: Node
    b: Node
    before: str
    after: str

    def __str__(self) -> str:
        before, after = (
            " and ".join(str(Edge(self.a, token, self.b)) for token in tokens.split())
            for tokens in (self.before, self.after)
        )
        if before and after:
            return f"{before} becomes {after}"
        return f"{before} is removed" if before else f"{after} is added"


def changed_pairs(before: MixedGraph, after: MixedGraph) -> list[Change]:
    """List the pairs whose edges differ as they stand, in reading order: as many as the SHD."""
    old, new = tokens_by_pair(before.edges), tokens_by_pair(after.edges)
    rank = {node: at for at, node in enumerate(reading_order({*before.nodes, *after.nodes}))}
    return [
        Change(a, b, old.get((a, b), ""), new.get((a, b), ""))
        for a, b in sorted(old.keys() | new.keys(), key=lambda p: (rank[p[0]], rank[p[1]]))
        if old.get((a, b)) != new.get((a, b))
    ]


def changes_between(before: MixedGraph, after: MixedGraph) -> list[Change]:
    """A PAG's marks count as they stand. Writing a valid DAG as its PAG is no change."""
    if before.kind in ("mixed", "cpdag") or before.latent or before.selection:
        before = as_compared(before)
    if before.kind == "cpdag":
        edges = [(a, token.replace("---", "o-o"), b) for a, token, b in before.edges]
        before = MixedGraph(edges, nodes=before.nodes)
    return changed_pairs(before, after)


def obeying(graph: MixedGraph, knowledge: Knowledge | None) -> MixedGraph | None:
    """Return the graph's PAG, restricted by any knowledge; ``None`` if only repair gives one."""
    if model_of(graph).status == INVALID:
        return None
    try:
        return as_compared(graph) if knowledge is None else restrict(graph, knowledge)
    except ConflictError:
        return None


def further_arrows(graph: MixedGraph) -> list[Edge]:
    """Return the arrows of a valid CPDAG that its class does not imply. Other kinds have none."""
    if graph.kind != "cpdag" or model_of(graph).status == INVALID:
        return []
    pag = to_pag(graph.with_latent(()).with_selection(()))
    open_pairs = {frozenset((a, b)) for a, token, b in pag.edges if token == "o-o"}
    return [e for e in graph.edges if e.token == "-->" and frozenset((e.a, e.b)) in open_pairs]


def _against_further_arrows(cpdag: MixedGraph, knowledge: Knowledge) -> list[str]:
    """A CPDAG with more arrows than its class implies must obey with those too."""
    further = further_arrows(cpdag)
    broken = (
        s for edge in further for s in contradicted(MixedGraph([edge], kind="cpdag"), knowledge)
    )
    return list(dict.fromkeys(map(str, broken)))


def conflicts(graph: MixedGraph, knowledge: Knowledge, limit: int) -> list[str]:
    """Return statements that no member obeys together; for one graph, those that its MAG breaks."""
    knowledge = among(knowledge, graph.observed)
    if model_of(graph).status == INVALID:
        return list(map(str, contradicted(graph, knowledge)))
    if graph.kind == "mixed":
        return list(map(str, contradicted(to_mag(graph), knowledge)))
    if graph.kind == "cpdag" and (drawn := _against_further_arrows(graph, knowledge)):
        return drawn
    try:
        restrict(graph, knowledge, limit=limit)
    except ConflictError as error:
        return list(map(str, error.statements)) or ["every MAG of its class needs selection"]
    return []
