"""Sets of node positions as Python integers, so that each set operation is word-parallel.

A *table* holds one set for each node, such as its parents.
"""

from collections.abc import Iterable

NodeSet = int
Table = list[NodeSet]


def members(nodes: NodeSet) -> list[int]:
    """Return the positions in a set, highest first."""
    found = []
    while nodes:
        node = nodes.bit_length() - 1
        found.append(node)
        nodes ^= 1 << node
    return found


def lowest(nodes: NodeSet) -> int:
    return (nodes & -nodes).bit_length() - 1


def set_of(positions: Iterable[int]) -> NodeSet:
    nodes = 0
    for node in positions:
        nodes |= 1 << node
    return nodes


def key_of(nodes: NodeSet) -> bytes:
    """Return a key for a hash table. An integer's own hash sees only positions modulo 61."""
    return nodes.to_bytes((nodes.bit_length() + 7) // 8)


def below(position: int) -> NodeSet:
    return (1 << position) - 1


def union(table: Table, nodes: NodeSet) -> NodeSet:
    """Return the union of the table's rows for ``nodes``."""
    found = 0
    while nodes:
        node = nodes.bit_length() - 1
        found |= table[node]
        nodes ^= 1 << node
    return found


def closed_union(closure: Table, nodes: NodeSet) -> NodeSet:
    """As `union`, for a reflexive and transitive table: a node already found adds nothing."""
    found = 0
    while nodes:
        found |= closure[nodes.bit_length() - 1]
        nodes &= ~found
    return found


def flood(table: Table, start: NodeSet, within: NodeSet = -1) -> tuple[NodeSet, NodeSet]:
    """Return what ``start`` reaches by steps inside ``within``, and the rim one step beyond."""
    seen = frontier = start
    while frontier:
        found = union(table, frontier) & ~seen
        seen |= found
        frontier = found & within
    reached = seen & within | start
    return reached, seen ^ reached


def reach(table: Table, start: NodeSet, within: NodeSet = -1) -> NodeSet:
    """Return ``start`` and what it reaches by steps inside ``within``."""
    waiting = reached = start
    while waiting:
        node = waiting.bit_length() - 1
        found = table[node] & within & ~reached
        reached |= found
        waiting ^= 1 << node | found
    return reached


def joined(table: Table, start: NodeSet, goal: NodeSet, within: NodeSet) -> bool:
    """Say whether a path that lies wholly inside ``within`` leads from ``start`` to ``goal``."""
    frontier = start & within
    while frontier:
        if frontier & goal:
            return True
        within ^= frontier
        frontier = union(table, frontier) & within
    return False


def shortest_path(table: Table, start: NodeSet, goal: NodeSet, within: NodeSet = -1) -> list[int]:
    """Return a shortest path from ``start`` to ``goal`` inside ``within``; empty if none exists."""
    layers = [start]
    seen = start
    while not layers[-1] & goal:
        found = union(table, layers[-1]) & within & ~seen
        if not found:
            return []
        seen |= found
        layers.append(found)
    path = [lowest(layers.pop() & goal)]
    for layer in reversed(layers):
        path.append(min(node for node in members(layer) if table[node] >> path[-1] & 1))
    return path[::-1]


def transpose(table: Table) -> Table:
    """Reverse a relation: parents from children, say."""
    flipped = [0] * len(table)
    for node, row in enumerate(table):
        bit = 1 << node
        while row:
            other = row.bit_length() - 1
            flipped[other] |= bit
            row ^= 1 << other
    return flipped


def is_clique(adjacent: Table, nodes: NodeSet) -> bool:
    while nodes:
        node = nodes.bit_length() - 1
        nodes ^= 1 << node
        if nodes & ~adjacent[node]:
            return False
    return True


def components(table: Table, nodes: NodeSet) -> list[NodeSet]:
    """Split ``nodes`` into the connected parts of a symmetric relation, lowest first."""
    parts = []
    while nodes:
        parts.append(reach(table, nodes & -nodes, nodes))
        nodes ^= parts[-1]
    return parts
