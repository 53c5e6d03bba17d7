"""What a study and an evaluation share: one writer, one set of settings, lines that last."""

import errno
import inspect
import json
import os
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from pag_equiv.errors import PagEquivError

from ..target import UNSUPPORTED, remove_abandoned_drafts, write_through

# Where there are no locks, a writer renews its marker so often, and one this old is abandoned.
SECONDS_TO_RENEW, SECONDS_TO_EXPIRE = 10.0, 300.0


@contextmanager
def sole_writer(path: Path, work: str) -> Iterator[None]:
    """Keep other writers from the file, by whatever link they reach it.

    The system frees a lock when its process dies, and the next writer removes its drafts. On a
    file system without locks, as many clusters have, a marker file stands in.
    """
    real = Path(os.path.realpath(path))
    with ExitStack() as stack:
        try:
            if not stack.enter_context(_lock(real.with_name(f".{real.name}.lock"))):
                stack.enter_context(_marker(real.with_name(f".{real.name}.writer"), path, work))
        except Timeout:
            raise PagEquivError(
                f"{path}: Another {work} is writing to it. Wait for that one."
            ) from None
        except OSError as error:
            raise PagEquivError(
                f"{path}: Cannot write it: {error.strerror}. Check the path."
            ) from None
        remove_abandoned_drafts(real.parent, SECONDS_TO_EXPIRE)
        yield


@contextmanager
def _lock(path: Path) -> Iterator[bool]:
    """Yield whether the file system has locks."""
    # filelock's own stand-in never expires after a kill on another machine.
    has_stand_in = "fallback_to_soft" in inspect.signature(BaseFileLock.__init__).parameters
    options: dict[str, Any] = {"fallback_to_soft": False} if has_stand_in else {}
    lock = FileLock(path, timeout=0, **options)
    try:
        lock.acquire()
    except NotImplementedError:  # an older filelock's word for ENOSYS
        pass
    except OSError as error:
        if error.errno not in {errno.ENOLCK, *UNSUPPORTED}:
            raise
    try:
        yield lock.is_locked
    finally:
        # Once the file is gone another writer may make it anew, so it must be removed only once.
        if not (lock.is_locked and _release_removes_file()):
            with suppress(OSError):
                path.unlink()
        lock.release()


@cache
def _release_removes_file() -> bool:
    """Some releases of filelock do, and others do not. In doubt, a file left over does no harm."""
    with suppress(OSError, NotImplementedError), TemporaryDirectory() as folder:
        with FileLock(trial := Path(folder, "lock")):
            pass
        return not trial.exists()
    return True


@contextmanager
def _marker(marker: Path, path: Path, work: str) -> Iterator[None]:
    """Hold a file that only one process can create, and that says who has it."""
    own = json.dumps({"host": socket.gethostname(), "process": os.getpid()})
    with suppress(FileNotFoundError):
        if _is_abandoned(marker):
            marker.unlink()
    try:
        with marker.open("x") as file:
            file.write(own)
    except FileExistsError:
        raise PagEquivError(
            f"{path}: Another {work} is writing to it. Wait for that one. If it was killed, wait "
            f"{SECONDS_TO_EXPIRE / 60:g} minutes, or delete {marker}."
        ) from None
    is_over = threading.Event()

    def renew() -> None:
        while not is_over.wait(SECONDS_TO_RENEW):
            with suppress(OSError):
                os.utime(marker)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
        with suppress(OSError):
            if marker.read_text() == own:
                marker.unlink()


def _is_abandoned(marker: Path) -> bool:
    import psutil

    with suppress(ValueError, LookupError, TypeError):  # its writer may be halfway through it
        owner = json.loads(marker.read_text())
        if owner["host"] == socket.gethostname() and not psutil.pid_exists(owner["process"]):
            return True
    return time.time() - marker.stat().st_mtime > SECONDS_TO_EXPIRE


def require_same_settings(
    path: Path, work: str, found: Mapping[str, Any], wanted: Mapping[str, Any]
) -> None:
    if changed := [
        f"{key} {found.get(key)!r}, not {value!r}"
        for key, value in wanted.items()
        if found.get(key) != value
    ]:
        raise PagEquivError(
            f"{path}: It holds {work} with other settings: {'; '.join(changed)}. "
            f"Use those settings, or another {'folder' if path.is_dir() else 'file'}."
        )


def append(path: Path, line: bytes) -> None:
    """Return only once the line is on the disk."""
    try:
        with path.open("ab") as file:
            write_through(file, line)
    except OSError as error:
        raise PagEquivError(
            f"{path}: Cannot add to it: {error.strerror}. Put that right, and run again to go on."
        ) from error
