"""The ways in which a worker fails, and how to tell those from a learner's own errors."""

import builtins
import re

from ..errors import PagEquivError

WITHOUT_WORKERS = "run in one process: one job, no Dask scheduler and no time limit"


class WorkerDiedError(PagEquivError):
    """The process that was running a task ended without a result.

    A study or an evaluation counts that run as failed and goes on. `bootstrap` raises this error.

    Examples
    --------
    >>> import os
    >>> import pandas as pd
    >>> from pag_equiv.pipeline import bootstrap
    >>> try:
    ...     bootstrap(pd.DataFrame({"A": [1, 2]}), lambda data: os._exit(3), 1, seed=0, jobs=2)
    ... except WorkerDiedError as error:
    ...     print(error)
    The worker process ended with exit code 3. Check the learner on these data.
    """


class TransferError(PagEquivError):
    """Work cannot reach a worker, or its result cannot come back.

    Most often the learner cannot be pickled, or a worker lacks its module. Every task would fail
    alike, so this ends a study or an evaluation too.

    Examples
    --------
    >>> import threading
    >>> import pandas as pd
    >>> from pag_equiv.pipeline import bootstrap
    >>> lock = threading.Lock()
    >>> try:
    ...     bootstrap(pd.DataFrame({"A": [1, 2]}), lambda data: lock, 1, seed=0, jobs=2)
    ... except TransferError as error:
    ...     print(str(error).partition(",")[0])
    The learner cannot be sent to a worker
    """


class TimeLimitError(Exception):
    """A task was stopped at its time limit."""


_SYSTEM_ERRORS = [
    name
    for name, kind in vars(builtins).items()
    # A learner raises TimeoutError to give up by a limit of its own.
    if isinstance(kind, type) and issubclass(kind, OSError | ImportError) and name != "TimeoutError"
]
# The last two are loky's, which release 0.2.0 saved.
_WORKER_ERRORS = ["WorkerDiedError", "TransferError", "TerminatedWorkerError", "BrokenProcessPool"]
_OF_THE_MACHINE = re.compile(
    rf"(\w*MemoryError|{'|'.join(_SYSTEM_ERRORS + _WORKER_ERRORS)}):"
    r"|RuntimeError: can't start new thread"
)


def failure_text(error: BaseException) -> str:
    """Return an error's type and message, on one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())


def is_machine_failure(failure: str) -> bool:
    """Say whether a run might succeed when tried again, given its error as `failure_text`.

    That is so if it ran out of memory, lost its process, lacked a module, or met an error of the
    operating system. The text decides, since that is what a study or an evaluation has saved.
    """
    return bool(_OF_THE_MACHINE.match(failure))
