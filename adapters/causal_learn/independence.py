"""This package's independence tests, given to causal-learn through its ``register_ci_test``."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from causallearn.utils.cit import CIT, CIT_Base, _custom_ci_tests, register_ci_test

from pag_equiv.fitting.independence import PValue
from pag_equiv.fitting.independence.named import named_test, require_test
from pag_equiv.fitting.independence.requirements import checked_table
from pag_equiv.fitting.tables import Table

# A name of our own, so that a plain call of causal-learn keeps its own tests.
REGISTERED = "pag_equiv"


class _Given(CIT_Base):  # type: ignore[misc]
    """The test that a search was given as its keyword ``p_value``."""

    method = REGISTERED

    def __init__(self, data: Any, p_value: PValue) -> None:
        # The base class would print the data to name a cache, which this test does not use.
        self.data, self.p_value = data, p_value

    def __call__(self, x: int, y: int, condition_set: Sequence[int] = ()) -> float:
        return self.p_value(x, y, condition_set)


register_ci_test(REGISTERED, _Given)


def prepared(data: pd.DataFrame, test: str, drop_incomplete: bool) -> tuple[Table, PValue]:
    """Return the checked table, and the test on it: one of `TESTS`, or one the user registered."""
    is_users = isinstance(test, str) and test != REGISTERED and test in _custom_ci_tests
    if not is_users:
        require_test(test)
    table = checked_table(data, test, drop_incomplete)
    return table, CIT(table.values, test) if is_users else named_test(test, table)


def as_causallearn_test(table: Table, p_value: PValue) -> Any:
    return CIT(table.values, REGISTERED, p_value=p_value)
