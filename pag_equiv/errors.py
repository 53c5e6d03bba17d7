"""The errors that this package raises, and its notes."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Problem(NamedTuple):
    """One reason why a graph is invalid.

    Parameters
    ----------
    message : str
        A sentence that says what is wrong. ``str(problem)`` gives it too.
    nodes : tuple
        The nodes at fault.

    Examples
    --------
    >>> import pag_equiv as pe
    >>> cycle = pe.MixedGraph.from_text("A --> B --> C --> A")
    >>> sorted(set(pe.diagnose(cycle).problems[0].nodes))
    ['A', 'B', 'C']
    """

    message: str
    nodes: tuple[str | int, ...]

    def __str__(self) -> str:
        return self.message


class PagEquivError(ValueError):
    """Input that cannot be used.

    The message names the cause and the fix. This is a `ValueError`, and the base of the other
    errors of this package.

    Examples
    --------
    >>> import pag_equiv as pe
    >>> try:
    ...     pe.MixedGraph.from_text("A --> A")
    ... except pe.PagEquivError as error:
    ...     print(error)
    'A' has an edge to itself. Remove the self-loop.
    """


class LimitError(PagEquivError):
    """The input or the answer is larger than a stated limit.

    Where the limit is an argument, the message says how to raise it.

    Examples
    --------
    >>> import pag_equiv as pe
    >>> try:
    ...     pe.count_mags(pe.MixedGraph.from_text("A o-o B o-o C"), limit=1)
    ... except pe.LimitError:
    ...     print("too many to count")
    too many to count
    """


class InvalidGraphError(PagEquivError):
    """A graph that defines no Markov equivalence class.

    Parameters
    ----------
    message : str
        What is wrong, and what to do.
    problems : iterable of Problem, optional
        Each reason why the graph is invalid. They are kept as the tuple ``problems``.

    Examples
    --------
    >>> import pag_equiv as pe
    >>> try:
    ...     pe.to_pag(pe.MixedGraph.from_text("A o-> B o-o C"))
    ... except pe.InvalidGraphError as error:
    ...     print(sorted(error.problems[0].nodes))
    ['A', 'B', 'C']
    """

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class TableError(PagEquivError):
    """A ``fault`` of a table, its ``cure``, and an ``aside`` that holds for some callers only."""

    def __init__(self, fault: str, cure: str = "", aside: str = "") -> None:
        super().__init__(f"{fault} {cure}".rstrip() + aside)
        self.fault, self.cure, self.aside = fault, cure, aside

    @property
    def offers_to_drop(self) -> bool:
        return DROP in self.cure


class UndefinedError(Exception):
    """A measure has no value for these graphs. A score then holds NaN, with this reason."""


class Note(UserWarning):
    """A warning that the work went on, but something about the input is worth checking.

    Examples
    --------
    >>> import warnings
    >>> import pag_equiv as pe
    >>> with warnings.catch_warnings(action="ignore", category=pe.Note):
    ...     pe.MixedGraph.from_text("a --> b dd nl").nodes
    ('a', 'b dd nl')
    """

    def __reduce__(self) -> tuple[Any, ...]:
        """A subclass is made from its facts, so a copy must not be made from its sentence."""
        return _note_with, (type(self), self.args), vars(self)


def _note_with(kind: type[Note], sentence: tuple[object, ...]) -> Note:
    return kind.__new__(kind, *sentence)


class RowsDropped(Note):
    """Of ``total`` rows, ``count`` were left out for missing values in the ``columns``."""

    def __init__(self, count: int, total: int, columns: Iterable[object]) -> None:
        self.count, self.total, self.columns = count, total, tuple(columns)
        super().__init__(
            f"Dropped {count:,} of {total:,} rows for missing values in {listing(self.columns)}; "
            f"{total - count:,} remain."
        )


class MisleadingRows(Note):
    """Some rows of a table would give a sure and wrong result."""


class RepeatedRows(MisleadingRows):
    """Many rows are copies of others."""


class DependentRows(MisleadingRows):
    """In these ``columns``, worst first, a row is much like the one before it."""

    def __init__(self, columns: Iterable[str | int]) -> None:
        self.columns = tuple(columns)
        super().__init__(
            f"In the columns {listing(self.columns, 6)}, rows depend on those before them, as in a "
            "time series or in groups. Unless the rows were only sorted, that makes false edges. "
            "Use the changes from row to row, or make the group a covariate."
        )


class Disagreement(Note):
    """A learner's tests contradict the background knowledge, as the ``clause`` says."""

    def __init__(self, clause: str) -> None:
        super().__init__(f"The data and the knowledge disagree: {clause}.")
        self.clause = clause


def listing(items: Iterable[object], most: int = 30) -> str:
    """List values for a message. Quotes show stray spaces, and tell 1 from '1'."""
    shown = [repr(item) for item in items]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


# Many functions give the same error about a table, so its cure must not be a keyword of just one.
# These two work on any DataFrame, and the command line spells them as flags.
DROP = "data.drop(columns=[...])"
DROP_INCOMPLETE = "data.dropna()"
AS_COVARIANCE = (
    "Say how many cases it was computed from: read a file with read_covariance(path, rows=N), or "
    "wrap a DataFrame as Covariance(matrix, rows)."
)
NAME_COLUMNS = "give the columns in order as names= to from_causallearn or read_graph"
USE_COMMON = "give common=True to deduplicate(), Ensemble(), distances() or compare_edges()"
HIDE_MISSING = "give hide_missing=True to score() or score_many()"
MARK_LATENT = " A node without a column must be marked latent, by with_latent()."


def for_learner(keyword: str) -> str:
    """Return a sentence to follow a cure by one of the learner's keywords."""
    return f" In an evaluation, a bootstrap or a study, {keyword}= goes to the learner."
