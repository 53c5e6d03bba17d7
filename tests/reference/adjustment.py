"""The adjustment criterion in one graph, path by path."""

from itertools import pairwise

from .definitions import ancestors, closure, steps, visible_edges


def proper_paths(graph, xs, ys):
    """Each path from xs to ys that does not return to xs, as steps (mark, mark, node)."""
    edges = steps(graph)
    stack = [(x, ()) for x in xs]
    while stack:
        x, path = stack.pop()
        if path and path[-1][2] in ys:
            yield x, path
        seen = {*xs, *(node for _, _, node in path)}
        stack += [(x, (*path, e)) for e in edges[path[-1][2] if path else x] if e[2] not in seen]


def is_directed(path):
    return all(here + there == "->" for here, there, _ in path)


def has_effect(graph, xs, ys):
    return bool(ancestors(graph, ys) & set(xs))


def is_open(graph, path, given):
    opened = ancestors(graph, given)
    return all(
        node in opened if arrived == leaves == ">" else node not in given
        for (_, arrived, node), (leaves, _, _) in pairwise(path)
    )


def valid_sets(graph, xs, ys, candidates, as_drawn=False, unconfounded=()):
    """In a MAG, a directed edge that is not visible may be confounded."""
    paths = list(proper_paths(graph, xs, ys))
    causal = [(x, path) for x, path in paths if is_directed(path)]
    firsts = {(x, "-->", path[0][2]) for x, path in causal if x not in unconfounded}
    if not as_drawn and firsts - visible_edges(graph):
        return set()
    forbidden = closure(graph, {node for _, path in causal for _, _, node in path}, ["->"])
    return {
        given
        for given in candidates
        if not given & forbidden
        and not any(is_open(graph, path, given) for _, path in paths if not is_directed(path))
    }
