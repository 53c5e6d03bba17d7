"""causal-learn's FCI, stage by stage: its own adjacency search and rules, in the order of ``fci``.

``fci`` itself would spend most of its time on rebuilding edges, and on colours for its pictures.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
from causallearn.search.ConstraintBased import FCI
from causallearn.utils.FAS import fas

from pag_equiv.data.tables import CodedTable

from .running import SearchTests, as_causallearn_test
from .working_graph import StableNode, WorkingGraph

TAIL, ARROWHEAD, CIRCLE = -1, 1, 2  # at [a, b], the mark at a
ADJACENCIES, POSSIBLE_D_SEP = "Adjacency search", "Possible-D-Sep"


class Search(NamedTuple):
    """One run's state. ``rules`` is causal-learn's ``BackgroundKnowledge``, or ``None``."""

    graph: WorkingGraph
    separators: dict[tuple[int, int], set[int]]
    tests: SearchTests
    rules: Any

    def separates(self, x: int, y: int, given: Sequence[int]) -> bool:
        return self.tests.p_value(x, y, given) > self.tests.alpha


def adjacency_search(table: CodedTable, tests: SearchTests, rules: Any = None) -> Search:
    tests.announce(ADJACENCIES, "depth")
    nodes = [StableNode(name) for name in table.names]
    test = as_causallearn_test(table, tests.p_value)
    skeleton, separators, _ = fas(
        table.values,
        nodes,
        test,
        tests.alpha,
        knowledge=rules,
        depth=tests.depth,
        show_progress=False,
    )
    return Search(WorkingGraph(nodes, skeleton.graph), separators, tests, rules)


def orient_colliders(search: Search) -> None:
    """Start again from circles, and apply R0."""
    search.tests.announce("Orienting", None)
    graph = search.graph
    graph.graph[graph.graph != 0] = CIRCLE
    graph.changed()
    FCI.rule0(graph, graph.nodes, search.separators, search.rules, False)


def remove_by_possible_d_sep(search: Search) -> None:
    """As ``removeByPossibleDsep``, which walks all subsets of a hub's neighbours to skip each."""
    graph, largest = search.graph, search.tests.pds_depth
    if largest in (0, 1):  # this stage tries sets of two or more
        return
    search.tests.announce(POSSIBLE_D_SEP, "pds_depth")
    for edge in graph.get_graph_edges():
        ends = edge.get_node1(), edge.get_node2()
        x, y = (graph.node_map[end] for end in ends)
        one, other = [set(np.flatnonzero(graph.graph[end]).tolist()) for end in (x, y)]
        for a, b in ends, ends[::-1]:
            pool = [graph.node_map[node] for node in FCI.getPossibleDsep(a, b, graph, -1)]
            untried = _subsets_beyond(pool, one, other, largest)
            given = next((s for s in untried if search.separates(x, y, s)), None)
            if given is not None:
                graph.remove_edge(edge)
                search.separators[x, y] = set(given)
                break


def _subsets_beyond(
    pool: Sequence[int], one: set[int], other: set[int], largest: int
) -> Iterator[Sequence[int]]:
    """Yield the subsets of two or more that lie within neither set, smallest first."""
    if one.issuperset(pool) or other.issuperset(pool):
        return
    for size in range(2, (len(pool) if largest < 0 else min(largest, len(pool))) + 1):
        # causal-learn overwrites the first of each size with the second, before it tests it.
        for subset in islice(combinations(pool, size), size < len(pool), None):
            if not (one.issuperset(subset) or other.issuperset(subset)):
                yield subset


def rules_1_to_3(search: Search) -> bool:
    """Apply each rule once, and say whether a mark changed."""
    changed = FCI.rulesR1R2cycle(search.graph, search.rules, False)
    return bool(FCI.ruleR3(search.graph, search.separators, search.rules, changed))


def rule_4(search: Search) -> bool:
    graph, separators, (p_value, alpha, *_), rules = search
    return bool(FCI.ruleR4B(graph, -1, None, p_value, alpha, separators, False, rules))


def rules_5_to_7(graph: WorkingGraph) -> bool:
    return bool(FCI.ruleR7(graph, FCI.ruleR6(graph, FCI.ruleR5(graph, False))))


def rules_8_to_10(graph: WorkingGraph) -> bool:
    changed = FCI.rule9(graph, graph.nodes, FCI.rule8(graph, graph.nodes, False))
    return bool(FCI.rule10(graph, changed))


def marks_of_fci(table: CodedTable, tests: SearchTests, rules: Any) -> Any:
    """Return the matrix of the graph that ``fci`` returns."""
    search = adjacency_search(table, tests, rules)
    with search.graph as graph:
        orient_colliders(search)
        remove_by_possible_d_sep(search)
        orient_colliders(search)
        # fci() tries R4 only after R1-R3 change a mark, or first if it has all sorts of knowledge.
        is_due = rules is not None and all(
            [rules.forbidden_rules_specs, rules.required_rules_specs, rules.tier_map]
        )
        changed = True
        while changed:
            changed = rules_1_to_3(search)
            if changed or is_due:
                changed |= rule_4(search)
                is_due = False
            changed |= rules_5_to_7(graph)
            changed |= rules_8_to_10(graph)
        return graph.graph
