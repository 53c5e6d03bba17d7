import pickle
from collections import Counter
from itertools import combinations, permutations
from math import comb, exp, isnan

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from joblib import parallel_config
from scipy.stats import t

import pag_equiv as pe
from pag_equiv.fitting import Covariance, estimate_effect, posterior
from pag_equiv.fitting.likelihood import fit_sample
from pag_equiv.fitting.probabilities import chains
from pag_equiv.simulation import LinearGaussian, random_admg, simulate_data
from tests.fitting.probabilities.cases import TRUTH, WEAK
from tests.fitting.search.cases import obeys
from tests.helpers import G, sample_of
from tests.parallel.clusters import LOCAL


@pytest.fixture(scope="module")
def weak():
    return posterior(WEAK)


def chance_of(edge, knowledge):
    a, token, b = edge
    is_ordered = knowledge and any(a in x and b in y for x, y in combinations(knowledge.tiers, 2))
    return 0.15 if token == "<->" else 0.85 if is_ordered else 0.85 / 2


def exact_probabilities(classes, data, result, knowledge):
    sample, weights = sample_of(data, keep_gaps=True), {}
    for mags in classes:
        edges = len(mags[0].edges)
        score = fit_sample(mags[0], sample).deviance + result.penalty * edges
        prior = sum(
            np.prod([chance_of(edge, knowledge) for edge in mag.edges])
            for mag in mags
            if knowledge is None or obeys(mag, knowledge)
        )
        prior *= 1 / comb(6, edges) if edges <= 2 else 0.6 ** (edges - 2) / comb(6, 2)
        weights[pe.fingerprint(mags[0])] = exp(-result.power * score / 2) * prior
    return {key: weight / sum(weights.values()) for key, weight in weights.items()}


def assert_exact(result, classes, data, knowledge):
    exact = exact_probabilities(classes, data, result, knowledge)
    drawn = dict(zip(map(pe.fingerprint, result.graphs), result.probabilities, strict=True))
    assert max(exact.values()) < 0.7  # so that the comparison says something
    assert max(abs(drawn.get(key, 0) - p) for key, p in exact.items()) < 0.04
    assert sum(abs(drawn.get(key, 0) - p) for key, p in exact.items()) / 2 < 0.09


@pytest.mark.parametrize(
    ("truth", "rows", "has_knowledge"),
    [
        (G("A <-> B <-> C <-> D <-> A"), 60, False),
        (G("A --> B <-> C <-- D"), 40, False),
        (G("A --> B --> C; D"), 25, True),
    ],
    ids=str,
)
def test_on_four_nodes_it_gives_the_exact_sum_over_all_classes(
    truth,
    rows,
    has_knowledge,
    four_node_classes,
):
    assert len(four_node_classes) == 248
    a, b, c, d = nodes = four_node_classes[0][0].nodes
    knowledge = pe.Knowledge([[a], [b, c]], required=[(d, c)]) if has_knowledge else None
    data = simulate_data(truth, rows, seed=2).set_axis(nodes, axis=1)
    result = posterior(data, knowledge=knowledge, model="gaussian", effort=2, factors=False)
    assert_exact(result, four_node_classes, data, knowledge)


def test_it_is_exact_where_least_squares_is_far_from_the_maximum(four_node_classes):
    """Only <-> is allowed, and every graph but the complete one fits badly."""
    nodes = four_node_classes[0][0].nodes
    triangle = [[1], [0.4, 1], [-0.5, 0.5, 1], [0.3, -0.6, -0.8, 1]]
    data = Covariance(pd.DataFrame(triangle, columns=nodes), 20)
    knowledge = pe.Knowledge(forbidden=permutations(nodes, 2))
    assert_exact(
        posterior(data, knowledge=knowledge, factors=False), four_node_classes, data, knowledge
    )


def test_after_a_failed_check_it_gives_the_exact_sum_of_the_tempered_weights(four_node_classes):
    nodes = four_node_classes[0][0].nodes
    data = simulate_data(G("A --> B <-- C; D"), 400, seed=2).set_axis(nodes, axis=1)
    data[nodes[3]] += data[nodes[0]] ** 2 - 1
    result = posterior(data, model="gaussian", factors=False)
    assert result.power == 0.5
    assert_exact(result, four_node_classes, data, None)


def test_with_missing_values_it_gives_the_exact_sum_by_each_pairs_rows(four_node_classes):
    nodes = four_node_classes[0][0].nodes
    data = simulate_data(G("A --> B <-- C; B --> D"), 60, seed=2).set_axis(nodes, axis=1)
    data.iloc[30:, 3] = np.nan
    assert sample_of(data, keep_gaps=True).information is not None
    result = posterior(data, model="gaussian", factors=False, effort=2)
    assert_exact(result, four_node_classes, data, None)


def test_the_classes_are_valid_distinct_and_in_order(weak):
    assert all(map(pe.is_pag, [*weak.graphs, weak.best]))
    assert len(set(map(pe.fingerprint, weak.graphs))) == len(weak.graphs) > 10
    assert list(weak.probabilities) == sorted(weak.probabilities, reverse=True)
    assert sum(weak.probabilities) == pytest.approx(1)
    assert weak.probability_of(pe.to_mag(weak.graphs[3])) == weak.probabilities[3]
    assert weak.probability_of(G("A o-> X o-o B; Y; Z")) == 0


def test_an_edge_has_the_probability_of_the_classes_with_it(weak):
    table = weak.edge_probabilities()
    pairs = list(zip(weak.graphs, weak.probabilities, strict=True))
    for a, edge, b, probability in table.itertuples(index=False):
        assert probability == pytest.approx(sum(p for g, p in pairs if g.edge(a, b) == edge))
    assert table["probability"].sum() == pytest.approx(sum(p * len(g.edges) for g, p in pairs))


def test_no_class_has_fewer_expected_errors_than_the_best_graph(weak):
    def expected_shd(graph):
        return np.dot([pe.score(graph, other)["shd"] for other in weak.graphs], weak.probabilities)

    assert expected_shd(weak.best) <= min(map(expected_shd, weak.graphs[:4])) + 1e-9


@pytest.mark.parametrize("pair", ["XY", "YX", "AY", "ZA"])
def test_an_effect_is_the_mixture_of_the_answers_of_the_classes(weak, pair):
    answers, sets = Counter(), Counter()
    for graph, probability in zip(weak.graphs, weak.probabilities, strict=True):
        found = pe.find_adjustment(graph, *pair)
        answers[found.answer] += probability
        if found.answer == "adjust":
            sets[found.nodes] += probability
    effect = weak.effect(*pair)
    expected = answers["no effect"], answers["adjust"], answers["unknown"]
    assert (effect.no_effect, effect.identified, effect.unknown) == pytest.approx(expected)

    def share_up_to(value):
        total = answers["no effect"] * (value >= 0)
        for given, probability in sets.items():
            row = estimate_effect(WEAK, *pair, given).iloc[0]
            total += probability * t.cdf((value - row.estimate) / row.std_error, 398 - len(given))
        return total / (1 - answers["unknown"])

    for share, value in (0.025, effect.low), (0.5, effect.estimate), (0.975, effect.high):
        assert share_up_to(value - 1e-7) <= share <= share_up_to(value + 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_on_pure_noise_the_number_of_edges_is_that_of_the_stated_prior(seed):
    data = pd.DataFrame(np.random.default_rng(seed).standard_normal((300, 8)))
    result = posterior(data, factors=False)
    # The columns are nearly uncorrelated, so each edge's gain hardly depends on the others.
    gains = -300 * np.log(1 - data.corr().to_numpy()[np.triu_indices(8, 1)] ** 2)
    by_size = np.poly(-np.exp((gains - result.penalty) / 2))[:11]
    weights = by_size / [comb(28, size) for size in range(11)]
    expected = np.average(range(11), weights=weights)
    assert result.edge_probabilities()["probability"].sum() == pytest.approx(expected, rel=0.15)


@pytest.mark.usefixtures("short_chains")
class TestWithShortChains:
    def test_an_effect_that_no_class_settles_has_no_estimate(self):
        effect = posterior(simulate_data(G("A --> B"), 500, seed=0)).effect("A", "B")
        assert (effect.unknown, isnan(effect.estimate)) == (1, True)

    def test_pure_noise_gives_no_likely_edge(self):
        for seed in range(6):
            result = posterior(pd.DataFrame(np.random.default_rng(seed).standard_normal((300, 8))))
            assert not (result.edge_probabilities()["probability"] >= 0.8).any()

    def test_units_order_workers_and_a_matrix_give_the_same(self):
        data = simulate_data(random_admg(7, 10, seed=1), 150, seed=1)
        own = posterior(data, model="gaussian")
        changed = (data * np.logspace(-6, 6, 7) * np.resize([1, -1], 7) + 3e-3).iloc[::-1, ::-1]
        for other in (
            posterior(changed, model="gaussian", jobs=2),
            posterior(Covariance(data.cov(), len(data))),
            pickle.loads(pickle.dumps(own)),
        ):
            assert (other.graphs, other.counts, other.best) == (own.graphs, own.counts, own.best)
        assert posterior(data, model="gaussian", seed=1).counts != own.counts

    def test_dask_gives_the_same(self):
        own = posterior(WEAK)
        with (
            Client(n_workers=1, threads_per_worker=2, **LOCAL),
            parallel_config("dask"),
        ):
            other = posterior(WEAK, jobs=-1)
        assert (other.graphs, other.counts) == (own.graphs, own.counts)

    def test_every_class_obeys_even_false_knowledge(self):
        knowledge = pe.Knowledge([["Y"], ["X"]], [("A", "X")], [("Z", "B")], randomized=["Z"])
        result = posterior(WEAK, start=G("A o-> X o-o B; Y; Z"), knowledge=knowledge)
        assert not result.is_start_valid
        for graph in [*result.graphs, result.best]:
            assert (graph.kind, pe.diagnose(graph).status) == ("restricted", "valid")
            assert all(obeys(mag, knowledge) for mag in pe.iter_mags(graph))
            assert {graph.edge("Z", other) for other in graph.neighbors("Z")} == {"-->"}
        effect, plain = result.effect("Z", "A"), estimate_effect(WEAK, "Z", "A").iloc[0]
        assert (effect.identified, effect.low) == pytest.approx((1, plain.low))

    def test_it_says_how_probable_the_start_is(self):
        data = simulate_data(TRUTH, 2000, seed=1).assign(unused="text")
        result = posterior(data, start=[TRUTH, G("A; B; X; Y; Z")])
        assert result.start_probability == result.probability_of(TRUTH) > 0.5
        assert f"That of the start has {result.start_probability:.3f}." in str(result)

    def test_gaps_and_covariates(self):
        data = simulate_data(TRUTH, 2000, seed=1)
        site = np.resize(["north", "south", "west"], len(data))
        gaps = np.random.default_rng(0).random(data.shape) < 0.2
        table = data.add(3.0 * (site == "south"), axis=0).mask(gaps).assign(site=site)
        result = posterior(table, covariates=["site"], model="copula")
        effect = result.effect("X", "Y")
        assert (result.best, result.model) == (pe.to_pag(TRUTH), "copula")
        assert effect.low < LinearGaussian(TRUTH, seed=1).weights["X", "-->", "Y"] < effect.high
        assert "site" in effect.sets[0].given
        with pytest.raises(pe.PagEquivError, match="'site' is a covariate"):
            result.effect("site", "Y")

    def test_it_says_which_columns_its_checks_leave_out(self):
        data = simulate_data(TRUTH, 500, seed=1)
        some = posterior(data.assign(A=data["A"] > 0), model="copula")
        assert "1 column of categories could be checked only for misfit" in str(some)
        most = posterior((data > 0).assign(A=data["A"]), model="copula")
        assert "Not checked, since these need continuous columns: curvature" in str(most)

    def test_chains_that_disagree_are_reported_with_the_cure(self, monkeypatch):
        monkeypatch.setattr(chains, "WORK_A_NODE", 1e4)
        result = posterior(simulate_data(random_admg(10, 20, seed=1), 60, seed=1))
        assert not result.converged
        assert "have NOT converged" in str(result)
        assert "effort=4" in str(result)

    def test_one_column_and_silence(self, capsys):
        assert posterior(WEAK[["A"]]).probabilities == (1,)
        assert capsys.readouterr() == ("", "")


def test_bad_input_names_its_cause(weak):
    assert weak.converged
    with pytest.raises(pe.PagEquivError, match=r"no node 'y'\. Did you mean 'Y'"):
        weak.effect("X", "y")
    with pytest.raises(pe.PagEquivError, match="both 'X'"):
        weak.effect("X", "X")
    with pytest.raises(pe.PagEquivError, match="'A', 'twice' determine one another"):
        posterior(WEAK.assign(twice=2 * WEAK["A"]))
    with pytest.raises(pe.PagEquivError, match="effort must be a whole number"):
        posterior(WEAK, effort=0)
    with pytest.raises(pe.PagEquivError, match="no column 'Q'"):
        posterior(WEAK, start=G("A --> Q"))
    with pytest.raises(TypeError, match="Expected a DataFrame"):
        posterior(WEAK.to_numpy())
