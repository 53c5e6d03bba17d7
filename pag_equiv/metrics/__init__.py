"""Deduplication and scores for learned graphs."""
