"""This package's independence tests, given to causal-learn through its ``register_ci_test``."""

from collections.abc import Sequence
from typing import Any

from causallearn.utils.cit import CIT, CIT_Base, register_ci_test

from pag_equiv.data.independence import PValue
from pag_equiv.data.independence.named import REGISTERED
from pag_equiv.data.tables import Table


class _Given(CIT_Base):  # type: ignore[misc]
    """The test that a search was given as its keyword ``p_value``."""

    method = REGISTERED

    def __init__(self, data: Any, p_value: PValue) -> None:
        # The base class would print the data to name a cache, which this test does not use.
        self.data, self.p_value = data, p_value

    def __call__(self, x: int, y: int, condition_set: Sequence[int] = ()) -> float:
        return self.p_value(x, y, condition_set)


def registered_name() -> str:
    """Return the name under which a search finds the test that it is given as ``p_value``."""
    register_ci_test(REGISTERED, _Given)
    return REGISTERED


def as_causallearn_test(table: Table, p_value: PValue) -> Any:
    return CIT(table.values, registered_name(), p_value=p_value)
