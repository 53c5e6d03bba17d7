"""The nearest legal PAG to a graph that is not legal, or to many graphs."""
