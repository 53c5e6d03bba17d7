"""The values that an effect can take across the members of an equivalence class."""

import html
import textwrap
from typing import Any

import pandas as pd

from ...adjustment.member_sets import MOST_CASES, member_sets
from ...adjustment.readings import AsDrawn
from ...data.correlations import Covariance, require_data
from ...data.covariates import as_covariates, refuse_nodes_as_covariates
from ...errors import PagEquivError
from ...graph.mixed_graph import MixedGraph, require_graph
from ...graph.nodes import Node, Nodes, as_nodes
from ...knowledge.statements import (
    Knowledge,
    among,
    later_covariates,
    names_in,
    refuse_later_covariates,
)
from .terms import Terms

ASSUMPTION = (
    "These values assume that no confounder hides behind a --> edge. If one does, the effect may "
    "be none of them."
)


def possible_effects(
    graph: MixedGraph,
    data: pd.DataFrame | Covariance,
    x: Nodes,
    y: Nodes,
    *,
    knowledge: Knowledge | None = None,
    as_drawn: AsDrawn = False,
    exclude: Nodes = (),
    covariates: Nodes = (),
    robust: bool | None = None,
    categorical: Nodes = (),
    drop_incomplete: bool = False,
    limit: int = MOST_CASES,
    progress: bool = False,
) -> pd.DataFrame:
    """List the values that the effect of ``x`` on ``y`` can take across the members of a class.

    Use it where `find_adjustment` says ``"unknown"``. Each member MAG is taken as drawn, and gives
    no effect, or the regression on its own adjustment set. So this assumes linear effects, and
    that no confounder hides behind a ``-->``. The members are never listed.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph. Its members are those of `iter_mags`.
    data : pandas.DataFrame or Covariance
        A column for each node, matched by name.
    x, y : node
        The exposure and the outcome.
    knowledge : Knowledge, optional
        Background knowledge. Only the members that obey it count.
    as_drawn : bool, default False
        Take the graph at its word. The members of a CPDAG are then its DAGs, as in IDA.
    exclude : node or collection of nodes, optional
        Nodes that no set may hold.
    covariates : node or collection of nodes, optional
        Columns of any type, such as site or batch, that are no nodes and are adjusted for too.
    robust : bool, optional
        Whether to use robust standard errors. By default, for a binary outcome, an exposure of at
        most ten values, or uneven spread.
    categorical : node or collection of nodes, optional
        Columns of numbers to take as categories.
    drop_incomplete : bool, default False
        Leave out the rows with a missing value in any column that some regression uses.
    limit : int, default 10000
        Maximum number of ways to fill in the circles near ``x`` to try.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        ``given``, ``estimate``, and the 95% interval from ``low`` to ``high``, with a row for each
        different regression, by rising estimate. For no effect, ``given`` is None and the rest 0.
        ``attrs["sign"]`` is 1 or -1 if every member gives an estimate of that sign, and otherwise
        None. ``attrs["complete"]`` is False if some members have an effect and no valid set, and
        so no row. ``attrs["summary"]`` says this in words, and is printed below the table.

    Raises
    ------
    PagEquivError
        As in `find_adjustment` and `estimate_effect`.
    LimitError
        If there are more than ``limit`` cases.

    References
    ----------
    Malinsky and Spirtes (2017). Estimating bounds on causal effects in high-dimensional and
    possibly confounded systems. International Journal of Approximate Reasoning 88.

    Examples
    --------
    >>> data = pd.DataFrame({"dose": [0, 0.5, 1, 1.5], "pain": [9.5, 8.5, 6.5, 5.5]})
    >>> found = possible_effects(MixedGraph.from_text("dose o-o pain"), data, "dose", "pain")
    >>> found["given"].tolist(), found["estimate"].round(2).tolist()
    ([frozenset(), None], [-2.8, 0.0])
    """
    require_graph(graph)
    require_data(data)
    x, y, covariates = _single(x, "x"), _single(y, "y"), as_covariates(covariates)
    refuse_nodes_as_covariates(graph.observed, covariates)
    if knowledge is not None and covariates:
        refuse_later_covariates([x], later_covariates(knowledge, covariates))
        knowledge = among(knowledge, set(names_in(knowledge)) - set(covariates))
    found = member_sets(
        graph,
        x,
        y,
        as_drawn=as_drawn,
        knowledge=knowledge,
        exclude=as_nodes(exclude),
        limit=limit,
        progress=progress,
    )
    terms = Terms(data, x, y, set().union(*found.sets), covariates, categorical, drop_incomplete)
    if terms.exposures[1:]:
        raise PagEquivError(
            f"The column {x!r} holds categories with no order, so each member gives several "
            "contrasts. Keep the rows of two categories at a time."
        )
    rows: list[tuple[Any, ...]] = [(None, 0.0, 0.0, 0.0)] if found.has_no_effect else []
    for given in found.sets:
        [row] = terms.regression(given, robust)
        rows.append((given, row["estimate"], row["low"], row["high"]))
    rows.sort(key=lambda row: row[1])
    table = _PossibleEffects(rows, columns=["given", "estimate", "low", "high"])
    signs = {(estimate > 0) - (estimate < 0) for _, estimate, *_ in rows}
    table.attrs = {
        "sign": min(signs) if signs in ({1}, {-1}) and not found.has_no_set else None,
        "complete": not found.has_no_set,
        "summary": _summary(rows, found.has_no_set),
    }
    return table


def _single(nodes: Nodes, role: str) -> Node:
    if len(names := as_nodes(nodes)) != 1:
        raise PagEquivError(
            f"Possible effects need one node as {role}, not {len(names)}. Ask about one at a time."
        )
    return names[0]


def _summary(rows: list[tuple[Any, ...]], has_no_set: bool) -> str:
    regressions = [row for row in rows if row[0] is not None]
    words = {"positive" if estimate > 0 else "negative" for _, estimate, *_ in regressions}
    has_zero = len(regressions) < len(rows)
    if len(words) > 1:
        sentences = ["The values disagree in sign."]
    elif not words:
        sentences = ["The only value is 0."] if has_zero else []
    elif has_zero:
        sentences = [f"The values are {min(words)} or 0, so there may be no effect."]
    else:
        sentences = [f"All the values agree in sign: they are {min(words)}."]
    if len(words) == 1 and (unsure := sum(low <= 0 <= high for *_, low, high in regressions)):
        sentences.append(
            f"The 95% interval of {unsure:,} of the {len(regressions):,} estimates includes 0."
            if regressions[1:]
            else "The estimate's 95% interval includes 0."
        )
    if has_no_set:
        sentences.append(
            f"In {'some' if rows else 'all'} members there is an effect that no adjustment gives. "
            "It may have any size and sign."
        )
    return " ".join([*sentences, ASSUMPTION])


class _PossibleEffects(pd.DataFrame):
    """A table that prints its summary too. What is made from it is a plain DataFrame."""

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n\n{textwrap.fill(self.attrs.get('summary', ''), 100)}"

    def _repr_html_(self) -> str:
        return f"{self.to_html(max_rows=60)}<p>{html.escape(self.attrs.get('summary', ''))}</p>"
