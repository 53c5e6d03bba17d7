"""List and count the MAGs of a class, and find the marks that they share.

Turning one ``-->`` into ``<->`` or back connects all members that have the same undirected edges
(Zhang and Spirtes 2005). A second move changes those: a node whose undirected edges lead to a
clique may take an arrowhead on them all. A member with a needless undirected edge has such a node,
namely the last of its undirected part in the order of a member with fewer.

A circle stays once members with both marks are in hand, and becomes a mark once a search for the
other mark has failed. Searches are the costly part, so each member is made to settle many circles.
"""

from collections.abc import Iterator
from math import factorial, prod

from ..equivalence.faults import written
from ..equivalence.marks import Marks
from ..equivalence.member_search import MemberSearch, circles_of
from ..equivalence.model import class_of
from ..equivalence.orientation import member
from ..equivalence.propagation import End
from ..errors import LimitError, PagEquivError
from ..graph.bitsets import (
    NodeSet,
    Table,
    components,
    is_clique,
    key_of,
    lowest,
    members,
    set_of,
    union,
)
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin


class MovingMag:
    """A MAG whose marks change in place. ``near`` and ``far`` hold arrowheads, as in `Marks`."""

    def __init__(self, mag: Masks) -> None:
        self.adjacent = mag.adjacent()
        self.near = mag.arrowheads()
        self.far = [c | s for c, s in zip(mag.children, mag.siblings, strict=True)]

    def toggle(self, at: int, other: int) -> None:
        """Swap a tail for an arrowhead, or the reverse."""
        self.near[at] ^= 1 << other
        self.far[other] ^= 1 << at

    def can_toggle(self, a: int, b: int) -> bool:
        """Say whether ``a --> b`` and ``a <-> b`` are equivalent, given a circle at a in the PAG.

        The circle rules out a longer directed path from a to b unless one has two edges.
        """
        near, far = self.near, self.far
        into_a, from_a, into_b = near[a] & ~(1 << b), far[a], near[b]
        if not from_a >> b & 1 or into_a & ~into_b or self.adjacent[a] & ~(into_a | from_a):
            return False
        parents = into_b & ~far[b] & ~(1 << a)
        if into_a & ~from_a & ~parents or from_a & ~into_a & parents:
            return False
        # No discriminating path for a may end in b.
        apart = ~(self.adjacent[b] | 1 << b)
        colliders = into_a & from_a & parents
        while colliders:
            if union(near, colliders) & apart:
                return False
            parents ^= colliders
            onward = 0
            for q in members(colliders):
                onward |= near[q] & far[q]
            colliders = onward & parents
        return True

    def undirected_move(self, v: int) -> NodeSet:
        """Return the edges at v that can turn between ``---`` and ``<--`` together, if any can."""
        ends = self.adjacent[v] & ~self.far[v]
        if self.near[v] & self.far[v] or union(self.near, ends):
            return 0
        return ends if is_clique(self.adjacent, ends) else 0

    def masks(self) -> Masks:
        rows = list(zip(self.adjacent, self.near, self.far, strict=True))
        return Masks(
            [near & ~far for _, near, far in rows],
            [far & ~near for _, near, far in rows],
            [near & far for _, near, far in rows],
            [adjacent & ~(near | far) for adjacent, near, far in rows],
        )


def settled(search: MemberSearch) -> Marks | None:
    """Add the shared marks to the search and return them; ``None`` if it has no member."""
    if (first := search.find()) is None:
        return None
    usual = first.arrowheads()
    circles = circles_of(search.marks)
    # The circles that have had their usual mark in every member so far.
    doubtful = list(map(search.marks.circle_near, range(first.size)))

    def is_doubtful(end: End) -> bool:
        return bool(doubtful[end[0]] >> end[1] & 1)

    def choose(at: int, other: int) -> bool:
        return not usual[at] >> other & 1

    _clear_by_mark_changes(first, doubtful, search.unconfounded)
    for at, other in filter(is_doubtful, circles.copy()):
        circles.sort(key=is_doubtful, reverse=True)
        if mag := search.find([(at, other, choose(at, other))], circles, choose):
            for v, row in enumerate(mag.arrowheads()):
                doubtful[v] &= ~(row ^ usual[v])
            _clear_by_mark_changes(mag, doubtful, search.unconfounded)
        else:
            size = len(search.trail)
            search.add([(at, other, not choose(at, other))])
            for v, w, _ in search.trail[size:]:
                doubtful[v] &= ~(1 << w)
    return search.marks.copy()


def _clear_by_mark_changes(start: Masks, doubtful: Table, unconfounded: NodeSet) -> None:
    """Walk depth first from a member through equivalent changes of doubtful marks."""
    mag = MovingMag(start)
    stack = [(v, w, False) for v, row in enumerate(doubtful) for w in members(row)]
    while stack:
        a, b, is_return = stack.pop()
        if is_return:
            mag.toggle(a, b)
        elif unconfounded & (1 << a | 1 << b):  # one change would make a <->
            continue
        elif doubtful[a] >> b & 1 and mag.can_toggle(a, b):
            mag.toggle(a, b)
            doubtful[a] ^= 1 << b
            stack.append((a, b, True))
            stack += [(v, w, False) for v in (a, b) for w in members(doubtful[v])]


def pag_with_members(graph: MixedGraph, undirected: bool) -> Marks:
    """Return the PAG, unless ``undirected`` rules out every member."""
    if not undirected and (reason := why_selection(graph)):
        raise PagEquivError(f"{reason} Pass undirected=True to include such MAGs.")
    return class_of(graph).pag


def a_member(graph: MixedGraph) -> str:
    return "MAG of this class" + (" with these marks" if class_of(graph).extra else "")


def why_selection(graph: MixedGraph) -> str | None:
    """Say so in a sentence, if every member has an undirected edge."""
    for v, neighbours in enumerate(class_of(graph).plain_member().neighbours):
        if neighbours:
            edge = written(bits_of(graph).index, [v, lowest(neighbours)], ["---"])
            return (
                f"Every {a_member(graph)} has undirected edges, such as {edge}, which stand for "
                "selection."
            )
    return None


def shared_marks(graph: MixedGraph) -> Marks:
    """Return the PAG's marks; for a restricted graph, all those that its members share.

    These are the members without undirected edges, if it has any.
    """
    model = class_of(graph)
    if not model.extra:
        return model.pag
    return settled(model.search(any(model.mag.neighbours))) or model.pag


def _visit(mag: MovingMag, circles: list[End], undirected: bool) -> Iterator[int]:
    """Move ``mag`` once through each way to fill these circles; yield how many are known so far."""
    number = {circle: at for at, circle in enumerate(circles)}
    nodes = dict.fromkeys(at for at, _ in circles) if undirected else {}
    current = 0  # a state is the set of circles whose mark differs from the start
    seen = {key_of(current)}
    stack = [current]
    while stack:
        state = stack.pop()
        for changed in members(state ^ current):
            mag.toggle(*circles[changed])
        current = state
        yield len(seen)
        moves = [1 << at for at, (a, b) in enumerate(circles) if mag.can_toggle(a, b)]
        moves += [set_of(number[v, w] for w in members(mag.undirected_move(v))) for v in nodes]
        for move in moves:
            if (key := key_of(state ^ move)) not in seen:
                seen.add(key)
                stack.append(state ^ move)


def iter_mags(graph: MixedGraph, undirected: bool = False) -> Iterator[MixedGraph]:
    """Yield each MAG of a graph's equivalence class.

    The members of a restricted graph are those that have its marks.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    undirected : bool, default False
        Include the members with undirected edges, which stand for selection.

    Returns
    -------
    iterator of MixedGraph
        Each member once, lazily.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or if every member has an undirected edge and ``undirected`` is
        false.

    References
    ----------
    Zhang and Spirtes (2005). A transformational characterization of Markov equivalence for directed
    acyclic graphs with latent variables. UAI.

    Examples
    --------
    >>> sorted(map(str, iter_mags(MixedGraph.from_text("A o-o B"))))
    ['A --> B', 'A <-> B', 'B --> A']
    """
    pag = pag_with_members(graph, undirected)
    if (model := class_of(graph)).extra:
        # Changes of one mark need not connect the members that have a restricted graph's marks.
        search = model.search(undirected)
        fillings = search.fillings(circles_of(search.marks))
        return (on_margin(graph, search.marks.masks(), "mixed") for _ in fillings)
    mag = MovingMag(member(pag))
    circles = [(v, w) for v in range(pag.size) for w in members(pag.circle_near(v))]
    return (on_margin(graph, mag.masks(), "mixed") for _ in _visit(mag, circles, undirected))


def count_mags(graph: MixedGraph, undirected: bool = False, *, limit: int = 200_000) -> int:
    """Count the MAGs of a graph's equivalence class.

    Parts of the PAG that cannot affect one another are counted apart and multiplied, so the result
    may exceed ``limit``.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.
    undirected : bool, default False
        Include the members with undirected edges, which stand for selection.
    limit : int, default 200000
        Maximum number of members of any one part.

    Returns
    -------
    int
        The number of graphs that `iter_mags` yields.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or if every member has an undirected edge and ``undirected`` is
        false.
    LimitError
        If one part has more than ``limit`` members.

    References
    ----------
    Zhang and Spirtes (2005). A transformational characterization of Markov equivalence for directed
    acyclic graphs with latent variables. UAI.

    Examples
    --------
    >>> count_mags(MixedGraph([(f"X{i}", "-->", "Y") for i in range(50)])) == 2**50
    True
    """
    pag = pag_with_members(graph, undirected)
    start = member(pag)
    too_many = LimitError(
        f"One part of this class alone has more than {limit:,} members. "
        "Raise limit=, or take as many as you need from iter_mags()."
    )
    if (model := class_of(graph)).extra:
        search = model.search(undirected)
        counts = []
        for circles in _independent_parts(pag):
            counts.append(
                sum(1 for _ in zip(range(limit + 1), search.fillings(circles), strict=False))
            )
            if counts[-1] > limit:
                raise too_many
        return prod(counts)
    # A node and its parents through o-o edges are a clique, and each order of it gives a member.
    rows = zip(start.parents, pag.circle_edges(), strict=True)
    if (
        factorial(max(((parents & row).bit_count() + 1 for parents, row in rows), default=0))
        > limit
    ):
        raise too_many
    mag, total = MovingMag(start), 1
    for circles in _independent_parts(pag):
        for known in _visit(mag, circles, undirected):
            if known > limit:
                raise too_many
        total *= known
    return total


def _independent_parts(pag: Marks) -> list[list[End]]:
    """Split the circles so that no condition on a member involves two parts."""
    part_of: dict[End, list[End]] = {
        (v, w): [(v, w)] for v in range(pag.size) for w in members(pag.circle_near(v))
    }
    for edges in _linked_edges(pag):
        ends = (end for v, w in edges for end in ((v, w), (w, v)) if end in part_of)
        parts = {id(part_of[end]): part_of[end] for end in ends}.values()
        largest: list[End] = max(parts, key=len, default=[])
        for part in parts:
            if part is not largest:
                largest += part
                part_of.update(dict.fromkeys(part, largest))
    return list({id(part): part for part in part_of.values()}.values())


def _linked_edges(pag: Marks) -> Iterator[list[tuple[int, int]]]:
    """Yield groups of edges that one condition may involve.

    A way to fill the circles is a member when it adds no unshielded collider, no arrowhead at an
    undirected edge, no triangle that is a cycle or almost one, and no collider at the end of a
    discriminating path. Longer cycles and inducing paths then cannot arise.
    """

    def at(v: int, ends: NodeSet) -> list[tuple[int, int]]:
        return [(v, w) for w in members(ends)]

    nodes = range(pag.size)
    may_point_in = [pag.adjacent[v] & ~pag.tail_near[v] for v in nodes]
    may_be_sibling = [may_point_in[v] & ~pag.tail_far[v] for v in nodes]
    for y in nodes:
        yield at(y, pag.circle_near(y) | pag.circle_far(y) & ~pag.head_near[y])
        for triangles in components(pag.adjacent, pag.circle_near(y) | pag.circle_far(y)):
            yield at(y, triangles)
        for fan in components(may_be_sibling, may_point_in[y] & ~pag.head_far[y]):
            entries = pag.apart(y, union(may_point_in, fan))
            if entries and fan & pag.circle_far(y) and fan.bit_count() > 1:
                inward = (at(q, pag.circle_near(q) & (fan | entries)) for q in members(fan))
                yield at(y, fan) + [edge for edges in inward for edge in edges]
