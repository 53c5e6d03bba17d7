"""Tests of conditional independence on a table. Importing this loads no large library."""

from collections.abc import Callable, Sequence

TESTS = ("fisherz", "mv_fisherz", "chisq", "gsq", "mixed", "kci", "fastkci", "rcit")

# A test on one table: from the positions of x, y and the given columns to a p-value.
PValue = Callable[[int, int, Sequence[int]], float]
