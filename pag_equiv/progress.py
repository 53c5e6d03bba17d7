"""Progress bars, on stderr and only when asked for."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")

SECONDS_TO_HEARTBEAT = 5.0


def bar(label: str, items: Iterable[Any] | None = None, **options: Any) -> Any:
    """Return a tqdm bar, which takes the ``options``."""
    from tqdm.auto import tqdm

    # Keep a log file short.
    interval = 0.1 if sys.stderr.isatty() else 2
    return tqdm(items, desc=label, mininterval=interval, **options)


def with_progress(
    items: Iterable[Item], label: str | None, total: int | None = None, delay: float = 0
) -> Iterable[Item]:
    """Pass the items through. With a ``label``, show a bar once ``delay`` seconds have gone by."""
    return items if label is None else bar(label, items, total=total, delay=delay)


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
