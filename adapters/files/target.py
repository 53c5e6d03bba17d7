"""The one place that writes a file: all of it, or nothing."""

import errno
import os
import re
import secrets
import shutil
import socket
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pag_equiv.errors import PagEquivError

from .source import FilePath

# How a network file system says that it lacks a feature.
UNSUPPORTED = {errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL}


def write_whole(path: FilePath, content: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves any earlier file as it was."""
    target = Path(path).expanduser()
    with _errors_named(path):
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(content)
            return
        with _draft_of(target := Path(os.path.realpath(target)), path) as draft:
            with draft.open("wb") as file:
                write_through(file, content)
            with suppress(OSError):  # there is no earlier file, or the file system has no modes
                shutil.copymode(target, draft)
            draft.replace(target)


def write_through(file: BinaryIO, content: bytes) -> None:
    """Return only once the content is on the disk, where the file system can promise that."""
    file.write(content)
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise


def require_writable(path: FilePath) -> None:
    """Fail before long work, not after it, if `write_whole` would fail. Nothing is changed."""
    require_file_name(path)
    target = Path(path).expanduser()
    with _errors_named(path):
        if target.is_file() or not target.exists():
            with _draft_of(Path(os.path.realpath(target)), path):
                pass


def require_file_name(path: FilePath) -> None:
    """Refuse a folder, and a file in a folder that does not exist."""
    target = Path(path).expanduser()
    with _errors_named(path):
        if target.is_dir() or not target.parent.is_dir():
            raise PagEquivError(f"{path}: Cannot write it. Name a file in a folder that exists.")


def remove_abandoned_drafts(folder: Path, seconds: float) -> None:
    """Remove what a killed `write_whole` left. Its writer is gone, or it is ``seconds`` old."""
    import psutil

    for draft in folder.glob(".pag-equiv-*.tmp"):
        if found := re.fullmatch(r"\.pag-equiv-(\w{8})-(\d{1,9})-\w{8}\.tmp", draft.name):
            with suppress(OSError):
                has_died = found[1] == _machine() and not psutil.pid_exists(int(found[2]))
                if has_died or time.time() - draft.stat().st_mtime > seconds:
                    draft.unlink()


def _machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"


@contextmanager
def _draft_of(target: Path, name: FilePath) -> Iterator[Path]:
    # A rename asks only the folder's permission, and root's write asks none.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PagEquivError(f"{name}: It is read-only. Make it writable, or choose another name.")
    draft = target.with_name(f".pag-equiv-{_machine()}-{os.getpid()}-{secrets.token_hex(4)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _errors_named(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = "Free some space, or write elsewhere." if is_full else "Check the path."
        raise PagEquivError(f"{path}: Cannot write it: {error.strerror}. {cure}") from error
