"""What an earlier release stored opens whole. Graph files and studies have tests of their own."""

import pickle
import shutil
import warnings
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, read_data, read_evaluation, read_graphs, run_fci
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from tests.fitting.factors.cases import DATA as FACTOR_DATA
from tests.fitting.factors.cases import TRUTH as FACTOR_TRUTH
from tests.helpers import G

ROOT = Path(__file__).parents[1]
FORMATS = ROOT / "tests/data/formats"


def test_pickled_results():
    stored = pickle.loads((FORMATS / "results-1.pickle").read_bytes())
    collider, chain = G("A --> B <-- C"), G("A --> B --> C")
    assert (stored["score"]["shd"], dict(stored["score"].reasons)) == (2, {})
    assert "separation_distance" in str(stored["score"])
    assert stored["ensemble"].median == pe.to_pag(collider)
    assert stored["witness"] == pe.find_witness(collider, chain)
    assert stored["diagnosis"].status == "invalid"


def test_labelled_graphs():
    assert read_graphs(FORMATS / "graphs-2.json") == {
        (0.05, "all", 1): G("A o-> B <-o C"),
        "truth": G("A <-- U --> B", latent="U"),
        None: G("A; B"),
    }


def test_an_evaluation_opens_whole():
    result = read_evaluation(FORMATS / "evaluation-1")
    assert result.best == G("A o-> B; C --> E; D o-> C", kind="restricted")
    assert (result.resamples, result.failures) == ((1, 3, 4), ((2, "A resample that fails."),))
    assert [level.options["alpha"] for level in result.levels] == [0.01, 0.3]
    assert (round(result.choice.fit.bic, 1), result.choice.doubts.tested) == (1178.1, 7)
    assert (result.score["shd"], result.settings.knowledge.required) == (1, (("C", "E"),))
    with pytest.warns(pe.Note, match="1 of 4 resamples failed"):
        assert read_graphs(FORMATS / "evaluation-1/resamples.jsonl") == list(result.graphs)


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")  # other versions are noted
def test_an_evaluation_resumes(tmp_path):
    folder = shutil.copytree(FORMATS / "evaluation-1", tmp_path / "run")
    stored = read_evaluation(folder)
    longer = evaluate(
        read_data(ROOT / "examples/data/data.csv")[:80],
        lambda data, alpha=0.05: run_fci(data, alpha=alpha),
        **{key: stored.settings[key] for key in ("options", "knowledge", "repair", "refine")},
        bootstrap=5,
        name="sample",
        store=EvaluationFolder(folder),
    )
    assert (longer.resamples, longer.graphs[:3]) == ((1, 3, 4, 5), stored.graphs)


def test_an_evaluation_with_a_posterior_opens_whole():
    result = read_evaluation(FORMATS / "evaluation-2")
    posterior, effect = result.posterior, result.posterior.effect("A", "B")
    assert result.best == G("A --> B; C o-> B; C o-o D", kind="restricted")
    assert (len(posterior.graphs), posterior.probabilities[0]) == (27, pytest.approx(0.758))
    assert [check.verdict for check in posterior.checks] == ["passed"] * 4
    assert [effect.low, effect.estimate, effect.high] == pytest.approx(
        [0.457, 0.611, 0.765], abs=0.001
    )
    assert set(result.settings.knowledge.randomized) == {"A"}
    assert (result.resamples, result.settings["resampling"]) == ((1, 2), "subsample")


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")  # other versions are noted
def test_an_evaluation_with_a_posterior_resumes(tmp_path):
    folder = shutil.copytree(FORMATS / "evaluation-2", tmp_path / "run")
    stored = read_evaluation(folder)
    longer = evaluate(
        read_data(ROOT / "examples/data/data.csv")[["A", "B", "C", "D"]][:200],
        run_fci,
        knowledge=stored.settings.knowledge,
        posterior=True,
        bootstrap=3,
        store=EvaluationFolder(folder),
    )
    assert (longer.resamples, longer.graphs[:2]) == ((1, 2, 3), stored.graphs)
    assert longer.posterior.counts == stored.posterior.counts


def test_an_evaluation_with_factors_opens_whole_and_resumes(tmp_path):
    folder = shutil.copytree(FORMATS / "evaluation-3", tmp_path / "run")
    stored = read_evaluation(folder)
    model = stored.factors
    assert model.graph == read_graphs(folder / "factors.json")[0]
    assert (model.fit.deviance, model.fit.df) == (pytest.approx(12.224, abs=0.001), 14)
    assert model.loadings.loc["A", "F1"] == pytest.approx(0.800, abs=0.001)
    with warnings.catch_warnings(action="ignore", category=pe.Note):  # other versions are noted
        again = evaluate(
            FACTOR_DATA.round(3),
            run_fci,
            factors=True,
            knowledge=stored.settings.knowledge,
            store=EvaluationFolder(folder),
        )
    assert (again.best, again.factors.lead) == (stored.best, model.lead)


def test_an_evaluation_with_a_posterior_over_factors_opens_whole():
    stored = read_evaluation(FORMATS / "evaluation-3-posterior")
    table = stored.posterior.factor_probabilities()
    assert (table["column"][0], table["probability"][0]) == (None, pytest.approx(1, abs=0.01))
    assert stored.best == stored.factors.pag == pe.to_pag(FACTOR_TRUTH)
    assert stored.posterior.edge_probabilities(errors=True)["error"].max() == stored.posterior.error


def test_released_seeds_give_the_same_graphs_and_data():
    dag = "L1 --> X1; L1 --> X3; X2 --> X5; X5 --> X1; X5 --> X3; X5 --> X4"
    assert str(random_dag(5, 4, latents=1, seed=3)) == dag
    assert str(random_admg(5, 4, seed=3)) == "X2 <-> X5; X3 --> X1; X5 --> X1; X5 --> X4"
    rows = simulate_data(G("A --> B <-- C"), 2, seed=3).round(6).to_numpy().tolist()
    assert rows == [[0.017554, -1.663211, -1.849335], [0.687499, -0.117112, -0.210587]]


def test_released_seeds_give_the_same_measurements_and_gaps():
    data = simulate_data(G("A --> B --> C"), 4, seed=3, measurement="mixed", missing=0.2)
    assert data.round(4).fillna(-9).to_numpy().tolist() == [
        [1.0139, 0.0, 0.0],
        [-9.0, 0.0, 1.0],
        [-9.0, 1.0, 3.0],
        [1.9972, 0.0, -9.0],
    ]
