"""Zhang's (2008) rules R0-R4, which find every arrowhead that a class shares.

Each rule looks at one node. Where FCI consults a separating set, these consult a MAG of the class.
In the docstrings ``*`` is any mark, and "apart" means distinct and not adjacent.
"""

from ..graph.bitsets import NodeSet, Table, is_clique, members
from ..graph.masks import Masks
from .marks import Marks


def unshielded_arrowheads(adjacent: Table, arrowheads: NodeSet) -> NodeSet:
    """Of the nodes with an arrowhead into some node, keep those in an unshielded collider."""
    found = 0
    untried = arrowheads
    while untried:
        a = untried.bit_length() - 1
        untried ^= 1 << a
        if partners := arrowheads & ~adjacent[a] ^ 1 << a:
            found |= partners | 1 << a
            untried &= ~partners
    return found


def rule_0(pag: Marks, b: int, mag: Masks) -> None:
    """An unshielded collider ``a *-> b <-* c`` of the MAG keeps its arrowheads."""
    pag.head_near[b] = unshielded_arrowheads(pag.adjacent, mag.parents[b] | mag.siblings[b])
    for a in members(pag.head_near[b]):
        pag.head_far[a] |= 1 << b


def rule_1(pag: Marks, b: int) -> None:
    """``a *-> b o-* c`` with a and c apart gives ``b --> c``."""
    if arrowheads := pag.head_near[b]:
        for c in members(pag.circle_near(b)):
            if arrowheads & ~pag.adjacent[c]:
                pag.set_tail(b, c)
                pag.set_head(c, b)


def rule_2(pag: Marks, c: int) -> None:
    """``a --> b *-> c`` or ``a *-> b --> c``, with ``a *-o c``, gives ``a *-> c``."""
    if arrowheads := pag.head_near[c]:
        for a in members(pag.circle_near(c)):
            if pag.head_far[a] & arrowheads & (pag.tail_near[a] | pag.tail_far[c]):
                pag.set_head(c, a)


def rule_3(pag: Marks, b: int) -> None:
    """``a *-> b <-* c`` and ``a *-o d o-* c`` with a and c apart, and ``d *-o b``: ``d *-> b``."""
    if arrowheads := pag.head_near[b]:
        for d in members(pag.circle_near(b)):
            if not is_clique(pag.adjacent, arrowheads & pag.circle_near(d)):
                pag.set_head(b, d)


def rule_4(pag: Marks, y: int, mag: Masks) -> None:
    """A discriminating path ``x *-> q <-> ... <-> q <-* b o-* y`` gives b its mark in the MAG.

    Every q is a parent of y, and x is apart from y. The search goes on through each parent that
    it finds, so that a long path takes one pass.
    """
    if not (parents := pag.parents(y)) or not pag.circle_far(y):
        return
    stack = [q for q in members(parents) if pag.apart(y, pag.head_near[q])]
    seen = 0
    while stack:
        q = stack.pop()
        for b in members(pag.head_near[q] & pag.circle_far(y)):
            pag.set_head(y, b)
            if mag.parents[y] >> b & 1:
                pag.set_tail(b, y)
            else:
                pag.set_head(b, y)
                if pag.circle_near(b) >> q & 1:  # only marks that no MAG has leave a tail here
                    pag.set_head(b, q)
        onward = pag.siblings(q) & pag.parents(y) & ~seen
        seen |= onward
        stack += members(onward)
