"""Call a learner, time it, and stop it at a limit."""

import os
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from ..data.correlations import Covariance
from ..graph.mixed_graph import MixedGraph, require_graph
from ..parallel.messages import packed, parcel_of, result_of
from .learners import Learner

Result = TypeVar("Result")

# A warning that every run gives is shown once, as it is without a time limit.
_warned: dict[str, object] = {}


def timed(learner: Learner, data: pd.DataFrame | Covariance) -> tuple[MixedGraph, float]:
    """Return the learner's graph, and the seconds that it took."""
    started = time.perf_counter()
    graph = learner(data)
    seconds = time.perf_counter() - started
    require_graph(graph)
    return graph, seconds


def within(limit: float, work: Callable[[pd.DataFrame], Result], data: pd.DataFrame) -> Result:
    """Do the work in a process of its own: only that can be stopped wherever it is."""
    from ..parallel.processes import on_one_process

    reply = on_one_process(parcel_of(work), packed(data), limit)
    if not isinstance(reply, bytes):
        raise reply
    result: Result = result_of(reply, _warned)
    return result


def cpu_time() -> float:
    """Return a clock of CPU seconds, which counts the programs that a learner ran and waited for.

    Off the main thread, as on Dask, other runs share the process, so only this thread counts.
    """
    if threading.current_thread() is not threading.main_thread():
        return time.thread_time()
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system
