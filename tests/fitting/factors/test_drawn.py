"""A fit as drawn, against the likelihood written out plainly and climbed by a general optimiser."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import pag_equiv as pe
from pag_equiv.fitting import Covariance, fit
from pag_equiv.simulation import random_admg, simulate_data
from tests.helpers import G

TWO_FACTORS = G(
    "U --> A; U --> B; U --> C; V --> D; V --> E; V --> F; X --> U --> V; A --> D; B <-> E",
    latent=["U", "V"],
)
ONE_FACTOR = G("U --> A; U --> B; U --> C", latent=["U"])


def implied(graph, parameters):
    """The parameters are those of the edges, and then the observed nodes' error variances."""
    at = {node: place for place, node in enumerate([*graph.observed, *sorted(graph.latent)])}
    slopes, errors, size = np.zeros((len(at), len(at))), np.eye(len(at)), len(graph.observed)
    for (a, token, b), value in zip(graph.edges, parameters, strict=False):
        if token == "-->":
            slopes[at[b], at[a]] = value
        else:
            errors[at[a], at[b]] = errors[at[b], at[a]] = value
    errors[range(size), range(size)] = parameters[len(graph.edges) :]
    total = np.linalg.inv(np.eye(len(at)) - slopes)
    return (total @ errors @ total.T)[:size, :size]


def deviance(graph, parameters, data):
    ratio = np.linalg.solve(implied(graph, parameters), data[list(graph.observed)].cov(ddof=0))
    sign, log_determinant = np.linalg.slogdet(ratio)
    return len(data) * (np.trace(ratio) - log_determinant - len(ratio)) if sign > 0 else 1e9


def parameters_of(found):
    variances = found.error_variances[list(found.member.observed)]
    return np.concatenate([found.coefficients["estimate"], variances])


@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_maximum_and_its_errors_are_those_of_the_information(seed):
    data = simulate_data(TWO_FACTORS, 400, seed=seed) * np.arange(1, 8)
    found = fit(TWO_FACTORS, data, as_drawn=True)
    own = parameters_of(found)
    assert (found.df, found.parameters, found.converged) == (28 - 17, 17, True)
    assert (found.unidentified, found.improper) == ((), ())
    assert deviance(TWO_FACTORS, own, data) == pytest.approx(found.deviance)
    assert found.covariance.to_numpy() == pytest.approx(implied(TWO_FACTORS, own))
    other = minimize(lambda values: deviance(TWO_FACTORS, values, data), 1.1 * own)
    assert other.fun == pytest.approx(found.deviance, abs=1e-3)

    precision = np.linalg.inv(implied(TWO_FACTORS, own))
    slopes = [
        precision @ (implied(TWO_FACTORS, own + step) - implied(TWO_FACTORS, own - step)) / 2e-6
        for step in 1e-6 * np.eye(len(own))
    ]
    information = [[len(data) / 2 * np.trace(a @ b) for a in slopes] for b in slopes]
    errors = np.sqrt(np.linalg.inv(information).diagonal())[: len(TWO_FACTORS.edges)]
    assert found.coefficients["std_error"].to_numpy() == pytest.approx(errors, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_mag_as_drawn_fits_as_its_class_does(seed):
    truth = random_admg(6, 7, seed=seed)
    data, mag = simulate_data(truth, 300, seed=seed), pe.to_mag(truth)
    drawn, whole = fit(mag, data, as_drawn=True), fit(mag, data)
    for name in "deviance", "df", "bic", "log_likelihood", "srmr":
        assert getattr(drawn, name) == pytest.approx(getattr(whole, name), abs=1e-5)


def triad(ab, ac, bc):
    return Covariance(pd.DataFrame([[1], [ab, 1], [ac, bc, 1]], columns=list("ABC")), 500)


def test_three_loadings_follow_from_three_correlations():
    found = fit(ONE_FACTOR, triad(0.8 * -0.6, 0.8 * 0.5, -0.6 * 0.5), as_drawn=True)
    assert found.coefficients["standardized"].tolist() == pytest.approx([0.8, -0.6, 0.5], abs=1e-5)
    assert (found.df, found.grade) == (0, "saturated")
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_an_improper_solution_is_named():
    with pytest.warns(pe.Note, match="improper.*'A' have a negative variance"):
        found = fit(ONE_FACTOR, triad(0.7, 0.7, 0.4), as_drawn=True)
    assert found.improper == ("A",)
    assert found.error_variances["A"] == pytest.approx((1 - 0.7 * 0.7 / 0.4) * 499 / 500, abs=1e-4)
    assert "Heywood" in str(found)


def test_parameters_that_are_not_identified_are_named_and_not_counted():
    graph = G("A <-- U --> B --> C", latent=["U"])
    data = simulate_data(graph, 500, seed=1)
    with pytest.warns(pe.Note, match="do not identify U --> A; U --> B:"):
        found = fit(graph, data, as_drawn=True)
    assert (found.df, found.deviance) == (1, pytest.approx(fit(graph, data).deviance))
    assert found.coefficients.dropna()[["a", "b"]].to_numpy().tolist() == [["B", "C"]]


def test_it_takes_the_copula_and_covariates():
    data = simulate_data(TWO_FACTORS, 1500, seed=1)
    site = np.resize([0, 1, 2], len(data))
    table = np.exp(data.add(site, axis=0)).assign(site=site)
    found = fit(TWO_FACTORS, table, as_drawn=True, model="auto", covariates=["site"])
    expected = fit(TWO_FACTORS, data, as_drawn=True).coefficients["standardized"]
    assert (found.model, found.grade) == ("copula", "consistent")
    assert found.coefficients["standardized"].tolist() == pytest.approx(expected.tolist(), abs=0.03)


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        ("A o-> B", {}, "no circle"),
        ("A --> B --> C --> A", {}, "cycle"),
        ("A --> B --> C", {"covariates": ["B"]}, "never an effect, but the graph has A --> B"),
    ],
)
def test_what_is_no_set_of_equations_is_refused(graph, options, cause):
    with pytest.raises(pe.PagEquivError, match=cause):
        fit(G(graph), triad(0.3, 0.3, 0.3), as_drawn=True, **options)


def test_a_mostly_empty_column_counts_for_the_rows_that_it_has():
    graph = G("U --> A; U --> B; U --> C; U --> D; U --> E", latent=["U"])
    fits = []
    for seed in range(30):
        data = simulate_data(graph, 600, seed=seed)
        table = data.assign(E=data["E"].where(data.index < 90))
        fits.append(fit(graph, table, as_drawn=True, model="copula"))
    assert np.mean([each.deviance for each in fits]) == pytest.approx(fits[0].df, rel=0.3)
    errors = fits[0].coefficients["std_error"]
    assert errors.iloc[-1] > 1.8 * errors.iloc[:-1].max()
