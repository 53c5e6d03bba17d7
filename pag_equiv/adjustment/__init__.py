"""Covariate adjustment: the criterion, valid sets, and their tally over many graphs."""
