"""Pictures of graphs, ensembles and studies, on matplotlib alone."""
