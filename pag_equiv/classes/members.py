"""List and count the MAGs of a class, by a search over equivalent mark changes."""

from collections.abc import Iterator
from math import factorial, prod

from ..equivalence.faults import written
from ..equivalence.marks import Marks
from ..equivalence.member_search import circles_of
from ..equivalence.model import class_of
from ..equivalence.orientation import member
from ..equivalence.propagation import End
from ..errors import LimitError, PagEquivError
from ..graph.bitsets import NodeSet, components, key_of, lowest, members, set_of, union
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin
from .mark_changes import MovingMag
from .settling import settled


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
    """Yield each MAG of the graph's class once, lazily. A restricted graph keeps its marks.

    With ``undirected=True``, also those with undirected edges, which need selection.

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
    """Count the MAGs of the graph's class, as `iter_mags` yields them.

    Parts of the PAG that cannot affect one another are counted apart and multiplied, so the
    result may exceed ``limit``. One part with more than ``limit`` members raises `LimitError`.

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
