"""What a class holds: its members, its ancestral relations and its visible edges."""
