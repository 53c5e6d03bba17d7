"""causal-learn's PC, GES and BOSS as learners. They assume that nothing is hidden."""

import random
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc
from causallearn.search.PermutationBased.BOSS import boss
from causallearn.search.ScoreBased.GES import ges

from pag_equiv.checks import require_integer, require_number
from pag_equiv.data.correlations import Covariance, require_rows
from pag_equiv.data.independence.mixed import categories_of
from pag_equiv.data.independence.named import OwnTest, required_record
from pag_equiv.data.independence.requirements import checked_table, refuse_numbers_as_text
from pag_equiv.data.prepared import Prepared
from pag_equiv.data.rules import refuse_incomplete
from pag_equiv.data.tables import CodedTable, coded
from pag_equiv.errors import DROP, Note, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.learners import reads_prepared

from .running import (
    as_graph,
    checked_options,
    quietly,
    registered_name,
    searching,
)
from .stages import ADJACENCIES
from .working_graph import StableName

_BIC, _BDEU = "local_score_BIC_from_cov", "local_score_BDeu"
GES_PENALTY, BOSS_PENALTY = 1.0, 4.0  # causal-learn's own defaults
_global_state = threading.Lock()


@reads_prepared
def run_pc(
    data: pd.DataFrame | Covariance,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    depth: int = -1,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Learn a CPDAG from data with stable PC, which assumes that no variable is hidden.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case, and a column for each variable. A `Covariance` serves Fisher's z.
    test : str or callable, default "fisherz"
        The test of conditional independence, as for `run_fci`.
    alpha : float, default 0.05
        The significance level of each test.
    depth : int, default -1
        The size of the largest conditioning set, or -1 for no bound.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value.
    progress : bool, default False
        Count the tests of a long run on stderr.

    Returns
    -------
    MixedGraph
        PC's output on the data's columns, as a CPDAG. Errors in the tests can make it invalid.

    Raises
    ------
    PagEquivError
        If the test cannot take the data. The message names the columns and the fix.

    References
    ----------
    Colombo and Maathuis (2014). Order-independent constraint-based causal structure learning.
    Journal of Machine Learning Research 15.

    Examples
    --------
    >>> from pag_equiv import MixedGraph, markov_equivalent
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> C; B --> C; C --> D")
    >>> markov_equivalent(run_pc(simulate_data(truth, 1000, seed=0)), truth)
    True
    """
    alpha, depth = checked_options(alpha, depth=depth)
    with searching("PC", data, test, drop_incomplete, (alpha, depth), progress) as (table, tests):
        tests.announce(ADJACENCIES, "depth")
        found = pc(
            table.values,
            alpha,
            registered_name(),
            show_progress=False,
            node_names=_names(table),
            max_k=None if depth == -1 else depth,
            p_value=tests.p_value,
        )
    return _cpdag(found.G, table)


def run_ges(
    data: pd.DataFrame, *, penalty: float = GES_PENALTY, drop_incomplete: bool = False
) -> MixedGraph:
    """Learn a CPDAG by greedy equivalence search, which assumes that no variable is hidden.

    Parameters
    ----------
    data : pandas.DataFrame
        A row for each case. The score is BDeu if every column holds categories, and else BIC.
    penalty : float, default 1
        The multiplier of BIC's penalty, as in `refine`; 1 is standard BIC. BDeu has none.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value.

    Returns
    -------
    MixedGraph
        A CPDAG on the data's columns.

    Raises
    ------
    PagEquivError
        If values are missing, or the table has both strings and continuous columns.

    References
    ----------
    Chickering (2002). Optimal structure identification with greedy search. Journal of Machine
    Learning Research 3.

    Examples
    --------
    >>> from pag_equiv import MixedGraph, markov_equivalent
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> C; B --> C; C --> D")
    >>> markov_equivalent(run_ges(simulate_data(truth, 1000, seed=0)), truth)
    True
    """
    table, score = _scored(data, drop_incomplete)
    parameters = _parameters(score, penalty, GES_PENALTY)
    if len(table.names) == 1:
        return MixedGraph(nodes=table.names, kind="cpdag")
    with quietly("GES"):
        found = ges(table.values, score, parameters=parameters, node_names=_names(table))
    return _cpdag(found["G"], table)


def run_boss(
    data: pd.DataFrame,
    *,
    penalty: float = BOSS_PENALTY,
    seed: int = 0,
    drop_incomplete: bool = False,
) -> MixedGraph:
    """Learn a CPDAG by best order score search, which assumes that no variable is hidden.

    Parameters
    ----------
    data : pandas.DataFrame
        A row for each case. The score is BDeu if every column holds categories, and else BIC.
    penalty : float, default 4
        The multiplier of BIC's penalty. The default is causal-learn's, and four times that of
        `run_ges`. To compare the two searches, give both the same.
    seed : int, default 0
        Fixes the order of the search's moves.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value.

    Returns
    -------
    MixedGraph
        A CPDAG on the data's columns.

    Raises
    ------
    PagEquivError
        If values are missing, or the table has both strings and continuous columns.

    References
    ----------
    Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023). Fast scalable and accurate
    discovery of DAGs using the best order score search and grow-shrink trees. NeurIPS 36.

    Examples
    --------
    >>> from pag_equiv import MixedGraph, markov_equivalent
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> C; B --> C; C --> D")
    >>> markov_equivalent(run_boss(simulate_data(truth, 1000, seed=0)), truth)
    True
    """
    table, score = _scored(data, drop_incomplete)
    parameters = _parameters(score, penalty, BOSS_PENALTY)
    if len(table.names) == 1:
        return MixedGraph(nodes=table.names, kind="cpdag")
    with quietly("BOSS"), _seeded(require_integer("seed", seed)):
        found = boss(table.values, score, parameters, verbose=False, node_names=_names(table))
    return _cpdag(found, table)


def _parameters(score: str, penalty: float, default: float) -> dict[str, float] | None:
    if not 0 < require_number("penalty", penalty) < float("inf"):
        raise PagEquivError(f"penalty must be above 0, not {penalty!r}. Standard BIC has 1.")
    if score == _BIC:
        return {"lambda_value": float(penalty) / 2}  # causal-learn's score is half of BIC
    if penalty != default:
        message = "The penalty has no effect: categories are scored by BDeu, which has none."
        warnings.warn(message, Note, stacklevel=3)
    return None


def _scored(data: pd.DataFrame, drop_incomplete: bool) -> tuple[CodedTable, str]:
    """Return the checked table, and the name of the score that suits it."""
    prepared = Prepared(data, drop_incomplete=drop_incomplete)
    data = require_rows(prepared.data, "A search by GES or BOSS")
    table = coded(data)
    refuse_incomplete(
        table.names, np.isnan(table.values), other_cures=[f"leave the columns out with {DROP}"]
    )
    refuse_numbers_as_text(data, table, takes_categories=True)
    is_category = categories_of(table)
    if is_category.all():
        if len(table.names) == 2:  # its prior on structures would be the logarithm of 0
            raise PagEquivError("causal-learn's BDeu score needs three columns. Use PC or FCI.")
        return checked_table(data, required_record("chisq")), _BDEU
    if table.is_category.any():
        raise PagEquivError(
            f"The columns {listing(table.names_where(table.is_category))} are categories, and "
            f"{listing(table.names_where(~is_category))} are not. causal-learn has no score for "
            f"both. Use PC or FCI with test='mixed', or leave one sort out with {DROP}."
        )
    return checked_table(data, required_record("fisherz")), _BIC


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """BOSS shuffles with the global generator."""
    with _global_state:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)


def _names(table: CodedTable) -> list[str]:
    return list(map(StableName, table.names))


def _cpdag(graph: Any, table: CodedTable) -> MixedGraph:
    return as_graph(graph.graph, table, "cpdag")
