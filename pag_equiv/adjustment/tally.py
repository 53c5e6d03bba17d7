"""Does a conclusion about an effect survive across many graphs, such as a bootstrap's?"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..classes.members import why_selection
from ..equivalence.model import INVALID, model_of
from ..errors import PagEquivError
from ..graph.edges import format_name
from ..graph.mixed_graph import Graphs, MixedGraph, require_graphs
from ..graph.nodes import Node, Nodes, as_nodes, reading_order
from ..knowledge.restriction import ConflictError
from ..knowledge.statements import Knowledge
from ..progress import with_progress
from ..text.formatting import TextTable, html_of
from .readings import is_randomized, question_sets
from .sets import ADJUST, NO_EFFECT, UNKNOWN, AsDrawn, find_adjustment, is_adjustment_set

ILLEGAL, SELECTED = "illegal graph", "needs selection"
CONFLICTING = "conflicts with the knowledge"


class SetTally(NamedTuple):
    """In how many graphs a set is the one found, and in how many it is valid."""

    nodes: frozenset[Node]
    found: int
    valid: int


@dataclass(frozen=True, repr=False)
class AdjustmentTally:
    """The result of `tally_adjustments`.

    Parameters
    ----------
    size : int
        The number of graphs.
    answers : dict of str to int
        How many graphs give each answer, and how many have none: the key ``"illegal graph"``
        counts the invalid ones.
    sets : tuple of SetTally
        For each set, its ``nodes``, and the numbers of graphs in which it is ``found`` and
        ``valid``.

    Examples
    --------
    >>> tally_adjustments([MixedGraph.from_text("A o-> X <-o B; X --> Y")], "X", "Y").sets
    (SetTally(nodes=frozenset(), found=1, valid=1),)
    """

    size: int
    answers: dict[str, int]
    sets: tuple[SetTally, ...]

    def _tables(self) -> list[TextTable]:
        answers = [
            ("invalid graph" if answer == ILLEGAL else answer, count, count / self.size)
            for answer, count in self.answers.items()
        ]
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
    graphs: Graphs,
    x: Nodes,
    y: Nodes,
    given: Nodes | None = None,
    *,
    as_drawn: AsDrawn = False,
    knowledge: Knowledge | None = None,
    exclude: Nodes = (),
    progress: bool = False,
) -> AdjustmentTally:
    """Count the answers of `find_adjustment` over many graphs, such as those of a bootstrap.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        The graphs, valid or not, or a mapping from a label to each.
    x, y : node or collection of nodes
        The exposure and the outcome.
    given : node or collection of nodes, optional
        A set to check in every graph, besides the sets that are found.
    as_drawn : bool or "mag", default False
        ``True`` takes a DAG, ADMG or CPDAG at its word, with no confounding beyond its own.
        ``"mag"`` takes the graph as one MAG, in which a ``-->`` that is not visible may be
        confounded.
    knowledge : Knowledge, optional
        Background knowledge. Only the members that obey it count. If it says that ``x`` was
        randomised, no adjustment is needed, whatever the graph's edges.
    exclude : node or collection of nodes, optional
        Nodes that no set may hold, such as those that you cannot measure.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    AdjustmentTally
        The count of each answer, and for each set the number of graphs in which it is valid.

    Raises
    ------
    PagEquivError
        If there is no graph, or one lacks a node.

    Examples
    --------
    >>> graphs = map(MixedGraph.from_text, ["A o-> X <-o B; X --> Y", "A o-o X o-o Y; B"])
    >>> tally_adjustments(graphs, "X", "Y").answers
    {'adjust': 1, 'unknown': 1, 'no effect': 0}
    """
    x, y, copies = as_nodes(x), as_nodes(y), Counter(require_graphs(graphs))
    exclude = as_nodes(exclude)
    if not copies:
        raise PagEquivError("A tally needs at least one graph.")
    answers = Counter(dict.fromkeys([ADJUST, UNKNOWN, NO_EFFECT], 0))
    found = Counter(() if given is None else {frozenset(as_nodes(given)): 0})
    usable = {}
    for graph, count in with_progress(copies.items(), "Graphs" if progress else None, delay=2):
        question_sets(graph, x, y, *list(found)[: given is not None])
        needs_edges = graph.selection or not is_randomized(graph, x, knowledge)
        if needs_edges and model_of(graph).status == INVALID:
            answers[ILLEGAL] += count
        elif needs_edges and why_selection(graph):
            answers[SELECTED] += count
        else:
            try:
                adjustment = find_adjustment(
                    graph, x, y, as_drawn=as_drawn, knowledge=knowledge, exclude=exclude
                )
            except ConflictError:
                answers[CONFLICTING] += count
                continue
            usable[graph] = count
            answers[adjustment.answer] += count
            if adjustment.nodes is not None:
                found[adjustment.nodes] += count

    def is_valid(graph: MixedGraph, nodes: frozenset[Node]) -> bool:
        try:
            return is_adjustment_set(graph, x, y, nodes, as_drawn=as_drawn, knowledge=knowledge)
        except PagEquivError:  # a graph that had an answer only since x was randomised
            return False

    def valid_in(nodes: frozenset[Node]) -> int:
        return sum(count for graph, count in usable.items() if is_valid(graph, nodes))

    sets = tuple(SetTally(nodes, count, valid_in(nodes)) for nodes, count in found.most_common())
    return AdjustmentTally(copies.total(), dict(answers.most_common()), sets)
