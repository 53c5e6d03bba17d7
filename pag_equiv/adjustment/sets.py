"""Can a total effect be estimated by adjustment, and for what? `effects` has the method."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..checks import accepts_g
from ..equivalence.faults import written
from ..equivalence.independence import disjoint_sets
from ..graph.bitsets import NodeSet, below, reach, shortest_path, union
from ..graph.edges import LEFTWARD, MIRRORED, Edge, format_name
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, Nodes, as_nodes, reading_order
from ..graph.walks import open_path
from ..knowledge.statements import (
    Knowledge,
    unaffected_by,
    with_unconfounded,
    without_hidden_causes,
)
from .criterion import CautiousCriterion
from .readings import AsDrawn as AsDrawn
from .readings import class_criterion as class_criterion
from .readings import criterion_for, is_randomized, narrowed, question_sets
from .readings import refuse_cycle_on_effect as refuse_cycle_on_effect

NO_EFFECT, ADJUST, UNKNOWN = "no effect", "adjust", "unknown"
MOST_NAMED = 4


@dataclass(frozen=True)
class Adjustment:
    """The answer of `find_adjustment`.

    Parameters
    ----------
    answer : str
        ``"no effect"``, ``"adjust"`` or ``"unknown"``.
    nodes : frozenset or None
        A minimal set to adjust for, which may be empty; ``None`` for the other answers.
    reason : str
        Why, in a few sentences.
    rests_on : tuple of Edge
        For ``"no effect"``, the edges whose other marks would open a directed path.
    needs_knowledge : bool
        Whether the answer rests on background knowledge, and not on the class alone.

    Examples
    --------
    >>> found = find_adjustment(MixedGraph.from_text("A o-> X <-o B; X --> Y"), "X", "Y")
    >>> found.answer, found.nodes
    ('adjust', frozenset())
    """

    answer: str
    nodes: frozenset[Node] | None
    reason: str
    rests_on: tuple[Edge, ...] = field(default=(), compare=False)
    needs_knowledge: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"{self.answer}: {self.reason}"


@accepts_g
def find_adjustment(
    graph: MixedGraph,
    x: Nodes,
    y: Nodes,
    *,
    as_drawn: AsDrawn = False,
    knowledge: Knowledge | None = None,
    exclude: Nodes = (),
) -> Adjustment:
    """Find a covariate adjustment set for the total effect of ``x`` on ``y``.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph. It stands for its equivalence class, with any hidden confounders; a
        restricted graph stands for the members that have its marks.
    x, y : node or collection of nodes
        The exposure and the outcome.
    as_drawn : bool or "mag", default False
        ``True`` takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.
        ``"mag"`` takes the graph as one MAG, in which a ``-->`` that is not visible may be
        confounded.
    knowledge : Knowledge, optional
        Background knowledge. Only the members that obey it count. If it says that ``x`` was
        randomised, no adjustment is needed, whatever the graph's edges.
    exclude : node or collection of nodes, optional
        Nodes that no set may hold, such as those that you cannot measure.

    Returns
    -------
    Adjustment
        ``"adjust"`` with a set, ``"no effect"`` or ``"unknown"``, and the reason.

    Raises
    ------
    PagEquivError
        If a name is unknown, or the graph is invalid, needs selection or conflicts with the
        knowledge.

    References
    ----------
    Perković, Textor, Kalisch and Maathuis (2018). Complete graphical characterization and
    construction of adjustment sets in Markov equivalence classes of ancestral graphs. JMLR 18.

    Examples
    --------
    >>> pag = MixedGraph.from_text("A o-> X <-o B; X --> Y")
    >>> [find_adjustment(pag, *pair).answer for pair in ("XY", "YX", "AY")]
    ['adjust', 'no effect', 'unknown']
    >>> find_adjustment(pag, "A", "Y", knowledge=Knowledge(randomized="A")).nodes
    frozenset()
    """
    question_sets(graph, x := as_nodes(x), y := as_nodes(y), exclude := as_nodes(exclude))
    if not is_randomized(graph, x, knowledge):
        found = _Question(graph, x, y, as_drawn, knowledge, exclude).answer()
        if knowledge is None or not knowledge.unconfounded or found.answer == UNKNOWN:
            return found
        without = _Question(graph, x, y, as_drawn, with_unconfounded(knowledge, ()), exclude)
        if without.gives(found):
            return found
        reason = f"{found.reason.removesuffix(_ON_KNOWLEDGE)} {on_unconfounded(knowledge)}"
        return replace(found, reason=reason, needs_knowledge=True)
    cause, effect = _listed(x), _listed(y)
    reason = (
        f"{cause} {'were' if x[1:] else 'was'} randomised, so no adjustment is needed for the "
        f"total effect of {cause} on {effect}, whatever the graph."
    )
    return Adjustment(ADJUST, frozenset(), reason, needs_knowledge=True)


def on_unconfounded(knowledge: Knowledge) -> str:
    have = "have" if knowledge.unconfounded[1:] else "has"
    return (
        f"The answer rests on the knowledge that {_listed(knowledge.unconfounded)} {have} no "
        "hidden confounder, which the data cannot confirm."
    )


def iter_adjustments(
    graph: MixedGraph,
    x: Nodes,
    y: Nodes,
    *,
    as_drawn: AsDrawn = False,
    knowledge: Knowledge | None = None,
    exclude: Nodes = (),
) -> Iterator[frozenset[Node]]:
    """Yield every minimal adjustment set for the total effect of ``x`` on ``y``.

    A valid set is minimal if no smaller part of it is valid. There may be exponentially many, but
    each one takes polynomial time. The set of `find_adjustment` comes first. If that says
    ``"unknown"`` there are none; if ``"no effect"``, they are the minimal separators.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph. It stands for its equivalence class, with any hidden confounders; a
        restricted graph stands for the members that have its marks.
    x, y : node or collection of nodes
        The exposure and the outcome.
    as_drawn : bool or "mag", default False
        ``True`` takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.
        ``"mag"`` takes the graph as one MAG, in which a ``-->`` that is not visible may be
        confounded.
    knowledge : Knowledge, optional
        Background knowledge. Only the members that obey it count. If it says that ``x`` was
        randomised, no adjustment is needed, whatever the graph's edges.
    exclude : node or collection of nodes, optional
        Nodes that no set may hold, such as those that you cannot measure.

    Returns
    -------
    iterator of frozenset
        Each set once, lazily.

    Raises
    ------
    PagEquivError
        If a name is unknown, or the graph is invalid, needs selection or conflicts with the
        knowledge.

    References
    ----------
    van der Zander, Liśkiewicz and Textor (2019). Separators and adjustment sets in causal graphs:
    complete criteria and an algorithmic framework. Artificial Intelligence 270.

    Examples
    --------
    >>> dag = MixedGraph.from_text("X <-- A --> B --> Y; X --> Y")
    >>> list(iter_adjustments(dag, "X", "Y", as_drawn=True))
    [frozenset({'B'}), frozenset({'A'})]
    """
    question_sets(graph, x := as_nodes(x), y := as_nodes(y), exclude := as_nodes(exclude))
    if is_randomized(graph, x, knowledge):
        return iter([frozenset()])
    return _Question(graph, x, y, as_drawn, knowledge, exclude).minimal_sets()


@accepts_g
def is_adjustment_set(
    graph: MixedGraph,
    x: Nodes,
    y: Nodes,
    given: Nodes,
    *,
    as_drawn: AsDrawn = False,
    knowledge: Knowledge | None = None,
) -> bool:
    """Say whether adjusting for a set gives the total effect of ``x`` on ``y``.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph. It stands for its equivalence class, with any hidden confounders; a
        restricted graph stands for the members that have its marks.
    x, y : node or collection of nodes
        The exposure and the outcome.
    given : node or collection of nodes
        The set to check.
    as_drawn : bool or "mag", default False
        ``True`` takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.
        ``"mag"`` takes the graph as one MAG, in which a ``-->`` that is not visible may be
        confounded.
    knowledge : Knowledge, optional
        Background knowledge. Only the members that obey it count. If it says that ``x`` was
        randomised, no adjustment is needed, whatever the graph's edges. A set of nodes from
        earlier tiers is then valid too.

    Returns
    -------
    bool
        Whether the set is valid in every member.

    Raises
    ------
    PagEquivError
        If a name is unknown, or the graph is invalid, needs selection or conflicts with the
        knowledge.

    References
    ----------
    Perković, Textor, Kalisch and Maathuis (2018). Complete graphical characterization and
    construction of adjustment sets in Markov equivalence classes of ancestral graphs. JMLR 18.

    Examples
    --------
    >>> dag = MixedGraph.from_text("C --> X --> Y <-- C")
    >>> [is_adjustment_set(dag, "X", "Y", "C", as_drawn=trust) for trust in (True, False)]
    [True, False]
    """
    return why_not_adjust(graph, x, y, given, as_drawn, knowledge) is None


def why_not_adjust(
    graph: MixedGraph,
    x: Nodes,
    y: Nodes,
    given: Nodes,
    as_drawn: AsDrawn,
    knowledge: Knowledge | None = None,
) -> str | None:
    *_, nodes = question_sets(graph, x := as_nodes(x), y := as_nodes(y), given := as_nodes(given))
    if (
        knowledge is not None
        and is_randomized(graph, x, knowledge)
        and all(set(given) <= set(unaffected_by(knowledge, cause)) for cause in x)
    ):
        return None
    return _Question(graph, x, y, as_drawn, knowledge).objection(nodes)


class Adjuster:
    """The answers of `find_adjustment` for many pairs of one class, by node position."""

    def __init__(self, graph: MixedGraph, knowledge: Knowledge | None = None) -> None:
        graph = narrowed(graph, False, knowledge)
        self._randomized = bits_of(graph).index.set_of(knowledge.randomized) if knowledge else 0
        unconfounded = bits_of(graph).index.set_of(without_hidden_causes(knowledge))
        self._criterion = criterion_for(graph, False, unconfounded)

    def possible_effects_of(self, x: int) -> NodeSet:
        """Return a set of nodes outside which the answer is "no effect"."""
        criterion = self._criterion
        if self._randomized >> x & 1:
            return below(criterion.marks.size) ^ 1 << x
        return reach(criterion.forward, 1 << x) ^ 1 << x

    def answer(self, x: int, y: int) -> tuple[str, NodeSet]:
        if self._randomized >> x & 1:
            return ADJUST, 0
        criterion, cause, effect = self._criterion, 1 << x, 1 << y
        if not (firsts := criterion.firsts(cause, effect)):
            return NO_EFFECT, 0
        if criterion.doubtful_edge(cause, firsts):
            return UNKNOWN, 0
        found = criterion.minimal_set(cause, effect, firsts, -1)
        return (UNKNOWN, 0) if found is None else (ADJUST, found)


def _listed(nodes: Nodes) -> str:
    return ", ".join(map(format_name, reading_order(as_nodes(nodes))))


class _Question:
    def __init__(
        self,
        graph: MixedGraph,
        x: Nodes,
        y: Nodes,
        as_drawn: AsDrawn,
        knowledge: Knowledge | None,
        exclude: Nodes = (),
    ) -> None:
        refuse_cycle_on_effect(graph, x, y)
        self._graph = narrowed(graph, as_drawn, knowledge)
        self._has_new_arrows = bool(as_drawn) and self._graph != graph
        graph = self._graph
        self._index, self._as_drawn = bits_of(graph).index, as_drawn
        unconfounded = self._index.set_of(without_hidden_causes(knowledge))
        self._criterion = criterion_for(graph, as_drawn, unconfounded)
        self._is_one_graph = bool(as_drawn) and graph.kind == "mixed"
        self._x, self._y, self._excluded = disjoint_sets(graph, x, y, exclude)
        self._allowed = below(len(self._index.observed)) & ~self._excluded
        self._firsts = self._criterion.firsts(self._x, self._y)

    def minimal_sets(self) -> Iterator[frozenset[Node]]:
        if not self._criterion.doubtful_edge(self._x, self._firsts):
            found = self._criterion.minimal_sets(self._x, self._y, self._firsts, self._allowed)
            yield from map(self._index.names_in, found)

    def answer(self) -> Adjustment:
        criterion, x, y, firsts = self._criterion, self._x, self._y, self._firsts
        cause, effect = self._names(x), self._names(y)
        if not firsts:
            return self._no_effect()
        if doubt := self._on_first_edges():
            return Adjustment(UNKNOWN, None, doubt)
        found = criterion.minimal_set(x, y, firsts, self._allowed)
        if found is None:
            path = self._open_path(criterion.canonical(x, y, firsts) & self._allowed)
            others = f" other than {self._names(self._excluded)}" if self._excluded else ""
            reason = path and (
                f"No set of the observed nodes{others} blocks the path {path} without opening "
                f"another or taking in what {cause} may affect. Measure what confounds it, or use "
                f"a method other than adjustment.{self._on_class()}"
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

    def gives(self, found: Adjustment) -> bool:
        """Say whether an answer of no effect, or of a set, holds here too."""
        if found.nodes is None:
            return not self._firsts
        return self.objection(self._index.set_of(found.nodes)) is None

    def objection(self, given: NodeSet) -> str | None:
        criterion = self._criterion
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
        if self._has_new_arrows:
            return "the graph as drawn, with the arrows that the knowledge adds"
        if self._as_drawn:
            return "this MAG" if self._as_drawn == "mag" else "the graph as drawn"
        if self._graph.kind == "restricted":
            return "every member of the class that obeys the knowledge"
        return "every member of this class"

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
        if criterion.is_unconfounded(a):
            return (
                f"The edge {first}{where} may point either way. Find out which of {cause} and "
                f"{child} comes first.{self._on_class()}"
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
        return _listed(self._index.names_in(nodes))


_ON_KNOWLEDGE = " The answer rests on the knowledge: the class alone does not give it."
_UNPROVEN = (
    "The circles that the knowledge leaves may keep a path open, so no set is proven valid in "
    "every member. Add knowledge on the edges among the causes."
)
