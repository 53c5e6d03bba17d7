"""Limits that keep a small file from taking much time or memory."""

from pag_equiv.errors import LimitError

MAX_DEPTH = 100
MAX_EDGES = 5_000_000


def require_depth(depth: int, parts: str) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"{parts} are nested more than {MAX_DEPTH} deep. Flatten them.")


def require_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise LimitError(f"The groups expand to more than {MAX_EDGES:,} edges.")
