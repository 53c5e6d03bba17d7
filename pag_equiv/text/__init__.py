"""Sentences and tables about results, for a terminal, a notebook and a page alike."""
