"""A posterior's estimates, against the effects that made the data."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import estimate_effect, estimate_risks, posterior
from pag_equiv.text.probabilities import effect_in_brief

pytestmark = [
    pytest.mark.usefixtures("short_chains"),
    pytest.mark.filterwarnings("ignore::pag_equiv.Note"),
]
A, Z, E, F = np.random.default_rng(0).normal(size=(4, 2000))
TRIAL = pe.Knowledge(randomized="X")
COHORT = pe.Knowledge([["Z"], ["X"], ["Y"]], unconfounded="X")


def confounded(column=Z):
    return pd.DataFrame({"Z": column, "X": Z + E, "Y": 2 * Z - 0.3 * (Z + E) + F})


def test_the_copula_adjusts_for_a_skewed_confounder():
    result = posterior(confounded(np.exp(1.5 * Z)), knowledge=COHORT)
    effect = result.effect("X", "Y")
    assert (result.model, effect.low < -0.3 < effect.high < -0.2) == ("copula", True)
    assert effect.unadjusted == pytest.approx(np.polyfit(*result.table[["X", "Y"]].T.values, 1)[0])
    [caution] = effect.cautions
    assert "has the other sign" in caution
    assert "X has no hidden confounder" in effect_in_brief(effect, result)
    assert pickle.loads(pickle.dumps(result)).effect("X", "Y") == effect
    saved = replace(result, table=None)
    assert saved.effect("X", "Y").estimate == pytest.approx(effect.estimate, abs=0.01)
    assert "not at hand" in saved.effect("X", "Y").cautions[-1]
    assert saved.effect("X", "Y", data=result.table) == effect


def test_a_skewed_exposure_and_outcome_gain_no_effect_from_their_confounder():
    data = pd.DataFrame({"Z": Z**3, "X": np.exp(Z + E / 2), "Y": np.exp(Z + F / 2)})
    known = pe.Knowledge([["Z"], ["X"], ["Y"]], required=[("X", "Y")], unconfounded="X")
    effect = posterior(data, knowledge=known, model="copula").effect("X", "Y")
    assert effect.low < 0 < effect.high


def test_a_straight_line_through_a_skewed_confounder_gets_a_caution():
    data = confounded(np.exp(1.5 * Z))
    effect = posterior(data, knowledge=COHORT, model="gaussian").effect("X", "Y")
    low, high = re.search(r"through curves.*interval (\S+) to (\S+)\)", effect.cautions[0]).groups()
    assert float(low) < -0.3 < float(high) < 0 < effect.low
    with pytest.warns(pe.Note, match="through curves"):
        estimate_effect(data, "X", "Y", "Z")


def test_an_ordinary_effect_has_no_caution():
    data = confounded().assign(Y=Z + 0.5 * (Z + E) + F)
    assert posterior(data, knowledge=COHORT).effect("X", "Y").cautions == ()


def test_an_interval_counts_the_outcomes_that_were_seen():
    data = pd.DataFrame(
        {"A": A, "Z": Z, "X": E, "Y": np.where(np.arange(2000) < 600, E + F, np.nan)}
    )
    effect = posterior(data, knowledge=TRIAL).effect("X", "Y")
    [row] = estimate_effect(data.dropna(), "X", "Y").itertuples()
    assert (effect.low, effect.high) == pytest.approx((row.low, row.high))


def test_outcomes_that_are_missing_by_a_mediator_leave_no_bias():
    data = pd.DataFrame({"X": E, "M": E + A, "Y": np.where(E + A < 0, E + A + F, np.nan)})
    effect = posterior(data, knowledge=TRIAL, model="gaussian").effect("X", "Y")
    assert estimate_effect(data.dropna(), "X", "Y").high[0] < effect.low < 1 < effect.high


def test_unequal_arms_of_unequal_spread_get_their_own_errors():
    is_treated = np.arange(2000) % 10 == 0
    data = pd.DataFrame({"X": is_treated, "Y": is_treated + F * (1 + 2 * is_treated)})
    [found] = posterior(data, knowledge=TRIAL, model="gaussian").effect("X", "Y").sets
    arms = data.groupby("X").Y
    assert found.std_error == pytest.approx((arms.var() / arms.size()).sum() ** 0.5, rel=0.01)


def test_a_binary_outcome_gets_its_risks():
    data = pd.DataFrame({"Z": Z, "X": Z + E > 0, "Y": Z + (Z + E > 0) + F > 1})
    result = posterior(data, knowledge=COHORT, model="gaussian")
    effect, wanted = result.effect("X", "Y"), estimate_risks(data, "X", "Y", "Z")
    assert [each.name for each in effect.risks] == ["risk difference", "risk ratio"]
    for name, *values in effect.risks:
        assert values == pytest.approx(wanted.loc[name].tolist())
    assert "the risk ratio is" in effect_in_brief(effect, result)


def test_ordered_arms_are_compared_and_one_slope_gets_a_caution():
    codes, arms = np.arange(2000) % 3, pd.CategoricalDtype(["usual", "low", "high"], ordered=True)
    data = pd.DataFrame({"X": pd.Categorical.from_codes(codes, dtype=arms), "Y": F - (codes == 1)})
    result = posterior(data, knowledge=TRIAL, model="gaussian")
    effect = result.effect("X", "Y")
    found = {each.name: each.estimate for each in effect.contrasts}
    assert found == pytest.approx({"low against usual": -1, "high against usual": 0}, abs=0.15)
    assert "not follow X in a straight line" in effect.cautions[0]
    assert result.effect("X", "Y", reference="low").contrasts[0].name == "usual against low"


def test_a_covariate_after_the_exposure_is_refused():
    data, known = confounded(), pe.Knowledge([["X"], ["Z"], ["Y"]], randomized="X")
    result = posterior(data, knowledge=known, covariates="Z")
    with pytest.raises(pe.PagEquivError, match="puts the covariate 'Z' after 'X'"):
        result.effect("X", "Y")
    assert result.effect("Y", "X").no_effect == 1


def test_no_effect_is_never_an_interval_from_0_to_0():
    data = pd.DataFrame({"Z": Z, "X": Z + E, "Y": Z + F + 0.04 * E})
    result = posterior(data, knowledge=COHORT)
    for x, y in "XY", "YX":
        effect = result.effect(x, y)
        text = effect_in_brief(effect, result)
        assert (effect.estimate, " by 0 (" in text) == (0, False)
        assert f"{x} has no effect on {y}" in text
        assert ("If it has one" in text) == (x == "X")


def test_an_answer_that_rests_on_a_near_copy_gets_its_rival():
    """X and V share nearly all their noise."""
    result = posterior(
        pd.DataFrame({"A": A, "B": Z, "X": 3 * E + A + F / 3, "V": 3 * E + Z}).assign(
            Y=lambda data: 2 * data.V - data.X + np.random.default_rng(1).normal(size=2000)
        ),
        factors=False,  # or the prior against so strong a <-> decides the matter
    )
    effect = result.effect("X", "Y")
    assert effect.rival.edge == ("X", "<->", "V")
    assert effect.rival.correlation > 0.95
    assert effect.rival.cost > 0
    assert not any("X" in (a, b) and token == "<->" for a, token, b in effect.rival.graph.edges)
    assert "BIC worse" in effect.cautions[-1]
