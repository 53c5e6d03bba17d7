"""The mixed-graph model: nodes, edges, notation, ancestry and m-separation."""
