"""How often the checks fail on data that meet them, and how often 95% intervals hold.

python -m benchmarks.levels [FIRST_SEED]
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.data.prepared import Prepared
from pag_equiv.fitting import posterior
from pag_equiv.fitting.assumptions import FAILED, check_assumptions
from pag_equiv.fitting.deviance import choose_model, samples_of
from pag_equiv.fitting.effects.balance import failed_balance
from pag_equiv.fitting.probabilities.set_regressions import moments_of
from pag_equiv.fitting.probabilities.target import Exploration
from pag_equiv.fitting.search.regressions import constraints_of
from pag_equiv.simulation import random_admg, simulate_data

ROWS = 1000


def cut(data, names, share):
    return data.assign(**{name: data[name] > data[name].quantile(1 - share) for name in names})


def with_outcomes(truth, seed, share):
    sinks = [v for v in truth.nodes if not any((a, t) == (v, "-->") for a, t, _ in truth.edges)]
    return cut(simulate_data(truth, ROWS, seed=seed), sinks[:2], share)


TABLES = {
    "Gaussian": lambda truth, seed: simulate_data(truth, ROWS, seed=seed),
    "Skewed": lambda truth, seed: np.exp(simulate_data(truth, ROWS, seed=seed, standardize=True)),
    "Skewed, ordinal and binary, 10% missing": lambda truth, seed: simulate_data(
        truth, ROWS, seed=seed, measurement="mixed", missing=0.1
    ),
    "Two binary outcomes": lambda truth, seed: with_outcomes(truth, seed, 0.3),
    "Two 5% flags": lambda truth, seed: cut(
        simulate_data(truth, ROWS, seed=seed), truth.nodes[:2], 0.05
    ),
    "Binary causes": lambda truth, seed: simulate_data(truth, ROWS, seed=seed, categories=2),
}


def failed_checks(data):
    """Take the steps of a posterior up to its checks."""
    prepared = Prepared(data, model="auto", keep_gaps=True)
    samples = samples_of(prepared)
    constraints = constraints_of(None, samples[0].nodes)
    mags = [Exploration(sample, constraints, [], 0, 1, None).best for sample in samples]
    at = choose_model(prepared, samples, mags).at
    checks = check_assumptions(samples[at], mags[at], prepared.notes)
    return [check.name for check in checks if check.verdict == FAILED]


def checks(seeds):
    for name, table in TABLES.items():
        found = [failed_checks(table(random_admg(8, 10, seed=seed), seed)) for seed in seeds]
        failures = list(filter(None, found))
        print(f"{name}: a check fails in {len(failures)} of {len(seeds)}", *failures, flush=True)


def balance(seeds):
    names, failed = list("abcdefgh"), 0
    known = pe.Knowledge([names, ["X"]], randomized="X")
    for seed in seeds:
        rng = np.random.default_rng(seed)
        earlier = np.hstack([rng.lognormal(0, 1.5, (200, 4)), rng.random((200, 4)) < 0.03])
        data = pd.DataFrame(earlier, columns=names).assign(X=np.arange(200) < 20)
        failed += failed_balance(data, known) is not None
    print(f"Arms of 1:9, skewed and rare columns: balance fails in {failed / len(seeds):.1%}")


def missing_outcomes(rng):
    x, a, b, noise = rng.normal(size=(4, ROWS))
    y = np.where(rng.random(ROWS) < 0.7, np.nan, x + a + noise)
    return pd.DataFrame({"X": x, "Y": y, "A": a, "B": b})


def missing_by_a_mediator(rng):
    x, a, b, noise = rng.normal(size=(4, ROWS))
    y = np.where(x + a + 2 * rng.normal(size=ROWS) > -1.28, np.nan, x + a + noise)
    return pd.DataFrame({"X": x, "Y": y, "A": x + a, "B": b})


def unequal_arms(rng):
    x = (np.arange(300) % 10 == 0).astype(float)
    return pd.DataFrame({"X": x, "Y": x + rng.normal(size=300) * (1 + 2 * x)})


def coverage(table, seeds):
    """The effect of a randomised variable does not depend on the classes, so draw them once."""
    tables = [table(np.random.default_rng(seed)) for seed in seeds]
    first = posterior(tables[0], knowledge=pe.Knowledge(randomized="X"), model="gaussian")
    held = 0
    for data in tables:
        prepared = Prepared(data, model="gaussian", keep_gaps=True)
        own = prepared.estimate("gaussian").correlations
        result = replace(
            first, table=data, correlations=own, moments=moments_of(prepared, "gaussian")
        )
        effect = result.effect("X", "Y")
        held += effect.low < 1 < effect.high
    print(f"{table.__name__}: {held / len(seeds):.1%} of {len(seeds)} intervals hold", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pe.Note)
    start = int(sys.argv[1]) if sys.argv[1:] else 5000
    balance(range(start, start + 1000))
    for each in missing_outcomes, missing_by_a_mediator, unequal_arms:
        coverage(each, range(start, start + 300))
    checks(range(start, start + 20))
