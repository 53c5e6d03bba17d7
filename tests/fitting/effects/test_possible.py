import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import Covariance, estimate_effect
from pag_equiv.fitting.effects.possible import possible_effects
from pag_equiv.simulation import LinearGaussian, random_dag, simulate_data
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")


def test_the_rows_are_the_members_regressions():
    truth = G("C --> X --> Y <-- C; X --> M --> Y")
    data, rows = simulate_data(truth, 200, seed=1), {}
    for mag in pe.iter_mags(truth):
        found = pe.find_adjustment(mag, "X", "Y", as_drawn=True)
        if found.answer == "no effect":
            rows[None] = [0, 0, 0]
        elif found.answer == "adjust":
            row = estimate_effect(data, "X", "Y", found.nodes).iloc[0]
            rows[found.nodes] = pytest.approx(list(row[["estimate", "low", "high"]]))
    for each in data, Covariance(data.cov(), 200):
        table = possible_effects(pe.to_pag(truth), each, "X", "Y")
        assert {given: rest for given, *rest in table.itertuples(index=False)} == rows
        assert len(table) == len(rows) > 2


def test_with_no_hidden_variable_the_truth_is_among_the_values():
    for seed in range(4):
        model = LinearGaussian(truth := random_dag(6, 8, seed=seed), seed=seed)
        at, direct = {v: i for i, v in enumerate(truth.nodes)}, np.zeros((6, 6))
        for (a, _, b), weight in model.weights.items():
            direct[at[a], at[b]] = weight
        total, exact = np.linalg.inv(np.eye(6) - direct), Covariance(model.covariance(), 1000)
        for x, y in permutations(truth.nodes, 2):
            values = possible_effects(truth, exact, x, y)["estimate"]
            assert abs(values - total[at[x], at[y]]).min() < 1e-9


@pytest.mark.parametrize(
    ("knowledge", "sign", "words"),
    [
        (None, None, "negative or 0, so there may be no effect"),
        (pe.Knowledge(required=[("X", "Y")]), -1, "agree in sign: they are negative"),
        (pe.Knowledge(randomized="X"), -1, "agree in sign"),
        (pe.Knowledge(forbidden=[("X", "Y")]), None, "The only value is 0"),
    ],
)
def test_it_says_whether_the_signs_agree_and_what_it_assumes(knowledge, sign, words):
    data = pd.DataFrame({"X": [0, 1, 2, 3, 4.5], "Y": [9, 8, 5, 4, 0.5]})
    table = pickle.loads(
        pickle.dumps(possible_effects(G("X o-o Y"), data, "X", "Y", knowledge=knowledge))
    )
    assert table.attrs["sign"] == sign
    assert words in table.attrs["summary"]
    assert "no confounder" in " ".join(repr(table).split())


def test_a_member_with_no_valid_set_leaves_the_sign_open():
    mag = G("X --> M --> Y; X <-> W <-> M; W --> Y")
    table = possible_effects(mag, simulate_data(mag, 100, seed=0), "X", "Y")
    assert (table.attrs["complete"], table.attrs["sign"]) == (False, None)
    assert "an effect that no adjustment gives" in table.attrs["summary"]


def test_it_takes_one_exposure():
    with pytest.raises(pe.PagEquivError, match="one node as x, not 2"):
        possible_effects(G("A; B; C"), pd.DataFrame(), ["A", "B"], "C")
