"""The one way that work goes to workers: processes here, or a Dask cluster.

Whoever calls `as_finished` can rely on this:

- It never waits for a worker that is gone, and a worker's death costs only the task that it had.
- No process that it starts outlives the caller, or goes on once the caller stops reading.
- A task's warnings and errors reach the caller, as if the task had run there.

joblib's ``parallel_config`` chooses where the work goes. joblib is loaded on first use.
"""

import os
import sys
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any, TypeVar

from ..errors import PagEquivError
from ..progress import with_heartbeat
from .failures import failure_text
from .messages import packed, parcel_of, result_of

Task = TypeVar("Task")
Result = TypeVar("Result")

# As in loky. Before Python 3.13, one wait takes at most 63 pipes there.
_MOST_ON_WINDOWS = 61


def as_finished(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None,
    label: str | None,
    advice: str | None = None,
    *,
    if_lost: Callable[[Task, str], Result] | None = None,
) -> Iterator[Result]:
    """Call a function on each task, and yield each result as soon as it is ready.

    Parameters
    ----------
    work : callable
        The function. For workers it must be picklable, as must its tasks and results.
    tasks : sequence
        The argument of each call.
    jobs : int or None
        Number of worker processes, or -1 for every core. With 1 the work runs in this process, as
        it does with None unless joblib's ``parallel_config`` says otherwise.
    label : str or None
        The name under which to show progress. None shows nothing.
    advice : str, optional
        Shown beside the progress while a task is slow.
    if_lost : callable, optional
        Gives the result of a task whose worker died, from the task and a line on the cause.

    Yields
    ------
    object
        The results, in the order that they finish.

    Raises
    ------
    PagEquivError
        If the work cannot reach the workers, a cluster is gone or empty, or a worker dies and
        there is no ``if_lost``. An error of ``work`` is raised as it is.

    Examples
    --------
    >>> sorted(as_finished(abs, [-2, 1], jobs=1, label=None))
    [1, 2]
    """
    if jobs is not None and (not isinstance(jobs, Integral) or jobs == 0):
        raise PagEquivError(
            f"jobs cannot be {jobs!r}. Give a number of workers, or -1 for every core."
        )
    if tasks:
        with closing(_results(work, tasks, jobs, if_lost)) as results:
            yield from with_heartbeat(results, label, len(tasks), advice) if label else results


def _results(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None,
    if_lost: Callable[[Task, str], Result] | None,
) -> Generator[Result, None, None]:
    from joblib.parallel import LokyBackend, MultiprocessingBackend, get_active_backend

    from .cluster import on_cluster
    from .processes import on_processes

    backend, configured = get_active_backend()
    if type(backend).__name__ == "DaskDistributedBackend":
        replies = on_cluster(parcel_of(work), map(packed, tasks), backend)
    elif (count := backend.effective_n_jobs(jobs or configured or backend.default_n_jobs)) == 1:
        yield from map(work, tasks)
        return
    elif isinstance(backend, LokyBackend | MultiprocessingBackend):
        if sys.platform == "win32":
            count = min(count, _MOST_ON_WINDOWS)
        limits = _thread_limits(backend, count)
        replies = on_processes(parcel_of(work), map(packed, tasks), min(count, len(tasks)), limits)
    elif not backend.supports_return_generator:
        raise PagEquivError(
            f"joblib's {type(backend).__name__} cannot hand back each result as it finishes. In "
            "parallel_config, choose 'loky', 'threading' or 'dask'."
        )
    else:
        yield from _on_other_backend(work, tasks, count)
        return
    warned: dict[Any, Any] = {}
    with closing(replies):
        for position, reply in replies:
            if isinstance(reply, bytes):
                yield result_of(reply, warned)
            elif if_lost is None:
                raise reply
            else:
                yield if_lost(tasks[position], failure_text(reply))


def _thread_limits(backend: Any, workers: int) -> dict[str, str]:
    """Share the cores among the workers' numerical libraries, as joblib does."""
    from joblib import cpu_count

    share, stated = str(max(cpu_count() // workers, 1)), backend.inner_max_num_threads
    return {
        name: str(stated) if stated else os.environ.get(name, share)
        for name in backend.MAX_NUM_THREADS_VARS
    }


def _on_other_backend(
    work: Callable[[Task], Result], tasks: Sequence[Task], count: int
) -> Iterator[Result]:
    """Leave to joblib a back end that the user chose, such as threads."""
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=count, batch_size=1, return_as="generator_unordered")
    results = parallel(delayed(work)(task) for task in tasks)
    try:
        for result in results:  # noqa: UP028 - `yield from` would close it before the filter is set
            yield result
    finally:
        # joblib would advise the user on how to write this loop.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            results.close()
