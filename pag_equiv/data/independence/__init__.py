"""Tests of conditional independence on a table. Importing this loads no large library."""

TESTS = ("fisherz", "mv_fisherz", "chisq", "gsq", "mixed", "kci", "fastkci", "rcit")
