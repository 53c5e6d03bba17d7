"""Progress on stderr, and only when asked for: a bar on a terminal, and plain lines in a log."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")

# Work that ends sooner shows nothing.
SECONDS_TO_SHOW = 1.0
SECONDS_TO_HEARTBEAT = 5.0
SECONDS_BETWEEN_LINES = 30.0


def bar(
    label: str, items: Iterable[Any] | None = None, delay: float | None = None, **options: Any
) -> Any:
    """Return a tqdm counter, which takes the ``options`` and shows after ``delay`` seconds."""
    from tqdm.auto import tqdm

    is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    options.setdefault("disable", sys.stderr is None)
    counter = tqdm if is_watched else _log_counter()
    return counter(items, desc=label, delay=SECONDS_TO_SHOW if delay is None else delay, **options)


def with_progress(
    items: Iterable[Item], label: str | None, total: int | None = None, delay: float | None = None
) -> Iterable[Item]:
    """Pass the items through. With a ``label``, show progress once they have taken a while."""
    return items if label is None else bar(label, items, delay, total=total)


def with_heartbeat(
    items: Iterable[Item], label: str, total: int, advice: str | None = None
) -> Iterator[Item]:
    """As `with_progress`, for slow items: the bar also counts the wait for the next one.

    A thread does that, so it works whatever makes the items, and on whichever machine.
    """
    is_over, latest = threading.Event(), time.monotonic()

    def beat() -> None:
        while not is_over.wait(SECONDS_TO_HEARTBEAT):
            if (waited := time.monotonic() - latest) >= SECONDS_TO_HEARTBEAT:
                state = f"still running after {waited:.0f} s"
                counter.set_postfix_str(f"{state}; {advice}" if advice else state)

    with bar(label, total=total) as counter:
        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            for item in items:
                latest = time.monotonic()
                counter.set_postfix_str("", refresh=False)
                counter.update()
                yield item
        finally:
            is_over.set()
            heart.join()


@cache
def _log_counter() -> Any:
    """The class is made on first use, so that importing the package does not load tqdm."""
    from tqdm import tqdm

    class LogCounter(tqdm):  # type: ignore[type-arg]
        """Writes a whole line now and then, and a last one if it has written any."""

        _written: tuple[float, float] | None = None  # when, and at what count

        def __init__(self, *arguments: Any, **options: Any) -> None:
            options.update(leave=False, position=0)
            super().__init__(*arguments, **options)

        def display(self, msg: str | None = None, pos: int | None = None) -> None:
            is_due = (
                not self._written or time.monotonic() - self._written[0] >= SECONDS_BETWEEN_LINES
            )
            if msg is None and is_due:
                self._write_line()

        def clear(self, nolock: bool = False) -> None:
            pass

        def close(self) -> None:
            if self._written and not self.disable and self._written[1] != self.n:
                self._write_line()
            super().close()

        def _write_line(self) -> None:
            self._written = time.monotonic(), self.n
            self.fp.write(_line_of(self.format_dict) + "\n")
            self.fp.flush()

    return LogCounter


def _line_of(state: Mapping[str, Any]) -> str:
    done, total, seconds = state["n"], state["total"], state["elapsed"]
    unit = "" if state["unit"] == "it" else state["unit"]
    count = f"{done:,}/{total:,}{unit} ({done * 100 // total}%)" if total else f"{done:,}{unit}"
    parts = [f"{state['prefix']}: {count} in {_duration(seconds)}"]
    if total and 0 < done < total:
        parts.append(f"about {_duration(seconds * (total - done) / done)} left")
    return ", ".join(filter(None, [*parts, state["postfix"]]))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
