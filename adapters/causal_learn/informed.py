"""FCI that claims no more than its knowledge says, and tells where the data disagree.

The tests come first, and the knowledge then narrows their class. It removes only an edge that
no MAG could obey with: one that joins two nodes that may neither cause one another nor share a
hidden cause.

Even on an oracle's independences, causal-learn's FCI can miss a collider, keep an edge or draw a
wrong tail. This takes its adjacencies and R0-R4, mends the first two faults, and leaves the tails
to this package's own rules.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, product

import numpy as np

from pag_equiv.classes.members import why_selection
from pag_equiv.data.tables import CodedTable
from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import Disagreement, listing
from pag_equiv.graph.bitsets import NodeSet, members, set_of
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.restriction import ConflictError, contradicted, restrict
from pag_equiv.knowledge.statements import (
    FORBIDDEN,
    RANDOMIZED,
    REQUIRED,
    UNCONFOUNDED,
    Knowledge,
    Statement,
    ban_on,
    ban_on_edge,
)

from . import stages
from .running import SearchTests, as_graph
from .stages import ARROWHEAD, CIRCLE, TAIL, Search

# The mark that a statement asks for at [a, b].
Demands = dict[tuple[int, int], tuple[int, Statement]]

_MOST_TO_COMBINE = 10


def informed_fci(
    table: CodedTable, tests: SearchTests, knowledge: Knowledge
) -> tuple[MixedGraph, list[str]]:
    """Return a restricted graph, and a clause for each disagreement, in which knowledge wins."""
    p_value, alpha = tests.p_value, tests.alpha
    place = {name: at for at, name in enumerate(table.names)}
    required = {frozenset(map(place.get, pair)): pair for pair in knowledge.required}
    doubted: dict[Statement, str] = {}

    def keeping_required(x: int, y: int, given: Sequence[int]) -> float:
        pair = required.get(frozenset((x, y)))
        if pair is None:
            return p_value(x, y, given)
        if (statement := Statement(REQUIRED, *pair)) not in doubted and p_value(
            x, y, given
        ) > alpha:
            condition = f" given {listing(table.names[at] for at in given)}" if given else ""
            doubted[statement] = f"{statement}, but the two test as independent{condition}"
        return 0.0

    search = stages.adjacency_search(
        table, tests._replace(p_value=keeping_required) if required else tests
    )
    with search.graph as graph:
        find_arrowheads(search)
        removed = _remove_impossible_edges(search, table, knowledge)
        disagreements = [*doubted.values(), *removed]
        found = as_graph(graph.graph, table, "pag")
        demands = _demands(knowledge, table, graph.graph)
        if diagnose(found).status == INVALID or why_selection(found):
            disagreements += _local_conflicts(graph.graph, demands)
            disagreements += [
                _clause([s]) for s in contradicted(found, knowledge) if s.kind == UNCONFOUNDED
            ]
        else:
            try:
                return restrict(found, knowledge), disagreements
            except ConflictError:
                disagreements += _conflicts(found, demands, knowledge)
        for end, (mark, _) in demands.items():
            graph.graph[end] = mark
        graph.changed()
        unconfounded = [place[node] for node in knowledge.unconfounded]
        while (
            _direct_edges_at(search, unconfounded, demands)
            or stages.rules_1_to_3(search)
            or stages.rules_8_to_10(graph)
        ):
            pass
        return as_graph(graph.graph, table, "restricted"), disagreements


def _direct_edges_at(search: Search, unconfounded: list[int], demands: Demands) -> bool:
    """Give a tail to each edge that has an arrowhead and ends at one of these nodes."""
    marks, has_changed = search.graph.graph, False
    for v in unconfounded:
        for w in np.flatnonzero(marks[v]).tolist():
            for tail, head in ((w, v), (v, w)):
                if (
                    marks[head, tail] == ARROWHEAD
                    and marks[tail, head] != TAIL
                    and (tail, head) not in demands
                ):
                    marks[tail, head], has_changed = TAIL, True
    if has_changed:
        search.graph.changed()
    return has_changed


def _remove_impossible_edges(search: Search, table: CodedTable, knowledge: Knowledge) -> list[str]:
    """Remove the edges that the knowledge rules out, orient anew, and say which they were."""
    graph, clauses = search.graph, []
    for v, w in np.argwhere(np.triu(graph.graph)).tolist():
        a, b = table.names[v], table.names[w]
        if bans := ban_on_edge(knowledge, a, b):
            graph.remove_edge(graph.get_edge(graph.nodes[v], graph.nodes[w]))
            # Where only the edge itself is forbidden, the effect may pass through a neighbour.
            between = np.flatnonzero((graph.graph[v] != 0) & (graph.graph[w] != 0)).tolist()
            is_forbidden = any(ban.kind == FORBIDDEN for ban in bans)
            search.separators[v, w] = search.separators[w, v] = set(between if is_forbidden else ())
            reasons = " and ".join(map(str, bans))
            clauses.append(f"{reasons}, so the two have no edge, but they test as dependent")
    if clauses:
        _orient(search)
    return clauses


def note_disagreements(clauses: Iterable[str]) -> None:
    for clause in clauses:
        warnings.warn(Disagreement(clause), stacklevel=3)


def _demands(knowledge: Knowledge, table: CodedTable, marks: np.ndarray) -> Demands:
    demands: Demands = {}
    required = set(knowledge.required)
    for v, w in np.argwhere(marks).tolist():
        a, b = table.names[v], table.names[w]
        if (a, b) in required:
            demands[v, w] = TAIL, Statement(REQUIRED, a, b)
        elif (b, a) in required:
            demands[v, w] = ARROWHEAD, Statement(REQUIRED, b, a)
        elif a in knowledge.randomized:
            demands[v, w] = TAIL, Statement(RANDOMIZED, a, a)
        elif ban := ban_on(knowledge, a, b):
            demands[v, w] = ARROWHEAD, ban
    return demands


def _conflicts(found: MixedGraph, demands: Demands, knowledge: Knowledge) -> Iterator[str]:
    """Name minimal sets of statements that no member obeys, until the rest can be obeyed."""

    def plain(statement: Statement) -> Statement:
        is_ban = statement.kind not in (REQUIRED, RANDOMIZED, UNCONFOUNDED)
        return statement._replace(kind=FORBIDDEN) if is_ban else statement

    stated = [statement for _, statement in demands.values()]
    stated += [Statement(UNCONFOUNDED, node, node) for node in knowledge.unconfounded]
    left = {plain(statement): statement for statement in stated}
    while True:
        forbidden, required, randomized, unconfounded = (
            [(a, b) for kind, a, b in left if kind == wanted]
            for wanted in (FORBIDDEN, REQUIRED, RANDOMIZED, UNCONFOUNDED)
        )
        try:
            restrict(
                found,
                Knowledge(
                    (),
                    forbidden,
                    required,
                    randomized=[a for a, _ in randomized],
                    unconfounded=[a for a, _ in unconfounded],
                ),
            )
        except ConflictError as error:
            yield _clause([left.pop(statement) for statement in error.statements])
        else:
            return


def _local_conflicts(marks: np.ndarray, demands: Demands) -> list[str]:
    """With no class to ask, name what overrules a mark or adds a collider."""
    groups = [[s] for end, (mark, s) in demands.items() if marks[end] not in (mark, CIRCLE)]
    added = {
        end: s for end, (mark, s) in demands.items() if (mark, marks[end]) == (ARROWHEAD, CIRCLE)
    }
    for b in sorted({b for b, _ in added}):
        into = [a for a in range(len(marks)) if (b, a) in added or marks[b, a] == ARROWHEAD]
        for a, c in combinations(into, 2):
            if not marks[a, c]:
                groups.append([added[b, end] for end in (a, c) if (b, end) in added])
    return list(dict.fromkeys(map(_clause, filter(None, groups))))


def _clause(statements: Sequence[Statement]) -> str:
    these = "that" if len(statements) == 1 else "these together"
    return f"{' and '.join(map(str, statements))}, but the tests' orientations rule {these} out"


def find_arrowheads(search: Search) -> None:
    """Take a search from its first adjacencies to all the arrowheads of its class."""
    stages.orient_colliders(search)
    stages.remove_by_possible_d_sep(search)
    _orient(search)
    while _remove_a_missed_edge(search):
        _orient(search)


def _orient(search: Search) -> None:
    """Start again from circles, and apply R0-R4."""
    # causal-learn files the separators of its second stage under one order of the pair.
    for (x, y), given in list(search.separators.items()):
        search.separators[y, x] = given
    stages.orient_colliders(search)
    while stages.rules_1_to_3(search) or stages.rule_4(search):
        pass


def _remove_a_missed_edge(search: Search) -> bool:
    graph, largest = search.graph, search.tests.pds_depth
    if largest == 0:
        return False
    search.tests.announce(stages.POSSIBLE_D_SEP, "pds_depth")
    for x, y, given in _questions(graph.graph):
        if (largest < 0 or len(given) <= largest) and search.separates(x, y, given):
            graph.remove_edge(graph.get_edge(graph.nodes[x], graph.nodes[y]))
            search.separators[x, y] = set(given)
            return True
    return False


def _questions(marks: np.ndarray) -> Iterator[tuple[int, int, Sequence[int]]]:
    """Yield the tests that could remove the middle edge of ``u <-> x <-> y <-> v``.

    Two nodes that only non-neighbours separate lie on such a path, with u an ancestor of y and v
    of x (the pattern that FCI+ looks for). Some of their ancestors then separate them.
    """
    has_head, is_edge = marks == ARROWHEAD, marks != 0
    siblings = [set_of(np.flatnonzero(row).tolist()) for row in has_head & has_head.T]
    may_enter = is_edge & (marks != TAIL) & ~has_head.T
    parents = [set_of(np.flatnonzero(row).tolist()) for row in may_enter]
    for x, y in np.argwhere(np.triu(has_head & has_head.T)).tolist():
        above_x, above_y = _reached(parents, x), _reached(parents, y)
        ends = product(
            members(siblings[x] & above_y ^ 1 << y), members(siblings[y] & above_x ^ 1 << x)
        )
        if any(u != v and not is_edge[u, v] for u, v in ends):
            pool = members((above_x | above_y) & ~(1 << x | 1 << y))
            sizes = range(len(pool), 1, -1) if len(pool) <= _MOST_TO_COMBINE else [len(pool)]
            for given in chain.from_iterable(combinations(pool, size) for size in sizes):
                yield x, y, given


def _reached(steps: list[NodeSet], start: int) -> NodeSet:
    reached, stack = 1 << start, [start]
    while stack:
        new = steps[stack.pop()] & ~reached
        reached |= new
        stack += members(new)
    return reached
