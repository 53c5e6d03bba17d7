import pytest

import pag_equiv as pe
from pag_equiv.fitting import Covariance, fit, rank_classes
from pag_equiv.simulation import simulate_data
from tests.helpers import G

TRUTH, CHAIN = G("A --> B <-- C; B --> D"), G("A --> B --> C; B --> D")
GRAPHS = [CHAIN, CHAIN, G("A o-> B o-o C; D"), TRUTH, pe.to_pag(TRUTH)]


def test_classes_rank_by_bic():
    data = simulate_data(TRUTH, 1000, seed=1)
    ranking = rank_classes(GRAPHS, data)
    best, other = ranking.classes
    assert [each.indices for each in (best.group, other.group, *ranking.illegal)] == [
        (3, 4),
        (0, 1),
        (2,),
    ]
    assert other.difference == pytest.approx(fit(CHAIN, data).bic - fit(TRUTH, data).bic)
    assert (best.doubts.rejected, [str(c) for c in other.doubts.rejected]) == ((), ["A ⊥ C | B"])
    assert "The best class agrees with" in str(ranking)
    assert "Even the best class fits badly" in str(rank_classes([CHAIN, G("A; B; C; D")], data))


def test_categories_rank_by_rejected_claims():
    data = simulate_data(TRUTH, 3000, seed=1, categories=3).map(str)
    ranking = rank_classes(GRAPHS, data)
    assert [(each.group.indices, each.fit) for each in ranking.classes] == [
        ((3, 4), None),
        ((0, 1), None),
    ]
    assert "There is no BIC" in str(ranking)


def test_bad_input():
    data = simulate_data(TRUTH, 50, seed=1)
    with pytest.raises(pe.InvalidGraphError, match="repair"):
        rank_classes(GRAPHS[2:3], data)
    with pytest.raises(pe.PagEquivError, match=r"no column 'A'.*Did you mean 'a'"):
        rank_classes(GRAPHS, data.rename(columns={"A": "a"}))


def test_graphs_on_other_nodes_get_no_advice_that_cannot_be_followed():
    graphs = {"all": G("A --> B --> C"), "part": G("A --> B")}
    with pytest.raises(pe.PagEquivError, match=r"graph 'all'.* as latent\.$"):
        rank_classes(graphs, simulate_data(graphs["all"], 50, seed=1))


def test_codes_are_fitted_only_with_a_note():
    with pytest.warns(pe.Note, match="test='mixed'"):
        rank_classes([TRUTH], simulate_data(TRUTH, 100, seed=1, categories=2))


def test_a_covariate_is_adjusted_for_in_the_fit_and_in_the_tests():
    data = simulate_data(TRUTH, 900, seed=1).add([0, 3, 1] * 300, axis=0)
    data["site"] = list("xyz") * 300
    assert rank_classes([TRUTH], data).classes[0].fit.is_bad
    (adjusted,) = rank_classes([TRUTH], data, covariates=["site"]).classes
    assert (adjusted.fit.grade, adjusted.doubts.rejected) == ("consistent", ())
    with pytest.raises(pe.PagEquivError, match="cannot adjust for covariates"):
        rank_classes([TRUTH], data, covariates=["site"], test="mixed")


def test_auto_ranks_all_classes_under_one_model():
    data = simulate_data(TRUTH, 8000, seed=1, measurement="binary", missing=0.1)
    with pytest.warns(pe.Note, match="Gaussian copula was chosen"):
        best, other = rank_classes(GRAPHS, data, model="auto").classes
    assert (best.group.indices, best.fit.grade, best.doubts.test) == (
        (3, 4),
        "consistent",
        "copula",
    )
    assert (other.fit.model, other.fit.grade) == ("copula", "poor")


def test_a_covariance_ranks_as_its_table_does():
    data = simulate_data(TRUTH, 300, seed=1)
    assert str(rank_classes(GRAPHS, Covariance(data.cov(), 300))) == str(rank_classes(GRAPHS, data))


def test_a_node_that_is_named_as_a_covariate_is_conditioned_on():
    data = simulate_data(TRUTH, 300, seed=1).add([0, 3, 1] * 100, axis=0)
    data["site"] = list("xyz") * 100
    with_site = G(f"{TRUTH}; site --> A; site --> B; site --> C; site --> D")
    expected = fit(TRUTH, data, covariates=["site"]).bic
    assert "covariates=['site']" in rank_classes([with_site], data).obstacle
    for graph in with_site, pe.to_pag(with_site):
        assert fit(graph, data, covariates=["site"]).bic == expected
        assert rank_classes([graph], data, covariates=["site"]).classes[0].fit.bic == expected
