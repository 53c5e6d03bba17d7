"""Call a learner, and spread such calls over joblib's workers."""

import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import pandas as pd
from joblib import Parallel, delayed
from joblib.externals.loky import ProcessPoolExecutor

from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph, require_graph
from ..progress import with_heartbeat
from .learners import Learner

Task = TypeVar("Task")
Result = TypeVar("Result")

_this_thread = threading.local()


class TimeLimitError(Exception):
    """The learner was stopped."""


def as_finished(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None,
    label: str | None,
    advice: str | None = None,
) -> Iterator[Result]:
    """Yield each result as soon as it is ready. With a ``label``, show progress under it.

    ``advice`` is shown while a task is slow.
    """
    if jobs == 0:
        raise PagEquivError("jobs cannot be 0. Give a number of workers, or -1 for every core.")
    if tasks:
        # The timeout also ends workers whose parent was killed.
        parallel = Parallel(
            n_jobs=jobs, batch_size=1, return_as="generator_unordered", idle_worker_timeout=10
        )
        results = parallel(delayed(work)(task) for task in tasks)
        yield from with_heartbeat(results, label, len(tasks), advice) if label else results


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
