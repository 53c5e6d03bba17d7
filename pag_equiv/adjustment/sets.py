"""Can a total effect be estimated by adjustment, and for what? `effects` has the method."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from ..classes.members import why_selection
from ..equivalence.faults import written
from ..equivalence.independence import disjoint_sets
from ..equivalence.marks import Marks
from ..equivalence.model import INVALID, class_of, model_of
from ..equivalence.orientation import member
from ..errors import InvalidGraphError, PagEquivError, listing
from ..graph.bitsets import NodeSet, below, shortest_path, union
from ..graph.cyclic import cycle_on_effect
from ..graph.edges import LEFTWARD, MIRRORED, Edge, format_name
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, reading_order
from ..graph.walks import open_path
from .criterion import CautiousCriterion, Criterion

NO_EFFECT, ADJUST, UNKNOWN = "no effect", "adjust", "unknown"
AsDrawn = bool | Literal["mag"]
MOST_NAMED = 4


@dataclass(frozen=True)
class Adjustment:
    """The answer of `find_adjustment`.

    Attributes
    ----------
    answer, reason
        ``"no effect"``, ``"adjust"`` or ``"unknown"``, and why.
    nodes
        A minimal set to adjust for, which may be empty; ``None`` for the other answers.
    rests_on
        For ``"no effect"``, the edges whose other marks would open a directed path.
    needs_knowledge
        Whether the answer holds only with a restricted graph's marks, and not in its whole class.
    """

    answer: str
    nodes: frozenset[Node] | None
    reason: str
    rests_on: tuple[Edge, ...] = field(default=(), compare=False)
    needs_knowledge: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"{self.answer}: {self.reason}"


def find_adjustment(g: MixedGraph, x: Nodes, y: Nodes, *, as_drawn: AsDrawn = False) -> Adjustment:
    """Find a covariate adjustment set for the total effect of ``x`` on ``y``.

    Parameters
    ----------
    g
        A valid graph. The answer holds in every model of its class, whatever the hidden
        confounders; for a restricted graph, in those that obey the knowledge.
    x, y
        Nodes, or collections of nodes.
    as_drawn
        ``True`` takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.
        ``"mag"`` takes the graph as one MAG, in which a ``-->`` that is not visible may be
        confounded.

    Returns
    -------
    Adjustment
        ``"adjust"`` with a set, ``"no effect"`` or ``"unknown"``, and the reason.

    Examples
    --------
    >>> pag = MixedGraph.from_text("A o-> X <-o B; X --> Y")
    >>> [find_adjustment(pag, *pair).answer for pair in ("XY", "YX", "AY")]
    ['adjust', 'no effect', 'unknown']
    """
    return _Question(g, x, y, (), as_drawn).answer()


def is_adjustment_set(
    g: MixedGraph, x: Nodes, y: Nodes, given: Nodes, *, as_drawn: AsDrawn = False
) -> bool:
    """Say whether adjusting for ``given`` yields the total effect in every model of the class.

    The graph and ``as_drawn`` are read as in `find_adjustment`.

    >>> dag = MixedGraph.from_text("C --> X --> Y <-- C")
    >>> [is_adjustment_set(dag, "X", "Y", "C", as_drawn=trust) for trust in (True, False)]
    [True, False]
    """
    return why_not_adjust(g, x, y, given, as_drawn) is None


def why_not_adjust(
    g: MixedGraph, x: Nodes, y: Nodes, given: Nodes, as_drawn: AsDrawn
) -> str | None:
    return _Question(g, x, y, given, as_drawn).objection()


def refuse_cycle_on_effect(graph: MixedGraph, x: Nodes, y: Nodes) -> None:
    """Refuse a question about a cyclic graph that its acyclic stand-in would answer wrongly."""
    bits = bits_of(graph)
    if graph.kind != "mixed" or model_of(graph).status != INVALID:
        return
    if cycle := cycle_on_effect(bits.masks, *disjoint_sets(graph, x, y)):
        named = written(bits.index, cycle, ["-->"] * (len(cycle) - 1))
        raise InvalidGraphError(
            f"The cycle {named} touches the causal paths of this effect, so adjustment does not "
            "apply. The graph from acyclify() keeps independences, not effects. Give each time its "
            "own nodes, so that no cycle is left, or use a method for feedback, such as an "
            "instrument.",
            model_of(graph).problems,
        )


def class_criterion(graph: MixedGraph) -> Criterion:
    pag = class_of(graph).pag
    return Criterion(pag, member(pag))


def _criterion(graph: MixedGraph, as_drawn: AsDrawn) -> Criterion:
    if isinstance(as_drawn, str) and as_drawn != "mag":
        raise PagEquivError(f"as_drawn must be True, False or 'mag', not {as_drawn!r}.")
    model = class_of(graph)
    if graph.selection:
        raise PagEquivError(
            f"The graph has the selection nodes {listing(reading_order(graph.selection))}, and "
            "adjustment assumes no selection. To ask about the whole population, unmark them."
        )
    if as_drawn:
        return _as_drawn(graph, as_drawn == "mag")
    if reason := why_selection(graph):
        raise PagEquivError(
            f"{reason} Adjustment assumes no selection. If the sample was not selected, these "
            "edges are errors: add knowledge, or refine the graph."
        )
    if not model.extra:
        return class_criterion(graph)
    return CautiousCriterion(model.search(False).marks, model.mag, class_criterion(graph))


def _as_drawn(graph: MixedGraph, is_mag: bool) -> Criterion:
    masks = bits_of(graph).masks
    if is_mag and graph.kind != "mixed":
        raise PagEquivError(
            f"A graph of kind {graph.kind!r} is a class, and not one MAG. Ask about the class; or, "
            "if this is one MAG, use with_kind('mixed')."
        )
    if graph.kind == "cpdag":
        marks = Marks(
            masks.adjacent(), masks.parents, masks.children, masks.children, masks.parents
        )
        return Criterion(marks, member(marks), as_drawn=True)
    if graph.kind != "mixed":
        raise PagEquivError(
            "A PAG leaves hidden confounders open, so it cannot be taken as drawn. Leave out "
            "as_drawn=True; or, if this is one DAG or ADMG, use with_kind('mixed')."
        )
    if any(masks.neighbours):
        raise PagEquivError(
            "As drawn, --- stands for selection, and adjustment assumes none. If it means 'not "
            "oriented' here, use with_kind('cpdag')."
        )
    if is_mag:
        return Criterion(Marks.of(mag := class_of(graph).mag), mag)
    return Criterion(Marks.of(masks), masks, as_drawn=True)


class _Question:
    def __init__(
        self, graph: MixedGraph, x: Nodes, y: Nodes, given: Nodes, as_drawn: AsDrawn
    ) -> None:
        refuse_cycle_on_effect(graph, x, y)
        self._criterion = _criterion(graph, as_drawn)
        self._graph, self._index, self._as_drawn = graph, bits_of(graph).index, as_drawn
        self._is_one_graph = bool(as_drawn) and graph.kind == "mixed"
        self._x, self._y, self._given = disjoint_sets(graph, x, y, given)
        self._firsts = self._criterion.firsts(self._x, self._y)

    def answer(self) -> Adjustment:
        criterion, x, y, firsts = self._criterion, self._x, self._y, self._firsts
        cause, effect = self._names(x), self._names(y)
        if not firsts:
            return self._no_effect()
        if doubt := self._on_first_edges():
            return Adjustment(UNKNOWN, None, doubt)
        observed = below(len(self._index.observed))
        found = criterion.minimal_set(x, y, firsts, observed)
        if found is None:
            path = self._open_path(criterion.canonical(x, y, firsts) & observed)
            reason = path and (
                f"No set of the observed nodes blocks the path {path} without opening another or "
                f"taking in what {cause} may affect. Measure what confounds it, or use a method "
                f"other than adjustment.{self._on_class()}"
            )
            return Adjustment(UNKNOWN, None, reason or _UNPROVEN)
        what = (
            f"adjusting for {self._names(found)} gives" if found else "no adjustment is needed for"
        )
        reason = f"In {self._scope()}, {what} the total effect of {cause} on {effect}."
        needs_knowledge = isinstance(criterion, CautiousCriterion) and not (
            criterion.valid_in_class(x, y, found)
        )
        reason += _ON_KNOWLEDGE if needs_knowledge else ""
        return Adjustment(ADJUST, self._index.names_in(found), reason, (), needs_knowledge)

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
        if path := self._open_path(given):
            return f"The path {path} stays open, and would bias the estimate.{self._on_class()}"
        return _UNPROVEN

    def _scope(self) -> str:
        if self._as_drawn:
            return "every model of this MAG" if self._as_drawn == "mag" else "the graph as drawn"
        if self._graph.kind == "restricted":
            return "every model that the graph and the knowledge allow"
        return "every model of this class"

    def _on_class(self) -> str:
        """A reason cites the marks of the class, which the user's own graph may not show."""
        if self._as_drawn or self._graph.kind not in ("mixed", "cpdag"):
            return ""
        return (
            " The graph stands here for its class, and these marks are its PAG's. To ask about the "
            "graph itself, pass as_drawn=True."
        )

    def _no_effect(self) -> Adjustment:
        criterion, x, y = self._criterion, self._x, self._y
        cause, effect = self._names(x), self._names(y)
        paths = criterion.near_paths(x, y)
        edges = tuple(
            self._edge(a, b)
            for path in paths
            for a, b in pairwise(path)
            if not criterion.forward[a] >> b & 1
        )
        reason = f"In {self._scope()}, no directed path leads from {cause} to {effect}. "
        reason += self._on_near_paths(paths, edges)
        if paths and not union(criterion.marks.adjacent, x) & y:
            reason += f" It also rests on the lack of an edge between {cause} and {effect}."
        needs_knowledge = isinstance(criterion, CautiousCriterion) and bool(
            criterion.whole.firsts(x, y)
        )
        reason += _ON_KNOWLEDGE if needs_knowledge else ""
        reason += "" if set(edges) <= set(self._graph.edges) else self._on_class()
        return Adjustment(NO_EFFECT, None, reason, edges, needs_knowledge)

    def _on_near_paths(self, paths: list[list[int]], edges: tuple[Edge, ...]) -> str:
        if not paths:
            return "That rests on the edges that are missing: no path of any kind joins them."
        named = ", ".join(map(str, edges[:MOST_NAMED]))
        named += f" and {len(edges) - MOST_NAMED:,} more" if edges[MOST_NAMED:] else ""
        if paths[1:]:
            return f"That rests on the edges {named}: with other marks, any one would open a path."
        path = self._written(paths[0])
        if not edges:
            return f"That rests on the edges beside the path {path}, which keep it from being one."
        if len(paths[0]) == 2:
            turned = written(self._index, paths[0], ["-->"])
            return (
                f"That rests on the edge {named}: with {turned} in its place, there is an effect."
            )
        return (
            f"That rests on the {'edges' if edges[1:] else 'edge'} {named}: with other marks "
            f"there, the path {path} could be directed."
        )

    def _on_first_edges(self) -> str | None:
        criterion = self._criterion
        if (edge := criterion.doubtful_edge(self._x, self._firsts)) is None:
            return None
        a, b = edge
        onward = shortest_path(criterion.forward, 1 << b, self._y, ~self._x)
        first, path = self._written([a, b]), self._written([a, *onward])
        cause, child = self._names(1 << a), self._names(1 << b)
        where = f", which starts the path {path}," if len(onward) > 1 else ""
        if self._as_drawn and self._graph.kind == "cpdag":
            return (
                f"The edge {first} may point either way. "
                f"Find out which of {cause} and {child} comes first."
            )
        turned = "" if criterion.marks.head_far[a] >> b & 1 else " or point the other way"
        in_mag = "is not visible in this MAG, so it " if self._as_drawn else ""
        return (
            f"The edge {first}{where} {in_mag}may hide a confounder{turned}. Measuring a cause of "
            f"{cause} that has no edge to {child} could rule that out.{self._on_class()}"
        )

    def _open_path(self, given: NodeSet) -> str:
        nodes, tokens = open_path(self._criterion.member, self._x, self._y, given, self._firsts)
        if not nodes:
            return ""
        return written(self._index, nodes, tokens) if self._is_one_graph else self._written(nodes)

    def _token(self, a: int, b: int) -> str:
        marks = self._criterion.marks
        # A drawn graph may have both --> and <-> on a pair, and its tails say where arrows lead.
        if marks.parents(b) >> a & 1 or marks.parents(a) >> b & 1:
            return "-->" if marks.parents(b) >> a & 1 else "<--"
        return marks.token(a, b).replace("o-o", "---") if self._as_drawn else marks.token(a, b)

    def _written(self, path: list[int]) -> str:
        return written(self._index, path, [self._token(a, b) for a, b in pairwise(path)])

    def _edge(self, a: int, b: int) -> Edge:
        """Return the edge as the graph lists it."""
        token, (one, other) = self._token(a, b), self._index.names_at([a, b])
        is_turned = token in LEFTWARD or (token == "<->" and reading_order([one, other])[0] != one)
        return Edge(other, MIRRORED[token], one) if is_turned else Edge(one, token, other)

    def _names(self, nodes: NodeSet) -> str:
        return ", ".join(map(format_name, reading_order(self._index.names_in(nodes))))


_ON_KNOWLEDGE = " The answer rests on the knowledge: the class alone does not give it."
_UNPROVEN = (
    "The circles that the knowledge leaves may keep a path open, so no set is proven valid in "
    "every model. Add knowledge on the edges among the causes."
)
