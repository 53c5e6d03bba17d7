"""Does a conclusion about an effect survive across many graphs, such as a bootstrap's?"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..classes.members import why_selection
from ..equivalence.independence import disjoint_sets
from ..equivalence.model import INVALID, model_of
from ..errors import PagEquivError
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph, require_graphs
from ..graph.nodes import Node, Nodes, as_nodes, reading_order
from ..progress import with_progress
from ..text.formatting import TextTable, html_of
from .sets import ADJUST, NO_EFFECT, UNKNOWN, AsDrawn, find_adjustment, is_adjustment_set

ILLEGAL, SELECTED = "illegal graph", "needs selection"


class SetTally(NamedTuple):
    """In how many graphs a set is the one found, and in how many it is valid."""

    nodes: frozenset[Node]
    found: int
    valid: int


@dataclass(frozen=True, repr=False)
class AdjustmentTally:
    """``answers`` counts each answer among ``size`` graphs, and those graphs that have none."""

    size: int
    answers: dict[str, int]
    sets: tuple[SetTally, ...]

    def _tables(self) -> list[TextTable]:
        answers = [(answer, count, count / self.size) for answer, count in self.answers.items()]
        sets = [
            (set_text(nodes), found, valid, valid / self.size) for nodes, found, valid in self.sets
        ]
        tables = (
            TextTable(("answer", "graphs", "share"), answers),
            TextTable(("adjust for", "found in", "valid in", "share valid"), sets),
        )
        return [table for table in tables if table.rows]

    def __repr__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def _repr_html_(self) -> str:
        return html_of([], self._tables())


def set_text(nodes: Iterable[Node]) -> str:
    return ", ".join(map(format_name, reading_order(nodes))) or "(nothing)"


def tally_adjustments(
    graphs: Iterable[MixedGraph],
    x: Nodes,
    y: Nodes,
    given: Nodes | None = None,
    *,
    as_drawn: AsDrawn = False,
    progress: bool = False,
) -> AdjustmentTally:
    """Count the answers of `find_adjustment`, and check each set found, and ``given``, in all.

    >>> graphs = map(MixedGraph.from_text, ["A o-> X <-o B; X --> Y", "A o-o X o-o Y; B"])
    >>> tally_adjustments(graphs, "X", "Y").answers
    {'adjust': 1, 'unknown': 1, 'no effect': 0}
    """
    x, y, copies = as_nodes(x), as_nodes(y), Counter(require_graphs(graphs))
    if not copies:
        raise PagEquivError("A tally needs at least one graph.")
    answers = Counter(dict.fromkeys([ADJUST, UNKNOWN, NO_EFFECT], 0))
    found = Counter(() if given is None else {frozenset(as_nodes(given)): 0})
    usable = {}
    for graph, count in with_progress(copies.items(), "Graphs" if progress else None, delay=2):
        disjoint_sets(graph, x, y, *list(found)[: given is not None])
        if model_of(graph).status == INVALID:
            answers[ILLEGAL] += count
        elif why_selection(graph):
            answers[SELECTED] += count
        else:
            adjustment, usable[graph] = find_adjustment(graph, x, y, as_drawn=as_drawn), count
            answers[adjustment.answer] += count
            if adjustment.nodes is not None:
                found[adjustment.nodes] += count

    def valid_in(nodes: frozenset[Node]) -> int:
        return sum(
            n for g, n in usable.items() if is_adjustment_set(g, x, y, nodes, as_drawn=as_drawn)
        )

    sets = tuple(SetTally(nodes, count, valid_in(nodes)) for nodes, count in found.most_common())
    return AdjustmentTally(copies.total(), dict(answers.most_common()), sets)
