"""Tests of conditional independence on a table. Importing this loads no large library."""

from .catalog import TESTS, IndependenceTest, record_of

__all__ = ["TESTS", "IndependenceTest", "record_of"]
