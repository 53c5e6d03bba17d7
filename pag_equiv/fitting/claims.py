"""Test the independences that a graph claims."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd

from ..checks import require_frame, require_number
from ..data.independence.named import OwnTest, prepared
from ..data.independence.p_values import UntestableError
from ..data.tables import Floats, columns_as_nodes, complete_rows
from ..equivalence.independence import find_separator
from ..errors import Note, PagEquivError, listing
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order, require_distinct
from .likelihood import legal_class

Claim = tuple[Node, Node, tuple[Node, ...]]


def check_independences(
    g: MixedGraph,
    data: pd.DataFrame,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    drop_incomplete: bool = False,
) -> pd.DataFrame:
    """Test each pair that the graph's class leaves non-adjacent, given a minimal separator.

    Parameters
    ----------
    test
        A name that ``run_fci`` takes, or a function ``test(data, x, y, given)`` from the table and
        column names to a p-value.
    alpha
        The chance of rejecting any claim of a true graph.

    Returns
    -------
    A row for each pair, worst first: ``x``, ``y``, ``given`` (a tuple), ``p_value``,
    ``adjusted_p_value`` (by Holm's method) and ``rejected``. Equivalent graphs give the same rows.
    A claim that the table cannot test has NaN, and a `Note`.

    On the data that the graph was learned from, the p-values are optimistic: the learner left out
    just those edges that looked absent. New data give a fair test.
    """
    if not 0 < require_number("alpha", alpha) < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    legal_class(g)
    nodes = reading_order(g.observed)
    table = _columns_of(data, nodes)
    table = complete_rows(table) if drop_incomplete else table
    claims = [
        (x, y, tuple(reading_order(given)))
        for x, y in combinations(nodes, 2)
        if (given := find_separator(g, x, y)) is not None
    ]
    p_values = _p_values(test, table, claims)
    result = pd.DataFrame(claims, columns=["x", "y", "given"])
    result["p_value"] = p_values
    result["adjusted_p_value"] = _holm(p_values)
    result["rejected"] = result["adjusted_p_value"] <= float(alpha)
    return result.sort_values("p_value", kind="stable", ignore_index=True)


def _columns_of(data: pd.DataFrame, nodes: list[Node]) -> pd.DataFrame:
    require_frame(data)
    if absent := [node for node in nodes if node not in set(data.columns)]:
        raise PagEquivError(
            f"The data lack {listing(absent)}, and have {listing(data.columns)}. Give each "
            "observed node a column of its name, or mark it latent."
        )
    table = data[nodes]
    require_distinct(list(table.columns), "Column names")
    return table


def _p_values(test: str | OwnTest, data: pd.DataFrame, claims: list[Claim]) -> Floats:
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
        warnings.warn(message, Note, stacklevel=3)
    return p_values


def _holm(p_values: Floats) -> Floats:
    """Holm's correction holds however the tests depend on one another."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)
