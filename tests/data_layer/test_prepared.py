import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.data.prepared import Prepared
from pag_equiv.fitting import Covariance, refine
from pag_equiv.simulation import simulate_data
from tests.helpers import G, sample_of

TRUTH = G("A --> B <-> C <-- D")
CHAINS = G("A --> B --> C --> D --> E; F --> C")


def skewed_with_a_treatment():
    data = simulate_data(G("A --> T <-- B; Y; Z"), 3000, seed=1)
    data["T"] = data["T"] > 0
    data["Y"] += 2 * data["T"]
    data["Z"] += data["Y"]
    return np.exp(data.astype(float))


@pytest.mark.parametrize(
    ("truth", "data", "reason"),
    [
        (TRUTH, simulate_data(TRUTH, 1000, seed=1), "linear Gaussian.*looks normally"),
        (TRUTH, np.exp(1.5 * simulate_data(TRUTH, 1000, seed=1)), "copula was chosen.*skewed"),
        (CHAINS, simulate_data(CHAINS, 5000, seed=1, measurement="binary"), "copula was chosen"),
        (CHAINS, simulate_data(CHAINS, 5000, seed=1, categories=2), "Gaussian model was chosen"),
        (G("A --> T <-- B; T --> Y --> Z"), skewed_with_a_treatment(), "categories as causes was"),
    ],
)
def test_auto_chooses_the_model_that_the_data_came_from(truth, data, reason):
    with pytest.warns(pe.Note, match=reason):
        found = refine(pe.MixedGraph(nodes=truth.nodes), data, model="auto", budget=1000)
    assert found == pe.to_pag(truth)


def test_a_covariance_takes_covariates_as_its_table_does():
    data = simulate_data(TRUTH, 100, seed=1)
    expected = sample_of(data, covariates=["B"])
    found = sample_of(Covariance(data.cov(), 100), model="auto", covariates=["B"])
    assert (found.nodes, found.rows) == (expected.nodes, expected.rows) == (("A", "C", "D"), 99)
    assert found.correlation == pytest.approx(expected.correlation)
    assert found.scales == pytest.approx(expected.scales)
    with pytest.raises(pe.PagEquivError, match="copula needs the rows"):
        sample_of(Covariance(data.cov(), 100), model="copula")


def test_a_column_cut_from_another_rules_out_latent_variables():
    data = simulate_data(TRUTH, 400, seed=1).assign(E=lambda data: data.A < 0)
    with pytest.warns(pe.Note, match="'A', 'E' never disagree"):
        sample_of(data, model="copula")
    sample = sample_of(data, model="auto")
    assert (sample.model, sample.rows) == ("gaussian", 400)
    assert "'A', 'E' cannot stand for two" in Prepared(data, model="auto").why_one_model()


def test_auto_names_the_codes_that_it_takes_as_ordered(recwarn):
    data = simulate_data(G("A --> B"), 200, seed=1)
    data = data.assign(region=np.resize([1, 2, 3, 4], 200), treated=np.resize([0, 0, 1], 200))
    with pytest.warns(pe.Note, match="The columns 'region' look like codes.*covariates="):
        Prepared(data, model="auto").candidates()
    Prepared(data, model="auto", covariates=["region"]).candidates()
    assert not recwarn.list


def test_only_those_who_gave_a_graph_are_told_to_mark_a_node_latent():
    data = simulate_data(G("A --> B"), 50, seed=1).assign(C=1.5)
    for nodes in None, ["A", "B", "C"]:
        with pytest.raises(pe.PagEquivError, match="'C' are constant") as caught:
            sample_of(data, nodes=nodes)
        assert ("with_latent" in str(caught.value)) == bool(nodes)
