"""Background knowledge, and the part of a class that obeys it."""
