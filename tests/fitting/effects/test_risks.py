"""Standardised risks, against the same model under an intervention."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import pag_equiv as pe
from pag_equiv.fitting import Covariance
from pag_equiv.fitting.effects.risks import estimate_risks

pytestmark = pytest.mark.filterwarnings("error")


def simulate(rows, seed, is_binary, intervention=None):
    rng = np.random.default_rng(seed)
    age = rng.normal(size=rows)
    x = (rng.random(rows) < expit(age)) * 1.0 if is_binary else 2 * (age + rng.normal(size=rows))
    x = x if intervention is None else intervention(x)
    odds = -1 + age + (x * (1 - age) if is_binary else 0.4 * x)
    return pd.DataFrame({"age": age, "x": x, "ill": rng.random(rows) < expit(odds)})


@pytest.mark.parametrize(
    ("is_binary", "interventions"),
    [(True, (np.zeros_like, np.ones_like)), (False, (None, lambda x: x + 1))],
)
def test_the_intervals_cover_the_risks_under_intervention(is_binary, interventions):
    low, high = (simulate(1_000_000, 0, is_binary, each)["ill"].mean() for each in interventions)
    truth = np.array([low, high, high - low, high / low])
    found = [estimate_risks(simulate(600, s, is_binary), "x", "ill", "age") for s in range(1, 121)]
    assert np.mean([each["estimate"] for each in found], axis=0) == pytest.approx(truth, rel=0.03)
    covered = np.mean([(each["low"] < truth) & (truth < each["high"]) for each in found], axis=0)
    assert covered.min() > 0.89
    spread = np.std([each.loc["risk difference", "estimate"] for each in found])
    width = np.mean([np.ptp(each.loc["risk difference"]) for each in found])
    assert width == pytest.approx(2 * 1.96 * spread, rel=0.15)


def test_a_category_with_no_event_does_no_harm():
    data = simulate(400, 1, True).assign(site=["a"] * 20 + ["b"] * 380)
    data.loc[:19, "ill"] = False
    found = estimate_risks(data, "x", "ill", covariates="site")
    among_b = estimate_risks(data[20:], "x", "ill")
    assert found.loc["risk ratio"].to_numpy() == pytest.approx(among_b.loc["risk ratio"], rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.assign(ill=data["age"] ** 2), "more than two values"),
        (lambda data: data.assign(ill=data["age"] > 0), "'x' and the set can predict 'ill'"),
        (lambda data: data.assign(ill=data["ill"] & (data["x"] > 0)), "'x' can predict 'ill'"),
        (lambda data: Covariance(data.cov(), 200), "needs the rows"),
    ],
)
def test_what_has_no_risks_is_refused(change, message):
    with pytest.raises(pe.PagEquivError, match=message):
        estimate_risks(change(simulate(200, 1, True)), "x", "ill", "age")
