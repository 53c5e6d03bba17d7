"""An acyclic graph with the independences of a cyclic one (Mooij and Claassen, UAI 2020).

Under sigma-separation, conditioning on a node of a cycle blocks only the paths that leave its
strongly connected part there. The part thus acts as one confounded block with common parents.
"""

from collections.abc import Iterator

from ..errors import PagEquivError
from .bits import Bits
from .bitsets import NodeSet, below, members, reach, union
from .masks import Masks
from .mixed_graph import MixedGraph, bits_of


def acyclify(graph: MixedGraph) -> MixedGraph:
    """Return an acyclic graph whose m-separations are this graph's sigma-separations.

    The nodes of each strongly connected part are joined by ``<->``, and each takes over the
    parents and siblings of the others. Hidden nodes stay hidden. FCI learns this graph's class.

    >>> print(acyclify(MixedGraph.from_text("A --> B --> C --> B")))
    A --> B; A --> C; B <-> C
    """
    bits = bits_of(graph)
    if graph.kind != "mixed":
        raise PagEquivError(
            f"A graph of kind {graph.kind!r} is a class, and only one causal graph can be "
            "acyclified. If it is one, pass kind='mixed'; if it is learned, use repair()."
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
