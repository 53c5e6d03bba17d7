"""Projection, orientation, validity and everything else about a Markov equivalence class."""
