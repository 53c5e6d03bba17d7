import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pag_equiv as pe
from pag_equiv.fitting import Covariance, fit
from pag_equiv.simulation import simulate_data
from tests.helpers import G

CHAIN = G("A --> B --> C")


def chain_with(residual, rows, others=0):
    """A chain's correlations, with more between its ends, among unrelated other nodes."""
    names = [*"ABC", *range(others)]
    matrix = np.eye(len(names))
    matrix[:3, :3] = [[1, 0.3, 0.09 + residual], [0.3, 1, 0.3], [0.09 + residual, 0.3, 1]]
    graph = pe.MixedGraph(CHAIN.edges, nodes=names)
    return fit(graph, Covariance(pd.DataFrame(matrix, columns=names), rows))


def test_the_indices_follow_their_definitions():
    found = chain_with(0.15, 1000)
    deviance = -1000 * np.log(1 - (0.15 / 0.91) ** 2)
    assert found.rmsea == pytest.approx(((deviance - 1) / 1000) ** 0.5)
    assert found.srmr == pytest.approx(0.15 / 6**0.5)
    assert found.largest_residuals[0] == {"a": "A", "b": "C", "residual": pytest.approx(0.15)}
    assert found.residuals.loc["C", "A"] == pytest.approx(0.15)
    shares = [stats.ncx2.cdf(deviance, 1, 1000 * end**2) for end in found.rmsea_interval]
    assert shares == pytest.approx([0.95, 0.05])
    assert "0.150 for A and C" in str(found)


@pytest.mark.parametrize(
    ("residual", "rows", "grade"),
    [
        (0.02, 1000, "consistent"),
        (0.02, 10**7, "close"),
        (0.06, 10**5, "fair"),
        (0.3, 1000, "poor"),
        (0.3, 20, "undecided"),
    ],
)
def test_the_grade_goes_by_the_size_of_the_misfit(residual, rows, grade):
    found = chain_with(residual, rows)
    assert found.grade == grade
    assert found.rmsea_interval[0] <= found.rmsea < found.rmsea_interval[1]


def test_one_missing_edge_is_not_lost_among_many_nodes():
    found = chain_with(0.4, 10_000, others=25)
    assert max(found.rmsea, found.srmr) < 0.05
    assert found.grade == "poor"


def test_the_true_graph_fits_under_the_copula_and_not_under_the_gaussian_model():
    data = simulate_data(CHAIN, 3000, seed=1, measurement="binary")
    with pytest.warns(pe.Note, match="model='auto'"):
        assert fit(CHAIN, data).grade == "poor"
    found = fit(CHAIN, data, model="auto")
    assert (found.model, found.grade) == ("copula", "consistent")
    assert "effective rows" in str(found)
    assert "copula was chosen" in str(found)


def test_a_fit_that_version_0_2_pickled_opens_and_prints():
    stored = pickle.loads((Path(__file__).parents[1] / "data/formats/fit-1.pickle").read_bytes())
    fresh = fit(g=CHAIN, data=simulate_data(G("A --> B <-- C"), 200, seed=1))
    assert (stored.bic, stored.rmsea) == pytest.approx((fresh.bic, fresh.rmsea))
    assert (stored.model, stored.grade, stored.srmr) == ("gaussian", "poor", None)
    pd.testing.assert_frame_equal(stored.coefficients, fresh.coefficients)
    assert "fits badly" in str(stored)
