"""The test "copula" beside Fisher's z: its level, and FCI's errors."""

import warnings

import numpy as np

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.fitting import check_independences
from pag_equiv.simulation import random_dag, simulate_data

ALPHA, ROWS, FIRST_SEED = 0.05, 1000, 7000
TESTS = "copula", "mv_fisherz"


def measured(measurement, missing=0.0):
    return {"measurement": measurement, "missing": missing}


KINDS = {
    "Gaussian": {},
    "Skewed": measured("skewed"),
    "Five-point scales": measured("ordinal"),
    "Skewed, binary and ordinal": measured("mixed"),
    "The same, with 15% of cells missing": measured("mixed", 0.15),
    "Binary columns that are themselves the causes": {"categories": 2},
}


def rows(count=20):
    yield "Data", *(f"{what}, `{test}`" for what in ("Rejected", "SHD") for test in TESTS)
    for name, options in KINDS.items():
        rejected, errors = {test: [] for test in TESTS}, {test: [] for test in TESTS}
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            truth = random_dag(10, 12, latents=1, seed=seed)
            data = simulate_data(truth, ROWS, seed=seed, **options)
            data = data.apply(lambda c: c.cat.codes if c.dtype == "category" else c)
            for test in TESTS:
                with warnings.catch_warnings(action="ignore", category=pe.Note):
                    claims = check_independences(truth, data, test=test)
                    errors[test].append(pe.score(run_fci(data, test=test), truth)["shd"])
                rejected[test] += list(claims["p_value"] <= ALPHA)
        yield (
            name,
            *(f"{np.mean(rejected[test]):.1%}" for test in TESTS),
            *(f"{np.mean(errors[test]):.1f}" for test in TESTS),
        )
