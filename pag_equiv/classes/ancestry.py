"""Which node is an ancestor of which, across all the MAGs of a class.

x is an ancestor of y in some member exactly when a potentially directed path leads from x to y.
It is one in every member when the first edges of those paths cannot all have an arrowhead at x.
That test misses a few such pairs, so "sometimes" is said only when a circle at x, or a member in
hand, shows that x need not be an ancestor of y. The extra marks of a restricted graph
escape that test, so there a search for members answers each question.
"""

from functools import cache

from ..equivalence.comparison import first_difference
from ..equivalence.marks import Marks
from ..equivalence.member_search import MemberSearch
from ..equivalence.model import class_of
from ..equivalence.orientation import member
from ..equivalence.propagation import HEAD, TAIL
from ..equivalence.tail_rules import UncoveredWalks
from ..graph.bitsets import NodeSet, is_clique, members, set_of
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node
from .members import MovingMag, pag_with_members, settled


def ancestral_relations(
    graph: MixedGraph, undirected: bool = False
) -> dict[tuple[Node, Node], str]:
    """Say for each pair of nodes whether one is an ancestor of the other across a class.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    undirected : bool, default False
        Include the members with undirected edges, which stand for selection.

    Returns
    -------
    dict of tuple to str
        For each ordered pair ``(x, y)``, whether ``x`` is an ancestor of ``y`` ``"always"``,
        ``"never"`` or ``"sometimes"``, among the members that `iter_mags` yields. Rarely it is
        ``"undetermined"``: in some members, and perhaps in all.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or if every member has an undirected edge and ``undirected`` is
        false.

    Examples
    --------
    >>> relations = ancestral_relations(MixedGraph.from_text("A o-> C <-o B; C --> D"))
    >>> relations["C", "D"], relations["A", "D"], relations["D", "A"]
    ('always', 'sometimes', 'never')
    """
    pag = pag_with_members(graph, undirected)
    model = class_of(graph)
    search = model.search(undirected) if model.extra else None
    if search:
        pag = settled(search) or pag
    walks, reference = UncoveredWalks(pag), member(model.pag)
    names = bits_of(graph).index.observed
    relations = {}
    for x, name in enumerate(names):
        if search:
            answers = _searched_answers(search, walks, x)
        else:
            leads_to = {first: walks.reach(x, first) for first in members(pag.possible_children(x))}
            answers = _answers(pag, reference, x, leads_to, undirected)
        row = ["never"] * len(names)
        for answer, targets in answers.items():
            for y in members(targets):
                row[y] = answer
        relations.update({(name, other): row[y] for y, other in enumerate(names) if y != x})
    return relations


def _searched_answers(search: MemberSearch, walks: UncoveredWalks, x: int) -> dict[str, NodeSet]:
    """In any member, x's descendants are those on the uncovered walks through its children."""
    leads_to = {
        first: walks.reach(x, first)
        for first in members(walks.forward[x])
        if not search.undirected or search.find([(x, first, TAIL), (first, x, HEAD)])
    }

    @cache
    def can_avoid(firsts: tuple[int, ...]) -> bool:
        # An arrowhead and an undirected edge cannot meet at x, so these edges are all of one sort.
        ways = [[(x, first, HEAD) for first in firsts]]
        if search.undirected:
            ways.append([(*end, TAIL) for first in firsts for end in ((x, first), (first, x))])
        return any(map(search.find, ways))

    answers = {"always": 0, "sometimes": 0}
    for y in members(_reached(leads_to, set_of(leads_to))):
        firsts = tuple(first for first, targets in leads_to.items() if targets >> y & 1)
        answers["sometimes" if can_avoid(firsts) else "always"] |= 1 << y
    return answers


def _answers(
    pag: Marks, reference: Masks, x: int, leads_to: dict[int, NodeSet], undirected: bool
) -> dict[str, NodeSet]:
    possible = _reached(leads_to, pag.possible_children(x))
    unsettled = possible & reference.descendants(1 << x) & ~pag.circle_near(x)
    if undirected and not pag.head_near[x]:
        # In one member, every edge between two nodes without arrowheads is undirected.
        unsettled &= _reached(leads_to, pag.head_far[x])
    always = undetermined = 0
    while unsettled:
        y = unsettled & -unsettled
        firsts = set_of(first for first, targets in leads_to.items() if targets & y)
        blocked = _edges_to_block(pag, leads_to, firsts)
        if blocked & pag.tail_near[x] or not is_clique(pag.adjacent, blocked):
            always |= y
        else:
            still = _descendants_when_blocked(pag, reference, x, leads_to, blocked)
            undetermined |= still & y
            unsettled &= still
        unsettled &= ~y
    sometimes = possible & ~(always | undetermined)
    return {"always": always, "sometimes": sometimes, "undetermined": undetermined}


def _reached(leads_to: dict[int, NodeSet], firsts: NodeSet) -> NodeSet:
    found = 0
    for first in members(firsts):
        found |= leads_to[first]
    return found


def _edges_to_block(pag: Marks, leads_to: dict[int, NodeSet], blocked: NodeSet) -> NodeSet:
    """Add the edges that need an arrowhead at x once ``blocked`` have one, to avoid a cycle."""
    while True:
        above = blocked
        for node in members(blocked):
            above |= pag.parents(node)
        needed = set_of(first for first, targets in leads_to.items() if targets & above)
        if not needed & ~blocked:
            return blocked
        blocked |= needed


def _descendants_when_blocked(
    pag: Marks, reference: Masks, x: int, leads_to: dict[int, NodeSet], blocked: NodeSet
) -> NodeSet:
    """Try for a member with arrowheads at x from ``blocked``, and return x's descendants in it."""
    effects = blocked & pag.head_far[x]
    beneath = _reached(leads_to, pag.possible_children(x) & ~blocked)
    first = [*members(blocked & ~effects), x, *members(effects)]
    start = member(pag, [(node, pag.circle_far(node) & beneath) for node in first])
    order, _, descendants = start.ancestry()
    if len(order) < pag.size or first_difference(start, reference):
        return -1
    mag = MovingMag(start)
    for effect in (node for node in order if effects >> node & 1):
        causes = start.parents[effect] & descendants[x] & pag.circle_far(effect)
        for cause in (node for node in reversed(order) if causes >> node & 1):
            if mag.can_toggle(cause, effect):
                mag.toggle(cause, effect)
    return mag.masks().descendants(1 << x)
