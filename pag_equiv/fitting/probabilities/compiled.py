"""Compile the chains' inner loops with numba, on first use, and keep the result on disk.

Compiled functions keep to plain loops over arrays, since whole-array expressions take numba many
times as long to compile. Its cache notices only a change in the file of the entry point: after
editing a part, touch ``walk.py``.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# numba has no build for the newest Pythons on Intel Macs. The same code then runs as it is.
IS_COMPILED = find_spec("numba") is not None


def _compiled(
    function: Callable[Arguments, Result], **options: bool | str
) -> Callable[Arguments, Result]:
    if not IS_COMPILED:
        return function
    made = import_module("numba").njit(
        error_model="numpy", fastmath={"reassoc", "contract"}, no_cfunc_wrapper=True, **options
    )
    return cast(Callable[Arguments, Result], made(function))


def part(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that only compiled code calls. A call from Python would crash."""
    return _compiled(function, no_cpython_wrapper=True)


def entry_point(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The cache stays out of the package: pip would leave it there, to shadow the next install."""
    if not IS_COMPILED:
        return function
    config = vars(import_module("numba").config)
    stated = config["CACHE_DIR"]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    config["CACHE_DIR"] = stated or str(Path(caches, "pag-equiv"))
    try:
        return _compiled(function, nogil=True, cache=True)
    except RuntimeError:  # no folder for the cache can be written to
        return _compiled(function, nogil=True)
    finally:
        config["CACHE_DIR"] = stated


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """As `part`, for a large function with one caller: each level of calls compiles it again."""
    return _compiled(function, no_cpython_wrapper=True, inline="always")


_helpers: list["subprocess.Popen[bytes]"] = []


@contextmanager
def compiling_beside() -> Iterator[None]:
    """Let another process fill the cache, while this one does what comes before the chains."""
    code = f"import gc; gc.disable(); from {__package__}.chains import compile_walk; compile_walk()"
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-P", "-c", code], stdout=quiet, stderr=quiet) as helper:
        _helpers.append(helper)
        try:
            yield
        finally:
            _helpers.remove(helper)
            helper.kill()


def wait_for_compiling() -> None:
    for helper in _helpers:
        helper.wait()
