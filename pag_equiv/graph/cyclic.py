"""An acyclic graph with the independences of a cyclic one (Mooij and Claassen, UAI 2020).

Under sigma-separation, conditioning on a node of a cycle blocks only the paths that leave its
strongly connected part there. The part thus acts as one confounded block with common parents.
"""

from collections.abc import Iterator

from ..errors import PagEquivError
from .bits import Bits
from .bitsets import NodeSet, below, members, reach, shortest_path, union
from .masks import Masks
from .mixed_graph import MixedGraph, bits_of


def acyclify(graph: MixedGraph) -> MixedGraph:
    """Return an acyclic graph with the same conditional independences as a cyclic one.

    Its m-separations are the given graph's sigma-separations, and FCI learns its class. The nodes
    of each strongly connected component are joined by ``<->``, and each takes over the parents and
    the ``<->`` edges of the others.

    The result keeps independences, not effects. In the example B and C cause each other, and in the
    result neither does. So do not ask it about an effect whose causal paths touch a cycle.

    Parameters
    ----------
    graph : MixedGraph
        One causal graph, of kind ``"mixed"``. It may have directed cycles.

    Returns
    -------
    MixedGraph
        A graph over the same nodes. Latent and selection nodes keep their roles.

    Raises
    ------
    PagEquivError
        If the graph stands for an equivalence class, as a PAG does.

    References
    ----------
    .. [1] J. Mooij and T. Claassen, "Constraint-based causal discovery using partial ancestral
       graphs in the presence of cycles", UAI 2020.

    Examples
    --------
    >>> print(acyclify(MixedGraph.from_text("A --> B --> C --> B")))
    A --> B; A --> C; B <-> C
    """
    bits = bits_of(graph)
    if graph.kind != "mixed":
        raise PagEquivError(
            f"A graph of kind {graph.kind!r} is a class, and only one causal graph can be "
            "acyclified. If it is one, use with_kind('mixed'); if it is learned, use repair()."
        )
    masks = bits.masks
    part_of = [1 << v for v in range(masks.size)]
    for part in _strong_parts(masks):
        for v in members(part):
            part_of[v] = part
    parents, siblings = masks.parents.copy(), masks.siblings.copy()
    for part in dict.fromkeys(part_of):
        above = union(masks.parents, part) & ~part
        beside = union(part_of, union(masks.siblings, part)) | part
        for v in members(part):
            parents[v], siblings[v] = above, beside ^ 1 << v
    placed = Bits(bits.index, masks._replace(parents=parents, siblings=siblings), frozenset())
    names = bits.index.names
    return MixedGraph(
        [(names[a], token, names[b]) for a, token, b in placed.placed()],
        nodes=graph.nodes,
        latent=graph.latent,
        selection=graph.selection,
    )


def cycle_on_effect(masks: Masks, x: NodeSet, y: NodeSet) -> list[int]:
    """Return a cycle that `acyclify` would hide from the effect of ``x`` on ``y``, if there is one.

    It passes through ``x`` or through a directed path to ``y``. Where no cycle does, `acyclify`
    keeps those paths and their descendants, and an adjustment set of its result is valid.
    """
    on_paths = reach(masks.children, x) & reach(masks.parents, y)
    for part in _strong_parts(masks) if on_paths else ():
        if part.bit_count() > 1 and (touched := part & (on_paths | x)):
            start = members(touched & x or touched)[-1]
            return [start, *shortest_path(masks.children, masks.children[start] & part, 1 << start)]
    return []


def _strong_parts(masks: Masks) -> Iterator[NodeSet]:
    """Yield the strongly connected parts, by Kosaraju's two searches."""
    finished, unseen = [], below(masks.size)
    stack: list[int] = []
    while unseen or stack:
        if onward := masks.children[stack[-1]] & unseen if stack else unseen:
            stack.append(onward.bit_length() - 1)
            unseen ^= 1 << stack[-1]
        else:
            finished.append(stack.pop())
    left = below(masks.size)
    for v in reversed(finished):
        if left >> v & 1:
            part = reach(masks.parents, 1 << v, left)
            left ^= part
            yield part
