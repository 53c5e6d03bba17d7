"""Fisher's z on a copula's correlations, and on a covariance matrix."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import run_boss, run_fci, run_ges, run_pc
from pag_equiv.data.independence.named import p_values_on
from pag_equiv.data.prepared import Prepared
from pag_equiv.fitting import Covariance, check_independences
from pag_equiv.simulation import random_dag, simulate_data
from tests.helpers import G

TRUTH = G("A --> C; B --> C; C --> D")
DATA = simulate_data(TRUTH, 1000, seed=1, standardize=True)
WORDS = ["low", "medium", "high"]
SCALE = pd.cut(DATA.C, [-np.inf, -0.5, 0.5, np.inf], labels=WORDS)


def test_the_copula_sees_through_skew_a_scale_and_gaps():
    data = DATA.assign(A=np.exp(2 * DATA.A), B=np.where(DATA.B > 0, "yes", "no"), C=SCALE)
    data = data.assign(D=data.D.mask(DATA.index % 7 == 0))
    assert run_fci(data, test="copula", alpha=0.01) == pe.to_pag(TRUTH)
    claims = check_independences(TRUTH, data, test="copula")
    assert not claims["rejected"].any()
    assert check_independences(TRUTH, data.assign(A=DATA.A), test="mixed")["rejected"].any()
    again = check_independences(TRUTH, data.assign(A=DATA.A), test="copula")
    assert list(again["p_value"]) == pytest.approx(list(claims["p_value"]))


def test_the_level_holds_given_a_rare_binary_sign_of_a_strong_cause():
    rng, p_values = np.random.default_rng(0), []
    for _ in range(40):
        z, x, y = rng.normal(size=(3, 400))
        data = pd.DataFrame({"x": 1.5 * z + x, "y": 1.5 * z + y, "z": z > 1.2})
        p_values.append(p_values_on(Prepared(data), "copula")[1](0, 1, [2]))
    assert np.mean(np.array(p_values) < 0.05) <= 0.15


def test_the_copula_guesses_no_order():
    with pytest.raises(pe.PagEquivError, match=r"'C' hold categories with no known order.*'gcm'"):
        run_fci(DATA.assign(C=SCALE.astype(str)), test="copula")


@pytest.mark.parametrize("seed", range(4))
def test_a_covariance_gives_the_results_of_its_table(seed):
    truth = random_dag(7, 9, latents=1, seed=seed)
    data = simulate_data(truth, 150, seed=seed).iloc[:, ::-1]
    matrix = Covariance(data.cov(), len(data))
    assert run_fci(matrix) == run_fci(data)
    assert run_pc(matrix) == run_pc(data)
    smaller = truth.with_latent([*truth.latent, data.columns[0]])
    pd.testing.assert_frame_equal(*(check_independences(smaller, d) for d in (matrix, data)))


def test_what_needs_rows_says_so():
    matrix = Covariance(DATA.cov(), 1000)
    for test in "copula", "gcm", lambda *_: 1:
        with pytest.raises(pe.PagEquivError, match=r"needs the rows.*test='fisherz'"):
            run_fci(matrix, test=test)
        with pytest.raises(pe.PagEquivError, match="needs the rows"):
            check_independences(TRUTH, matrix, test=test)
    for learner in run_ges, run_boss:
        with pytest.raises(pe.PagEquivError, match="needs the rows"):
            learner(matrix)
