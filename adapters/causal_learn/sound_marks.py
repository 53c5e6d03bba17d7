"""The marks that the tests alone justify, for knowledge to build on.

Even on an oracle's independences, causal-learn's FCI can miss a collider, keep an edge or draw a
wrong tail. This takes its adjacencies and R0-R4, mends the first two faults, and leaves the tails
to this package's own rules.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, product

import numpy as np

from pag_equiv.graph.bitsets import NodeSet, members, set_of

from . import stages
from .stages import ARROWHEAD, TAIL, Search

_MOST_TO_COMBINE = 10


def find_arrowheads(search: Search) -> None:
    """Take a search from its first adjacencies to all the arrowheads of its class."""
    stages.orient_colliders(search)
    stages.remove_by_possible_d_sep(search)
    while True:
        # causal-learn files the separators of its second stage under one order of the pair.
        for (x, y), given in list(search.separators.items()):
            search.separators[y, x] = given
        stages.orient_colliders(search)
        while stages.rules_1_to_3(search) or stages.rule_4(search):
            pass
        if not _remove_a_missed_edge(search):
            return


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
