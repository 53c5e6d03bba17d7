import os
import random
import subprocess
import sys
from itertools import combinations, permutations
from math import log

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit, refine
from pag_equiv.fitting.likelihood import fit_sample
from pag_equiv.fitting.search.refining import PENALTY
from pag_equiv.simulation import LinearGaussian, random_admg, simulate_data
from tests.fitting.models import with_covariance
from tests.fitting.search.cases import obeys
from tests.helpers import G, discriminating_path, random_graphs, sample_of

CONFOUNDED = G("A --> B <-> C <-- D")
DATA = simulate_data(CONFOUNDED, 1000, seed=1)


def score(result, penalty=PENALTY):
    return -2 * result.log_likelihood + penalty * result.parameters * log(result.rows)


def empty(graph):
    return pe.MixedGraph(nodes=graph.observed)


def random_knowledge(nodes, rng):
    order = rng.sample(nodes, len(nodes))
    required = rng.sample(list(combinations(order, 2)), rng.randint(0, 2))
    others = [pair for pair in permutations(order, 2) if pair not in required]
    return pe.Knowledge([order[:1], order[2:]], rng.sample(others, 2), required)


@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_best_of_all_classes_on_four_nodes(seed, four_node_classes):
    nodes = four_node_classes[0][0].nodes
    data = simulate_data(random_admg(4, 4, seed=seed), 300, seed=seed).set_axis(nodes, axis=1)
    sample, start = sample_of(data), pe.MixedGraph(nodes=nodes)
    bics = [fit_sample(mags[0], sample).bic for mags in four_node_classes]
    assert fit(refine(start, data, penalty=1, budget=800), data).bic == pytest.approx(min(bics))

    knowledge = random_knowledge(nodes, random.Random(seed))
    obeying = [[mag for mag in mags if obeys(mag, knowledge)] for mags in four_node_classes]
    start = next(mags[0] for mags in obeying if mags)
    found = refine(start, data, knowledge=knowledge, penalty=1, budget=800)
    assert fit(found, data).bic == pytest.approx(
        min(bic for bic, mags in zip(bics, obeying, strict=True) if mags)
    )
    assert (found.kind, pe.diagnose(found).status) == ("restricted", "valid")
    assert all(obeys(mag, knowledge) for mag in pe.iter_mags(found))


@pytest.mark.parametrize(
    "truth",
    [
        G("A <-> B <-> C <-> D <-> A"),
        discriminating_path(2, "<->"),
        discriminating_path(2, "-->"),
        *(random_admg(9, 12, seed=seed, bidirected=0.4) for seed in range(4)),
    ],
    ids=str,
)
def test_it_recovers_a_class_from_its_exact_covariance(truth):
    data = with_covariance(LinearGaussian(truth, seed=1).covariance(), truth.nodes, 50_000)
    assert refine(empty(truth), data, budget=3000) == pe.to_pag(truth)


def test_the_result_is_legal_and_no_worse_than_the_start_by_either_score():
    for seed, start in enumerate(random_graphs(5, 30, [6, 7])):
        data = simulate_data(start, 40 + 10 * seed, seed=seed)
        found = refine(start, data, budget=seed * 10, penalty=3)
        assert pe.is_pag(found)
        assert (found.kind, found.nodes) == ("pag", start.observed)
        before, after = fit(start, data), fit(found, data)
        assert after.bic <= before.bic
        assert score(after, 3) <= score(before, 3)


def test_any_start_is_repaired_and_the_result_obeys_even_false_knowledge():
    rng, tokens = random.Random(1), ["-->", "<--", "<->", "---", "o->", "o-o"]
    for seed in range(9):
        data = simulate_data(random_admg(5, 6, seed=seed), 200, seed=seed)
        pairs = rng.sample(list(combinations(data.columns, 2)), 4)
        start = pe.MixedGraph([(a, rng.choice(tokens), b) for a, b in pairs], nodes=data.columns)
        knowledge = random_knowledge(start.nodes, rng) if seed % 3 else None
        found = refine(start, data, knowledge=knowledge, budget=300)
        assert pe.diagnose(found).status == "valid"
        before, after = fit(pe.repair(start, knowledge), data), fit(found, data)
        assert after.bic <= before.bic
        assert score(after) <= score(before)
        assert not knowledge or all(obeys(mag, knowledge) for mag in pe.iter_mags(found))


def test_an_edge_that_bic_wants_and_the_penalty_does_not_stays_if_the_start_has_it():
    data = with_covariance([[1, 0.09], [0.09, 1]], "AB", 1000)  # the edge gains 8.1
    assert not refine(G("A; B"), data, budget=10).edges
    assert refine(G("A; B"), data, budget=10, penalty=1) == G("A o-o B")
    assert refine(G("A --> B"), data, budget=10) == G("A o-o B")


def test_a_start_with_selection_is_kept_when_nothing_beats_it():
    cycle = G("A --- B --- C --- D --- A")
    assert refine(cycle, simulate_data(cycle, 5000, seed=1), budget=400) == pe.to_pag(cycle)


def test_units_and_order_do_not_matter():
    for seed in range(3):
        truth = random_admg(9, 18, seed=seed)
        data = simulate_data(truth, 150, seed=seed)
        changed = (data * np.logspace(-9, 9, 9) * np.resize([1, -1], 9)).iloc[::-1, ::-1]
        start = pe.MixedGraph(nodes=changed.columns)
        # With so small a budget, the result shows any difference in the path taken.
        assert refine(start, changed, budget=200) == refine(empty(truth), data, budget=200)


def test_the_seed_matters_and_the_hash_seed_does_not():
    truth = random_admg(12, 30, seed=2)
    data, knowledge = simulate_data(truth, 2000, seed=1), pe.Knowledge([["X1", "X2"], ["X3"]])
    found = [refine(empty(truth), data, knowledge=knowledge, budget=80, seed=s) for s in (0, 1)]
    assert found[0] != found[1]
    code = (
        "from pag_equiv import *; from pag_equiv.simulation import *\n"
        "import pag_equiv.fitting as f\n"
        "data = simulate_data(random_admg(12, 30, seed=2), 2000, seed=1)\n"
        f"print(f.refine({empty(truth)!r}, data, knowledge={knowledge!r}, budget=80))"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == str(found[0])


def test_progress_shows_only_on_request(capsys, monkeypatch):
    monkeypatch.setattr("pag_equiv.progress.SECONDS_TO_SHOW", 0)
    assert refine(G("A"), DATA) == G("A", kind="pag")
    assert capsys.readouterr() == ("", "")
    refine(CONFOUNDED, DATA, budget=50, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, "100%" in printed.err) == ("", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": 0}, "penalty must be above 0"),
        ({"penalty": float("nan")}, "penalty must be above 0"),
        ({"budget": 1.5}, "budget must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
        ({"knowledge": pe.Knowledge(required=[("A", "Z")])}, "'Z', which the graph lacks"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        refine(CONFOUNDED, DATA, **options)


def test_columns_that_nearly_copy_others():
    for seed in range(4):
        data = simulate_data(random_admg(4, 5, seed=seed), 500, seed=seed, standardize=True)
        noise = 3e-5 * np.random.default_rng(seed).standard_normal(data.shape)
        data = data.join((data + noise).add_prefix("copy of "))
        start = pe.MixedGraph(nodes=data.columns)
        joined = {frozenset((a, b)) for a, _, b in refine(start, data, budget=600).edges}
        assert joined >= {frozenset((f"X{i}", f"copy of X{i}")) for i in range(1, 5)}


def test_the_copula_finds_the_graph_of_skewed_measurements():
    skewed = np.exp(1.5 * DATA)
    assert refine(empty(CONFOUNDED), skewed, budget=600) != pe.to_pag(CONFOUNDED)
    assert refine(empty(CONFOUNDED), skewed, model="copula", budget=600) == pe.to_pag(CONFOUNDED)


def test_auto_says_which_model_it_chose():
    with pytest.warns(pe.Note, match="The linear Gaussian model was chosen, since"):
        assert refine(empty(CONFOUNDED), DATA, model="auto", budget=600) == pe.to_pag(CONFOUNDED)


def test_a_covariate_is_regressed_out():
    site = np.resize(["north", "south", "west"], len(DATA))
    shifted = DATA.add(3.0 * (site == "south"), axis=0).assign(site=site)
    assert refine(empty(CONFOUNDED), shifted, budget=600) != pe.to_pag(CONFOUNDED)
    found = refine(empty(CONFOUNDED), shifted, covariates=["site"], budget=600)
    assert found == pe.to_pag(CONFOUNDED)
    start = G("site o-> A o-o B; C; D")
    assert refine(start, shifted, covariates=["site"], budget=600) == found


def test_a_randomised_node_gets_no_arrowhead_whatever_the_data_say():
    found = refine(CONFOUNDED, DATA, knowledge=pe.Knowledge(randomized=["B"]), budget=600)
    assert {found.edge("B", other) for other in found.neighbors("B")} == {"-->"}
