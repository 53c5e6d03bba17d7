"""Which of several classes do the data support?"""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ..data.correlations import Covariance, require_data
from ..data.covariates import as_covariates
from ..data.prepared import Prepared, default_model
from ..equivalence.classes import fingerprint, to_pag
from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.mixed_graph import Graphs, labels_of, require_graphs
from ..graph.nodes import Node
from ..graph.spelling import require_columns
from ..metrics.deduplication import GraphClass, grouped
from ..metrics.piles import on_same_nodes
from ..progress import with_progress
from ..text.fits import on_ranking, ranking_table
from ..text.formatting import html_of
from .examiner import Evidence, Examiner, Ranked, differences
from .likelihood import given_covariates

_BY_NAME = "Nodes are matched to columns by name. If they were not measured, mark them latent."


@dataclass(frozen=True, repr=False)
class Ranking:
    """Equivalence classes in the order in which the data support them, from `rank_classes`.

    Attributes
    ----------
    classes : tuple
        The valid classes, best first. Each has its ``group`` of graphs, its ``fit``, the
        ``difference`` of its BIC from the best, and as ``doubts`` its rejected independences.
    illegal : tuple of GraphClass
        The groups of invalid graphs, which have no fit.
    obstacle : str or None
        Why the table allows no fit, if it allows none. The classes with fewer rejected
        independences then come first.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> B <-- C")
    >>> ranking = rank_classes([truth], simulate_data(truth, 500, seed=1))
    >>> ranking.classes[0].fit.grade
    'consistent'
    """

    classes: tuple[Ranked, ...]
    illegal: tuple[GraphClass, ...]
    obstacle: str | None

    def __repr__(self) -> str:
        return f"{on_ranking(self.classes, self.obstacle)}\n\n{ranking_table(self.classes).text()}"

    def _repr_html_(self) -> str:
        return html_of([on_ranking(self.classes, self.obstacle)], [ranking_table(self.classes)])


def rank_classes(
    graphs: Graphs,
    data: pd.DataFrame | Covariance,
    *,
    test: str | None = None,
    model: str | None = None,
    covariates: Iterable[Node] = (),
    drop_incomplete: bool = False,
    progress: bool = False,
) -> Ranking:
    """Group graphs into equivalence classes, fit and test each class, and rank them by BIC.

    Parameters
    ----------
    graphs : iterable or dict of MixedGraph
        Graphs of any kind on the same observed nodes. Invalid ones are listed apart.
    data : pandas.DataFrame or Covariance
        A column for each observed node, matched by name.
    test : str, optional
        The name of a test that `check_independences` takes. By default it is the one that suits
        the model, or ``"mixed"`` if categories allow no fit.
    model : {"gaussian", "copula", "auto"}, optional
        The model of the data, as in `fit`; by default that of the test. ``"auto"`` takes the one
        under which the best of these classes scores better, and says so in a warning.
    covariates : list of str, optional
        Columns that are causes and never effects. They are regressed out of the nodes.
    drop_incomplete : bool, default False
        Leave out the rows in which a node or a covariate has a missing value.
    progress : bool, default False
        Show a progress bar on stderr.

    Returns
    -------
    Ranking
        The classes, best first, with their fits and their rejected independences.

    Raises
    ------
    PagEquivError
        If no graph is valid, a node has no column, or the data do not suit the model that is named.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.simulation import simulate_data
    >>> truth, chain = map(MixedGraph.from_text, ["A --> B <-- C", "A --> B --> C"])
    >>> ranking = rank_classes([chain, truth], simulate_data(truth, 500, seed=1))
    >>> [each.group.indices for each in ranking.classes]
    [(1,), (0,)]
    """
    require_data(data)
    labels = labels_of(graphs)
    alike = on_same_nodes(require_graphs(graphs), labels, takes_common=False)
    if not (groups := grouped(alike, labels)):
        raise PagEquivError("A ranking needs at least one graph.")
    if not (valid := [group for group in groups if group.valid]):
        class_of(groups[0].first)
    covariates = as_covariates(covariates)
    pags = [to_pag(given_covariates(group.pag, covariates)) for group in valid]
    nodes = list(pags[0].observed)
    require_columns(nodes, data.columns, _BY_NAME)
    prepared = Prepared(
        data,
        nodes,
        model=model or default_model(test),
        covariates=covariates,
        drop_incomplete=drop_incomplete,
        has_test=True,
    )
    if model is not None or covariates:
        prepared.candidates()  # what was asked for must be possible
    evidence = Evidence()
    examiner = Examiner(prepared, test, evidence)
    examiner.settle_by(pags)
    for pag in with_progress(pags, "Fits" if progress else None, delay=2):
        examiner.fit(pag)
        examiner.test(pag)
    order = sorted(range(len(pags)), key=lambda at: evidence.rank_of(pags[at]))
    valid = [valid[at] for at in order]
    fits = [evidence.fit_of(pags[at]) for at in order]
    doubts = [evidence.doubts[fingerprint(pags[at])] for at in order]
    return Ranking(
        tuple(map(Ranked, valid, fits, differences(fits), doubts)),
        tuple(group for group in groups if not group.valid),
        evidence.obstacle,
    )
