"""causal-learn's FCI as a learner: a function from a DataFrame to a `MixedGraph`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from pag_equiv.data.correlations import Covariance
from pag_equiv.data.independence.named import OwnTest
from pag_equiv.data.tables import CodedTable
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.restriction import require_knowledge
from pag_equiv.knowledge.statements import ban_on
from pag_equiv.pipeline.learners import reads_prepared

from .informed import informed_fci, note_disagreements
from .knowledge import knowledge_from_causallearn, on_stable_names
from .running import SearchTests, as_graph, checked_options, searching
from .stages import marks_of_fci


@reads_prepared
def run_fci(
    data: pd.DataFrame | Covariance,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    depth: int = -1,
    pds_depth: int = -1,
    background_knowledge: Any = None,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Learn a PAG from data with FCI, which allows for hidden variables.

    This is causal-learn's FCI, without its printing. Use ``functools.partial`` to fix the options
    for `bootstrap` or `run_study`.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case, and a column for each variable. A `Covariance` serves Fisher's z.
    test : str or callable, default "fisherz"
        The test of conditional independence. ``"fisherz"`` is for linear relations, and
        ``"mv_fisherz"`` for those with missing values. ``"copula"`` is for skewed, ordinal and
        binary columns, ``"chisq"`` and ``"gsq"`` for categories, and ``"mixed"`` for numbers and
        categories together. ``"gcm"``, ``"kci"``, ``"fastkci"`` and ``"rcit"`` allow curved
        relations. A function ``test(data, x, y, given)`` gets the table and the names of columns,
        and returns a p-value. A name given to causal-learn's ``register_ci_test`` works too.
    alpha : float, default 0.05
        The significance level of each test.
    depth : int, default -1
        The size of the largest conditioning set in the adjacency search, or -1 for no bound.
        A bound saves time, and can leave edges that a larger set would remove.
    pds_depth : int, default -1
        The same for the second stage, Possible-D-Sep, which 0 skips.
    background_knowledge : Knowledge or BackgroundKnowledge, optional
        A `Knowledge` adds only the marks that follow from it. causal-learn's own
        ``BackgroundKnowledge``, on nodes named as the columns are, gives causal-learn's marks.
        Each disagreement with the data gives a `Note`.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value.
    progress : bool, default False
        Count the tests of a long run on stderr, and name the option that shortens it.

    Returns
    -------
    MixedGraph
        FCI's output on the data's columns: a PAG, or with knowledge a restricted graph. Errors in
        the tests often make it invalid; `repair` then finds the nearest valid PAG.

    Raises
    ------
    PagEquivError
        If the test cannot take the data. The message names the columns and the fix.

    References
    ----------
    Spirtes, Glymour and Scheines (2000). Causation, Prediction, and Search, chapter 6.

    Zhang (2008). On the completeness of orientation rules for causal discovery in the presence of
    latent confounders and selection bias. Artificial Intelligence 172.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> C; B --> C; C --> D"), 1000, seed=0)
    >>> run_fci(data, alpha=0.01)
    MixedGraph.from_text('A o-> C; B o-> C; C --> D')
    """
    options = checked_options(alpha, depth=depth, pds_depth=pds_depth)
    with searching("FCI", data, test, drop_incomplete, options, progress) as (table, tests):
        if background_knowledge is None:
            return as_graph(marks_of_fci(table, tests, None), table, "pag")
        if isinstance(background_knowledge, BackgroundKnowledge):
            rules = on_stable_names(background_knowledge, table.names)
            graph = as_graph(marks_of_fci(table, tests, rules), table, "restricted")
            disagreements = list(_overruled(table, tests, rules))
        else:
            require_knowledge(background_knowledge, MixedGraph(nodes=table.names))
            graph, disagreements = informed_fci(table, tests, background_knowledge)
    note_disagreements(disagreements)
    return graph


def _overruled(table: CodedTable, tests: SearchTests, rules: Any) -> Iterator[str]:
    """causal-learn settles a disagreement in silence. A second search, without it, finds them."""
    try:
        knowledge = knowledge_from_causallearn(rules, nodes=table.names)
    except PagEquivError as error:
        yield f"no data could obey it. {str(error).removesuffix('.')}"
        return
    graph, disagreements = informed_fci(table, tests, knowledge)
    yield from disagreements
    for a, _, b in graph.edges:
        if (one := ban_on(knowledge, a, b)) and (other := ban_on(knowledge, b, a)):
            yield (
                f"{one} and {other}, so causal-learn deleted an edge that the tests keep. "
                "A pag_equiv.Knowledge would keep it as <->"
            )
