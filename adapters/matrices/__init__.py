"""Graphs as square matrices, in numpy and pandas."""
