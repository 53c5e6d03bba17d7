"""What a graph of any kind says about its observed nodes, or why it says nothing.

A PAG is valid when the member that Zhang's Theorem 2 picks is a MAG whose PAG is the one given.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from ..errors import InvalidGraphError, LimitError, PagEquivError, Problem, listing
from ..graph.masks import Ancestry, Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import NodeIndex, reading_order
from ..graph.spelling import on_positions
from . import faults
from .cpdags import extension, implied_arrows, with_arrows
from .marks import Marks
from .member_search import DEAD_ENDS, MemberSearch, marks_beyond
from .orientation import add_shared_tails, complete_pag, member, shared_arrowheads
from .projection import project
from .propagation import Mark
from .restricted import plainest_member, read_marks

VALID, INCOMPLETE, INVALID = "valid", "incomplete", "invalid"


@dataclass(slots=True)
class Model:
    """A graph's status and, unless it is invalid, a MAG of its class. Tables are read-only.

    ``extra`` holds a restricted graph's marks beyond the PAG's. Its ``mag`` has them, and has no
    undirected edge if some member with them has none.
    """

    status: str
    problems: tuple[Problem, ...]
    mag: Masks
    _pag: Marks | None = None
    extra: Sequence[Mark] = ()
    limit: int = DEAD_ENDS

    @property
    def pag(self) -> Marks:
        if self._pag is None:
            self._pag = complete_pag(self.mag)
        return self._pag

    def plain_member(self) -> Masks:
        """Return a member with the extra marks, and without undirected edges if there is one."""
        return self.mag if self.extra or not any(self.mag.neighbours) else member(self.pag)

    def search(self, undirected: bool, limit: int | None = None) -> MemberSearch:
        """Begin a search among the members that have the extra marks."""
        search = MemberSearch(
            self.pag, self.mag, undirected, self.limit if limit is None else limit
        )
        search.add(self.extra)
        return search


def model_of(graph: MixedGraph, limit: int = DEAD_ENDS) -> Model:
    """Read a graph once. ``limit`` bounds a restricted graph's searches, and stays raised."""
    bits = bits_of(graph)
    if not isinstance(model := bits.model, Model):
        is_restricted = graph.kind == "restricted"
        model = _read_restricted(graph, limit) if is_restricted else _READERS[graph.kind](graph)
        bits.model = model
    if limit > model.limit:
        model.limit = limit
    return model


def class_of(graph: MixedGraph, role: str = "graph") -> Model:
    """Return the model of a graph that must define a class."""
    model = model_of(graph)
    if model.status == INVALID:
        shown = " ".join(map(str, model.problems[:3]))
        more = " A diagnosis lists more." if len(model.problems) > 3 else ""
        bits = bits_of(graph)
        if graph.kind != "mixed" and not bits.circled and not any(bits.masks.neighbours):
            more += " If it is one graph and not a class, use with_kind('mixed')."
        if graph.kind != "mixed":
            more += " To go on with the nearest valid PAG, use repair()."
        elif len(bits.masks.ancestry().order) < bits.masks.size:
            more += " If the cycles are meant, use acyclify() for a graph with their independences."
        raise InvalidGraphError(
            f"The {role} is invalid, so it defines no class. {shown}{more}", model.problems
        )
    return model


def require_same_nodes(
    one: MixedGraph, other: MixedGraph, roles: tuple[str, str] = ("first graph", "second graph")
) -> None:
    if bits_of(one).index.observed != bits_of(other).index.observed:
        raise PagEquivError(
            f"{node_mismatch(one, other, roles)} Graphs are matched by node name: rename nodes, "
            "or mark those that were not measured as latent."
        )


def node_mismatch(one: MixedGraph, other: MixedGraph, roles: tuple[str, str]) -> str:
    mine, theirs = set(one.observed), set(other.observed)
    sides = zip(roles, (mine - theirs, theirs - mine), strict=True)
    parts = [f"only the {role} has {listing(reading_order(own))}" for role, own in sides if own]
    # Where both count from X1, the one with fewer may have skipped a column.
    doubt = on_positions(theirs, roles[1]) if theirs < mine else on_positions(mine, roles[0])
    return f"The observed nodes differ: {'; '.join(parts)}.{doubt}"


def _invalid(problems: tuple[Problem, ...]) -> Model:
    return Model(INVALID, problems, Masks.empty(0))


def _margin(graph: MixedGraph, masks: Masks, ancestry: Ancestry) -> Masks:
    latent = bits_of(graph).index.set_of(graph.latent) if graph.latent else 0
    selection = bits_of(graph).index.set_of(graph.selection) if graph.selection else 0
    mag = project(masks, ancestry, latent, selection)
    return masks if mag == masks else mag  # a MAG need not be held twice


def _read_mixed(graph: MixedGraph) -> Model:
    index, masks = bits_of(graph).index, bits_of(graph).masks
    ancestry = masks.ancestry()
    if len(ancestry.order) < masks.size or any(masks.neighbours):
        hint = " If --- means 'not oriented' here, use with_kind('cpdag')."
        found = chain(
            faults.cycles(index, masks, ancestry),
            faults.arrowheads_at_undirected(index, masks, hint),
        )
        if problems := faults.collect(found):
            return _invalid(problems)
    return Model(VALID, (), _margin(graph, masks, ancestry))


def _has_parallel_edges(graph: MixedGraph) -> bool:
    bits = bits_of(graph)
    ends = sum(row.bit_count() for table in bits.masks for row in table) + 2 * len(bits.circled)
    adjacent = Marks.of(bits.masks, bits.circled).adjacent
    return ends > sum(row.bit_count() for row in adjacent)


def read_pag(graph: MixedGraph) -> Model:
    bits = bits_of(graph)
    index = bits.index
    if _has_parallel_edges(graph):
        return _invalid(faults.collect(faults.parallel_edges(graph)))
    given = Marks.of(bits.masks, bits.circled)
    completed = add_shared_tails(given.copy())
    mag = member(completed)
    ancestry = mag.ancestry()
    if problems := faults.mag_faults(index, mag, ancestry):
        # Faults among the edges as given are the clearest; the rest need a word of explanation.
        return _invalid(
            faults.ancestral_faults(index, bits.masks, bits.masks.ancestry())
            or faults.collect(faults.open_colliders(index, given))
            or faults.provided("With its circles filled in", problems)
        )
    pag = complete_pag(mag)
    if pag.key() != completed.key():
        wording = "{} is not implied: a MAG with these marks has {} in its PAG."
        return _invalid(
            faults.collect(faults.open_colliders(index, given))
            or faults.collect(faults.wrong_marks(index, given, pag, wording))
        )
    missing = faults.collect(
        faults.wrong_marks(index, given, pag, "{} lacks a tail: the complete PAG has {}.")
    )
    status = INCOMPLETE if missing else VALID
    if graph.latent or graph.selection:
        return Model(status, missing, _margin(graph, mag, ancestry))
    return Model(status, missing, mag, pag)


def _read_pag_with_hint(graph: MixedGraph) -> Model:
    model = read_pag(graph)
    if model.status != INVALID:
        return model
    try:
        # A hint is not worth a long search.
        if _read_restricted(graph, limit=1000).status == INVALID:
            return model
    except LimitError:
        return model
    (text, nodes), *rest = model.problems
    hint = "If the extra marks come from background knowledge, use with_kind('restricted')."
    return _invalid((Problem(f"{text} {hint}", nodes), *rest))


def _read_restricted(graph: MixedGraph, limit: int) -> Model:
    bits = bits_of(graph)
    if _has_parallel_edges(graph):
        return _invalid(faults.collect(faults.parallel_edges(graph)))
    if problems := faults.ancestral_faults(bits.index, bits.masks, bits.masks.ancestry()):
        return _invalid(problems)
    given = Marks.of(bits.masks, bits.circled)
    reading = read_marks(bits.index, given, limit)
    if reading[0] is None:
        return _invalid(faults.collect(reading[1]))
    pag, mag = reading
    if not graph.latent and not graph.selection:
        return Model(VALID, (), mag, pag, marks_beyond(given, pag))
    # An edge between observed nodes keeps its marks in the margin; under selection, its tails.
    mag = _margin(graph, mag, mag.ancestry())
    pag = complete_pag(mag)
    extra = [
        (at, other, is_head)
        for at, other, is_head in marks_beyond(given, Marks.all_circles(given.adjacent))
        if at < mag.size and pag.circle_near(at) >> other & 1 and not (is_head and graph.selection)
    ]
    return Model(VALID, (), plainest_member(pag, mag, extra, limit) or mag, pag, extra)


def _read_cpdag(graph: MixedGraph) -> Model:
    """A CPDAG's arrowheads are those of its class's PAG, so R0-R4 can check it.

    One with more arrows, from background knowledge, stands for its class as a DAG does.
    """
    index, masks = bits_of(graph).index, bits_of(graph).masks
    if _has_parallel_edges(graph):
        return _invalid(faults.collect(faults.parallel_edges(graph)))
    if problems := faults.collect(
        chain(faults.bidirected_edges(index, masks), faults.cycles(index, masks, masks.ancestry()))
    ):
        return _invalid(problems)
    nothing = [0] * masks.size
    dag = member(Marks(masks.adjacent(), masks.parents, masks.children, nothing, nothing))
    ancestry = dag.ancestry()
    if len(ancestry.order) == masks.size and shared_arrowheads(dag).head_near == masks.parents:
        return Model(VALID, (), _margin(graph, dag, ancestry))
    if (extended := extension(masks)) is None:
        return _invalid(_why_no_extension(index, masks, dag, ancestry))
    if arrows := implied_arrows(masks):
        wording = "{} lacks an arrowhead: the graph's other arrows imply {}."
        given, right = Marks.of(masks), Marks.of(with_arrows(masks, arrows))
        return _invalid(faults.collect(faults.wrong_marks(index, given, right, wording)))
    return Model(VALID, (), _margin(graph, extended, extended.ancestry()))


def _why_no_extension(
    index: NodeIndex, pdag: Masks, dag: Masks, ancestry: Ancestry
) -> tuple[Problem, ...]:
    """``dag`` is an attempt at one, so it has a cycle or a new collider."""
    if cyclic := faults.collect(faults.cycles(index, dag, ancestry)):
        return faults.provided("With --- oriented so as to add no collider", cyclic)
    return faults.collect(faults.new_colliders(index, pdag, dag))


_READERS = {"mixed": _read_mixed, "pag": _read_pag_with_hint, "cpdag": _read_cpdag}
