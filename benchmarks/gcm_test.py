"""The test "gcm": its level, its power, and FCI's time and errors with it."""

import time

import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.data.independence.named import named_test
from pag_equiv.data.tables import coded
from pag_equiv.simulation import random_dag, simulate_data

from . import mixed_test

ALPHA, ROWS, FIRST_SEED = 0.05, 1000, 7000


def through(curve, causes=1, draw="normal"):
    """x and y are independent, given causes that act on both through the curve."""

    def model(rng, rows):
        z = getattr(rng, draw)(size=(causes, rows))
        x, y = curve(*z) + rng.normal(size=(2, rows))
        return {"x": x, "y": y, **{f"z{at}": column for at, column in enumerate(z)}}

    return model


def with_gaps(complete):
    def model(rng, rows):
        data = pd.DataFrame(complete(rng, rows))
        return data.mask(rng.random(data.shape) < 0.15)

    return model


def uneven_spread(rng, rows):
    z = rng.normal(size=rows)
    x, y = z + np.exp(z / 2) * rng.normal(size=(2, rows))
    return {"x": x, "y": y, "z": z}


def rare_categories(rng, rows):
    x, y = rng.permuted(np.tile(np.arange(rows) < rows / 50, (2, 1)), axis=1)
    return {"x": x, "y": y, "z": rng.normal(size=rows)}


def acting(effect):
    """y depends on x, given a cause of both."""

    def model(rng, rows):
        z, own, noise = rng.normal(size=(3, rows))
        return {"x": z + own, "y": z + effect(own, noise), "z": z}

    return model


INDEPENDENT = {
    "noise, given five columns": through(lambda *z: 0, 5),
    "a square": through(np.square),
    "a tanh": through(lambda z: 2 * np.tanh(2 * z)),
    "an exponential": through(np.exp),
    "a logistic link to two categories": mixed_test.categories_given_a_number,
    "two categories that interact": mixed_test.numbers_given_an_interaction,
    "a square, with 15% of cells missing": with_gaps(through(np.square)),
    "a product of two measurements": through(np.multiply, 2),
    "the logarithm of a skewed cause": through(np.log, draw="lognormal"),
    "a cause that changes the spread": uneven_spread,
    "two categories of 2% each": rare_categories,
    "a tanh of the sum of three causes": through(lambda *z: 2 * np.tanh(sum(z)), 3),
    "a step": through(lambda z: 3.0 * (z > 0)),
}
DEPENDENT = {
    "a partial correlation of 0.1": acting(lambda own, noise: 0.1 * own + noise),
    "one category shifts y by half its noise": mixed_test.dependent,
    "y is the square of x's own noise": acting(lambda own, noise: own**2 + noise),
}


def rejected(test, model, repeats, seed, rows=ROWS):
    rng = np.random.default_rng(seed)
    tables = (coded(pd.DataFrame(model(rng, rows))) for _ in range(repeats))
    return np.mean([named_test(test, t)(0, 1, range(2, len(t.names))) <= ALPHA for t in tables])


def level_rows(repeats=1000):
    cases = ("gcm", ROWS), ("mixed", ROWS), ("gcm", 100)
    yield f"Rejected, of {repeats:,} tables", *(f"`{test}`, {size:,} rows" for test, size in cases)
    for label, models in ("Independent", INDEPENDENT), ("Dependent", DEPENDENT):
        for name, model in models.items():
            shares = (rejected(test, model, repeats, FIRST_SEED, size) for test, size in cases)
            yield f"{label}: {name}", *(f"{share:.1%}" for share in shares)


def fci_rows(count=2):
    """kci takes minutes for each table."""
    yield (
        f"FCI on 10 nodes and {ROWS:,} rows",
        "Time of `kci` over `gcm`",
        "SHD, `gcm`",
        "SHD, `kci`",
    )
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        truth = random_dag(10, 10, latents=1, seed=seed)
        data = simulate_data(truth, ROWS, seed=seed)
        seconds, errors = [], []
        for test in "gcm", "kci":
            start = time.process_time()
            learned = run_fci(data, test=test)
            seconds.append(time.process_time() - start)
            errors.append(pe.score(learned, truth)["shd"])
        yield f"Table {seed - FIRST_SEED + 1}", f"{seconds[1] / seconds[0]:.0f}", *map(str, errors)
