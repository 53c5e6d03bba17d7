"""causal-learn's kernel tests, made repeatable."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
from joblib import parallel_config

from ..tables import CodedTable
from .p_values import PValue

_global_state = threading.RLock()


@contextmanager
def _seeded(seed: Sequence[int]) -> Iterator[None]:
    """These tests draw from numpy's global generator, and fastkci would in other processes too."""
    with _global_state, parallel_config(backend="sequential"):
        state = np.random.get_state()
        np.random.seed(seed)
        try:
            yield
        finally:
            np.random.set_state(state)


def _kernel_test(table: CodedTable, name: str) -> PValue:
    from causallearn.utils.cit import CIT  # slow to import

    test = CIT(table.values, name)

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        with _seeded([min(x, y), max(x, y), *sorted(given)]):
            return float(test(x, y, given))

    return p_value


kci = partial(_kernel_test, name="kci")
fastkci = partial(_kernel_test, name="fastkci")
rcit = partial(_kernel_test, name="rcit")
