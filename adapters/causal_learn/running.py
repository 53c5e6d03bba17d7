"""What each learner needs around a call of causal-learn: its test, silence and a sign of life."""

import io
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TextIO

import pandas as pd
from causallearn.utils.cit import CIT, CIT_Base, register_ci_test

from pag_equiv.checks import require_integer, require_number
from pag_equiv.data.correlations import Covariance
from pag_equiv.data.independence.gaps import keeping_untested_edges
from pag_equiv.data.independence.named import REGISTERED, OwnTest, p_values_on
from pag_equiv.data.independence.p_values import PValue
from pag_equiv.data.prepared import Prepared
from pag_equiv.data.tables import CodedTable
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.learners import name_of
from pag_equiv.progress import bar

from ..matrices.arrays import from_numpy

_SECONDS_TO_COUNTER = 3
_ADVISED = {"depth": 3, "pds_depth": 2}

_silence_lock = threading.Lock()
_replaced_stdout: list[TextIO] = []


class SearchTests(NamedTuple):
    """A search's independence test, its significance level, and each stage's largest set.

    A stage calls ``announce`` as it begins, with its name and the option that bounds it, if any.
    """

    p_value: PValue
    alpha: float
    depth: int = -1
    pds_depth: int = -1
    announce: Callable[[str, str | None], None] = lambda stage, option: None


def checked_options(alpha: float, **depths: int) -> tuple[Any, ...]:
    """Return plain numbers, for causal-learn refuses numpy's."""
    if not 0 < require_number("alpha", alpha) < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    return float(alpha), *(
        require_integer(name, int(depth) if require_number(name, depth) % 1 == 0 else depth, -1)
        for name, depth in depths.items()
    )


def as_graph(marks: Any, table: CodedTable, kind: str) -> MixedGraph:
    return from_numpy(marks, names=table.names, convention="causal-learn", kind=kind)


@contextmanager
def _silence() -> Iterator[None]:
    """Like ``redirect_stdout``, but right when threads leave in another order than they came."""
    with _silence_lock:
        _replaced_stdout.append(sys.stdout)
        sys.stdout = io.StringIO()
    try:
        yield
    finally:
        with _silence_lock:
            sys.stdout = _replaced_stdout.pop()


@contextmanager
def quietly(search: str) -> Iterator[None]:
    """Hold back causal-learn's printing, and say which search its errors come from."""
    try:
        with _silence():
            yield
    except PagEquivError:
        raise
    except (ValueError, ArithmeticError, AssertionError) as error:
        raise PagEquivError(f"causal-learn's {search} failed: {error}") from error


@contextmanager
def searching(
    learner: str,
    data: pd.DataFrame | Covariance | Prepared,
    test: str | OwnTest,
    drop_incomplete: bool,
    options: Sequence[Any],
    progress: bool,
) -> Iterator[tuple[CodedTable, SearchTests]]:
    """Yield the checked table and the tests for one run of FCI or PC."""
    if not isinstance(data, Prepared):
        data = Prepared(data, drop_incomplete=drop_incomplete)
    table, p_value = p_values_on(data, test)
    with (
        keeping_untested_edges(table, p_value) as p_value,
        quietly(f"{learner} with the test {name_of(test)}"),
        counting_tests(SearchTests(p_value, *options), progress) as tests,
    ):
        yield table, tests


@contextmanager
def counting_tests(tests: SearchTests, progress: bool) -> Iterator[SearchTests]:
    """Count the tests of a long run on stderr, and say how to shorten the stage that is running."""
    if not progress:
        yield tests
        return

    def counted(x: int, y: int, given: Sequence[int]) -> float:
        counter.update()
        return tests.p_value(x, y, given)

    def announce(stage: str, option: str | None) -> None:
        advice = _advice(option, getattr(tests, option)) if option else ""
        counter.set_description_str(stage + advice, refresh=False)

    # miniters: tqdm would else learn the pace of a quick stage, and fall silent in a slow one.
    with bar("Testing", delay=_SECONDS_TO_COUNTER, unit=" tests", miniters=1) as counter:
        yield tests._replace(p_value=counted, announce=announce)


def _advice(option: str, bound: int) -> str:
    if bound == 0:
        return ""
    smaller = _ADVISED[option] if bound < 0 else min(bound - 1, _ADVISED[option])
    return f"; --{option.replace('_', '-')} {smaller} ({option}={smaller}) shortens this"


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


def as_causallearn_test(table: CodedTable, p_value: PValue) -> Any:
    return CIT(table.values, registered_name(), p_value=p_value)
