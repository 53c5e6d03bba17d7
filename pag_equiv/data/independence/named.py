"""From what the user gave as ``test`` to its p-values on one table."""

import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import isnan
from numbers import Real
from pkgutil import resolve_name
from typing import Any, cast

import numpy as np
import pandas as pd

from ...errors import PagEquivError, for_learner, listing
from ...graph.nodes import Node, as_nodes, require_distinct
from ..correlations import Covariance, correlations_in
from ..models import COPULA, Estimate
from ..prepared import Prepared
from ..tables import CodedTable
from .catalog import TESTS, IndependenceTest, record_of
from .copula_z import of_estimate
from .fisher_z import of_correlations
from .p_values import PValue, UntestableError, question
from .requirements import checked_table, note_near_relations

# A test of the user's own: from the table and the names of x, y and the given columns to a p-value.
OwnTest = Callable[[pd.DataFrame, Node, Node, list[Node]], float]

# These tests go to causal-learn under this name, so that a plain call of it keeps its own.
REGISTERED = "pag_equiv"

_UNUSABLE = {
    "mc_fisherz": "needs a model of the missing values that only causal-learn's MVPC makes",
    "d_separation": "reads a true graph, not data",
}


def p_values_on(prepared: Prepared, test: str | OwnTest) -> tuple[CodedTable, PValue]:
    """Return the checked table, and the test on it.

    That is one of `TESTS`, a function, or a name that the user registered with causal-learn.
    """
    cit = sys.modules.get("causallearn.utils.cit")  # whoever registers a test has imported it
    registered = [name for name in getattr(cit, "_custom_ci_tests", ()) if name != REGISTERED]
    record = None if test in registered else record_of(test)
    if record and record.model == COPULA and isinstance(prepared.data, pd.DataFrame):
        table = checked_table(prepared.data[prepared.columns], record)
        return table, p_values_under(prepared.estimate(COPULA), table.names)
    data = prepared.table()
    if isinstance(data, Covariance):
        return _on_covariance(data, test)
    if callable(test):
        table = _names_only(as_nodes(data.columns), len(data))
        return table, _remembering(_own_test(test, data, table.names))
    if cit is not None and test in registered:
        table = checked_table(data, record_of(test) or IndependenceTest(test, test, function=""))
        return table, cit.CIT(table.values, test)
    table = checked_table(data, required_record(test))
    return table, named_test(test, table)


def p_values_under(found: Estimate, names: Sequence[Node]) -> PValue:
    """Return Fisher's z on a model's correlations, for places among these ``names``."""
    is_uneven = found.kind == COPULA or found.information is not None
    test = of_estimate(found) if is_uneven else of_correlations(found.correlations)
    places = list(map(found.correlations.nodes.index, names))

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        return test(places[x], places[y], [places[z] for z in given])

    return _remembering(p_value)


def required_record(name: object) -> IndependenceTest:
    """Return the record of the test with this name, or raise an error that lists the names."""
    if record := record_of(name):
        return record
    fault = _UNUSABLE.get(str(name), "is unknown")
    raise PagEquivError(f"The test {name!r} {fault}. Choose one of {listing(TESTS)}.")


def named_test(name: str, table: CodedTable) -> PValue:
    """Return the test on a table from `checked_table`."""
    record = required_record(name)
    test = _function(record.function)(table)
    return _remembering(test) if record.is_remembered else test


def _function(name: str) -> Callable[[Any], PValue]:
    return cast(Callable[[Any], PValue], resolve_name(f"{__package__}.{name}"))


def _on_covariance(data: Covariance, test: str | OwnTest) -> tuple[CodedTable, PValue]:
    function = None if callable(test) else required_record(test).on_covariance
    if function is None:
        which = "A function as the test" if callable(test) else f"The test {test}"
        raise PagEquivError(
            f"{which} needs the rows of the data, and a covariance matrix has none. Give the table "
            f"that the matrix was computed from, or pass test='fisherz'.{for_learner('test')}"
        )
    held = correlations_in(data)
    note_near_relations(held.nodes, held.matrix, data.rows)
    return _names_only(held.nodes, data.rows), _function(function)(held)


def _names_only(names: tuple[Node, ...], rows: int) -> CodedTable:
    """Return a table for a search whose test has the data: it reads only the names and shape."""
    require_distinct(list(map(str, names)), "Column names")
    return CodedTable(names, np.broadcast_to(0.0, (rows, len(names))), np.zeros(len(names), bool))


def _own_test(test: OwnTest, data: pd.DataFrame, names: Sequence[Node]) -> PValue:
    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        found = test(data, names[x], names[y], [names[z] for z in given])
        if not isinstance(found, Real) or isinstance(found, bool) or found < 0 or found > 1:
            raise PagEquivError(
                f"The test gave {found!r} for {names[x]!r} and {names[y]!r}. It must return one "
                "p-value, between 0 and 1."
            )
        if isnan(found):
            raise UntestableError(
                f"The test gave NaN for {question(names, x, y, given)}.",
                "Let it return 0 to keep the edge, or 1 to remove it.",
            )
        return float(found)

    return p_value


def _remembering(test: PValue) -> PValue:
    """A search asks most questions twice, once from each end of an edge."""
    remembered = lru_cache(maxsize=2**17)(test)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        return remembered(min(x, y), max(x, y), tuple(sorted(given)))

    return p_value
