"""Is the graph that `evaluate` chooses nearer to the truth than the others that it offers?"""

import warnings
from functools import partial

import numpy as np

from pag_equiv.adapters import run_fci
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from pag_equiv.simulation.statistics import of_mean

SEEDS, RESAMPLES = range(100, 130), 20
DAG = partial(random_dag, 10, 12, latents=2)
WORKLOADS = {
    "DAG, 200 rows": (DAG, 200, {}),
    "DAG, 1,000 rows": (DAG, 1000, {}),
    "ADMG, 2,000 rows": (partial(random_admg, 10, 14, bidirected=0.4), 2000, {}),
    "DAG, 1,000 rows, nonlinear": (DAG, 1000, {"mechanism": "nonlinear"}),
}


def distances(draw, samples, kind, seed):
    truth = draw(seed=seed)
    data = simulate_data(truth, samples, seed=seed, **kind)
    with warnings.catch_warnings(action="ignore"):
        result = evaluate(data, run_fci, truth=truth, bootstrap=RESAMPLES, repair=True)
    return [each["shd"] for each in (result.score, result.median_score, result.choice.scored.score)]


def rows():
    yield "Mean SHD", "All rows", "Median", "Chosen", "Chosen less all rows", "Chosen is worse in"
    for name, workload in WORKLOADS.items():
        found = np.array([distances(*workload, seed) for seed in SEEDS])
        gain = found[:, 2] - found[:, 0]
        difference = "{:+.1f} [{:+.1f}, {:+.1f}]".format(*of_mean(gain))
        worse = f"{(gain > 0).sum()} of {len(gain)}"
        yield name, *(f"{mean:.1f}" for mean in found.mean(axis=0)), difference, worse
