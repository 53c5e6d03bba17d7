"""The structural Hamming distance."""

from .definitions import marks


def shd(one, other):
    """The number of pairs whose edges differ, for graphs with one edge a pair."""
    mine, theirs = marks(one), marks(other)
    return len({frozenset(end) for end, _ in mine.items() ^ theirs.items()})
