"""The learner, the search and the final check see the same rows under the same model."""

import json
import warnings
from collections import Counter
from functools import partial

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import (
    EvaluationFolder,
    learner_named,
    read_evaluation,
    run_fci,
    run_pc,
    run_study,
)
from pag_equiv.adapters.cli import main
from pag_equiv.adapters.views.data_records import evaluation_record
from pag_equiv.data import prepared
from pag_equiv.data.independence import copula_z
from pag_equiv.fitting import check_independences, fit, rank_classes
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import simulate_data
from pag_equiv.text.methods import methods
from tests.helpers import G

pytestmark = [
    pytest.mark.usefixtures("short_chains"),
    pytest.mark.filterwarnings("ignore::pag_equiv.Note"),
]
TRUTH = G("A --> C <-- B; C --> D --> E")
DATA = simulate_data(TRUTH, 2000, seed=1, standardize=True)
SKEWED = np.exp(1.5 * DATA)
SITE = np.resize(["north", "south", "west"], len(DATA))
SHIFTED = np.exp(DATA.add(2.0 * (SITE == "south"), axis=0)).assign(site=SITE)


def assert_fits_as(result, expected):
    assert result.best == pe.to_pag(TRUTH)
    assert result.choice.fit.deviance == pytest.approx(expected.deviance)
    assert (result.choice.fit.model, result.choice.fit.grade) == ("copula", "consistent")
    assert (result.choice.doubts.test, result.choice.doubts.rejected) == ("copula", ())


def test_the_final_check_takes_the_model_that_the_search_chose(tmp_path):
    items = (simulate_data(TRUTH, 5000, seed=1) > 0).astype(int)
    assert fit(TRUTH, items).p_value < 1e-10
    run = partial(evaluate, items, run_fci, refine=True, model="auto")
    expected = fit(TRUTH, items, model="copula")
    assert_fits_as(run(store=EvaluationFolder(tmp_path)), expected)
    assert_fits_as(run(store=EvaluationFolder(tmp_path)), expected)
    assert_fits_as(read_evaluation(tmp_path), expected)


def test_the_default_of_a_posterior_is_the_same_as_passing_it():
    default = evaluate(SKEWED, run_fci, posterior=True)
    assert_fits_as(default, fit(TRUTH, SKEWED, model="copula"))
    stated = evaluate(SKEWED, partial(run_fci, test="copula"), posterior=True, model="auto")
    assert evaluation_record(default) == evaluation_record(stated)


def test_covariates_are_regressed_out_under_the_model():
    options = {"model": "copula", "covariates": ["site"]}
    expected = fit(TRUTH, SHIFTED, **options)
    assert_fits_as(evaluate(SHIFTED, run_fci, refine=True, **options), expected)
    mine = evaluate(SHIFTED, lambda data: run_fci(data, alpha=0.001), **options)
    assert_fits_as(mine, expected)
    assert not check_independences(TRUTH, SHIFTED, **options)["rejected"].any()
    assert check_independences(TRUTH, SHIFTED, covariates=["site"])["rejected"].any()


def with_gaps_in_a_node_and_a_covariate():
    table = DATA.head(600).assign(batch=np.random.default_rng(0).normal(size=600))
    return table.assign(
        A=table["A"].mask(table.index < 10), batch=table["batch"].mask(table.index >= 300)
    )


@pytest.mark.parametrize(
    ("learner", "drops"),
    [
        (partial(run_fci, drop_incomplete=True), False),
        (lambda data: run_fci(data, drop_incomplete=True), False),
        (run_fci, True),
    ],
)
def test_the_rows_reported_are_those_that_were_used(learner, drops):
    table = with_gaps_in_a_node_and_a_covariate()
    result = evaluate(table, learner, posterior=True, covariates=["batch"], drop_incomplete=drops)
    assert "We analysed 290 rows of 5 variables. 310 of 600 rows were dropped" in methods(result)
    assert result.posterior.correlations.rows == 290 - 1


def test_a_ranking_drops_incomplete_rows_on_request():
    table = with_gaps_in_a_node_and_a_covariate()
    [only] = rank_classes([TRUTH], table, covariates=["batch"], drop_incomplete=True).classes
    assert only.fit.bic == pytest.approx(fit(TRUTH, table.dropna(), covariates=["batch"]).bic)


@pytest.mark.parametrize("learner", [run_fci, run_pc])
def test_each_model_is_estimated_once_and_each_note_given_once(learner, monkeypatch):
    estimated, estimate_of = Counter(), prepared.estimate_of

    def counting(*arguments):
        estimated[arguments[-1]] += 1
        return estimate_of(*arguments)

    monkeypatch.setattr(prepared, "estimate_of", counting)
    monkeypatch.delattr(copula_z, "estimate_from_terms")
    table = SHIFTED.assign(
        A=SHIFTED["A"].mask(DATA["B"] > 1.5), E=np.digitize(DATA["E"], [-1, 0, 1])
    )
    table.loc[:30, "E"] = -99
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = evaluate(
            table,
            learner,
            refine=True,
            posterior=True,
            covariates=["site"],
            options={"alpha": [0.01, 0.05]},
        )
    assert estimated == {"gaussian": 1, "ranks": 1, "copula": 1}
    given = [str(each.message) for each in caught]
    assert sorted(given) == sorted(set(given)) == sorted(result.notes)
    assert sum("-99 looks like a code" in note for note in given) == 1
    assert all(level.fit.model == result.posterior.model for level in result.levels if level.fit)


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("fci", {"model": "copula"}),
        ("fci+repair", {"repair": True, "model": "auto"}),
        ("fci+refine", {"refine": True}),
        ("fci+posterior", {"posterior": True}),
    ],
)
def test_a_studys_learner_gives_what_evaluate_does(name, steps):
    table = simulate_data(TRUTH, 150, seed=4, measurement="skewed", missing=0.1)
    result = evaluate(table, run_fci, **steps)
    assert learner_named(name, model=steps.get("model"))(table) == (result.best or result.learned)


def test_a_study_refines_incomplete_data(capsys):
    line = "study --nodes 4 --samples 300 --repeats 2 --missing 0.1 --learner fci+refine --json"
    assert main(line.split()) == 0
    assert "PagEquivError" not in capsys.readouterr().out
    results = run_study(
        learner_named("fci+refine"), nodes=4, samples=300, repeats=2, seed=0, missing=0.1
    )
    assert results["status"].tolist() == ["valid", "valid"]


def test_a_released_folder_goes_on_with_the_test_that_it_began_with(tmp_path):
    """Version 0.3.0 started a posterior by Fisher's z on skewed data, and recorded no model."""
    begun = evaluate(
        SKEWED, partial(run_fci, test="fisherz"), posterior=True, store=EvaluationFolder(tmp_path)
    )
    for name, old in (
        ("settings", {"version": 2, "model": None}),
        ("findings", {"kind_of_model": None}),
    ):
        path = tmp_path / f"{name}.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | old))
    resumed = evaluate(
        SKEWED, run_fci, posterior=True, bootstrap=1, store=EvaluationFolder(tmp_path)
    )
    assert (resumed.settings["test"], resumed.settings.model) == ("fisherz", "auto")
    assert resumed.posterior.counts == begun.posterior.counts
    assert_fits_as(resumed, fit(TRUTH, SKEWED, model="copula"))


@pytest.mark.parametrize("flag", ["--effort 2", "--resampling subsample", "--extended", "--jobs 2"])
def test_a_flag_with_no_effect_gets_a_note(flag, tmp_path, capsys):
    DATA.head(100).to_csv(tmp_path / "data.csv", index=False)
    warnings.simplefilter("always")
    assert main(["evaluate", str(tmp_path / "data.csv"), *flag.split()]) == 0
    assert f"The option {flag.split()[0]} has no effect without" in capsys.readouterr().err


def test_a_posterior_that_is_added_to_a_refined_folder_takes_its_own_default(tmp_path):
    bounded = partial(run_fci, depth=3, pds_depth=2)
    run = partial(evaluate, SKEWED, bounded, refine=True, store=EvaluationFolder(tmp_path))
    assert run().choice.fit.model == "gaussian"
    assert_fits_as(run(posterior=True), fit(TRUTH, SKEWED, model="copula"))


def test_a_test_without_a_model_checks_what_the_covariates_leave():
    result = evaluate(
        SHIFTED.head(300), partial(run_fci, test="gcm"), covariates=["site"], repair=True
    )
    assert result.choice.doubts.test == "gcm"


def test_an_older_folder_says_that_its_fits_were_made_anew(tmp_path):
    run = partial(
        evaluate, SKEWED, run_fci, refine=True, model="auto", store=EvaluationFolder(tmp_path)
    )
    begun, path = run(), tmp_path / "findings.json"
    path.write_text(
        path.read_text()
        .replace('"model": "copula"', '"model": "gaussian"')
        .replace('"kind_of_model": "copula"', '"kind_of_model": null')
    )
    *earlier, last = run().notes
    assert (tuple(earlier), "made anew under the Gaussian copula" in last) == (begun.notes, True)
