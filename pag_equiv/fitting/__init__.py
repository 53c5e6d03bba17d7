"""A graph against data. Importing this loads numpy and pandas."""
