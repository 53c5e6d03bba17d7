"""The one place that writes a file: all of it, or nothing."""

import os
import secrets
import shutil
from pathlib import Path

from pag_equiv.errors import PagEquivError

from .source import FilePath


def write_whole(path: FilePath, content: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves any earlier file as it was."""
    target = Path(path).expanduser()
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(content)
            return
        target = target.resolve()
        draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PagEquivError(
            f"{path}: Cannot write it: {error.strerror}. Check the path."
        ) from error


def require_folder(path: FilePath) -> None:
    """Fail before long work, not after it."""
    target = Path(path).expanduser()
    if target.is_dir() or not target.parent.is_dir():
        raise PagEquivError(f"{path}: Cannot write it. Name a file in a folder that exists.")
