"""The errors that this package raises, and its notes."""

from collections.abc import Iterable
from typing import NamedTuple


class Problem(NamedTuple):
    """One reason why a graph is not legal: a sentence, and the nodes at fault."""

    message: str
    nodes: tuple[str | int, ...]

    def __str__(self) -> str:
        return self.message


class PagEquivError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class LimitError(PagEquivError):
    """The input or the answer is larger than a stated limit."""


class InvalidGraphError(PagEquivError):
    """A graph that defines no Markov equivalence class. ``problems`` says why."""

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class UndefinedError(Exception):
    """A measure has no value for these graphs. A score then holds NaN, with this reason."""


class Note(UserWarning):
    """The work went on, but something about the input is worth checking."""


def listing(items: Iterable[object], most: int = 30) -> str:
    """List values for a message. Quotes show stray spaces, and tell 1 from '1'."""
    shown = [repr(item) for item in items]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


# Many functions give the same error about a table, so its cure must not be a keyword of just one.
# These two work on any DataFrame, and the command line spells them as flags.
DROP = "data.drop(columns=[...])"
DROP_INCOMPLETE = "data.dropna()"
MARK_LATENT = " A node without a column must be marked latent, by with_latent()."


def for_learner(keyword: str) -> str:
    """Return a sentence to follow a cure by one of the learner's keywords."""
    return f" In an evaluation, a bootstrap or a study, {keyword}= goes to the learner."
