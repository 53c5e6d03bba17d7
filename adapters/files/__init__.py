"""Files of graphs, data and results, and the tolerance that their readers share."""
