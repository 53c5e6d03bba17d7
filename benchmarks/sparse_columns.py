"""Columns that say little: false edges at them, and how often the true graph is rejected.

python -m benchmarks.sparse_columns [FIRST_SEED]
"""

import sys
import warnings

import numpy as np

import pag_equiv as pe
from pag_equiv.fitting import fit, posterior
from pag_equiv.simulation import random_admg, simulate_data

ROWS = 2000
OTHERS = "A --> C <-- B; C --> D; E --> F"
ROLES = {
    "noise": f"{OTHERS}; S",
    "an effect": f"{OTHERS}; D --> S",
    "a cause": f"{OTHERS}; S --> D",
    "a mediator": f"{OTHERS}; D --> S --> F",
    "a common cause": f"{OTHERS}; D <-- S --> F",
}


def adjacencies(result):
    edges = result.edge_probabilities()
    pairs = [frozenset(pair) for pair in zip(edges.a, edges.b, strict=True)]
    return edges.probability.groupby(np.array(pairs)).sum().to_dict()


def edges_at_a_sparse_column(role, seeds):
    truth = pe.MixedGraph.from_text(ROLES[role])
    true = {frozenset((a, b)) for a, _, b in truth.edges}
    with_false, found, least = 0, [], 1.0
    for seed in seeds:
        data = simulate_data(truth, ROWS, seed=seed)
        data["S"] = data["S"].mask(np.random.default_rng(seed).random(ROWS) > 0.1)
        chances = adjacencies(posterior(data, seed=seed))
        with_false += any(chance >= 0.8 for pair, chance in chances.items() if pair not in true)
        found += [chances.get(pair, 0) >= 0.8 for pair in true if "S" in pair]
        least = min(least, *(chances.get(pair, 0) for pair in true if "S" not in pair))
    print(
        f"S as {role}, present in 10%: a false edge gets 0.8 in {with_false} of {len(seeds)}; "
        f"{sum(found)} of {len(found)} true edges at S do; the other true edges get {least:.2f}",
        flush=True,
    )


def mostly_missing(columns, rng):
    return columns.mask(rng.random(columns.shape) < 0.7)


def rare_flags(columns, rng):
    return (columns > columns.quantile(0.95)).astype(float)


def rejections(spoil, model, seeds):
    rejected = 0
    for seed in seeds:
        truth, rng = random_admg(10, 13, seed=seed), np.random.default_rng(seed)
        data = simulate_data(truth, ROWS, seed=seed)
        names = list(rng.choice(data.columns, 2, replace=False))
        data[names] = spoil(data[names], rng)
        rejected += fit(truth, data, model=model).p_value < 0.01
    print(
        f"Two of ten columns {spoil.__name__}: rejected in {rejected} of {len(seeds)}", flush=True
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", pe.Note)
    first = int(sys.argv[1]) if sys.argv[1:] else 5000
    rejections(mostly_missing, "auto", range(first, first + 40))
    rejections(rare_flags, "copula", range(first, first + 40))
    for role in ROLES:
        edges_at_a_sparse_column(role, range(first, first + 20))
