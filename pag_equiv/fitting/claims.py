"""Test the independences that a graph claims."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..checks import accepts_g, require_number
from ..data.correlations import Covariance
from ..data.covariates import as_covariates
from ..data.independence import record_of
from ..data.independence.named import OwnTest, p_values_on, p_values_under
from ..data.independence.p_values import PValue, UntestableError
from ..data.prepared import Prepared, default_model
from ..data.tables import Floats, columns_as_nodes
from ..equivalence.independence import find_separator
from ..equivalence.orientation import member
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order
from .deviance import choose_for_graphs, samples_of
from .likelihood import given_covariates, valid_class

Claim = tuple[Node, Node, tuple[Node, ...]]


@accepts_g
def check_independences(
    graph: MixedGraph,
    data: pd.DataFrame | Covariance,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    model: str | None = None,
    covariates: Iterable[Node] = (),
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
    model : {"gaussian", "copula", "auto"}, optional
        The model of the data, as in `fit`. Fisher's z is then made on that model's correlations.
    covariates : iterable of column names, optional
        Columns that are causes and never effects. Each claim is tested given them too.
    drop_incomplete : bool, default False
        Drop the rows that have a missing value in a node or a covariate.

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
    graph = given_covariates(graph, covariates := as_covariates(covariates))
    prepared = Prepared(
        data,
        reading_order(graph.observed),
        model=model or default_model(test),
        covariates=covariates,
        drop_incomplete=drop_incomplete,
        has_test=True,
    )
    if model is None or test != "fisherz":
        return checked_claims(graph, stated_test(prepared, test), float(alpha))
    samples = samples_of(prepared)
    at, reason = choose_for_graphs(prepared, samples, [member(valid_class(graph).pag)])
    prepared.give([Note(reason)] if reason else [])
    p_value = p_values_under(prepared.estimate(samples[at].kind), prepared.columns)
    return checked_claims(graph, NamedTest(prepared.columns, p_value), float(alpha))


class NamedTest(NamedTuple):
    """A test that takes places among the ``names``."""

    names: Sequence[Node]
    p_value: PValue


def stated_test(prepared: Prepared, test: str | OwnTest) -> NamedTest:
    record = record_of(test)
    if prepared.covariates and (record is None or record.model is None):
        which = "A function as the test" if callable(test) else f"The test {test}"
        raise PagEquivError(
            f"{which} cannot adjust for covariates. Leave the test out: the independences "
            "are then tested on the correlations that remain."
        )
    with columns_as_nodes():
        table, p_value = p_values_on(prepared, test)
    return NamedTest(table.names, p_value)


def checked_claims(graph: MixedGraph, test: NamedTest, alpha: float = 0.05) -> pd.DataFrame:
    """Return the table of `check_independences`, for a valid graph."""
    claims = [
        (x, y, tuple(reading_order(given)))
        for x, y in combinations(reading_order(graph.observed), 2)
        if (given := find_separator(graph, x, y)) is not None
    ]
    p_values = _p_values(test, claims)
    result = pd.DataFrame(claims, columns=["x", "y", "given"])
    result["p_value"] = p_values
    result["adjusted_p_value"] = _holm(p_values)
    result["rejected"] = result["adjusted_p_value"] <= alpha
    return result.sort_values("p_value", kind="stable", ignore_index=True)


def _p_values(test: NamedTest, claims: list[Claim]) -> Floats:
    place = {name: at for at, name in enumerate(test.names)}
    p_values = np.full(len(claims), np.nan)
    causes = []
    for at, (x, y, given) in enumerate(claims):
        try:
            p_values[at] = test.p_value(place[x], place[y], [place[z] for z in given])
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
