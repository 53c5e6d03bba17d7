"""What a graph stands for in a question about an effect: a class, part of one, or itself."""

from typing import Literal

from ..classes.members import why_selection
from ..equivalence.cpdags import extension
from ..equivalence.faults import written
from ..equivalence.independence import disjoint_sets
from ..equivalence.marks import Marks
from ..equivalence.model import INVALID, class_of, model_of
from ..equivalence.orientation import member
from ..errors import InvalidGraphError, PagEquivError, listing
from ..graph.bitsets import NodeSet
from ..graph.cyclic import cycle_on_effect
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Nodes, as_nodes, reading_order
from ..graph.spelling import did_you_mean
from ..knowledge.restriction import has_marks_of, require_knowledge, restrict, restrict_drawn
from ..knowledge.statements import Knowledge
from .criterion import CautiousCriterion, Criterion, UnshieldedCriterion

AsDrawn = bool | Literal["mag"]
EVERY_NODE = -1


def question_sets(graph: MixedGraph, *groups: Nodes) -> list[NodeSet]:
    """Return x, y and a third set by position. An unknown name gets its near miss."""
    position = bits_of(graph).index.position
    if unknown := [name for group in groups for name in as_nodes(group) if name not in position]:
        raise PagEquivError(
            f"The graph has no node {listing(unknown)}.{did_you_mean(unknown, graph.observed)} "
            f"Its nodes are {listing(reading_order(graph.nodes))}."
        )
    return disjoint_sets(graph, *groups)


def is_randomized(graph: MixedGraph, x: Nodes, knowledge: Knowledge | None) -> bool:
    """Say whether all of ``x`` was randomised. Then the graph's edges do not matter."""
    if knowledge is None:
        return False
    require_knowledge(knowledge, graph)
    _refuse_selection_nodes(graph)
    index = bits_of(graph).index
    return not index.observed_set_of(x) & ~index.set_of(knowledge.randomized)


def narrowed(graph: MixedGraph, as_drawn: AsDrawn, knowledge: Knowledge | None) -> MixedGraph:
    """Return the graph with the marks of the knowledge, if a question can be put to it."""
    if isinstance(as_drawn, str) and as_drawn != "mag":
        raise PagEquivError(f"as_drawn must be True, False or 'mag', not {as_drawn!r}.")
    class_of(graph)
    _refuse_selection_nodes(graph)
    if as_drawn:
        _require_drawn(graph, as_drawn == "mag")
    elif reason := why_selection(graph):
        raise PagEquivError(
            f"{reason} Adjustment assumes no selection. If the sample was not selected, these "
            "edges are errors: add knowledge, or refine the graph."
        )
    if knowledge is None:
        return graph
    require_knowledge(knowledge, graph)
    if as_drawn:
        return restrict_drawn(graph, knowledge)
    return graph if has_marks_of(graph, knowledge) else restrict(graph, knowledge)


def criterion_for(graph: MixedGraph, as_drawn: AsDrawn, unconfounded: NodeSet) -> Criterion:
    """Return the criterion for a graph that `narrowed` has given."""
    model, masks = class_of(graph), bits_of(graph).masks
    if as_drawn == "mag":
        return Criterion(Marks.of(model.mag), model.mag, unconfounded)
    if as_drawn and graph.kind == "cpdag":
        marks = Marks(
            masks.adjacent(), masks.parents, masks.children, masks.children, masks.parents
        )
        return UnshieldedCriterion(marks, extension(masks) or masks, EVERY_NODE)
    if as_drawn:
        return Criterion(Marks.of(masks), masks, EVERY_NODE)
    whole = class_criterion(graph)
    if not model.extra and not unconfounded:
        return whole
    return CautiousCriterion(model.search(False).marks, model.plain_member(), whole, unconfounded)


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


def _refuse_selection_nodes(graph: MixedGraph) -> None:
    if graph.selection:
        raise PagEquivError(
            f"The graph has the selection nodes {listing(reading_order(graph.selection))}, and "
            "adjustment assumes no selection. To ask about the whole population, unmark them."
        )


def _require_drawn(graph: MixedGraph, is_mag: bool) -> None:
    if is_mag and graph.kind != "mixed":
        raise PagEquivError(
            f"A graph of kind {graph.kind!r} is a class, and not one MAG. Ask about the class; or, "
            "if this is one MAG, use with_kind('mixed')."
        )
    if graph.kind == "cpdag":
        return
    if graph.kind != "mixed":
        raise PagEquivError(
            "A PAG leaves hidden confounders open, so it cannot be taken as drawn. Leave out "
            "as_drawn=True; or, if this is one DAG or ADMG, use with_kind('mixed')."
        )
    if any(bits_of(graph).masks.neighbours):
        raise PagEquivError(
            "As drawn, --- stands for selection, and adjustment assumes none. If it means 'not "
            "oriented' here, use with_kind('cpdag')."
        )
