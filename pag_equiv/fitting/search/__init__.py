"""The search for the class with the best penalised likelihood."""
