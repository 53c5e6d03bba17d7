"""Project a summary graph to the MAG over its observed nodes (Hu and Evans, Algorithm 2).

Two nodes are adjacent in the MAG when no set separates them. Without hidden nodes, w --> v when w
is in the tail of v, and v <-> w when the two form a head (Lemma 3.7). Latents are removed first,
which leaves a summary graph. Selection then adds its ancestors to every ancestor set, and joins
those ancestors by undirected edges.
"""

from ..graph.bitsets import (
    NodeSet,
    below,
    closed_union,
    components,
    flood,
    joined,
    members,
    transpose,
    union,
)
from ..graph.masks import Ancestry, Masks


def project(graph: Masks, ancestry: Ancestry, latent: NodeSet = 0, selection: NodeSet = 0) -> Masks:
    """Return the MAG. Hidden nodes must have the highest positions, and are cut off."""
    size = graph.size - (latent | selection).bit_count()
    if latent:
        graph, selection = _undirected_as_selection(graph, latent, selection)
        if graph.size > len(ancestry.order):
            ancestry = graph.ancestry()
        graph = _without_latents(graph, ancestry.order, latent)
    selected = graph.ancestors(selection)
    mag = _unselected_part(graph, ancestry, selected, size)
    if selected:
        _add_selected_part(mag, graph, selected)
    return mag


def _undirected_as_selection(
    graph: Masks, latent: NodeSet, selection: NodeSet
) -> tuple[Masks, NodeSet]:
    """Read each ``a --- b`` with a latent end as ``a --> s <-- b``, for a new selection node s."""
    pairs = [(a, b) for a in members(latent) for b in members(graph.neighbours[a])]
    if not pairs:
        return graph, selection
    grown = Masks(*(table + [0] * len(pairs) for table in graph))
    for new, (a, b) in enumerate(pairs, graph.size):
        grown.parents[new] = 1 << a | 1 << b
        grown.children[a] |= 1 << new
        grown.children[b] |= 1 << new
    return grown, selection | below(len(pairs)) << graph.size


def _without_latents(graph: Masks, order: list[int], latent: NodeSet) -> Masks:
    """Return the latent projection, which keeps ancestry among the other nodes."""
    kept = ~latent
    # What each node stands for: itself, or for a latent the first kept nodes below it.
    effects = [0] * graph.size
    for node in reversed(order):
        if latent >> node & 1:
            children = graph.children[node]
            effects[node] = children & kept | union(effects, children & latent)
    parents, siblings = graph.parents.copy(), graph.siblings.copy()
    for node in order:
        causes = parents[node] & latent
        if causes or siblings[node] & latent:
            parents[node] = parents[node] & kept | union(parents, causes)
            siblings[node] = (
                siblings[node] & kept
                | union(effects, siblings[node] & latent | causes)
                | union(siblings, causes)
            ) & ~(1 << node)
    for node in members(latent):
        parents[node] = siblings[node] = 0
    return Masks(parents, transpose(parents), siblings, graph.neighbours)


def _unselected_part(graph: Masks, ancestry: Ancestry, selected: NodeSet, size: int) -> Masks:
    """Return the edges with an arrowhead, none of which meets an ancestor of selection."""
    observed = below(size)
    _, ancestors, descendants = ancestry
    mag = Masks(*(table[:size] for table in graph))
    if size < graph.size:
        mag = Masks(*([row & observed for row in table] for table in mag))
    districts, rims, partners = [0] * size, [0] * size, [0] * size
    for v in range(size):
        rim = graph.siblings[v]
        if not rim or selected >> v & 1:
            continue
        district = 1 << v
        within = ancestors[v] | selected
        if rim & within:
            district, rim = flood(graph.siblings, district, within)
            tail = graph.with_parents(district) & observed & ~(1 << v)
            for w in members(tail & ~mag.parents[v]):
                mag.children[w] |= 1 << v
            mag.parents[v] = tail
        unrelated = observed & ~(within | descendants[v])
        mag.siblings[v] &= unrelated
        # A path to a partner leaves this district through an ancestor of that partner.
        partners[v] = closed_union(descendants, rim) & unrelated & ~mag.siblings[v]
        districts[v], rims[v] = district, rim
    for v, candidates in enumerate(partners):
        for w in members(candidates >> v << v):
            if partners[w] >> v & 1 and (
                rims[v] & districts[w]
                or joined(graph.siblings, rims[v], rims[w], ancestors[v] | ancestors[w] | selected)
            ):
                mag.siblings[v] |= 1 << w
                mag.siblings[w] |= 1 << v
    return mag


def _add_selected_part(mag: Masks, graph: Masks, selected: NodeSet) -> None:
    """Among the ancestors of selection every collider is open, so collider paths become edges."""
    observed = below(mag.size)
    for v in members(selected & observed):
        mag.parents[v] = mag.siblings[v] = 0
        mag.children[v] &= ~selected
    for district in components(graph.siblings, selected):
        clique = graph.with_parents(district) & observed
        for v in members(clique):
            mag.neighbours[v] |= clique & ~(1 << v)
