"""What repeated rows do to each test, what subsamples cost in power, and what stability shows.

No seed used here was used to choose a default.
"""

import warnings
from collections import Counter
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.data.independence import TESTS, record_of
from pag_equiv.data.independence.named import named_test
from pag_equiv.data.tables import coded
from pag_equiv.graph.edges import tokens_by_pair
from pag_equiv.metrics.ensembles import FIRM
from pag_equiv.pipeline import evaluate
from pag_equiv.pipeline.resampling import SCHEMES, resample
from pag_equiv.simulation import random_dag, simulate_data

ALPHA, RESAMPLES, FIRST_SEED = 0.05, 20, 1000
DAG = partial(random_dag, 10, 15, latents=2)


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + count)


def share(part, whole):
    return f"{part / whole:.0%}" if whole else "n/a"


def noise(test, seed):
    rng = np.random.default_rng(seed)
    if record_of(test).takes_categories:
        return pd.DataFrame(rng.integers(5, size=(1000, 2))).astype("category")
    return pd.DataFrame(rng.normal(size=(200, 2)))


def level_rows(count):
    yield f"Rejected at alpha {ALPHA}", "All rows", "Bootstrap", "Subsample"
    for test in TESTS:
        rejected = []
        for seed in seeds(max(1, count // 10) if test == "fastkci" else count):  # it is slow
            data = noise(test, seed)
            tables = data, *(resample(data, seed, 0, scheme) for scheme in SCHEMES)
            rejected.append([named_test(test, coded(t))(0, 1, ()) <= ALPHA for t in tables])
        yield f"`{test}`", *(share(total, len(rejected)) for total in np.sum(rejected, axis=0))


def categorical(truth, samples, seed):
    return simulate_data(truth, samples, seed=seed, categories=3)


def mixed(truth, samples, seed):
    """Each node without an observed child is cut into three levels, which keeps the true PAG."""
    data = simulate_data(truth, samples, seed=seed)
    causes = {a for a, _, _ in truth.edges}
    return data.assign(**{v: pd.qcut(data[v], 3) for v in data if v not in causes})


def pairs_of(graph):
    return {frozenset((a, b)) for a, _, b in graph.edges}


def power_rows(count):
    """An edge is firm if at least 80% of the resamples have it, whatever its marks."""
    ways = "all rows", "firm, bootstrap", "firm, subsample"
    yield "Data", *(f"{what}: {way}" for what in ("True edges found", "False") for way in ways)
    for name, draw, test in ("Categorical", categorical, "chisq"), ("Mixed", mixed, "mixed"):
        for samples in 500, 2000:
            true_edges, right, wrong = 0, np.zeros(3), np.zeros(3)
            for seed in seeds(count):
                truth = DAG(seed=seed)
                true = pairs_of(pe.to_pag(truth))
                found = _firm_pairs(draw(truth, samples, seed), partial(run_fci, test=test))
                true_edges += len(true)
                right += [len(pairs & true) for pairs in found]
                wrong += [len(pairs - true) for pairs in found]
            yield (
                f"{name}, {samples:,} rows",
                *(share(total, true_edges) for total in right),
                *(f"{total / count:.2f}" for total in wrong),
            )


def _firm_pairs(data, learner):
    with warnings.catch_warnings(action="ignore"):
        found = [pairs_of(learner(data))]
        for scheme in SCHEMES:
            graphs = (learner(resample(data, 0, number, scheme)) for number in range(RESAMPLES))
            votes = Counter(pair for graph in graphs for pair in pairs_of(graph))
            found.append({pair for pair, total in votes.items() if total >= FIRM * RESAMPLES})
    return found


def stability_rows(count):
    """An edge of the chosen graph is stable if at least 80% of the resamples have its marks."""
    yield "Route", "Stable edges a data set", "Of those, right", 'Real effects called "no effect"'
    for name, route in ("FCI, repair", {"repair": True}), ("FCI, refine", {"refine": True}):
        stable, denied = [], []
        for seed in seeds(count):
            truth = DAG(seed=seed)
            data = simulate_data(truth, 1000, seed=seed, standardize=True)
            with warnings.catch_warnings(action="ignore"):
                result = evaluate(data, run_fci, bootstrap=RESAMPLES, **route)
            true = tokens_by_pair(pe.to_pag(truth).edges)
            stable += [
                row.edge == true.get((row.a, row.b))
                for row in result.choice.stability
                if row.edge and row.agreeing >= FIRM
            ]
            denied += [
                _is_denied(result.best, x, y)
                for x, y in permutations(truth.observed, 2)
                if y in pe.descendants(truth, x)
            ]
        yield (
            name,
            f"{len(stable) / count:.1f}",
            f"{share(sum(stable), len(stable))} of {len(stable):,}",
            f"{share(sum(denied), len(denied))} of {len(denied):,}",
        )


def _is_denied(graph, x, y):
    try:
        return pe.find_adjustment(graph, x, y).answer == "no effect"
    except pe.PagEquivError:  # a class that needs selection has no answer
        return False
