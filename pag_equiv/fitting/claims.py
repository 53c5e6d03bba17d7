"""Test the independences that a graph claims."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd

from ..checks import accepts_g, require_frame, require_number
from ..data.correlations import BY_NAME, Covariance
from ..data.independence.named import OwnTest, prepared
from ..data.independence.p_values import UntestableError
from ..data.tables import Floats, columns_as_nodes, complete_rows
from ..equivalence.independence import find_separator
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order, require_distinct
from ..graph.spelling import require_columns
from .likelihood import valid_class

Claim = tuple[Node, Node, tuple[Node, ...]]


@accepts_g
def check_independences(
    graph: MixedGraph,
    data: pd.DataFrame | Covariance,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    drop_incomplete: bool = False,
) -> pd.DataFrame:
    """Test the conditional independences that a graph claims.

    Each pair that the graph's equivalence class leaves non-adjacent is tested, given a minimal
    separating set. On the data that the graph was learned from, the p-values are optimistic: the
    learner left out just those edges that looked absent. New data give a fair test.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Equivalent graphs give the same result.
    data : pandas.DataFrame or Covariance
        A column for each observed node. A `Covariance` serves Fisher's z.
    test : str or callable, default "fisherz"
        A name that ``run_fci`` takes, or a function ``test(data, x, y, given)`` from the table and
        the names of columns to a p-value.
    alpha : float, default 0.05
        The significance level of all tests together: the chance of rejecting any true claim.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value in one of the graph's columns.

    Returns
    -------
    pandas.DataFrame
        A row for each pair, worst first: ``x``, ``y``, ``given`` (a tuple), ``p_value``,
        ``adjusted_p_value`` (by Holm's method) and ``rejected``. A claim that the data cannot test
        has NaN, and gives a `Note`.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.
    PagEquivError
        If a node has no column, or the test cannot take the data.

    References
    ----------
    Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of
    Statistics 6.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B; B --> C"), 500, seed=0)
    >>> claims = check_independences(MixedGraph.from_text("A --> B; C --> B"), data)
    >>> claims[["x", "y", "given", "rejected"]]
       x  y given  rejected
    0  A  C    ()      True
    """
    if not 0 < require_number("alpha", alpha) < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    valid_class(graph)
    nodes = reading_order(graph.observed)
    table = _columns_of(data, nodes, drop_incomplete)
    claims = [
        (x, y, tuple(reading_order(given)))
        for x, y in combinations(nodes, 2)
        if (given := find_separator(graph, x, y)) is not None
    ]
    p_values = _p_values(test, table, claims)
    result = pd.DataFrame(claims, columns=["x", "y", "given"])
    result["p_value"] = p_values
    result["adjusted_p_value"] = _holm(p_values)
    result["rejected"] = result["adjusted_p_value"] <= float(alpha)
    return result.sort_values("p_value", kind="stable", ignore_index=True)


def _columns_of(
    data: pd.DataFrame | Covariance, nodes: list[Node], drop_incomplete: bool
) -> pd.DataFrame | Covariance:
    if isinstance(data, Covariance):
        require_columns(nodes, data.columns, BY_NAME)
        return Covariance(data.matrix.loc[nodes, nodes], data.rows)
    require_frame(data)
    require_columns(nodes, data.columns, BY_NAME)
    table = data[nodes]
    require_distinct(list(table.columns), "Column names")
    return complete_rows(table) if drop_incomplete else table


def _p_values(test: str | OwnTest, data: pd.DataFrame | Covariance, claims: list[Claim]) -> Floats:
    with columns_as_nodes():
        table, p_value = prepared(data, test)
    place = {name: at for at, name in enumerate(table.names)}
    p_values = np.full(len(claims), np.nan)
    causes = []
    for at, (x, y, given) in enumerate(claims):
        try:
            p_values[at] = p_value(place[x], place[y], [place[z] for z in given])
        except UntestableError as error:
            causes.append(error.fault)
    if causes:
        message = f"{len(causes):,} of {len(claims):,} claims have no p-value. {causes[0]}"
        warnings.warn(message, Note, stacklevel=4)
    return p_values


def _holm(p_values: Floats) -> Floats:
    """Holm's correction holds however the tests depend on one another."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)
