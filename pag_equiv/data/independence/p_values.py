"""The error for one independence that a table cannot test."""

from collections.abc import Sequence

from ...errors import DROP, PagEquivError, for_learner, listing
from ...graph.nodes import Node


class UntestableError(PagEquivError):
    """Other independences may still be testable on the same table."""

    def __init__(self, fault: str, cure: str = "") -> None:
        super().__init__(f"{fault} {cure}".rstrip())
        self.fault = fault


def untestable(
    names: Sequence[Node], x: int, y: int, given: Sequence[int], cause: str
) -> UntestableError:
    condition = f" given {listing(names[at] for at in given)}" if len(given) else ""
    cure = f"condition on fewer with depth=.{for_learner('depth')}" if len(given) else "add rows."
    return UntestableError(
        f"Cannot test {names[x]!r} against {names[y]!r}{condition}: {cause}.",
        f"Leave a column out with {DROP}, or {cure}",
    )
