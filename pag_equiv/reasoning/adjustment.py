"""Can a total effect be estimated by adjustment, and for what? `effects` has the method."""

from dataclasses import dataclass

from ..equivalence.faults import written, written_in
from ..equivalence.independence import disjoint_sets
from ..equivalence.marks import Marks
from ..equivalence.model import class_of
from ..equivalence.orientation import member
from ..errors import PagEquivError, listing
from ..graph.bitsets import NodeSet, below, shortest_path
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, reading_order
from ..graph.walks import open_path
from .effects import Criterion
from .members import why_selection
from .restricted_effects import CautiousCriterion

NO_EFFECT, ADJUST, UNKNOWN = "no effect", "adjust", "unknown"


@dataclass(frozen=True)
class Adjustment:
    """An ``answer`` of ``"no effect"``, ``"adjust"`` or ``"unknown"``, and the ``reason`` for it.

    ``nodes`` is a minimal set to adjust for, which may be empty; ``None`` for the other answers.
    """

    answer: str
    nodes: frozenset[Node] | None
    reason: str

    def __str__(self) -> str:
        return f"{self.answer}: {self.reason}"


def find_adjustment(g: MixedGraph, x: Nodes, y: Nodes, *, as_drawn: bool = False) -> Adjustment:
    """Say whether the total effect of ``x`` on ``y`` is nil, needs some set, or is out of reach.

    The answer holds in every model of the graph's class, whatever the hidden confounders.
    ``as_drawn`` instead takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.

    >>> pag = MixedGraph.from_text("A o-> X <-o B; X --> Y")
    >>> [find_adjustment(pag, *pair).answer for pair in ("XY", "YX", "AY")]
    ['adjust', 'no effect', 'unknown']
    """
    return _Question(g, x, y, (), as_drawn).answer()


def is_adjustment_set(
    g: MixedGraph, x: Nodes, y: Nodes, given: Nodes, *, as_drawn: bool = False
) -> bool:
    """Say whether adjusting for ``given`` yields the total effect in every model of the class.

    >>> dag = MixedGraph.from_text("C --> X --> Y <-- C")
    >>> [is_adjustment_set(dag, "X", "Y", "C", as_drawn=trust) for trust in (True, False)]
    [True, False]
    """
    return why_not_adjust(g, x, y, given, as_drawn) is None


def why_not_adjust(g: MixedGraph, x: Nodes, y: Nodes, given: Nodes, as_drawn: bool) -> str | None:
    return _Question(g, x, y, given, as_drawn).objection()


def class_criterion(graph: MixedGraph) -> Criterion:
    pag = class_of(graph).pag
    return Criterion(pag, member(pag))


def _criterion(graph: MixedGraph, as_drawn: bool) -> Criterion:
    model = class_of(graph)
    if graph.selection:
        raise PagEquivError(
            f"The graph has the selection nodes {listing(reading_order(graph.selection))}, and "
            "adjustment assumes no selection. To ask about the whole population, unmark them."
        )
    if as_drawn:
        return _as_drawn(graph)
    if reason := why_selection(graph):
        raise PagEquivError(
            f"{reason} Adjustment assumes no selection. If the sample was not selected, these "
            "edges are errors: add knowledge, or refine the graph."
        )
    if not model.extra:
        return class_criterion(graph)
    return CautiousCriterion(model.search(False).marks, model.mag, class_criterion(graph))


def _as_drawn(graph: MixedGraph) -> Criterion:
    masks = bits_of(graph).masks
    if graph.kind == "cpdag":
        marks = Marks(
            masks.adjacent(), masks.parents, masks.children, masks.children, masks.parents
        )
        return Criterion(marks, member(marks), as_drawn=True)
    if graph.kind != "mixed":
        raise PagEquivError(
            "A PAG leaves hidden confounders open, so it cannot be taken as drawn. Leave out "
            "as_drawn=True; or, if this is one DAG or ADMG, pass kind='mixed'."
        )
    if any(masks.neighbours):
        raise PagEquivError(
            "As drawn, --- stands for selection, and adjustment assumes none. If it means 'not "
            "oriented' here, pass kind='cpdag'."
        )
    return Criterion(Marks.of(masks), masks, as_drawn=True)


class _Question:
    def __init__(self, graph: MixedGraph, x: Nodes, y: Nodes, given: Nodes, as_drawn: bool) -> None:
        self._criterion = _criterion(graph, as_drawn)
        self._index, self._as_drawn = bits_of(graph).index, as_drawn
        self._is_one_graph = as_drawn and graph.kind == "mixed"
        self._x, self._y, self._given = disjoint_sets(graph, x, y, given)
        self._firsts = self._criterion.firsts(self._x, self._y)

    def answer(self) -> Adjustment:
        criterion, x, y, firsts = self._criterion, self._x, self._y, self._firsts
        cause, effect = self._names(x), self._names(y)
        where = "the graph as drawn" if self._as_drawn else "every model of this class"
        if not firsts:
            reason = f"In {where}, no directed path leads from {cause} to {effect}."
            return Adjustment(NO_EFFECT, None, reason)
        if doubt := self._on_first_edges():
            return Adjustment(UNKNOWN, None, doubt)
        observed = below(len(self._index.observed))
        found = criterion.minimal_set(x, y, firsts, observed)
        if found is None:
            path = self._open_path(criterion.canonical(x, y, firsts) & observed)
            reason = path and (
                f"No set of the observed nodes blocks the path {path} without opening another or "
                f"taking in what {cause} may affect. Measure what confounds it, or use a method "
                "other than adjustment."
            )
            return Adjustment(UNKNOWN, None, reason or _UNPROVEN)
        what = (
            f"adjusting for {self._names(found)} gives" if found else "no adjustment is needed for"
        )
        reason = f"In {where}, {what} the total effect of {cause} on {effect}."
        return Adjustment(ADJUST, self._index.names_in(found), reason)

    def objection(self) -> str | None:
        criterion, given = self._criterion, self._given
        if reason := self._on_first_edges():
            return reason
        if caught := given & criterion.forbidden(self._firsts):
            return (
                f"Leave out {self._names(caught)}, which may lie on or below a causal path from "
                f"{self._names(self._x)} to {self._names(self._y)}."
            )
        if criterion.blocks(self._x, self._y, self._firsts, given):
            return None
        path = self._open_path(given)
        return f"The path {path} stays open, and would bias the estimate." if path else _UNPROVEN

    def _on_first_edges(self) -> str | None:
        criterion = self._criterion
        if (edge := criterion.doubtful_edge(self._x, self._firsts)) is None:
            return None
        a, b = edge
        onward = shortest_path(criterion.forward, 1 << b, self._y, ~self._x)
        first, path = (written_in(self._index, criterion.marks, p) for p in (edge, [a, *onward]))
        cause, child = self._names(1 << a), self._names(1 << b)
        where = f", which starts the path {path}," if len(onward) > 1 else ""
        if self._as_drawn:
            return (
                f"The edge {first.replace(' o-o ', ' --- ')} may point either way. "
                f"Find out which of {cause} and {child} comes first."
            )
        turned = "" if criterion.marks.head_far[a] >> b & 1 else " or point the other way"
        return (
            f"The edge {first}{where} may hide a confounder{turned}. Measuring a cause of {cause} "
            f"that has no edge to {child} could rule that out."
        )

    def _open_path(self, given: NodeSet) -> str:
        criterion = self._criterion
        nodes, tokens = open_path(criterion.member, self._x, self._y, given, self._firsts)
        if not nodes or self._is_one_graph:
            return written(self._index, nodes, tokens) if nodes else ""
        path = written_in(self._index, criterion.marks, nodes)
        return path.replace(" o-o ", " --- ") if self._as_drawn else path

    def _names(self, nodes: NodeSet) -> str:
        return ", ".join(map(format_name, reading_order(self._index.names_in(nodes))))


_UNPROVEN = (
    "The circles that the knowledge leaves may keep a path open, so no set is proven valid in "
    "every model. Add knowledge on the edges among the causes."
)
