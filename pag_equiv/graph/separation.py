"""m-separation in a graph without circles, by reachability.

A path is open given Z when each of its colliders is an ancestor of Z and no other node on it is
in Z. Within the anterior set of the nodes in question, that comes down to a walk that passes a
node of Z only as a collider, and any other node freely.
"""

from .bitsets import NodeSet, union
from .masks import Masks


def _connected(graph: Masks, start: NodeSet, given: NodeSet, within: NodeSet) -> NodeSet:
    """Return where walks inside ``within`` arrive, if they pass ``given`` only as colliders."""
    arrived = passed = start
    collided = 0
    free, colliders = start, 0
    while free or colliders:
        by_arrowhead = union(graph.children, free) | union(graph.siblings, free | colliders)
        by_tail = union(graph.parents, free | colliders) | union(graph.neighbours, free)
        arrived |= (by_arrowhead | by_tail) & within
        free = arrived & ~given & ~passed
        colliders = by_arrowhead & within & given & ~collided
        passed |= free
        collided |= colliders
    return arrived


def separated(graph: Masks, x: NodeSet, y: NodeSet, given: NodeSet) -> bool:
    return not _connected(graph, x, given, graph.anterior(x | y | given)) & y


def nearest_separator(
    graph: Masks, x: NodeSet, y: NodeSet, allowed: NodeSet = -1
) -> NodeSet | None:
    """Return the minimal separator among ``allowed`` that lies nearest to ``x``, if one exists.

    The anterior nodes separate if anything does. Keep those that ``x`` reaches, and of them those
    that ``y`` reaches.
    """
    within = graph.anterior(x | y)
    candidates = within & allowed & ~(x | y)
    from_x = _connected(graph, x, candidates, within)
    if from_x & y:
        return None
    return from_x & candidates & _connected(graph, y, from_x & candidates, within)
