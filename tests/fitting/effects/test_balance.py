import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import Covariance
from pag_equiv.fitting.effects.balance import balance_p_values, failed_balance

KNOWN = pe.Knowledge([["age", "town"], ["drug"], ["pain"]], randomized="drug")


def trial(seed, by_age=0.0, by_town=0.0, rows=200):
    rng = np.random.default_rng(seed)
    age, town = rng.normal(size=rows), rng.choice(list("abc"), rows)
    drug = (by_age * age + by_town * (town == "b") + rng.normal(size=rows) > 0) * 1
    return pd.DataFrame({"age": age, "town": town, "drug": drug, "pain": drug + age})


def test_a_sound_trial_seldom_fails():
    assert 2 <= sum(failed_balance(trial(seed), KNOWN) is not None for seed in range(200)) <= 16


def test_the_earlier_variable_is_named_whatever_its_type_and_gaps():
    data = trial(0, by_age=0.7)
    data.loc[:30, "age"] = np.nan
    assert "but depends on age (p < 0.001), after" in failed_balance(data, KNOWN)
    assert "but depends on town (p" in failed_balance(trial(0, by_town=1.5), KNOWN)


def test_assignment_within_the_covariates_is_no_failure():
    data = trial(0, by_town=1.5)
    data["age"] += 2 * (data["town"] == "b")
    assert "age" in failed_balance(data, KNOWN)
    assert failed_balance(data, KNOWN, covariates="town") is None


def test_a_covariance_matrix_gives_the_same_p_values():
    data = trial(1, by_age=0.2)[["age", "drug"]]
    from_matrix = balance_p_values(Covariance(data.cov(), len(data)), KNOWN)
    assert from_matrix == pytest.approx(balance_p_values(data, KNOWN))
    assert list(from_matrix) == [("drug", "age")]


def test_with_nothing_earlier_there_is_nothing_to_fail():
    assert failed_balance(trial(0, by_age=1), pe.Knowledge(randomized="drug")) is None


def test_a_small_arm_with_rare_and_skewed_columns_keeps_the_level():
    rng, names, failed = np.random.default_rng(0), list("abcdef"), 0
    known = pe.Knowledge([names, ["drug"]], randomized="drug")
    for _ in range(100):
        earlier = np.hstack([rng.lognormal(0, 1.5, (100, 3)), rng.random((100, 3)) < 0.03])
        data = pd.DataFrame(earlier, columns=names).assign(drug=np.arange(100) < 10)
        failed += failed_balance(data, known) is not None
    assert failed <= 8
