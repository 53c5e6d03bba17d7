"""A learned graph beside the truth: what the measures, the reasons and the pictures share."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from ..equivalence.classes import markov_equivalent, to_mag, to_pag
from ..equivalence.model import INVALID, class_of, model_of
from ..equivalence.witness import Witness, find_witness
from ..errors import HIDE_MISSING, PagEquivError
from ..graph.edges import tokens_from
from ..graph.mixed_graph import MixedGraph, require_graph
from ..graph.nodes import Node
from ..knowledge.restriction import ConflictError, contradicted, require_knowledge, restrict
from ..knowledge.statements import Knowledge, among
from ..text.formatting import sentences
from .confusion import (
    Chance,
    Counts,
    TrueMark,
    chance_baseline,
    confusion,
    edges_by_pair,
    ordered_pairs,
    shared_edge_counts,
    true_marks,
    with_open_marks,
)
from .piles import NodeSets, hiding_all_but, note_positions, on_mismatch, on_node_sets

NO_ERROR, MISSING, EXTRA, WRONG_MARKS = "none", "missing", "extra", "wrong marks"


class EdgeComparison(NamedTuple):
    a: Node
    b: Node
    learned: str
    true: str
    error: str


def edges_side_by_side(learned: MixedGraph, truth: MixedGraph) -> list[EdgeComparison]:
    sides = edges_by_pair(learned), edges_by_pair(truth)
    rows = []
    for a, b in ordered_pairs(sides[0].keys() | sides[1].keys()):
        found, true = (tokens_from(a, side.get(frozenset((a, b)), ())) for side in sides)
        fault = MISSING if not found else WRONG_MARKS if true else EXTRA
        rows.append(EdgeComparison(a, b, found, true, NO_ERROR if found == true else fault))
    return rows


class Pairing:
    """``marked`` and ``true_pag`` are the two graphs whose marks are compared."""

    def __init__(
        self,
        learned: MixedGraph,
        truth: MixedGraph,
        progress: bool = False,
        *,
        knowledge: Knowledge | None = None,
        hide_missing: bool = False,
    ) -> None:
        if hide_missing and lacks_nodes(learned, truth):
            note_positions(learned.observed, "learned graph")
            if knowledge is not None:
                require_knowledge(knowledge, truth)
                knowledge = _on_margin(knowledge, truth, learned.observed)
            truth = hiding_all_but(truth, set(learned.observed))
        self.learned, self.truth, self.progress = learned, truth, progress
        self.knowledge = knowledge
        self.marked, self.true_pag = _compared_graphs(learned, truth)
        if knowledge is not None:
            self.marked, self.true_pag = _with_knowledge(learned, self.marked, truth, knowledge)
        self.status = model_of(learned).status
        self.shd, self.counts = confusion(self.marked, self.true_pag)

    @cached_property
    def equivalent(self) -> bool:
        return self.status != INVALID and markov_equivalent(self.learned, self.truth)

    @cached_property
    def witness(self) -> Witness | None:
        return None if self.status == INVALID else find_witness(self.learned, self.truth)

    @cached_property
    def edges(self) -> list[EdgeComparison]:
        return edges_side_by_side(self.marked, self.true_pag)

    @cached_property
    def shared_counts(self) -> dict[str, Counts]:
        return shared_edge_counts(self.marked, self.true_pag)

    @cached_property
    def true_mark(self) -> TrueMark:
        return true_marks(self.truth)

    def __getstate__(self) -> dict[str, object]:
        # A closure cannot be pickled, and is made again when it is needed.
        return {name: value for name, value in vars(self).items() if name != "true_mark"}

    @cached_property
    def chance(self) -> Chance:
        return chance_baseline(self.counts["adjacency"], len(self.true_pag.nodes))


def lacks_nodes(learned: MixedGraph, truth: MixedGraph) -> bool:
    """Say whether the learned graph is on a part of the truth's observed nodes."""
    require_graph(learned)
    require_graph(truth)
    return set(learned.observed) < set(truth.observed)


def fits(learned: MixedGraph, truth: MixedGraph, hide_missing: bool) -> bool:
    is_part = lacks_nodes(learned, truth)
    return hide_missing if is_part else set(learned.observed) == set(truth.observed)


def on_other_nodes(learned: MixedGraph, truth: MixedGraph) -> str:
    cure = (
        "If the true graph's extra nodes were not measured, mark them latent"
        if set(truth.observed) - set(learned.observed)
        else "Add the missing nodes to the true graph"
    )
    return (
        f"{on_mismatch(learned, truth, ('learned graph', 'true graph'))} {cure}. Nodes are "
        "matched by name, so give the learned graph the names of the data's columns."
    )


def on_misfit(learned: MixedGraph, truth: MixedGraph, sets: NodeSets) -> str:
    """One message for a pile on these ``sets`` of nodes, whose first misfit this graph is."""
    return sentences(
        on_other_nodes(learned, truth),
        on_node_sets(sets) if len(sets) > 1 else None,
        f"To score each graph against the truth's margin on its own nodes, {HIDE_MISSING}."
        if lacks_nodes(learned, truth)
        else None,
    )


def _compared_graphs(learned: MixedGraph, truth: MixedGraph) -> tuple[MixedGraph, MixedGraph]:
    require_graph(learned)
    class_of(truth, "true graph")
    if set(learned.observed) != set(truth.observed):
        raise PagEquivError(on_other_nodes(learned, truth))
    hides = learned.latent or learned.selection
    if model_of(learned).status != INVALID:
        return to_pag(learned) if learned.kind != "pag" or hides else learned, to_pag(truth)
    if hides:
        # An invalid graph has no margin, and its edges at hidden nodes match nothing in the truth.
        class_of(learned, "learned graph, which has hidden nodes,")
    return with_open_marks(learned), to_pag(truth)


def _on_margin(knowledge: Knowledge, truth: MixedGraph, nodes: Sequence[Node]) -> Knowledge:
    """A true statement may become false once a mediator or a confounder is hidden."""
    kept, margin = among(knowledge, nodes), hiding_all_but(truth, set(nodes))
    marks = to_mag(margin) if truth.kind == "mixed" else to_pag(margin)
    broken = dict.fromkeys([*contradicted(marks, kept), *contradicted(margin, kept)])
    if broken and not contradicted(truth, knowledge):
        raise PagEquivError(
            "Once the nodes that a graph lacks are hidden, this is no longer true: "
            f"{'; '.join(map(str, broken))}. Leave that out of the knowledge, or score without it."
        )
    return kept


def _with_knowledge(
    learned: MixedGraph, marked: MixedGraph, truth: MixedGraph, knowledge: Knowledge
) -> tuple[MixedGraph, MixedGraph]:
    try:
        restricted = restrict(truth, knowledge)
    except ConflictError as error:
        reasons = "; ".join(map(str, error.statements)) or "its class needs selection"
        raise PagEquivError(
            f"No MAG of the true class obeys the knowledge: {reasons}. Correct the knowledge, or "
            "score without it."
        ) from None
    if learned.kind == "restricted" and not learned.latent and not learned.selection:
        return learned, restricted
    if learned.kind != "pag" and model_of(learned).status != INVALID:
        with suppress(ConflictError):  # so that each member of the true class scores perfectly
            marked = restrict(learned, knowledge)
    return marked, restricted
