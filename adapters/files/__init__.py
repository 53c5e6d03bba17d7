"""Graph files and data files: one module for each format, and the tolerance that they share."""
