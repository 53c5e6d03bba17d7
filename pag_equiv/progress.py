"""Progress bars, on stderr and only when asked for."""

import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def shown(
    items: Iterable[Item], label: str | None, total: int | None = None, delay: float = 0
) -> Iterable[Item]:
    """Pass the items through. With a ``label``, show a bar once ``delay`` seconds have gone by."""
    if label is None:
        return items
    from tqdm.auto import tqdm

    # Keep a log file short.
    interval = 0.1 if sys.stderr.isatty() else 2
    return tqdm(items, desc=label, total=total, delay=delay, mininterval=interval)
