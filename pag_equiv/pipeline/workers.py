"""Call a learner, time it, and stop it at a limit."""

import multiprocessing
import threading
import time
from typing import Any

import pandas as pd
from joblib.externals.loky import ProcessPoolExecutor

from ..graph.mixed_graph import MixedGraph, require_graph
from .learners import Learner

_this_thread = threading.local()


class TimeLimitError(Exception):
    """The learner was stopped."""


def timed(learner: Learner, data: pd.DataFrame) -> tuple[MixedGraph, float]:
    started = time.perf_counter()
    graph = learner(data)
    seconds = time.perf_counter() - started
    require_graph(graph)
    return graph, seconds


def timed_within(limit: float, learner: Learner, data: pd.DataFrame) -> tuple[MixedGraph, float]:
    """As `timed`, in a process of its own: only that can be stopped wherever it is."""
    executor, _this_thread.executor = getattr(_this_thread, "executor", None), None
    executor = executor or ProcessPoolExecutor(max_workers=1, timeout=10)
    process = multiprocessing.current_process()
    was_daemon, process.daemon = process.daemon, False  # Dask's workers may have no children
    try:
        executor.submit(_receive, learner).result()
        future = executor.submit(timed, learner, data)
        try:
            outcome: tuple[MixedGraph, float] = future.result(limit)
        except TimeoutError:
            if future.done() and future.exception():
                raise
            raise TimeLimitError(f"Stopped at the time limit of {limit:g} s.") from None
    except BaseException:
        executor.shutdown(wait=True, kill_workers=True)
        raise
    finally:
        process.daemon = was_daemon
    _this_thread.executor = executor
    return outcome


def _receive(learner: Any) -> None:
    """Unpickling a learner imports its libraries, which should not count against its time."""
