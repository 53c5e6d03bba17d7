"""Tasks on a Dask cluster.

They go straight to Dask's client. joblib's back end for Dask waits for ever on a task that Dask
itself fails, and runs in the caller if the cluster has one thread.
"""

import secrets
import time
import warnings
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from ..errors import PagEquivError
from .failures import TransferError, WorkerDiedError, failure_text
from .messages import Parcel, answer
from .processes import on_one_process

# Enough to keep a large cluster busy, and few enough for its scheduler.
_MOST_SUBMITTED = 2000
# A worker that has died takes a while to start again.
_SECONDS_TO_RESTART = 20


def on_cluster(
    parcel: Parcel, tasks: Iterable[bytes], backend: Any
) -> Generator[tuple[int, bytes | WorkerDiedError], None, None]:
    """Yield each task's position and reply, from the cluster of joblib's Dask ``backend``."""
    client, call = backend.client, secrets.token_hex(8)
    waiting, health = enumerate(tasks), _Health(client, backend.wait_for_workers_timeout)
    finished: SimpleQueue[Any] = SimpleQueue()
    running: dict[Any, int] = {}
    health.require()
    # As a task, the function and its data travel once, and Dask can restore them after a death.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(list, list(parcel), key=f"pag-equiv-function-{call}")
    try:
        while True:
            for position, task in islice(waiting, _MOST_SUBMITTED - len(running)):
                key = f"pag-equiv-{call}-{position}"
                future = client.submit(_attempt, shared, task, f"begun-{key}", key=key)
                running[future] = position
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=0.5)
            except Empty:
                health.require()
            else:
                yield running.pop(future), _reply_of(future, health)
    finally:
        if client.status == "running":
            with suppress(Exception):
                client.cancel([*running, shared])


class _Health:
    """Whether there is still a cluster to wait for."""

    def __init__(self, client: Any, patience: float | None) -> None:
        self._client, self._patience = client, patience or 0
        self._address = getattr(client.scheduler, "address", "its address")
        self._last_seen = time.monotonic()

    def require(self) -> None:
        if self.threads():
            self._last_seen = time.monotonic()
            self._patience = max(self._patience, _SECONDS_TO_RESTART)
        elif time.monotonic() - self._last_seen >= self._patience:
            lack = f"had no worker for {self._patience:g} s" if self._patience else "no worker"
            raise PagEquivError(
                f"The Dask scheduler at {self._address} has {lack}. "
                f"Start one with 'dask worker {self._address}', and run again."
            )

    def threads(self) -> int:
        if self._client.status == "running":
            with suppress(OSError):
                return sum(self._client.nthreads().values())
        raise PagEquivError(
            f"The connection to the Dask scheduler at {self._address} was lost. "
            "Check that it is running, and run again."
        )


def _reply_of(future: Any, health: _Health) -> bytes | WorkerDiedError:
    from distributed import KilledWorker

    while True:
        try:
            reply: bytes | WorkerDiedError = future.result(timeout=2)
        except TimeoutError as error:
            if future.status == "error":
                raise _not_run(error) from error
            health.require()  # the result was lost with its worker, and is being made again
        except KilledWorker:
            return WorkerDiedError(
                "Each Dask worker that took this task died, most often for lack of memory. "
                "See the workers' logs."
            )
        except Exception as error:
            health.threads()
            raise _not_run(error) from error
        else:
            return reply


def _not_run(error: Exception) -> TransferError:
    return TransferError(
        f"Dask could not run a task ({failure_text(error)}). Check that the scheduler and every "
        "worker have the same versions of Python, Dask and pag-equiv as here."
    )


def _attempt(parcel: list[Any], task: bytes, mark: str) -> bytes | WorkerDiedError:
    """Run a task on a Dask worker. If one has died under it, use a process that can be spared.

    Dask would else hand a task that crashes to one worker after another, and then fail the tasks
    that shared those workers too.
    """
    from distributed import Event

    begun: Any = Event(mark)  # type: ignore[no-untyped-call]
    is_suspect = begun.is_set()
    begun.set()
    try:
        return (on_one_process if is_suspect else answer)(Parcel(*parcel), task)
    finally:
        begun.clear()
