"""Sigma-separation in a graph with cycles (Mooij and Claassen 2020), over every path."""

from itertools import combinations

from .definitions import ancestors, observed, steps, subsets


def paths(graph, x, y):
    """Every path from x to y, as its colliders and the noncolliders at which it can be blocked.

    A noncollider blocks only if it points along the path to a node outside its own cycle.
    """
    edges, above = steps(graph), {v: ancestors(graph, [v]) for v in graph.nodes}
    stack = [(x, None, (x,), frozenset(), frozenset())]
    while stack:
        v, arrived, visited, colliders, blockers = stack.pop()
        if v == y:
            yield colliders, blockers
            continue
        for here, there, w in edges[v]:
            if w not in visited:
                ends = [(arrived, visited[-2]), (here, w)] if v != x else []
                children = [other for mark, other in ends if mark == "-"]
                collider = {v} if ends and not children else set()
                blocker = {v} if any(child not in above[v] for child in children) else set()
                stack.append((w, there, (*visited, w), colliders | collider, blockers | blocker))


def sigma_independences(graph):
    found = set()
    for x, y in combinations(observed(graph), 2):
        every_path = set(paths(graph, x, y))
        for given in subsets(set(observed(graph)) - {x, y}):
            fixed = given | graph.selection
            opened = ancestors(graph, fixed)
            if not any(ours <= opened and not blockers & fixed for ours, blockers in every_path):
                found.add((frozenset((x, y)), given))
    return found
