"""What a test is on one table, and the error for an independence that the table cannot test."""

from collections.abc import Callable, Sequence

from ...errors import DROP, PagEquivError, for_learner, listing
from ...graph.nodes import Node

# A test on one table: from the positions of x, y and the given columns to a p-value.
PValue = Callable[[int, int, Sequence[int]], float]


class UntestableError(PagEquivError):
    """One independence cannot be tested on a table, though others may be.

    Parameters
    ----------
    fault : str
        Which independence it is, and why it has no p-value.
    cure : str, optional
        What to do about it.

    Examples
    --------
    >>> UntestableError("Cannot test 'a' against 'b': 3 rows are too few.", "Add rows.").fault
    "Cannot test 'a' against 'b': 3 rows are too few."
    """

    def __init__(self, fault: str, cure: str = "") -> None:
        super().__init__(f"{fault} {cure}".rstrip())
        self.fault = fault


def question(names: Sequence[Node], x: int, y: int, given: Sequence[int]) -> str:
    """Name an independence in a message."""
    condition = f" given {listing(names[at] for at in given)}" if len(given) else ""
    return f"{names[x]!r} against {names[y]!r}{condition}"


def untestable(
    names: Sequence[Node],
    x: int,
    y: int,
    given: Sequence[int],
    cause: str,
    kind: type[UntestableError] = UntestableError,
) -> UntestableError:
    """Return the error that says why this independence has no p-value."""
    cure = f"condition on fewer with depth=.{for_learner('depth')}" if len(given) else "add rows."
    return kind(
        f"Cannot test {question(names, x, y, given)}: {cause}.",
        f"Leave a column out with {DROP}, or {cure}",
    )
