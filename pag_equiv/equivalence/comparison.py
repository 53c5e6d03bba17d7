"""Find the structure on which two MAGs differ (Hu and Evans, Theorem 3.1).

They are equivalent when they have the same adjacencies and unshielded colliders, and agree on the
last collider of each discriminating path that they share. As in Wienöbst, Bannach and Liśkiewicz
(UAI 2022), such paths into y are found by one search among y's parents, not listed.
"""

from typing import NamedTuple

from ..graph.bitsets import Table, lowest, members, set_of, shortest_path
from ..graph.masks import Masks

ADJACENCY, COLLIDER, DISCRIMINATING = "adjacency", "unshielded collider", "discriminating path"


class Difference(NamedTuple):
    """A path whose ends one MAG can separate in a way that the other cannot."""

    cause: str
    path: list[int]


def first_difference(one: Masks, other: Masks) -> Difference | None:
    adjacent, other_adjacent = one.adjacent(), other.adjacent()
    if adjacent != other_adjacent:
        x = next(v for v, row in enumerate(adjacent) if row != other_adjacent[v])
        return Difference(ADJACENCY, [x, lowest(adjacent[x] ^ other_adjacent[x])])
    heads, other_heads = one.arrowheads(), other.arrowheads()
    changed = [v for v, row in enumerate(heads) if row != other_heads[v]]
    for b in changed:
        for mine, theirs in (heads[b], other_heads[b]), (other_heads[b], heads[b]):
            for a in members(mine & ~theirs):
                if apart := mine & ~adjacent[a] ^ 1 << a:
                    x, y = sorted((a, lowest(apart)))
                    return Difference(COLLIDER, [x, b, y])
    return _discriminating_path(one, other, adjacent) if changed else None


def _discriminating_path(one: Masks, other: Masks, adjacent: Table) -> Difference | None:
    heads = [a & b for a, b in zip(one.arrowheads(), other.arrowheads(), strict=True)]
    siblings = [a & b for a, b in zip(one.siblings, other.siblings, strict=True)]
    for y in range(one.size):
        disputed = one.siblings[y] & other.parents[y] | one.parents[y] & other.siblings[y]
        if not disputed:
            continue
        parents = one.parents[y] & other.parents[y]
        apart = ~(adjacent[y] | 1 << y)
        firsts = set_of(q for q in members(parents) if heads[q] & apart)
        lasts = set_of(q for q in members(parents) if heads[q] & disputed)
        if lasts and (colliders := shortest_path(siblings, firsts, lasts, parents)):
            x, b = lowest(heads[colliders[0]] & apart), lowest(heads[colliders[-1]] & disputed)
            return Difference(DISCRIMINATING, [x, *colliders, b, y])
    return None
