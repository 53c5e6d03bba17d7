"""The ways in which a worker fails, and how to tell those from a learner's own errors."""

import builtins
import re

from ..errors import PagEquivError

WITHOUT_WORKERS = "run in one process: one job, no Dask scheduler and no time limit"


class WorkerDiedError(PagEquivError):
    """The process that was running a task ended without a result."""


class TransferError(PagEquivError):
    """Work cannot reach a worker, or its result cannot come back. Every task would fail alike."""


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


def described(error: BaseException) -> str:
    """Return an error's type and message, on one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())


def is_machine_failure(failure: str) -> bool:
    """Say whether a run might succeed on another day, given its error as `described`.

    That is so if it ran out of memory, lost its process, lacked a module, or met an error of the
    operating system. The text decides, since that is what a study or an evaluation has saved.
    """
    return bool(_OF_THE_MACHINE.match(failure))
