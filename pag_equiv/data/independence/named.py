"""From a test's name to its p-values on one table."""

import sys
from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

from ...errors import PagEquivError, listing
from ..tables import CodedTable
from . import TESTS
from .chi_squared import count_test
from .fisher_z import fisher_z, testwise_fisher_z
from .kernels import kernel_test
from .mixed import degenerate_gaussian
from .p_values import PValue
from .requirements import checked_table

# These tests go to causal-learn under this name, so that a plain call of it keeps its own.
REGISTERED = "pag_equiv"

_UNUSABLE = {
    "mc_fisherz": "needs a model of the missing values that only causal-learn's MVPC makes",
    "d_separation": "reads a true graph, not data",
}


def prepared(
    data: pd.DataFrame, test: str, drop_incomplete: bool = False
) -> tuple[CodedTable, PValue]:
    """Return the checked table, and the test on it: one of `TESTS`, or one the user registered."""
    cit = sys.modules.get("causallearn.utils.cit")  # whoever registers a test has imported it
    registered = [name for name in getattr(cit, "_custom_ci_tests", ()) if name != REGISTERED]
    if cit is not None and test in registered:
        table = checked_table(data, test, drop_incomplete)
        return table, cit.CIT(table.values, test)
    _require_test(test)
    table = checked_table(data, test, drop_incomplete)
    return table, named_test(test, table)


def _require_test(name: object) -> None:
    if not isinstance(name, str) or name not in TESTS:
        fault = _UNUSABLE.get(str(name), "is unknown")
        raise PagEquivError(f"The test {name!r} {fault}. Choose one of {listing(TESTS)}.")


def named_test(name: str, table: CodedTable) -> PValue:
    """Return the test on a table from `checked_table`."""
    if name == "fisherz":
        return fisher_z(table)  # as quick to work out as to look up
    if name == "mv_fisherz":
        return _remembering(testwise_fisher_z(table))
    if name in ("chisq", "gsq"):
        return _remembering(count_test(table, likelihood_ratio=name == "gsq"))
    if name == "mixed":
        return _remembering(degenerate_gaussian(table))
    return kernel_test(table, name)


def _remembering(test: PValue) -> PValue:
    """A search asks most questions twice, once from each end of an edge."""
    remembered = lru_cache(maxsize=2**17)(test)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        return remembered(min(x, y), max(x, y), tuple(sorted(given)))

    return p_value
