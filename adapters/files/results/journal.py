"""What a study and an evaluation share: one writer, one set of settings, lines that last."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pag_equiv.errors import PagEquivError


@contextmanager
def sole_writer(path: Path, work: str) -> Iterator[None]:
    """The system frees the lock when its process dies, so a kill leaves nothing to clear up."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise PagEquivError(
            f"{path}: Another {work} is writing to it. Wait for that one."
        ) from None
    except OSError as error:
        raise PagEquivError(f"{path}: Cannot write it: {error.strerror}.") from None
    try:
        yield
    finally:
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()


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
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise PagEquivError(
            f"{path}: Cannot add to it: {error.strerror}. Mend that, and run again to go on."
        ) from error
