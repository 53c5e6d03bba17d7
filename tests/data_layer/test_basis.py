"""Covariates of many categories give what their indicators would, without making them."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.data.basis import Basis
from pag_equiv.fitting import estimate_effect, estimate_risks, fit
from tests.helpers import G

RNG = np.random.default_rng(0)
PERSON, DAY = RNG.permutation(np.arange(400) % 80), RNG.integers(60, size=400)


def indicators(codes):
    return (codes[:, None] == np.unique(codes)).astype(float)


@pytest.mark.parametrize("groups", [[], [PERSON], [PERSON, DAY], [PERSON // 4, PERSON, DAY]])
def test_it_is_the_regression_on_indicators(groups):
    terms, columns = np.column_stack([RNG.normal(size=400), PERSON % 2]), RNG.normal(size=(400, 2))
    design = np.column_stack([np.ones(400), terms, *map(indicators, groups)])
    basis = Basis(terms, groups)
    assert basis.size == np.linalg.matrix_rank(design)
    assert basis.fitted(columns) == pytest.approx(design @ np.linalg.pinv(design, 1e-10) @ columns)


def table(person):
    own = RNG.normal(size=person.max() + 1)[person]
    x = own + RNG.normal(size=len(person))
    y = 0.5 * x + 2 * own + RNG.normal(size=len(person))
    return pd.DataFrame({"x": x, "y": y, "person": pd.Categorical(person), "own": own})


@pytest.mark.parametrize("robust", [False, True])
def test_an_estimate_is_that_with_indicators(robust):
    data = table(PERSON)
    spelled = pd.concat([data, pd.DataFrame(indicators(PERSON)[:, 1:])], axis=1)
    wanted = estimate_effect(spelled, "x", "y", range(79), robust=robust)
    for options in {"given": "person"}, {"covariates": ["person", "own"]}:
        found = estimate_effect(data, "x", "y", robust=robust, **options)
        pd.testing.assert_frame_equal(found, wanted)
    with pytest.raises(pe.PagEquivError, match="'own', 'person' determine one another"):
        estimate_effect(data, "own", "y", covariates="person")


def test_memory_grows_with_the_rows_alone():
    data = table(np.arange(20_000) // 10).drop(columns="own")
    tracemalloc.start()
    try:
        assert fit(G("x --> y"), data, covariates="person").rows == 18_001
        [estimate] = estimate_effect(data, "x", "y", covariates="person", robust=True).estimate
        with pytest.raises(pe.PagEquivError, match="2,000 categories, too many"):
            estimate_risks(data.assign(y=data.y > 0), "x", "y", covariates="person")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert estimate == pytest.approx(0.5, abs=0.03)
    assert peak < 20_000 * 2_000 * 8 / 10
