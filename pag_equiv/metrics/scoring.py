"""Score a learned graph against the PAG of the truth, since data cannot identify more."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from ..equivalence.model import INVALID, class_of, model_of
from ..errors import PagEquivError, UndefinedError
from ..graph.mixed_graph import Graphs, MixedGraph, labels_of, require_graphs
from ..knowledge.statements import Knowledge
from ..progress import with_progress
from ..text.formatting import TextTable, cell
from .confusion import Counts
from .differences import Difference
from .measures import MEASURES, RATIOS, measure_names
from .pairing import EdgeComparison, Pairing, fits, on_misfit
from .piles import NodeSets, common_nodes, hiding_all_but, index_of, node_sets

if TYPE_CHECKING:
    import pandas as pd


class Score(Mapping[str, Any]):
    """A read-only mapping from the name of each measure to its value, as `score` returns it.

    Parameters
    ----------
    values : mapping
        The value of each measure. The manual's page on scores defines them.
    counts : mapping of str to Counts
        The counts behind each precision and recall.
    reasons : mapping of str to str, optional
        Why a measure is NaN.

    Examples
    --------
    >>> result = score(MixedGraph.from_text("A o-o B; C"), MixedGraph.from_text("A --> B --> C"))
    >>> result["adjacency_recall"], result.counts["adjacency"]
    (0.5, Counts(tp=1, fp=0, fn=1))
    """

    _reasons: Mapping[str, str] = MappingProxyType({})  # for a pickle that has none

    def __init__(
        self,
        values: Mapping[str, Any],
        counts: Mapping[str, Counts],
        reasons: Mapping[str, str] | None = None,
    ) -> None:
        self._values, self._counts, self._reasons = dict(values), dict(counts), dict(reasons or {})

    @property
    def reasons(self) -> Mapping[str, str]:
        """For each distance that is NaN, a sentence that says why."""
        return MappingProxyType(self._reasons)

    @property
    def counts(self) -> Mapping[str, Counts]:
        """The `Counts` of each feature, such as ``"adjacency"`` or ``"arrowhead"``."""
        return MappingProxyType(self._counts)

    def __getitem__(self, measure: str) -> Any:
        return self._values[measure]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return str(self)

    def _tables(self) -> tuple[TextTable, TextTable]:
        gridded = {f"{feature}_{name}" for feature in self._counts for name in RATIOS}
        single = [(key, cell(value)) for key, value in self.items() if key not in gridded]
        grid = [
            (feature, counts.precision, counts.recall, counts.f1, *counts)
            for feature, counts in self._counts.items()
        ]
        return TextTable(("measure", "value"), single), TextTable(
            ("", *RATIOS, *Counts._fields), grid
        )

    def __str__(self) -> str:
        reasons = (f"{name} is n/a: {reason}" for name, reason in self._reasons.items())
        return "\n\n".join(filter(None, [*(t.text() for t in self._tables()), "\n".join(reasons)]))

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())


def score(
    learned: MixedGraph,
    truth: MixedGraph,
    extended: bool = False,
    *,
    knowledge: Knowledge | None = None,
    hide_missing: bool = False,
    progress: bool = False,
) -> Score:
    """Measure how close a learned graph is to the PAG of the true graph.

    Data cannot identify more than that PAG. A valid DAG, ADMG, MAG or CPDAG is turned into its PAG
    first, so every member of the true class scores perfectly. The marks of a PAG, or of an invalid
    graph, are taken as they stand, except that an invalid CPDAG's ``---`` counts as ``o-o``.

    Parameters
    ----------
    learned : MixedGraph
        The graph to judge. It may be invalid.
    truth : MixedGraph
        The true graph, of any kind and with any latent nodes. Its observed nodes must be those of
        the learned graph.
    extended : bool, default False
        Add the slower measures: three distances between classes, the precision of statements about
        ancestry, and what chance would score.
    knowledge : Knowledge, optional
        Compare marks with those of ``restrict(truth, knowledge)``, in place of the truth's PAG.
    hide_missing : bool, default False
        Count the truth's nodes that a learned graph lacks as latent, for that graph. Statements of
        the knowledge about them are left out.
    progress : bool, default False
        Show a progress bar while the extended measures take long.

    Returns
    -------
    Score
        A mapping with ``equivalent``, ``status``, the structural Hamming distance ``shd``, and the
        precision, recall and F1 of adjacencies and of each mark, such as ``arrowhead_f1``. The
        manual's page on scores defines each measure, with its source.

    Raises
    ------
    InvalidGraphError
        If the truth is invalid.
    PagEquivError
        If the observed nodes differ, or the truth contradicts the knowledge.

    Examples
    --------
    >>> truth = MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])
    >>> result = score(MixedGraph.from_text("A o-o B o-o C"), truth)
    >>> result["equivalent"], result["shd"], result["adjacency_f1"]
    (False, 2, 1.0)
    """
    class_of(truth, "true graph")
    if not fits(learned, truth, hide_missing):
        raise PagEquivError(on_misfit(learned, truth, Counter()))
    return scored(learned, truth, extended, progress, knowledge, hide_missing).score


def measured(pair: Pairing, extended: bool) -> Score:
    values, reasons = {}, {}
    for name in measure_names(extended):
        try:
            values[name] = MEASURES[name].compute(pair)
        except UndefinedError as error:
            values[name], reasons[name] = math.nan, str(error)
    return Score(values, pair.counts | (pair.shared_counts if extended else {}), reasons)


class Scored(NamedTuple):
    """A score, with the graphs, edge errors and witness behind it."""

    pair: Pairing
    score: Score


def scored(
    learned: MixedGraph,
    truth: MixedGraph,
    extended: bool,
    progress: bool,
    knowledge: Knowledge | None = None,
    hide_missing: bool = False,
) -> Scored:
    pair = Pairing(learned, truth, progress, knowledge=knowledge, hide_missing=hide_missing)
    return Scored(pair, measured(pair, extended))


def compare_edges(
    learned: MixedGraph,
    truth: MixedGraph,
    *,
    knowledge: Knowledge | None = None,
    as_drawn: bool = False,
    common: bool = False,
) -> "pd.DataFrame":
    """List the edges of a learned graph beside those of the true graph's PAG.

    The two graphs are those that `score` compares. With ``as_drawn`` they are any two graphs.

    Parameters
    ----------
    learned : MixedGraph
        The graph to judge. It may be invalid.
    truth : MixedGraph
        The true graph, of any kind and with any latent nodes. Its observed nodes must be those of
        the learned graph.
    knowledge : Knowledge, optional
        Compare marks with those of ``restrict(truth, knowledge)``, in place of the truth's PAG.
    as_drawn : bool, default False
        Compare the marks as they stand, so that either graph may be invalid. Only if the graphs
        differ in their nodes is a valid one turned into the PAG of those that both observe.
    common : bool, default False
        Count the nodes that only one graph has as latent.

    Returns
    -------
    pandas.DataFrame
        A row for each pair ``a``, ``b`` with an edge in either graph. ``learned`` and ``true`` hold
        the edge from ``a`` to ``b``, or ``""``. ``error`` is ``"none"``, ``"missing"``, ``"extra"``
        or ``"wrong marks"``.

    Raises
    ------
    InvalidGraphError
        If the truth is invalid, without ``as_drawn``.
    PagEquivError
        If the observed nodes differ, or the truth contradicts the knowledge.

    Examples
    --------
    >>> compare_edges(MixedGraph.from_text("A o-o B; C"), MixedGraph.from_text("A --> B <-- C"))
       a  b learned true        error
    0  A  B     o-o  o->  wrong marks
    1  B  C          <-o      missing
    """
    import pandas as pd

    edges = compared(learned, truth, knowledge, as_drawn, common).edges
    return pd.DataFrame(edges, columns=list(EdgeComparison._fields))


def compared(
    learned: MixedGraph,
    truth: MixedGraph,
    knowledge: Knowledge | None,
    as_drawn: bool,
    common: bool,
) -> Pairing | Difference:
    if as_drawn and knowledge is not None:
        raise PagEquivError("Marks are compared as drawn, or by the knowledge. Give only one.")
    if as_drawn:
        return Difference(learned, truth, common)
    if common:
        nodes = common_nodes(node_sets([learned, truth]))
        if len(nodes) < len(learned.observed) and model_of(learned).status == INVALID:
            raise PagEquivError(
                "The learned graph is invalid, so it has no margin on the common nodes. Compare "
                "its marks as drawn, or repair it first."
            )
        learned = hiding_all_but(learned, nodes)
    return Pairing(learned, truth, knowledge=knowledge, hide_missing=common)


def score_many(
    graphs: Graphs,
    truth: MixedGraph,
    *,
    extended: bool = False,
    knowledge: Knowledge | None = None,
    hide_missing: bool = False,
    progress: bool = False,
) -> "pd.DataFrame":
    """Score several learned graphs against one true graph.

    Parameters
    ----------
    graphs : iterable of MixedGraph, or dict
        The learned graphs, or a mapping from a label to each.
    truth : MixedGraph
        The true graph, of any kind and with any latent nodes. Its observed nodes must be those of
        the learned graphs.
    extended : bool, default False
        Add the slower measures: three distances between classes, the precision of statements about
        ancestry, and what chance would score.
    knowledge : Knowledge, optional
        Compare marks with those of ``restrict(truth, knowledge)``, in place of the truth's PAG.
    hide_missing : bool, default False
        Count the truth's nodes that a learned graph lacks as latent, for that graph. Statements of
        the knowledge about them are left out.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each graph, labelled by its position or key, and a column for each measure of
        `score`. Tuples as labels give a MultiIndex.

    Raises
    ------
    InvalidGraphError
        If the truth is invalid.
    PagEquivError
        If the observed nodes differ, or the truth contradicts the knowledge.

    Examples
    --------
    >>> runs = {"fci": MixedGraph.from_text("A o-o B"), "empty": MixedGraph.from_text("A; B")}
    >>> score_many(runs, MixedGraph.from_text("A --> B"))[["equivalent", "shd"]]
           equivalent  shd
    fci          True    0
    empty       False    1
    """
    import pandas as pd

    class_of(truth, "true graph")
    given, rest = labels_of(graphs), iter(require_graphs(graphs))
    labels, rows = [], []
    sets: NodeSets = Counter()
    for at, graph in with_progress(enumerate(rest), "Scores" if progress else None):
        labels.append(given[at] if given else at)
        sets += node_sets([graph])
        try:
            if not fits(graph, truth, hide_missing):
                raise PagEquivError(on_misfit(graph, truth, sets + node_sets(rest)))
            rows.append(dict(scored(graph, truth, extended, False, knowledge, hide_missing).score))
        except PagEquivError as error:
            raise PagEquivError(f"Graph {labels[-1]!r}: {error}") from error
    return pd.DataFrame(rows, index=index_of(labels), columns=measure_names(extended))
