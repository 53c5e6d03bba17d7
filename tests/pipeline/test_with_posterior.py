import json
from functools import partial

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, read_evaluation, read_graph, run_fci
from pag_equiv.adapters.views.data_records import evaluation_record
from pag_equiv.fitting import Covariance, posterior
from pag_equiv.fitting.probabilities import posterior as posterior_module
from pag_equiv.fitting.probabilities import target
from pag_equiv.fitting.probabilities.chains import run_round
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import simulate_data
from tests.fitting.probabilities.cases import TRUTH, WEAK

pytestmark = pytest.mark.usefixtures("short_chains")
DATA = simulate_data(TRUTH, 2000, seed=1)
KNOWLEDGE = pe.Knowledge([["A"], ["X"]])


def assert_same(one, other):
    assert (one.graphs, one.counts, one.best) == (other.graphs, other.counts, other.best)
    assert (str(one), one.effect("X", "Y")) == (str(other), other.effect("X", "Y"))
    assert one.edge_probabilities(errors=True).equals(other.edge_probabilities(errors=True))
    assert (one.factors.graph, one.factor_chances) == (other.factors.graph, other.factor_chances)


def test_it_is_the_posterior_from_the_bounded_learners_graph():
    result = evaluate(WEAK, run_fci, posterior=True, knowledge=KNOWLEDGE, seed=3)
    assert (result.settings["depth"], result.settings["pds_depth"]) == (3, 2)
    assert_same(
        result.posterior, posterior(WEAK, start=result.learned, knowledge=KNOWLEDGE, seed=3)
    )
    assert (result.best, result.choice.origin) == (result.posterior.best, "posterior")
    unbounded = evaluate(WEAK, partial(run_fci, pds_depth=-1), posterior=True)
    assert unbounded.settings["pds_depth"] == -1


def test_it_is_scored_against_a_truth():
    result = evaluate(DATA, run_fci, posterior=True, truth=TRUTH)
    record = evaluation_record(result)["posterior"]
    assert record["true_class_probability"] == result.posterior.probability_of(TRUTH) > 0.5
    likely = [edge for edge in record["edges"] if edge["probability"] >= 0.8]
    assert f"or more, {len(likely)} are right, among 4 true edges" in str(result)
    assert result.choice.scored.score["shd"] == 0


def test_it_resumes_by_chain_and_is_read_back_whole(tmp_path, monkeypatch):
    ran = []

    def counted(task):
        ran.append((task.number, task.chain))
        if len(ran) in (3, 7):
            raise KeyboardInterrupt
        return run_round(task)

    run = partial(evaluate, WEAK, run_fci, posterior=True, knowledge=KNOWLEDGE)
    whole, folder = run().posterior, EvaluationFolder(tmp_path)
    monkeypatch.setattr(posterior_module, "run_round", counted)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            run(store=folder)
    assert "The posterior has not finished" in str(read_evaluation(tmp_path))
    assert_same(run(store=folder).posterior, whole)
    assert_same(run(store=folder).posterior, whole)
    assert_same(read_evaluation(tmp_path).posterior, whole)
    assert ran == [(0, 0), (0, 1), (0, 2), (0, 2), (0, 3), (1, 0), (1, 1), (1, 1), (1, 2), (1, 3)]

    longer = run(store=folder, effort=2).posterior
    assert sum(longer.counts) == 2 * sum(whole.counts)
    assert_same(run(store=folder).posterior, longer)
    evaluate(WEAK, partial(run_fci, depth=3, pds_depth=2), knowledge=KNOWLEDGE, store=folder)
    assert_same(read_evaluation(tmp_path).posterior, longer)


def test_another_runs_posterior_is_refused(tmp_path):
    evaluate(WEAK, run_fci, posterior=True, store=EvaluationFolder(tmp_path))
    path = tmp_path / "posterior.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"run": "other"}))
    with pytest.raises(pe.PagEquivError, match="belongs to another evaluation"):
        read_evaluation(tmp_path)


def interrupted(folder, monkeypatch):
    """Leave two finished chains in the folder."""

    def two_only(task):
        if task.chain == 2:
            raise KeyboardInterrupt
        return run_round(task)

    with monkeypatch.context() as patch:
        patch.setattr(posterior_module, "run_round", two_only)
        with pytest.raises(KeyboardInterrupt):
            evaluate(WEAK, run_fci, posterior=True, store=EvaluationFolder(folder))


def test_chains_of_another_target_are_never_pooled(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(target, "PSEUDO_EDGES", 400)
        interrupted(tmp_path, monkeypatch)
    resumed = evaluate(WEAK, run_fci, posterior=True, store=EvaluationFolder(tmp_path))
    assert_same(resumed.posterior, evaluate(WEAK, run_fci, posterior=True).posterior)


def test_chains_that_do_not_say_what_they_drew_from_are_run_anew(tmp_path, monkeypatch):
    interrupted(tmp_path, monkeypatch)
    path, empty = tmp_path / "posterior.json", {"parents": [[]] * 5, "siblings": [[]] * 5}
    old = {"run": json.loads(path.read_text())["run"], "chains": {"0": [empty | {"count": 250}]}}
    path.write_text(json.dumps(old))
    resumed = evaluate(WEAK, run_fci, posterior=True, store=EvaluationFolder(tmp_path))
    assert_same(resumed.posterior, evaluate(WEAK, run_fci, posterior=True).posterior)


def test_a_damaged_posterior_is_named_and_not_trusted(tmp_path):
    evaluate(WEAK, run_fci, posterior=True, store=EvaluationFolder(tmp_path))
    path = tmp_path / "posterior.json"
    whole = json.loads(path.read_text())
    older = {k: v for k, v in whole.items() if k not in ("checksum", "diagnostics")}
    for record in (
        whole | {"counts": [1, *whole["counts"][1:]]},
        whole | {"power": 0.5},
        {key: value for key, value in whole.items() if key != "checksum"},
        older | {"counts": whole["counts"][1:]},
        older | {"counts": [-1, *whole["counts"][1:]]},
    ):
        path.write_text(json.dumps(record))
        with pytest.raises(pe.PagEquivError, match=r"posterior\.json: It is damaged"):
            read_evaluation(tmp_path)


def test_its_factors_are_the_evaluations_and_are_saved(tmp_path):
    truth = pe.MixedGraph.from_text("A <-- U --> X; B <-- U --> Y; U --> Z", latent=["U"])
    data, folder = simulate_data(truth, 1000, seed=1), EvaluationFolder(tmp_path)
    result = evaluate(data, run_fci, posterior=True, factors=True, store=folder)
    assert result.factors is result.posterior.factors
    assert (result.best, result.choice.origin) == (pe.to_pag(truth), "posterior")
    assert "Factors explain 10 edges" in str(result)
    assert str(read_evaluation(tmp_path)) == str(result)
    assert read_graph(tmp_path / "factors.json") == result.factors.graph


def test_gaps_words_and_covariates_cost_no_row():
    site = np.resize(["north", "south", "west"], len(DATA))
    table = DATA.add(3.0 * (site == "south"), axis=0).assign(site=site)
    table = table.assign(A=np.where(DATA["A"] > 0, "yes", "no"), Z=table["Z"].mask(DATA["B"] > 1))
    with pytest.raises(pe.PagEquivError, match=r"covariates=\['site'\]"):
        evaluate(table, run_fci, posterior=True)
    first = pe.Knowledge([["site"], list(DATA.columns)])
    result = evaluate(table, run_fci, posterior=True, covariates=["site"], knowledge=first)
    assert (result.settings["test"], result.settings.used_rows) == ("copula", 2000)
    assert result.best.edges == pe.to_pag(TRUTH).edges


def test_covariates_are_regressed_out_for_any_learner():
    cause = np.random.default_rng(0).standard_normal(len(DATA))
    table, fci = DATA.add(2 * cause, axis=0).assign(batch=cause), partial(run_fci, alpha=0.001)
    for data in table, Covariance(table.cov(), len(table)):
        assert evaluate(data, fci, covariates=["batch"]).learned == fci(DATA)


def test_a_covariance_matrix_gives_the_tables_result_and_cannot_be_resampled():
    matrix = Covariance(WEAK.cov(), len(WEAK))
    own, other = (evaluate(data, run_fci, posterior=True) for data in (WEAK, matrix))
    assert (own.learned, own.posterior.counts) == (other.learned, other.posterior.counts)
    with pytest.raises(pe.PagEquivError, match="Resampling needs"):
        evaluate(matrix, run_fci, bootstrap=3)


def test_the_model_reaches_the_test_and_the_refining():
    result = evaluate(np.exp(1.5 * DATA), run_fci, refine=True, model="copula")
    assert (result.settings["test"], result.best) == ("copula", pe.to_pag(TRUTH))
