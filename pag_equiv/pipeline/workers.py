"""Call a learner, time it, and stop it at a limit."""

import time
from functools import partial

import pandas as pd

from ..data.correlations import Covariance
from ..graph.mixed_graph import MixedGraph, require_graph
from ..parallel.messages import packed, parcel_of, result_of
from .learners import Learner

# A warning that every run gives is shown once, as it is without a time limit.
_warned: dict[str, object] = {}


def timed(learner: Learner, data: pd.DataFrame | Covariance) -> tuple[MixedGraph, float]:
    """Return the learner's graph, and the seconds that it took."""
    started = time.perf_counter()
    graph = learner(data)
    seconds = time.perf_counter() - started
    require_graph(graph)
    return graph, seconds


def timed_within(limit: float, learner: Learner, data: pd.DataFrame) -> tuple[MixedGraph, float]:
    """As `timed`, in a process of its own: only that can be stopped wherever it is."""
    from ..parallel.processes import on_one_process

    reply = on_one_process(parcel_of(partial(timed, learner)), packed(data), limit)
    if not isinstance(reply, bytes):
        raise reply
    outcome: tuple[MixedGraph, float] = result_of(reply, _warned)
    return outcome
