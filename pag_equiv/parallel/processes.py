"""Worker processes on this machine, none of which outlives its parent.

Each has a pipe of its own and one task at a time. In a pool with a shared queue, such as joblib's,
one death breaks every worker, and nothing says which task caused it.
"""

import atexit
import multiprocessing
import os
import signal
import site
import sys
import sysconfig
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any
from weakref import WeakSet

import psutil
from joblib import parallel_config
from joblib.externals.loky.backend import get_context

from .failures import TimeLimitError, WorkerDiedError
from .messages import Parcel, answer

# A worker takes seconds to import its libraries, so it is kept this long for the next call.
SECONDS_IDLE = 10.0
_STARTED = b""
_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages())

# Each module's spec, which a reload replaces, and the time at which its file was written.
_Code = dict[str, tuple[object, int]]

_lock = threading.RLock()
_living: WeakSet["Worker"] = WeakSet()
_idle: dict["Worker", threading.Timer] = {}


class Worker:
    """One process, started with these additions to its environment."""

    def __init__(self, environment: Mapping[str, str], code: _Code) -> None:
        self.environment, self._code = environment, code
        self.started_at: float | None = None
        context = get_context("loky")  # it does not run the user's script again, as spawn would
        self.pipe, their_pipe = context.Pipe()
        their_lifeline, self._lifeline = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_serve, args=(their_pipe, their_lifeline), env=dict(environment), daemon=True
        )
        with _lock, _allowed_children():
            self._process.start()
            _living.add(self)
        their_pipe.close()
        their_lifeline.close()

    def _is_alive(self) -> bool:
        """If the caller ignores SIGCHLD, Python never learns that a process has ended."""
        return bool(self._process.is_alive()) and psutil.pid_exists(self._process.pid)

    @classmethod
    def hired(cls, environment: Mapping[str, str]) -> "Worker":
        """Return an idle worker that has the caller's present code, or else a new one."""
        code = _loaded_code()
        with _lock:
            for worker in [each for each in _idle if each.environment == environment]:
                _idle.pop(worker).cancel()
                if worker._is_alive() and _is_unchanged(worker._code, code):
                    worker._code |= code
                    return worker
                worker.kill()
        return cls(environment, code)

    def release(self) -> None:
        """Keep the worker for a while, in case more work comes."""

        def retire() -> None:
            with _lock:
                if _idle.get(self) is timer:
                    del _idle[self]
                    self.kill()

        timer = threading.Timer(SECONDS_IDLE, retire)
        timer.daemon = True
        with _lock:
            _idle[self] = timer
        timer.start()

    def send(self, parcel: Parcel, task: bytes) -> None:
        """Begin a task."""
        self.started_at = None
        with suppress(ConnectionError):  # `reply` reports a death
            self.pipe.send((sys.path, os.getcwd(), parcel, task))

    def reply(self) -> bytes | WorkerDiedError | None:
        """Return the task's `answer`, or how the process died, or ``None`` while it runs."""
        is_alive = self._is_alive()
        with suppress(EOFError, OSError):
            while self.pipe.poll():
                message: bytes = self.pipe.recv_bytes()
                if message != _STARTED:
                    return message
                self.started_at = time.monotonic()
            if is_alive:
                return None
        self._process.join(1)
        self.kill()
        return WorkerDiedError(_cause_of_death(self._process.exitcode))

    def kill(self) -> None:
        """End the process, and all that it has started."""
        with _lock:
            if self not in _living:
                return
            _living.discard(self)
        if self._is_alive():
            _kill_family(self._process.pid)
        elif sys.platform != "win32":  # its children have lost their parent, but not their group
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.join()
        self._close()

    def _close(self) -> None:
        self.pipe.close()
        self._lifeline.close()


def on_processes(
    parcel: Parcel, tasks: Iterable[bytes], count: int, environment: Mapping[str, str]
) -> Generator[tuple[int, bytes | WorkerDiedError], None, None]:
    """Yield each task's position and reply, from ``count`` workers. One that dies is replaced."""
    waiting = enumerate(tasks)
    free: deque[Worker] = deque()
    busy: dict[Worker, int] = {}

    def begin_next() -> None:
        if upcoming := next(waiting, None):
            worker = free.popleft() if free else Worker.hired(environment)
            busy[worker] = upcoming[0]
            worker.send(parcel, upcoming[1])

    try:
        free.extend(Worker.hired(environment) for _ in range(count))
        for _ in range(count):
            begin_next()
        while busy:
            # A dead worker's pipe stays open if a child of its own has inherited it.
            wait([worker.pipe for worker in busy], timeout=1)
            for worker in list(busy):
                if (reply := worker.reply()) is not None:
                    position = busy.pop(worker)
                    if isinstance(reply, bytes):
                        free.append(worker)
                    begin_next()
                    yield position, reply
    finally:
        for worker in busy:
            worker.kill()
        for worker in free:
            worker.release()


def on_one_process(
    parcel: Parcel, task: bytes, limit: float = float("inf")
) -> bytes | WorkerDiedError:
    """Return one task's reply. Loading its libraries does not count against ``limit`` seconds."""
    worker = Worker.hired({})
    try:
        worker.send(parcel, task)
        while (reply := worker.reply()) is None:
            left = 1.0
            if worker.started_at is not None:
                left = worker.started_at + limit - time.monotonic()
            if left <= 0:
                raise TimeLimitError(f"Stopped at the time limit of {limit:g} s.")
            wait([worker.pipe], timeout=min(left, 1))
    except BaseException:
        worker.kill()
        raise
    if isinstance(reply, bytes):
        worker.release()
    return reply


def _serve(pipe: Any, lifeline: Any) -> None:
    """The whole life of a worker."""
    _end_with_parent(lifeline)
    multiprocessing.current_process().daemon = False  # a learner may start processes too
    # As on joblib's own workers, a nested loop gets threads.
    with suppress(EOFError, ConnectionError), parallel_config(backend="threading"):
        while True:
            sys.path[:], folder, parcel, task = pipe.recv()
            os.chdir(folder)
            reply = answer(parcel, task, lambda: pipe.send_bytes(_STARTED))
            for stream in sys.stdout, sys.stderr:  # a kill would lose what the learner printed
                with suppress(OSError, ValueError, AttributeError):
                    stream.flush()
            pipe.send_bytes(reply)


def _end_with_parent(lifeline: Any) -> None:
    """Nothing is ever written to the lifeline. The system closes it, however the parent ends."""

    def watch() -> None:
        with suppress(OSError):
            lifeline.poll(None)
        _kill_family(os.getpid())

    # Ctrl-C is the parent's to handle. A group of its own also names all that the worker starts.
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        os.setsid()
    if sys.platform == "linux":
        import fcntl

        # The kernel itself kills the group, even while compiled code keeps the thread from running.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, fcntl.fcntl(lifeline, fcntl.F_GETFL) | os.O_ASYNC)
    threading.Thread(target=watch, daemon=True).start()


def _loaded_code() -> _Code:
    """IPython reloads by patching a module, so look at the files too, but for the libraries'."""
    code = {}
    for name, module in list(sys.modules.items()):
        attributes, written = getattr(module, "__dict__", {}), 0
        file = attributes.get("__file__")
        if isinstance(file, str) and not file.startswith(_LIBRARIES):
            with suppress(OSError):
                written = os.stat(file).st_mtime_ns
        code[name] = attributes.get("__spec__"), written
    return code


def _is_unchanged(before: _Code, now: _Code) -> bool:
    return all(
        name in now and now[name][0] is spec and now[name][1] == written
        for name, (spec, written) in before.items()
    )


def _kill_family(pid: int) -> None:
    with suppress(psutil.Error):
        head = psutil.Process(pid)
        for member in [*head.children(recursive=True), head]:
            with suppress(psutil.Error):
                member.kill()


def _cause_of_death(code: int | None) -> str:
    if code is None:
        return "The worker process ended. Check the learner on these data, and the free memory."
    if code >= 0:
        return f"The worker process ended with exit code {code}. Check the learner on these data."
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    if name == "SIGKILL":
        return (
            "The worker process was killed (SIGKILL), most often for lack of memory. "
            "Use fewer jobs, or a machine with more memory."
        )
    return f"The worker process was ended by {name}. Check the learner on these data."


@contextmanager
def _allowed_children() -> Iterator[None]:
    """Python forbids a daemon, such as Dask's worker, children that it might orphan. Ours end."""
    process = multiprocessing.current_process()
    was_daemon, process.daemon = process.daemon, False
    try:
        yield
    finally:
        process.daemon = was_daemon


@atexit.register
def _kill_all() -> None:
    for worker in list(_living):
        worker.kill()


def _disown_all() -> None:
    """A forked copy of the parent must neither use its workers nor keep them alive."""
    global _lock
    _lock = threading.RLock()
    for worker in list(_living):
        worker._close()
    _living.clear()
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)
