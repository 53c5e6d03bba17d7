"""Mixed graphs: nodes, edges, notation, ancestry and m-separation."""
