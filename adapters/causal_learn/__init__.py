"""causal-learn's graphs, learners and independence tests."""
