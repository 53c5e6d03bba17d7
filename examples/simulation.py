"""Evaluate FCI against a simulation: score each class of a bootstrap against the truth."""

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.simulation import bootstrap, random_dag, simulate_data

truth = random_dag(6, 5, latents=2, seed=2)
print("True DAG:", truth)
print("True PAG:", pe.to_pag(truth))

data = simulate_data(truth, 2000, seed=1)
classes = pe.deduplicate(bootstrap(data, run_fci, 30, seed=1, progress=True))

scores = pe.score_many([group.pag for group in classes], truth)
scores.insert(0, "count", [group.count for group in classes])
print(scores[["count", "status", "equivalent", "shd", "adjacency_f1", "arrowhead_f1"]].round(2))
