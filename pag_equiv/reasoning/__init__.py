"""What a class holds and implies."""
