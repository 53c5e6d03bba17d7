"""Tests of conditional independence, and what each needs of a table."""
