"""The likelihood of a graph with latent nodes, and the search over such graphs."""
