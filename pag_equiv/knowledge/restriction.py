"""Narrow a class to the members that obey background knowledge."""

from collections.abc import Iterable

from ..checks import require_integer
from ..classes.members import a_member, settled, why_selection
from ..equivalence.comparison import first_difference
from ..equivalence.cpdags import extension, maximally_oriented, with_arrows
from ..equivalence.marks import Marks
from ..equivalence.member_search import DEAD_ENDS, MemberSearch
from ..equivalence.model import class_of
from ..equivalence.propagation import HEAD, TAIL, Mark
from ..errors import PagEquivError, listing
from ..graph.bits import Bits
from ..graph.bitsets import Table, below, members, reach, union
from ..graph.edges import MIRRORED
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin
from ..graph.nodes import Node, NodeIndex, reading_order
from ..graph.spelling import did_you_mean
from .statements import RANDOMIZED, REQUIRED, UNCONFOUNDED, Knowledge, Statement, ban_on, names_in


class ConflictError(PagEquivError):
    """No member of an equivalence class obeys the background knowledge.

    Parameters
    ----------
    message : str
        The cause and the fix.
    statements : iterable of Statement, optional
        The statements in conflict, kept as ``statements``. From `restrict`, none of them is
        needless; there are none if the class needs selection, and so has no member to ask.

    Examples
    --------
    >>> try:
    ...     restrict(MixedGraph.from_text("A o-> B <-o C"), Knowledge(randomized="B"))
    ... except ConflictError as error:
    ...     print(*error.statements)
    B is randomised
    """

    def __init__(self, message: str, statements: Iterable[Statement] = ()) -> None:
        super().__init__(message)
        self.statements = tuple(statements)


def require_knowledge(knowledge: Knowledge, graph: MixedGraph) -> None:
    """Refuse anything but a `Knowledge` about the graph's observed nodes."""
    if not isinstance(knowledge, Knowledge):
        raise TypeError(
            f"Expected a Knowledge, not {type(knowledge).__name__}. Use pag_equiv.Knowledge(), or "
            "read or convert it with pag_equiv.adapters."
        )
    index, names = bits_of(graph).index, names_in(knowledge)
    if unknown := [name for name in names if name not in index.position]:
        raise PagEquivError(
            f"The knowledge names {listing(unknown)}, which the graph lacks."
            f"{did_you_mean(unknown, index.observed)} "
            f"Its nodes are {listing(reading_order(index.observed))}."
        )
    if hidden := [name for name in names if index.position[name] >= len(index.observed)]:
        raise PagEquivError(
            f"The knowledge names {listing(hidden)}, which the graph hides. Knowledge is about "
            "the edges among observed nodes: leave the others out of it."
        )


def demands_on(
    knowledge: Knowledge, index: NodeIndex, adjacent: Table
) -> dict[Statement, list[Mark]]:
    """Return the marks that each statement asks of a MAG with this skeleton and no ``---``."""
    demands = {}
    for a, b in knowledge.required:
        v, w = index.position[a], index.position[b]
        demands[Statement(REQUIRED, a, b)] = [(v, w, TAIL)]
    for node in knowledge.randomized:
        v = index.position[node]
        demands[Statement(RANDOMIZED, node, node)] = [(v, w, TAIL) for w in members(adjacent[v])]
    for v, row in enumerate(adjacent):
        for w in reversed(members(row)):
            if ban := ban_on(knowledge, index.names[v], index.names[w]):
                demands.setdefault(ban, [(v, w, HEAD)])
    return demands


def restrict(graph: MixedGraph, knowledge: Knowledge, *, limit: int = DEAD_ENDS) -> MixedGraph:
    """Add to a graph's PAG the marks that follow from background knowledge.

    The result has each mark that is shared by all the MAGs of the equivalence class that obey the
    knowledge. It is exact.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph. Its members are those of ``iter_mags(graph)``.
    knowledge : Knowledge
        Statements about its observed nodes.
    limit : int, default 100000
        Maximum number of backtracks in one search for a member.

    Returns
    -------
    MixedGraph
        A graph of the kind ``"restricted"``.

    Raises
    ------
    PagEquivError
        If no member obeys. The error names a minimal set of statements in conflict, and has them
        as ``statements``.
    LimitError
        If a search needs more than ``limit`` backtracks.

    References
    ----------
    Venkateswaran and Perković (2024). Towards complete causal explanation with expert knowledge.

    Examples
    --------
    >>> print(restrict(MixedGraph.from_text("A o-o B o-o C"), Knowledge([["A"], ["B"]])))
    A o-> B; B --> C
    """
    require_knowledge(knowledge, graph)
    model, index = class_of(graph), bits_of(graph).index
    limit = require_integer("limit", limit)
    if reason := why_selection(graph):
        raise ConflictError(
            f"{reason} Knowledge applies to MAGs without them: repair() finds the nearest class "
            "that has one."
        )
    adjacent = model.pag.adjacent
    demands = demands_on(knowledge, index, adjacent)
    for statement, marks in demands.items():
        if not all(adjacent[v] >> w & 1 for v, w, _ in marks):
            raise _conflict(graph, [statement], ", but the two are not adjacent")

    def search_without_bidirected(nodes: Iterable[Node]) -> MemberSearch | None:
        search = model.search(undirected=False, limit=limit)
        return search if search.rule_out_bidirected(index.set_of(nodes)) is None else None

    demanded = [mark for marks in demands.values() for mark in marks]
    search = search_without_bidirected(knowledge.unconfounded)
    if search and search.add(demanded) is None and (shared := settled(search)):
        return on_margin(graph, shared.masks(), "restricted", shared.circled())
    needed = list(knowledge.unconfounded)
    for node in knowledge.unconfounded:
        others = [other for other in needed if other != node]
        if not (search := search_without_bidirected(others)) or search.find(demanded) is None:
            needed = others
    statements, at_fault = list(demands), []
    if search := search_without_bidirected(needed):
        at_fault = [statements[at] for at in search.conflict(list(demands.values()))]
    raise _conflict(graph, [*at_fault, *(Statement(UNCONFOUNDED, node, node) for node in needed)])


def has_marks_of(graph: MixedGraph, knowledge: Knowledge) -> bool:
    """Say whether this is a restricted graph that draws each mark that the knowledge asks for."""
    if graph.kind != "restricted" or graph.latent or graph.selection:
        return False
    if knowledge.unconfounded:  # what follows from that takes a search to tell
        return False
    bits = bits_of(graph)
    drawn = Marks.of(bits.masks, bits.circled)
    return all(
        (drawn.head_near if is_head else drawn.tail_near)[v] >> w & 1
        for marks in demands_on(knowledge, bits.index, drawn.adjacent).values()
        for v, w, is_head in marks
    )


def restrict_drawn(graph: MixedGraph, knowledge: Knowledge) -> MixedGraph:
    """Check a graph that is taken at its word, and direct what the knowledge does in a CPDAG."""
    index, masks = bits_of(graph).index, bits_of(graph).masks
    statements = contradicted(graph, knowledge)
    if graph.kind == "cpdag" and not statements:
        arrows = {}
        for statement, marks in demands_on(knowledge, index, masks.adjacent()).items():
            for v, w, is_head in marks:
                if masks.neighbours[v] >> w & 1:
                    arrows[(w, v) if is_head else (v, w)] = statement
        before, masks = extension(masks), with_arrows(masks, list(arrows))
        if before and (after := extension(masks)) and first_difference(before, after) is None:
            edges = Bits(index, maximally_oriented(masks), frozenset())
            return MixedGraph(
                edges.named(edges.placed()), nodes=graph.nodes, latent=graph.latent, kind="cpdag"
            )
        statements = list(dict.fromkeys(arrows.values()))
    if statements:
        raise ConflictError(
            "The graph as drawn and the knowledge conflict. It cannot obey all of: "
            f"{'; '.join(map(str, statements))}. Correct the graph or the knowledge.",
            statements,
        )
    return graph


def _conflict(graph: MixedGraph, statements: list[Statement], detail: str = "") -> ConflictError:
    these = "this statement" if len(statements) == 1 else "these statements together"
    return ConflictError(
        f"The graph and the knowledge conflict. No {a_member(graph)} obeys {these}: "
        f"{'; '.join(map(str, statements))}{detail}. Correct the knowledge, or let repair() find "
        "the nearest graph that obeys it.",
        statements,
    )


def contradicted(graph: MixedGraph, knowledge: Knowledge) -> list[Statement]:
    """List the statements that the graph's edges contradict as they stand, valid or not.

    A circle contradicts nothing, nor does a CPDAG's ``---``. Unknown nodes are skipped.
    """
    open_tokens = {"-->", "o->", "o-o", "--o"} | ({"---"} if graph.kind == "cpdag" else set())
    possible = {(a, b) for a, token, b in graph.edges if token in open_tokens}
    possible |= {(b, a) for a, token, b in graph.edges if MIRRORED[token] in open_tokens}
    nodes = set(graph.nodes)
    missing = [
        Statement(REQUIRED, a, b)
        for a, b in knowledge.required
        if (a, b) not in possible and nodes.issuperset((a, b))
    ]
    bans = (ban_on(knowledge, a, b) for a, token, b in graph.edges if token == "-->")
    entered = {b for _, token, b in graph.edges if token.endswith(">")}
    entered |= {a for a, token, _ in graph.edges if token == "<->"}
    caused = [Statement(RANDOMIZED, v, v) for v in knowledge.randomized if v in entered]
    confounded = [
        Statement(UNCONFOUNDED, v, v)
        for v in knowledge.unconfounded
        if v in graph.observed and _shares_a_hidden_cause(graph, v)
    ]
    return list(dict.fromkeys([*missing, *filter(None, bans), *caused, *confounded]))


def _shares_a_hidden_cause(graph: MixedGraph, node: Node) -> bool:
    index, masks = bits_of(graph).index, bits_of(graph).masks
    own, hidden = index.set_of([node]), index.set_of(graph.latent)
    causes = reach(masks.parents, own, hidden | own) & hidden
    # A <-> stands for a hidden cause of its two ends.
    starts = causes | union(masks.siblings, causes | own)
    passed = reach(masks.children, starts & hidden, hidden)
    return bool((starts | union(masks.children, passed)) & below(len(index.observed)) & ~own)
