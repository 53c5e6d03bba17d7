"""Run a learner on a table and on its resamples. Importing this loads numpy and pandas."""
