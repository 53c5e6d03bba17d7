"""Spread work over joblib's workers. joblib is loaded on first use."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .errors import PagEquivError
from .progress import with_heartbeat

Task = TypeVar("Task")
Result = TypeVar("Result")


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
        from joblib import Parallel, delayed

        # The timeout also ends workers whose parent was killed.
        parallel = Parallel(
            n_jobs=jobs, batch_size=1, return_as="generator_unordered", idle_worker_timeout=10
        )
        results = parallel(delayed(work)(task) for task in tasks)
        yield from with_heartbeat(results, label, len(tasks), advice) if label else results
