"""A good DAG, by a search over orders of the nodes, as in BOSS (Andrews et al. 2023).

Each node takes its best parents among those before it. One node at a time moves to its best place.
"""

from collections.abc import Sequence
from functools import lru_cache

from ...graph.bitsets import Table, set_of
from .families import REMEMBERED, Families

# Scores this close are equal but for rounding, which must not steer the search.
TIE = 1e-4


def best_dag(families: Families, wanted: Sequence[int]) -> Table:
    """Return each node's parents, starting from the order ``wanted``."""

    @lru_cache(REMEMBERED)
    def score(node: int, before: int) -> float:
        return families.family(node, families.best_parents(node, 0, before)).score

    required = families.required
    order = _with_required_parents_first(wanted, required)
    has_moved = True
    while has_moved:
        has_moved = False
        for v in order.copy():
            place = order.index(v)
            order.remove(v)
            totals, before, others = {}, 0, 0.0
            for at, w in enumerate([*order, -1]):
                if not required[v] & ~before:
                    totals[at] = others + score(v, before)
                if w < 0 or required[w] >> v & 1:
                    break
                others += score(w, before) - score(w, before | 1 << v)
                before |= 1 << w
            least = min(totals.values())
            if totals[place] > least + 2 * TIE:
                place = next(at for at, total in totals.items() if total < least + TIE)
                has_moved = True
            order.insert(place, v)
    parents = [0] * len(order)
    for at, v in enumerate(order):
        parents[v] = families.best_parents(v, 0, set_of(order[:at]))
    return parents


def _with_required_parents_first(wanted: Sequence[int], required: Table) -> list[int]:
    order, placed = [], 0
    for _ in wanted:
        order.append(next(v for v in wanted if not (placed >> v & 1 or required[v] & ~placed)))
        placed |= 1 << order[-1]
    return order
