"""Results that are saved as they finish, and resumed."""
