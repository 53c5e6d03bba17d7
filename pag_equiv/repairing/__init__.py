"""The nearest valid PAG to a graph that is invalid, or to many graphs."""
