import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pag_equiv as pe
from pag_equiv.fitting import Covariance, find_factors, fit, refine
from pag_equiv.fitting.factors.drafts import Draft
from pag_equiv.fitting.factors.equations import Equations, Observations
from pag_equiv.fitting.factors.scoring import Scoring
from pag_equiv.fitting.factors.search import Met, Run, by_expected_errors
from pag_equiv.fitting.search.regressions import constraints_of
from pag_equiv.simulation import random_dag, simulate_data
from tests.fitting.factors.cases import DATA, TRUTH, families
from tests.fitting.search.cases import obeys
from tests.helpers import G

pytestmark = [
    pytest.mark.usefixtures("short_factor_search"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def test_it_finds_a_factor_with_a_parent_among_other_edges(capsys):
    found = find_factors(DATA)
    assert pe.markov_equivalent(found.graph, TRUTH)
    assert {"ABCDE"} <= {family.replace("X", "") for family in families(found)}
    again = fit(found.graph, DATA, as_drawn=True)
    assert found.fit.deviance == pytest.approx(again.deviance, abs=1e-4)
    drawn = again.coefficients.set_index(["a", "b"])["standardized"]
    assert found.loadings.loc["A", "F1"] == pytest.approx(drawn["F1", "A"], abs=1e-4)
    assert (found.loadings.loc["Y", "F1"], found.lead > 20) == (0, True)
    assert "one factor" in str(pickle.loads(pickle.dumps(found)))
    assert capsys.readouterr() == ("", "")


def test_it_makes_far_fewer_errors_than_refine_where_hidden_variables_have_many_children():
    errors = np.zeros(2)
    for seed in range(3):
        truth = random_dag(10, 7, latents=1, children=6, seed=seed)
        data = simulate_data(truth, 1000, seed=seed)
        graphs = find_factors(data).graph, refine(pe.MixedGraph(nodes=data.columns), data)
        errors += [pe.score(graph, truth)["shd"] for graph in graphs]
    assert errors[0] < errors[1] / 3


@pytest.mark.parametrize("is_ordinal", [False, True])
def test_it_finds_the_traits_of_a_questionnaire(is_ordinal):
    rng = np.random.default_rng(0)
    traits = rng.multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], 800)
    items = np.repeat(traits, 4, axis=1) * np.resize([0.7, -0.7], 8) + 0.7 * rng.normal(
        size=(800, 8)
    )
    if is_ordinal:
        items = np.where(
            rng.random(items.shape) < 0.05, np.nan, np.digitize(items, [-1.3, -0.5, 0.3, 1.2])
        )
    found = find_factors(
        pd.DataFrame(items, columns=list("abcdwxyz")), model="copula" if is_ordinal else "auto"
    )
    assert families(found) == {"abcd", "wxyz"}
    assert abs(found.loadings).max(axis=1).median() == pytest.approx(0.5**0.5, abs=0.04)
    assert "often not identified" in str(found)


@pytest.mark.parametrize("truth", ["A; B; C; D; E; F", "A --> B <-> C <-- D; C --> E --> F"])
def test_where_no_factor_is_called_for_it_says_so_and_gives_the_refined_class(truth):
    data = simulate_data(G(truth), 1000, seed=1)
    found = find_factors(data)
    assert (found.graph.latent, found.lead, found.loadings.shape) == (frozenset(), 0, (6, 0))
    assert pe.to_pag(found.graph) == refine(pe.MixedGraph(nodes=data.columns), data)
    assert "call for no factor" in str(found)


def test_an_observed_hub_is_no_factor():
    truth = G("; ".join(f"H --> {child}" for child in "ABCDEF"))
    assert not find_factors(simulate_data(truth, 1000, seed=1)).graph.latent


def test_units_order_and_a_matrix_give_the_same():
    own = find_factors(DATA)
    changed = (DATA * np.logspace(-6, 6, 7) * np.resize([1, -1, -1], 7)).iloc[::-1, ::-1]
    for data in changed, Covariance(DATA.cov(), len(DATA)):
        other = find_factors(data)
        assert (other.graph, other.lead) == (own.graph, pytest.approx(own.lead))
        assert abs(other.loadings.loc[own.loadings.index]).to_numpy() == pytest.approx(
            abs(own.loadings), abs=1e-4
        )


@pytest.mark.parametrize(
    "knowledge",
    [
        pe.Knowledge([["Y"], ["A", "B"], ["X"]], forbidden=[("X", "C")]),
        pe.Knowledge(required=[("A", "B"), ("Y", "X")]),
        pe.Knowledge(randomized=["A"]),
    ],
    ids=repr,
)
def test_it_obeys_even_false_knowledge(knowledge):
    found = find_factors(DATA, knowledge=knowledge)
    mag = pe.to_mag(found.graph)
    assert found.graph.latent
    assert obeys(mag, knowledge)
    assert (found.pag, "obeys the knowledge" in str(found)) == (pe.restrict(mag, knowledge), True)
    for node in knowledge.randomized:
        assert {mag.edge(node, other) for other in mag.neighbors(node)} == {"-->"}


def test_a_factor_never_takes_a_columns_name():
    table = DATA.rename(columns={"A": "f1"}).assign(Factor1="unused")
    found = find_factors(table, start=TRUTH.relabel({"A": "f1"}))
    assert found.graph.latent == {"Factor_1"}


def test_covariates_are_no_factor_and_the_number_of_factors_can_be_bounded():
    site = np.resize(["north", "south"], len(DATA))
    noise = pd.DataFrame(
        np.random.default_rng(0).normal(size=(len(DATA), 5)), columns=list("ABCDE")
    )
    table = noise.add(2.0 * (site == "south"), axis=0)
    assert families(find_factors(table, model="gaussian")) == {"ABCDE"}
    assert not find_factors(table.assign(site=site), covariates=["site"]).graph.edges
    assert "No factor was looked for" in str(find_factors(table, max_factors=0))


@pytest.mark.parametrize(
    "data",
    [DATA.assign(Y=1.5), DATA.assign(Y=DATA["A"] - DATA["B"]), DATA.head(5), DATA.mask(DATA > 3)],
)
def test_bad_input_gets_what_refine_gives(data):
    with pytest.raises(pe.PagEquivError) as expected:
        refine(TRUTH, data)
    with pytest.raises(pe.PagEquivError) as found:
        find_factors(data, start=TRUTH, model="gaussian")
    assert str(found.value) == str(expected.value)


def one_factor(size, children):
    arrows = np.zeros((size + 1, size + 1), dtype=bool)
    arrows[children, size] = True
    return Equations.of(0.5 * arrows, np.eye(size + 1), arrows, np.zeros_like(arrows), size)


def test_the_predicted_gain_of_an_edge_is_near_the_fitted_one():
    columns = tuple("ABCDE")
    table = DATA[list(columns)].assign(B=DATA["B"] + 0.15 * DATA["A"])
    observations = Observations(table.corr().to_numpy(), len(table), np.zeros(5))
    scoring = Scoring(observations, constraints_of(None, columns), 1)
    model = scoring.scored(one_factor(5, range(5)), most_steps=50)
    assert model.additions.gains.max() > 8
    for place, gain in zip(model.additions.places, model.additions.gains, strict=True):
        free = model.equations.free.copy()
        free.put(place, True)
        larger = scoring.scored(model.equations._replace(free=free), most_steps=50)
        assert model.solution.deviance - larger.solution.deviance == pytest.approx(
            gain, rel=0.25, abs=0.3
        )


def test_projecting_a_latent_out_keeps_the_covariance():
    equations = one_factor(4, [0, 1])
    draft = Draft.of(equations, equations.covariance())
    draft.arrows[4, 2], draft.slopes[4, 2] = True, 0.7
    draft.links[3, 4] = draft.links[4, 3] = True
    draft.errors[3, 4] = draft.errors[4, 3] = 0.3
    before = draft.equations().covariance()[:4, :4]
    draft.keep_only_factors()
    assert draft.equations().covariance() == pytest.approx(before)


def test_of_graphs_that_score_alike_the_one_most_like_the_others_comes_first():
    rivals = [Met(1.0, one_factor(9, [0, 1, 2, *more])) for more in combinations([3, 4], 1)]
    ranked = [Met(0.0, one_factor(9, [5, 6, 7, 8])), *rivals, Met(1.5, one_factor(9, [0, 1, 2]))]
    assert by_expected_errors(ranked)[0] is ranked[-1]
    far_behind = [ranked[0], *(met._replace(score=30.0) for met in ranked[1:])]
    assert by_expected_errors(far_behind)[0] is ranked[0]


def test_many_small_departures_make_no_edge_and_no_factor():
    """Each item's error is partly that of fifty minor factors, as on a real questionnaire."""
    rng = np.random.default_rng(0)
    minor = rng.normal(size=(50, 12)) * 0.25 / 50**0.5
    items = np.repeat(rng.normal(size=(20_000, 2)), 6, axis=1) * 0.7
    items += rng.normal(size=(20_000, 50)) @ minor + 0.65 * rng.normal(size=items.shape)
    found = find_factors(pd.DataFrame(items, columns=list("abcdefuvwxyz")), model="gaussian")
    assert (families(found), len(found.graph.edges)) == ({"abcdef", "uvwxyz"}, 12)
    assert found.dispersion == pytest.approx(found.fit.deviance / found.fit.df, rel=0.01)
    assert "is an approximation" in str(found)
    assert find_factors(DATA).dispersion == 1


def test_a_mostly_empty_column_of_noise_gets_no_edge():
    for seed in range(3):
        noise = np.random.default_rng(seed).normal(size=len(DATA))
        table = DATA.assign(scan=np.where(DATA.index < 60, noise, np.nan))
        found = find_factors(table)
        assert (found.graph.neighbors("scan"), len(found.graph.latent)) == (frozenset(), 1)


def test_the_search_keeps_to_one_thread_and_gives_the_others_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen = []
    monkeypatch.setattr(Run, "met", lambda *_: seen.append(threads()) or [])
    with threadpool_limits(2, "blas"):
        before = threads()
        find_factors(DATA)
        assert (seen[0], threads()) == ({1}, before)
