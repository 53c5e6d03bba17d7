"""A CPDAG with more arrows, as PC and GES give with background knowledge.

Such a graph, a maximally oriented PDAG, stands for the DAGs of one class that have its arrows. It
is valid when there is such a DAG, and Meek's four rules (UAI 1995) add no arrow.
"""

from ..graph.bitsets import below, is_clique, members, transpose, union
from ..graph.masks import Masks


def extension(pdag: Masks) -> Masks | None:
    """Direct each ``---`` with no cycle and no new collider, if possible (Dor and Tarsi 1992)."""
    adjacent, parents = pdag.adjacent(), pdag.parents.copy()
    left = pending = below(pdag.size)
    while pending:
        v = pending.bit_length() - 1
        pending ^= 1 << v
        around, loose = adjacent[v] & left, pdag.neighbours[v] & left
        if pdag.children[v] & left or any(around & ~adjacent[w] != 1 << w for w in members(loose)):
            continue
        parents[v] |= loose
        left ^= 1 << v
        pending |= around
    return None if left else Masks(parents, transpose(parents), [0] * pdag.size, [0] * pdag.size)


def with_arrows(pdag: Masks, arrows: list[tuple[int, int]]) -> Masks:
    """Return a copy in which these ``---`` edges are directed."""
    new = Masks(*map(list.copy, pdag))
    for a, b in arrows:
        new.neighbours[a] &= ~(1 << b)
        new.neighbours[b] &= ~(1 << a)
        new.children[a] |= 1 << b
        new.parents[b] |= 1 << a
    return new


def implied_arrows(pdag: Masks) -> list[tuple[int, int]]:
    """Return the ``---`` edges that one use of a rule directs. The graph must have an extension."""
    adjacent, (parents, children, _, neighbours) = pdag.adjacent(), pdag

    def is_implied(a: int, b: int) -> bool:
        apart_from_b = ~(adjacent[b] | 1 << b)
        return bool(
            parents[a] & apart_from_b
            or children[a] & parents[b]
            or not is_clique(adjacent, neighbours[a] & parents[b])
            or union(parents, adjacent[a] & parents[b]) & neighbours[a] & apart_from_b
        )

    return [(a, b) for a, row in enumerate(neighbours) for b in members(row) if is_implied(a, b)]


def maximally_oriented(pdag: Masks) -> Masks:
    """Add each arrow that all the extensions share. There must be one."""
    while arrows := implied_arrows(pdag):
        pdag = with_arrows(pdag, arrows)
    return pdag
