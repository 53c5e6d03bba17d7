"""Checked tables, their correlations, and tests of conditional independence on them."""
