"""A graph with factors as arrays that compiled code edits in place, and the checks of an edit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import part
from .small_matrices import Numbers, numbers

# The flags of ``links[a, b]``: a --> b, a <-- b and a <-> b. A pair may have <-> and an arrow.
OUT, IN, SHARED = np.int64(1), np.int64(2), np.int64(4)


class LinkedGraph(NamedTuple):
    """The columns come first, and then the places for factors. A place with no edge is empty.

    A node's first ``degrees`` entries in ``neighbours`` are the nodes that it has a link with.
    """

    links: Numbers
    neighbours: Numbers
    degrees: Numbers


class Limits(NamedTuple):
    """``is_banned[a, b]`` if the graph's MAG may not have a --> b. ``is_mag`` if it must be one."""

    is_banned: NDArray[np.bool_]
    is_mag: bool


@part
def set_link(graph: LinkedGraph, a: int, b: int, link: np.int64) -> None:
    links, neighbours, degrees = graph
    for _ in range(2):
        if link and not links[a, b]:
            neighbours[a, degrees[a]] = b
            degrees[a] += 1
        elif links[a, b] and not link:
            degrees[a] -= 1
            for at in range(degrees[a]):
                if neighbours[a, at] == b:
                    neighbours[a, at] = neighbours[a, degrees[a]]
        links[a, b] = link
        a, b = b, a
        if link & (OUT | IN):
            link ^= OUT | IN


@part
def reached(graph: LinkedGraph, start: int, link: np.int64) -> Numbers:
    """Mark a node, and those that a path of this link leads to."""
    links, neighbours, degrees = graph
    marks, waiting = numbers(len(links)), numbers(len(links))
    marks[start], waiting[0], count = 1, start, 1
    while count:
        count -= 1
        v = waiting[count]
        for at in range(degrees[v]):
            w = neighbours[v, at]
            if links[v, w] & link and not marks[w]:
                marks[w], waiting[count] = 1, w
                count += 1
    return marks


@part
def list_district(
    graph: LinkedGraph, start: int, observed: int, waiting: Numbers, found: Numbers
) -> int:
    """Take a node's district out of the ``waiting`` nodes, list it, and return its size."""
    links, neighbours, degrees = graph
    waiting[start], found[0], done, count = 0, start, 0, 1
    while done < count:
        v = found[done]
        done += 1
        for at in range(degrees[v]):
            w = neighbours[v, at]
            cause = v if links[v, w] & OUT else w
            if waiting[w] and (links[v, w] & SHARED or cause >= observed):
                waiting[w], found[count] = 0, w
                count += 1
    return count


@part
def is_on_cycle(graph: LinkedGraph, a: int, b: int) -> bool:
    if graph.links[a, b] & IN:
        a, b = b, a
    return bool(graph.links[a, b] & OUT and reached(graph, a, IN)[b])


@part
def is_on_almost_directed_cycle(graph: LinkedGraph, a: int, b: int) -> bool:
    links, neighbours, degrees = graph
    if links[a, b] & IN:
        a, b = b, a
    above = reached(graph, a, IN)
    if links[a, b] & SHARED:
        return bool(above[b] or reached(graph, b, IN)[a])
    beneath = reached(graph, b, OUT)
    for v in range(len(links)):
        for at in range(degrees[v] * beneath[v]):
            if above[neighbours[v, at]] and links[v, neighbours[v, at]] & SHARED:
                return True
    return False


@part
def _is_induced(graph: LinkedGraph, a: int, b: int, observed: int) -> bool:
    """Say whether an inducing path into b joins a and b, so that no set separates them."""
    above, also, district = reached(graph, a, IN), reached(graph, b, IN), numbers(len(graph.links))
    for v in range(len(above)):
        above[v] |= also[v]
    for at in range(list_district(graph, b, observed, above, district)):
        if district[at] == a or graph.links[a, district[at]] & OUT:
            return True
    return False


@part
def induces_too_much(graph: LinkedGraph, limits: Limits) -> bool:
    """Say whether an inducing path keeps the graph from being maximal, or makes a banned edge."""
    links, neighbours, degrees = graph
    observed = len(limits.is_banned)
    for v in range(observed):
        if not limits.is_mag:
            above = reached(graph, v, IN)
            for a in range(observed):
                if above[a] and limits.is_banned[a, v] and _is_induced(graph, a, v, observed):
                    return True
            continue
        siblings = 0
        for at in range(degrees[v]):
            siblings += links[v, neighbours[v, at]] == SHARED
        if siblings < 2:
            continue
        # On an inducing path of a MAG, the collider next to one end is an ancestor of the other.
        beneath, district = reached(graph, v, OUT), reached(graph, v, SHARED)
        for end in range(observed):
            for at in range(degrees[v] * beneath[end] * district[end] * (end != v)):
                other = neighbours[v, at]
                is_open = links[v, other] == SHARED and not links[end, other]
                if is_open and _is_induced(graph, end, other, observed):
                    return True
    return False
