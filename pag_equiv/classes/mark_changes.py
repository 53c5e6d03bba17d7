"""Move from one MAG to an equivalent one.

Turning one ``-->`` into ``<->`` or back connects all members that have the same undirected edges
(Zhang and Spirtes 2005). A second move changes those: a node whose undirected edges lead to a
clique may take an arrowhead on them all. A member with a needless undirected edge has such a node,
namely the last of its undirected part in the order of a member with fewer.
"""

from ..graph.bitsets import NodeSet, is_clique, members, union
from ..graph.masks import Masks


class MovingMag:
    """A MAG whose marks change in place. ``near`` and ``far`` hold arrowheads, as in `Marks`."""

    def __init__(self, mag: Masks) -> None:
        self.adjacent = mag.adjacent()
        self.near = mag.arrowheads()
        self.far = [c | s for c, s in zip(mag.children, mag.siblings, strict=True)]

    def toggle(self, at: int, other: int) -> None:
        """Swap a tail for an arrowhead, or the reverse."""
        self.near[at] ^= 1 << other
        self.far[other] ^= 1 << at

    def can_toggle(self, a: int, b: int) -> bool:
        """Say whether ``a --> b`` and ``a <-> b`` are equivalent, given a circle at a in the PAG.

        The circle rules out a longer directed path from a to b unless one has two edges.
        """
        near, far = self.near, self.far
        into_a, from_a, into_b = near[a] & ~(1 << b), far[a], near[b]
        if not from_a >> b & 1 or into_a & ~into_b or self.adjacent[a] & ~(into_a | from_a):
            return False
        parents = into_b & ~far[b] & ~(1 << a)
        if into_a & ~from_a & ~parents or from_a & ~into_a & parents:
            return False
        # No discriminating path for a may end in b.
        apart = ~(self.adjacent[b] | 1 << b)
        colliders = into_a & from_a & parents
        while colliders:
            if union(near, colliders) & apart:
                return False
            parents ^= colliders
            onward = 0
            for q in members(colliders):
                onward |= near[q] & far[q]
            colliders = onward & parents
        return True

    def undirected_move(self, v: int) -> NodeSet:
        """Return the edges at v that can turn between ``---`` and ``<--`` together, if any can."""
        ends = self.adjacent[v] & ~self.far[v]
        if self.near[v] & self.far[v] or union(self.near, ends):
            return 0
        return ends if is_clique(self.adjacent, ends) else 0

    def masks(self) -> Masks:
        rows = list(zip(self.adjacent, self.near, self.far, strict=True))
        return Masks(
            [near & ~far for _, near, far in rows],
            [far & ~near for _, near, far in rows],
            [near & far for _, near, far in rows],
            [adjacent & ~(near | far) for adjacent, near, far in rows],
        )
