"""Change one edge's type, and let the nodes at its ends choose their parents anew.

A change alone nearly always scores worse, since the edges around it were chosen to suit the old
type. A node's error is independent of every node but the descendants of itself and its siblings,
so a stepwise regression on the rest finds the parents that suit the new type.
"""

from random import Random

from ...graph.bitsets import NodeSet, members, reach, union
from .candidates import Candidate
from .families import Families


class Move:
    """One random change at the pair a, b. The directed edges stay acyclic and obey knowledge."""

    def __init__(self, families: Families, old: Candidate, a: int, b: int, rng: Random) -> None:
        self._families, self._siblings = families, old.siblings
        self.parents, self.children = old.parents.copy(), old.children.copy()
        draw = rng.random()
        if old.siblings[b] >> a & 1:
            self._direct(a, b, keeps_shared_siblings=draw < 0.5)
        elif not old.parents[b] >> a & 1:  # correlated residuals, one an ancestor of the other
            self._direct(*((b, a) if reach(old.children, 1 << b) >> a & 1 else (a, b)), True)
        elif draw < 0.35:
            self._confound(a, b)
        elif draw < 0.45:
            start = old.parents[b] & ~(1 << a) if rng.random() < 0.5 else 0
            self._choose(b, start, old.siblings[b] if rng.random() < 0.5 else 0)
        elif not (between := self._between(a, b)):
            self._reverse(a, b)
        elif rng.random() < 0.5:
            self._lower(a, between | 1 << b)
        else:
            self._raise(b, between | 1 << a)

    def _set(self, node: int, parents: NodeSet) -> None:
        for other in members(parents ^ self.parents[node]):
            self.children[other] ^= 1 << node
        self.parents[node] = parents

    def _choose(self, node: int, start: NodeSet, barred: NodeSet) -> None:
        """Choose parents among the nodes that descend from neither ``node`` nor ``barred``."""
        among = ~reach(self.children, 1 << node | barred)
        self._set(node, self._families.best_parents(node, start, among))

    def _between(self, a: int, b: int) -> NodeSet:
        return reach(self.children, self.children[a]) & reach(self.parents, self.parents[b])

    def _direct(self, a: int, b: int, keeps_shared_siblings: bool) -> None:
        """Towards ``a --> b``."""
        released = 1 << a if keeps_shared_siblings else 1 << a | self._siblings[a]
        self._choose(b, self.parents[a] | self.parents[b] | 1 << a, self._siblings[b] & ~released)

    def _confound(self, a: int, b: int) -> None:
        """From ``a --> b`` towards ``a <-> b``: b may need the parents and siblings of a."""
        barred = 1 << a | self._siblings[b] | self._siblings[a] & ~self.parents[b]
        self._choose(b, self.parents[a] | self.parents[b], barred)

    def _reverse(self, a: int, b: int) -> None:
        start = self.parents[a] | self.parents[b] | 1 << b
        self._confound(a, b)
        barred = self._siblings[a] & ~self.children[b] | self._siblings[b] & ~self.parents[a]
        self._choose(a, start, barred)

    def _lower(self, a: int, path: NodeSet) -> None:
        """Put a below the nodes of ``path``, which descend from it."""
        inherited, freed = self.parents[a], members(self.children[a] & path)
        for child in freed:
            self._set(child, self.parents[child] & ~(1 << a) | self._families.required[child])
        start = inherited
        for child in freed:
            start |= self.parents[child] | 1 << child
            self._choose(child, self.parents[child] | inherited, self._siblings[child] | 1 << a)
        self._choose(a, start, self._siblings[a])

    def _raise(self, b: int, path: NodeSet) -> None:
        """Put b above the nodes of ``path``, which are its ancestors."""
        old = self.parents[b]
        self._choose(b, old | union(self.parents, old & path), self._siblings[b] | path)
        for parent in members(old & path):
            self._choose(parent, self.parents[parent] | old | 1 << b, self._siblings[parent])
