"""Open walks from a set of nodes: one search answers m-separation for every other node.

A walk is open given Z when its colliders are in Z and its other inner nodes are not. One exists
exactly when an open path does. No walk here comes back to its start, and none begins with an edge
``start --> w`` for w in ``cut``.
"""

from collections import deque

from .bitsets import NodeSet, members, union
from .masks import Masks


def open_ends(
    graph: Masks, start: NodeSet, given: NodeSet, cut: NodeSet = 0, within: NodeSet = -1
) -> NodeSet:
    """Return the nodes at which open walks end, if they pass only nodes ``within``."""
    parents, children, siblings, neighbours = graph
    by_head = union(children, start) & ~cut | union(siblings, start)
    by_tail = union(parents, start) | union(neighbours, start)
    ends, went_down, went_up = 0, start | ~within, start | ~within
    while by_head or by_tail:
        ends |= by_head | by_tail
        down = (by_head | by_tail) & ~given & ~went_down
        up = (by_tail & ~given | by_head & given) & ~went_up
        went_down |= down
        went_up |= up
        by_head = by_tail = 0
        while down:
            node = down.bit_length() - 1
            down ^= 1 << node
            by_head |= children[node]
            by_tail |= neighbours[node]
        while up:
            node = up.bit_length() - 1
            up ^= 1 << node
            by_head |= siblings[node]
            by_tail |= parents[node]
    return ends & ~start


def open_path(
    graph: Masks, start: NodeSet, goal: NodeSet, given: NodeSet, cut: NodeSet = 0
) -> tuple[list[int], list[str]]:
    """Return the nodes and tokens of a shortest open path, in a graph without ``---``."""
    opened = graph.ancestors(given)
    tables = ("<--", graph.parents), ("<->", graph.siblings), ("-->", graph.children)
    came: dict[tuple[int, bool], tuple[tuple[int, bool], str]] = {}
    queue = deque((node, False) for node in reversed(members(start)))
    while queue:
        node, by_head = state = queue.popleft()
        if goal >> node & 1:
            nodes, tokens = [node], []
            while state in came:
                state, token = came[state]
                nodes.append(state[0])
                tokens.append(token)
            return nodes[::-1], tokens[::-1]
        for token, table in tables:
            if (opened if by_head and token != "-->" else ~given) >> node & 1:
                barred = start | (cut if token == "-->" and start >> node & 1 else 0)
                for other in reversed(members(table[node] & ~barred)):
                    if (step := (other, token != "<--")) not in came:
                        came[step] = state, token
                        queue.append(step)
    return [], []
