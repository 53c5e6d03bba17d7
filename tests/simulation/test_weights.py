"""Each recipe keeps what its authors promise."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import pag_equiv as pe
from pag_equiv.simulation import LinearGaussian, random_dag, simulate_data
from tests.helpers import G
from tests.reference import definitions

RECIPES = ["iscm", "dao", "tetrad"]
DIAMOND = G("A --> C <-- B; C --> D; A --> D; B --> D; D --> E")


def regression(covariance, node, parents):
    """Return the slopes and the variance that is left."""
    slopes = np.linalg.solve(covariance.loc[parents, parents], covariance.loc[parents, node])
    return slopes, covariance.loc[node, node] - slopes @ covariance.loc[parents, node]


def covariances(graph, recipe, count):
    return [LinearGaussian(graph, seed=seed, recipe=recipe).covariance() for seed in range(count)]


def test_iscm_has_unit_variances_and_weights_of_half_to_twice_the_noise():
    ratios = []
    for covariance in covariances(DIAMOND, "iscm", 100):
        assert np.diag(covariance) == pytest.approx(1)
        slopes, left = regression(covariance, "D", ["A", "B", "C"])
        ratios += list(slopes / left**0.5)
    assert stats.kstest(np.abs(ratios), "uniform", (0.5, 1.5)).pvalue > 0.01
    assert np.mean(np.sign(ratios)) == pytest.approx(0, abs=0.15)


def test_tetrad_s_weights_and_noise_variances_are_uniform():
    found = [regression(c, "D", ["A", "B", "C"]) for c in covariances(DIAMOND, "tetrad", 150)]
    slopes, variances = zip(*found, strict=True)
    assert stats.kstest(np.ravel(slopes), "uniform", (-1, 2)).pvalue > 0.01
    assert stats.kstest(variances, "uniform", (1, 2)).pvalue > 0.01


def test_dao_s_mean_r_squared_follows_a_node_s_place_and_parents():
    # The latent node counts, and the sources U and Z come first: p is 5, and A is third.
    graph = G("U --> A --> B --> C; A --> C; Z", latent="U")
    drawn = covariances(graph, "dao", 500)
    for node, parents, place in ("B", ["A"], 4), ("C", ["A", "B"], 5):
        explained = [1 - regression(covariance, node, parents)[1] for covariance in drawn]
        promised = stats.beta(len(parents) / 2, (5 - place + 2) / 2)
        assert np.mean(explained) == pytest.approx(promised.mean(), abs=0.03)
        assert stats.kstest(explained, promised.cdf).pvalue > 0.01


def test_dao_on_a_complete_dag_is_uniform_over_correlation_matrices():
    graph = pe.MixedGraph([(a, "-->", b) for a, b in combinations("ABCD", 2)])
    drawn = np.array(covariances(graph, "dao", 600))
    assert drawn[:, range(4), range(4)] == pytest.approx(1)
    for a, b in combinations(range(4), 2):  # each correlation is then Beta(p/2, p/2) on (-1, 1)
        assert stats.kstest(drawn[:, a, b], "beta", (2, 2, -1, 2)).pvalue > 0.005


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_s_partial_correlations_vanish_exactly_at_separations(recipe):
    graphs = [
        G("A --> B <-> C --> D"),
        G("A --- B --- C --> D"),
        random_dag(5, 2, latents=1, parents=1, selections=1, seed=1),
    ]
    for graph in graphs:
        covariance = LinearGaussian(graph, seed=2, recipe=recipe).covariance()
        for x, y in combinations(graph.observed, 2):
            separators = set(map(frozenset, definitions.separators(graph, x, y)))
            others = [node for node in graph.observed if node not in (x, y)]
            for given in (), others[:1], others:
                slope = regression(covariance, x, [y, *given])[0][0]
                assert (abs(slope) < 1e-10) == (frozenset(given) in separators)


@pytest.mark.parametrize("recipe", RECIPES)
def test_the_stated_weights_are_the_model_s_and_other_noise_keeps_them(recipe):
    graph = G("A <-> B; B --> C")
    model = LinearGaussian(graph, seed=1, recipe=recipe)
    covariance, (confounded, directed) = model.covariance(), map(model.weights.get, graph.edges)
    assert covariance.loc["A", "B"] == pytest.approx(confounded)
    assert regression(covariance, "C", ["B"])[0][0] == pytest.approx(directed)
    for noise in "gaussian", "uniform":
        data = simulate_data(graph, 60_000, seed=1, weights=recipe, noise=noise)
        assert np.allclose(data.cov(), covariance, rtol=0.03, atol=0.04)


def test_a_range_of_weights():
    model = LinearGaussian(DIAMOND, seed=1, weight_range=(0.1, 0.2))
    assert simulate_data(DIAMOND, 5, seed=1, weights=(0.1, 0.2)).equals(model.sample(5, seed=1))


@pytest.mark.parametrize(
    ("weights", "message"),
    [("onion", "'dao'"), (0.5, "least and the greatest"), ((-1, 1), "signs are random")],
)
def test_bad_weights(weights, message):
    with pytest.raises(pe.PagEquivError, match=message):
        simulate_data(DIAMOND, 5, seed=1, weights=weights)
