"""What travels between the caller and a worker.

Both directions are plain bytes, packed and unpacked here. So whatever cannot be pickled or loaded
becomes an error that names its cause, and never breaks the channel that carries it.
"""

import os
import pickle
import secrets
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any, NamedTuple

from ..errors import Note
from .failures import WITHOUT_WORKERS, TransferError, failure_text

# causal-learn keeps the tests given to its register_ci_test in a global, which a worker lacks.
_TESTS_MODULE, _OWN_TEST = "causallearn.utils.cit", "pag_equiv"
_INTERPRETER = secrets.token_hex(8)

_Warned = tuple[str, type[Warning], str, int]
_this_thread = threading.local()
_recording_lock = threading.Lock()
_recording_threads: set[int] = set()
_recording = ExitStack()


class Parcel(NamedTuple):
    """A pickled function, the registered tests that it may ask for, and the process it is from."""

    function: bytes
    tests: dict[str, bytes | str]
    sender: tuple[str, int]


class _RemoteTraceback(Exception):
    """Where on the worker an error arose."""


def parcel_of(function: Callable[[Any], Any]) -> Parcel:
    """Pack a function for the workers, or raise `TransferError`."""
    tests: dict[str, bytes | str] = {}
    for name, test in getattr(sys.modules.get(_TESTS_MODULE), "_custom_ci_tests", {}).items():
        if name != _OWN_TEST:
            try:
                tests[name] = packed(test)
            except TransferError as error:  # it matters only if the function uses this test
                tests[name] = str(error)
    return Parcel(packed(function), tests, (_INTERPRETER, os.getpid()))


def packed(value: object) -> bytes:
    """Pickle a function or a task, even one from a notebook, or raise `TransferError`."""
    try:
        return _dumps(value)
    except MemoryError:
        raise
    except Exception as error:
        raise TransferError(
            f"The learner cannot be sent to a worker, since it cannot be pickled "
            f"({failure_text(error)}). Create locks, connections and open files inside the "
            f"function, or {WITHOUT_WORKERS}."
        ) from error


def answer(parcel: Parcel, task: bytes, on_start: Callable[[], object] = lambda: None) -> bytes:
    """On a worker, run the parcel's function on a task, and pack all that came of it.

    ``on_start`` is called once the function's libraries are imported.
    """
    warned: dict[_Warned, object] = {}
    trace = None
    with ExitStack() as stack:
        if parcel.sender != (_INTERPRETER, os.getpid()):  # a thread of the caller's warns it itself
            stack.enter_context(_warnings_into(warned))
            _register(parcel.tests)
        try:
            function, argument = _loaded(parcel.function), _loaded(task)
            on_start()
            outcome = function(argument)
        except BaseException as error:
            outcome, trace = error, traceback.format_exc()
    portable = []
    for (text, kind, *at), message in warned.items():
        # A note travels whole, with its facts. Another library's warning is made from its text.
        portable.append(
            (text, _dumps_or_none(message if isinstance(message, Note) else kind), *_origin(*at))
        )
    summary = f"a {type(outcome).__name__}" if trace is None else failure_text(outcome)
    return pickle.dumps((_dumps_or_none(outcome), summary, trace, portable))


def result_of(reply: bytes, registry: dict[Any, Any]) -> Any:
    """In the caller, give the warnings of an `answer`, then return its result or raise its error.

    ``registry`` remembers the warnings given, so that the caller's filters can drop repeats.
    """
    content, summary, trace, warned = pickle.loads(reply)
    for text, pickled, file, line, module in warned:
        kind: Any = UserWarning
        with suppress(Exception):
            kind = pickle.loads(pickled)
        if isinstance(kind, Note):
            text, kind = kind, type(kind)
        warnings.warn_explicit(text, kind, file, line, module, registry.setdefault(file, {}))
    try:
        outcome = pickle.loads(content)
    except Exception as error:
        if trace is None:
            raise TransferError(
                f"A worker's result, {summary}, cannot be pickled and sent back. Return a "
                f"MixedGraph from the learner, or {WITHOUT_WORKERS}."
            ) from error
        outcome = RuntimeError(summary)
    if trace is not None:
        raise outcome from _RemoteTraceback(f"\n{trace}")
    return outcome


@contextmanager
def ignoring(kind: type[Warning]) -> Iterator[None]:
    """Drop one kind of warning. On a worker of several threads, the others keep theirs."""
    if (warned := getattr(_this_thread, "warned", None)) is None:
        with warnings.catch_warnings(action="ignore", category=kind):
            yield
        return
    before = len(warned)
    try:
        yield
    finally:
        for each in list(warned)[before:]:
            if issubclass(each[1], kind):
                del warned[each]


@contextmanager
def _warnings_into(warned: dict[_Warned, object]) -> Iterator[None]:
    """Record this thread's warnings. The filters are global, so all threads share one change."""
    with _recording_lock:
        if not _recording_threads:
            _recording.enter_context(warnings.catch_warnings(action="always"))
            # On import, old releases would print each such warning from pyparsing themselves.
            warnings.filterwarnings("ignore", category=DeprecationWarning, module="matplotlib")
            warnings.showwarning = _recorder(warnings.showwarning)
        _recording_threads.add(threading.get_ident())
    _this_thread.warned = warned
    try:
        yield
    finally:
        _this_thread.warned = None
        with _recording_lock:
            _recording_threads.discard(threading.get_ident())
            if not _recording_threads:
                _recording.close()


def _recorder(show: Callable[..., None]) -> Callable[..., None]:
    def record(message: object, kind: type[Warning], file: str, line: int, *rest: Any) -> None:
        if (warned := getattr(_this_thread, "warned", None)) is None:
            show(message, kind, file, line, *rest)
        else:
            warned[str(message), kind, file, line] = message

    return record


def _origin(file: Any, line: Any) -> tuple[str, int, str]:
    """Add the module's name, by which a filter may know a warning."""
    for name, module in list(sys.modules.items()):
        if getattr(module, "__dict__", {}).get("__file__") == file:
            return file, line, name
    return file, line, "__main__"


def _register(tests: dict[str, bytes | str]) -> None:
    for name, test in tests.items():
        try:
            found = _loaded(test) if isinstance(test, bytes) else _refusal(name, test)
        except TransferError as error:
            found = _refusal(name, str(error))
        import_module(_TESTS_MODULE)._custom_ci_tests[name] = found


def _refusal(name: str, reason: str) -> Callable[..., None]:
    def refuse(*_: object, **__: object) -> None:
        raise TransferError(f"The registered test {name!r} did not reach the worker. {reason}")

    return refuse


def _loaded(content: bytes) -> Any:
    try:
        return pickle.loads(content)
    except MemoryError:
        raise
    except Exception as error:
        raise TransferError(
            f"A worker cannot load the learner ({failure_text(error)}). Install its module on "
            "every worker, in the same version as here, or define it in the script that you run."
        ) from error


def _dumps(value: object) -> bytes:
    from joblib.externals.loky.backend.reduction import dumps  # cloudpickle, wherever joblib has it

    return bytes(dumps(value))


def _dumps_or_none(value: object) -> bytes | None:
    with suppress(Exception):
        return _dumps(value)
    return None
