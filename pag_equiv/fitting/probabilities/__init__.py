"""The posterior over equivalence classes: its target, its chains and its result."""
