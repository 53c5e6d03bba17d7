"""Paths, m-separation, MAGs, projection, heads and tails."""

from functools import lru_cache
from itertools import chain, combinations
from typing import NamedTuple


class Plain(NamedTuple):
    nodes: tuple
    edges: tuple
    latent: frozenset = frozenset()
    selection: frozenset = frozenset()


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return map(frozenset, chain.from_iterable(combinations(items, size) for size in sizes))


def observed(graph):
    return [v for v in graph.nodes if v not in graph.latent and v not in graph.selection]


def steps(graph):
    """For each node: (mark here, mark there, other node), once for each edge."""
    return _steps(graph.nodes, graph.edges)


@lru_cache(maxsize=4)
def _steps(nodes, edges):
    found = {v: [] for v in nodes}
    for a, token, b in edges:
        at_a, at_b = token[0].replace("<", ">"), token[2]
        found[a].append((at_a, at_b, b))
        found[b].append((at_b, at_a, a))
    return found


def marks(graph):
    """The mark at a on its edge to b, by (a, b), for a graph with one edge a pair."""
    return {(a, b): here for a, edges in steps(graph).items() for here, _, b in edges}


def closure(graph, start, kinds, within=None):
    found, edges = set(start), steps(graph)
    while new := {
        w
        for v in found
        for here, there, w in edges[v]
        if here + there in kinds and w not in found and (within is None or w in within)
    }:
        found |= new
    return found


def ancestors(graph, nodes):
    return closure(graph, nodes, [">-"])


def anterior(graph, nodes):
    return closure(graph, nodes, [">-", "--"])


def parents(graph, nodes):
    edges = steps(graph)
    return {w for v in nodes for here, there, w in edges[v] if here + there == ">-"}


def paths(graph, x, y):
    """Every path from x to y, as (its colliders, its noncolliders)."""
    edges = steps(graph)
    stack = [(x, None, (x,), frozenset(), frozenset())]
    while stack:
        v, arrived, visited, colliders, others = stack.pop()
        if v == y:
            yield colliders, others
            continue
        for here, there, w in edges[v]:
            if w in visited:
                continue
            if v == x:
                stack.append((w, there, (*visited, w), colliders, others))
            elif arrived == here == ">":
                stack.append((w, there, (*visited, w), colliders | {v}, others))
            else:
                stack.append((w, there, (*visited, w), colliders, others | {v}))


def separators(graph, x, y, candidates=None):
    """Every set of observed nodes that m-separates x and y, given the selection nodes."""
    every_path = set(paths(graph, x, y))
    if candidates is None:
        candidates = subsets(set(observed(graph)) - {x, y})
    for given in candidates:
        fixed = given | graph.selection
        opened = ancestors(graph, fixed)
        if not any(colliders <= opened and not others & fixed for colliders, others in every_path):
            yield given


def m_separated(graph, x, y, given):
    return bool(list(separators(graph, x, y, [frozenset(given)])))


def independences(graph):
    """The whole model. Two graphs are Markov equivalent when these are equal."""
    return frozenset(
        (frozenset((x, y)), given)
        for x, y in combinations(observed(graph), 2)
        for given in separators(graph, x, y)
    )


def is_ancestral(graph):
    """No arrowhead is at a node anterior to the edge's other end, or at an undirected edge."""
    for v, edges in steps(graph).items():
        for here, _, w in edges:
            if here == ">" and v in anterior(graph, [w]):
                return False
        if any(e[:2] == ("-", "-") for e in edges) and any(e[0] == ">" for e in edges):
            return False
    return True


def is_maximal(graph):
    joined = marks(graph)
    return all(
        (x, y) in joined or next(separators(graph, x, y), None) is not None
        for x, y in combinations(graph.nodes, 2)
    )


def is_mag(graph):
    return is_ancestral(graph) and is_maximal(graph)


def edge(a, at_a, at_b, b):
    return a, f"{at_a.replace('>', '<')}-{at_b}", b


def projection(graph):
    """Join what no set separates; a tail marks a node anterior to the other or to selection."""

    def mark(at, other):
        return "-" if at in anterior(graph, {other} | graph.selection) else ">"

    nodes = tuple(observed(graph))
    edges = [
        edge(x, mark(x, y), mark(y, x), y)
        for x, y in combinations(nodes, 2)
        if next(separators(graph, x, y), None) is None
    ]
    return Plain(nodes, tuple(edges))


def undirected_part(graph):
    return {v for a, token, b in graph.edges if token == "---" for v in (a, b)}


def heads_and_tails(graph):
    found = {}
    for head in subsets(set(graph.nodes) - undirected_part(graph)):
        if not head or any(ancestors(graph, [v]) & head != {v} for v in head):
            continue
        district = closure(graph, [min(head)], [">>"], within=ancestors(graph, head))
        if head <= district:
            found[head] = frozenset((district - head) | parents(graph, district))
    return found


def parametrizing_sets(graph):
    joined = marks(graph)
    cliques = {
        nodes
        for nodes in subsets(undirected_part(graph))
        if nodes and all(pair in joined for pair in combinations(nodes, 2))
    }
    pairs = heads_and_tails(graph).items()
    return cliques | {head | part for head, tail in pairs for part in subsets(tail)}


def reduced_parametrizing_sets(graph):
    every = parametrizing_sets(graph)
    return {
        nodes
        for nodes in every
        if len(nodes) in (2, 3)
        and sum(frozenset(pair) in every for pair in combinations(nodes, 2)) in (1, 2)
    }


def visible_edges(mag):
    """a --> b, with a collider path into a through parents of b from a node apart from b."""
    mark, found = marks(mag), set()
    for b in mag.nodes:
        above = parents(mag, [b])
        for a in above:
            colliders = closure(mag, [a], [">>"], within=above)
            entries = {c for q in colliders for c in mag.nodes if mark.get((q, c)) == ">"}
            if any(c != b and (c, b) not in mark for c in entries):
                found.add((a, "-->", b))
    return found
