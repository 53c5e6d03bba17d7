"""From a MAG to its complete PAG, and from a PAG back to one of its MAGs."""

from collections.abc import Callable, Sequence
from functools import partial

from ..graph.bitsets import NodeSet, Table, below, lowest, members, set_of, transpose
from ..graph.masks import Masks
from . import arrowhead_rules, tail_rules
from .marks import Marks

Rule = Callable[[Marks, int], None]


def _close(pag: Marks, *rules: Rule) -> None:
    """Apply the rules until none applies, earlier ones first, and only where marks have changed."""
    pending = [below(pag.size)] * len(rules)
    turn = 0
    while turn < len(rules):
        nodes, pending[turn], pag.touched = members(pending[turn]), 0, 0
        rule = rules[turn]
        for node in nodes:
            rule(pag, node)
        turn += 1
        if pag.touched:
            pending = [waiting | pag.touched for waiting in pending]
            turn = 0


def shared_arrowheads(mag: Masks) -> Marks:
    """Apply R0-R4 to the skeleton of a MAG."""
    pag = Marks.all_circles(mag.adjacent())
    for node in range(pag.size):
        arrowhead_rules.rule_0(pag, node, mag)
    # R3 needs only unshielded colliders and circles, and no later step adds either.
    for node in range(pag.size):
        arrowhead_rules.rule_3(pag, node)
    rule_4 = partial(arrowhead_rules.rule_4, mag=mag)
    _close(pag, arrowhead_rules.rule_1, arrowhead_rules.rule_2, rule_4)
    return pag


def add_shared_tails(pag: Marks) -> Marks:
    """Apply R5-R10 in place."""
    tail_rules.rule_5(pag)
    # R6 and R7 start from --- or --o, which only selection brings.
    if any(tails & ~heads for tails, heads in zip(pag.tail_near, pag.head_far, strict=True)):
        _close(pag, tail_rules.rule_6, tail_rules.rule_7)
    walks = tail_rules.UncoveredWalks(pag)
    for node in range(pag.size):
        tail_rules.rule_9(pag, node, walks)
    _close(pag, tail_rules.rule_8, partial(tail_rules.rule_10, walks=walks))
    return pag


def complete_pag(mag: Masks) -> Marks:
    return add_shared_tails(shared_arrowheads(mag))


def member(pag: Marks, first: Sequence[tuple[int, NodeSet]] = ()) -> Masks:
    """Return a MAG with only the PAG's bidirected and undirected edges (Zhang 2008, Theorem 2).

    ``o->`` and ``--o`` become ``-->``, and ``o-o`` edges are directed without new colliders.
    ``first`` steers that: nodes to take before the rest, each with the nodes that it draws forward.
    """
    parents = _directed_without_colliders(pag, first)
    for v in range(pag.size):
        parents[v] |= pag.head_near[v] & ~pag.head_far[v] | pag.tail_far[v] & pag.circle_near(v)
    nodes = range(pag.size)
    return Masks(
        parents,
        transpose(parents),
        list(map(pag.siblings, nodes)),
        list(map(pag.neighbours, nodes)),
    )


def _directed_without_colliders(pag: Marks, first: Sequence[tuple[int, NodeSet]]) -> Table:
    """Direct the ``o-o`` edges by maximum cardinality search, and return each node's parents."""
    edges = pag.circle_edges()
    parents = [0] * len(edges)
    weight = [0] * len(edges)
    waiting = set_of(v for v, row in enumerate(edges) if row) | set_of(v for v, _ in first)
    by_weight = [waiting] + [0] * len(edges)
    forced = list(reversed(first))
    heaviest = 0
    while waiting:
        while not by_weight[heaviest]:
            heaviest -= 1
        v, drawn = forced.pop() if forced else (lowest(by_weight[heaviest]), 0)
        by_weight[weight[v]] ^= 1 << v
        waiting ^= 1 << v
        parents[v] = edges[v] & ~waiting
        for w in members((edges[v] | drawn) & waiting):
            by_weight[weight[w]] ^= 1 << w
            weight[w] += 1
            by_weight[weight[w]] |= 1 << w
        heaviest += 1
    return parents
