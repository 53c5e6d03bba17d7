"""What each learner needs around a call of causal-learn: checks, silence and a sign of life."""

import io
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any, TextIO

from pag_equiv.checks import real, whole
from pag_equiv.errors import PagEquivError
from pag_equiv.fitting.independence import PValue
from pag_equiv.fitting.tables import Table
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.progress import shown

from ..matrices.arrays import from_numpy

_SECONDS_TO_COUNTER = 3

_silence_lock = threading.Lock()
_replaced_stdout: list[TextIO] = []


def checked_options(alpha: float, depth: int) -> tuple[float, int]:
    """Return plain numbers, for causal-learn refuses numpy's."""
    if not 0 < real("alpha", alpha) < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    return float(alpha), whole("depth", int(depth) if real("depth", depth) % 1 == 0 else depth, -1)


def as_graph(marks: Any, table: Table, kind: str) -> MixedGraph:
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
def watched(p_value: PValue, progress: bool) -> Iterator[PValue]:
    """Count the tests of a long run on stderr, and say how to shorten it."""
    if not progress:
        yield p_value
        return
    label = "Still testing; a small --depth (depth=) shortens this"
    ticks = iter(shown(count(), label, delay=_SECONDS_TO_COUNTER))

    def counted(x: int, y: int, given: Sequence[int]) -> float:
        next(ticks)
        return p_value(x, y, given)

    try:
        yield counted
    finally:
        ticks.close()  # type: ignore[attr-defined]  # tqdm's iterator is a generator
