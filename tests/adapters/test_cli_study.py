import json
import shutil
import sys
from pathlib import Path

import pytest

from pag_equiv.adapters import read_study, run_fci, study_graphs
from pag_equiv.adapters.studies import named_learners
from pag_equiv.fitting import posterior
from pag_equiv.fitting.probabilities.posterior import weighed

FORMATS = Path(__file__).parents[1] / "data/formats"


def test_every_named_learner_and_one_s_own_run_on_the_same_data(run, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("my_method.py").write_text(
        "import pag_equiv as pe\ndef learn(data):\n    return pe.MixedGraph(nodes=data.columns)"
    )
    names = ["fci", "fci+repair", "fci+refine", "pc", "ges", "boss", "my_method:learn"]
    command = (
        f"study --truth truth.txt --latents 1 --repeats 2 --learner {','.join(names)} -o r.csv"
    )
    code, out, _ = run(command)
    rows = read_study("r.csv")
    assert (code, list(rows["learner"]), set(rows["error"])) == (0, names * 2, {""})
    assert list(rows["learned_kind"][:7]) == ["pag"] * 3 + ["cpdag"] * 3 + ["mixed"]
    assert {study_graphs(row)[1].latent for _, row in rows.iterrows()} == {frozenset("U")}
    assert "shd - fci" in out
    assert json.loads(run(f"{command} --json").out)["summary"][-1]["shd_difference"] > 0


def test_a_released_study_takes_another_learner(run):
    shutil.copy(FORMATS / "study-1-command.csv", "r.csv")
    before, command = read_study("r.csv"), "study --nodes 4 --latents 1 --samples 100 --repeats 2"
    assert run(f"{command} --learner fci,pc -o r.csv").code == 0
    assert read_study("r.csv")[::2].reset_index(drop=True).equals(before)
    assert "other settings: learner" in run(f"{command} --depth 1 -o r.csv").err
    assert "other settings: learner" in run(f"{command} --pds-depth 2 -o r.csv").err
    assert run(f"{command} --pds-depth -1 -o r.csv").code == 0


def test_pds_depth_goes_to_each_form_of_fci(run):
    learners = "fci,fci+repair,fci+refine,pc"
    err = run(f"study --nodes 4 --repeats 1 --learner {learners} --pds-depth 0 -o r.csv").err
    assert "--pds-depth does not apply to pc." in err
    assert Path("r.csv").read_text().count("pds_depth=0") == 3
    assert set(read_study("r.csv")["error"]) == {""}


def test_the_posterior_is_a_learner_that_is_scored_by_its_best(run, monkeypatch):
    calls = []

    def recorded(prepared, request, *rest):
        data, [start] = prepared.data, request.starts
        calls.append((start, run_fci(data, depth=3, pds_depth=2), posterior(data, start=start)))
        return weighed(prepared, request, *rest)

    monkeypatch.setattr("pag_equiv.pipeline.method.weighed", recorded)
    assert run("study --nodes 4 --repeats 1 --learner fci+posterior -o r.csv").code == 0
    [(start, bounded, result)], row = calls, read_study("r.csv").iloc[0]
    assert (start, study_graphs(row)[0], row["status"]) == (bounded, result.best, "valid")
    assert "depth=3, pds_depth=2" in Path("r.csv").read_text()
    unbounded = named_learners.learner_named("fci+posterior", depth=-1, pds_depth=-1)
    assert unbounded.keywords == {"test": "fisherz", "depth": -1, "pds_depth": -1}


def test_categories_are_tested_as_such(run):
    assert run("study --nodes 4 --categories 2 --repeats 1 -o r.csv").code == 0
    assert "test='chisq'" in Path("r.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--truth truth.txt --latents 4", "Ask for 3 latents at most"),
        ("--truth truth.txt --latent U --latents 1", "Give one"),
        ("--truth truth.txt --nodes 5", "Leave out --nodes"),
        ("--latent U", "need --truth"),
        ("--learner fic", "'fci+refine'"),
        ("--learner nowhere:learn", "No module named 'nowhere'"),
    ],
)
def test_bad_studies(run, monkeypatch, arguments, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    code, _, err = run(f"study {arguments}")
    assert (code, message in err) == (2, True)


def test_the_test_goes_to_each_learner_that_takes_it_and_the_others_get_a_note(run, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("telling.py").write_text("def learn(data, test='none'):\n    raise ValueError(test)")
    err = run("study --nodes 4 --repeats 1 --learner telling:learn,ges --test mixed").err
    assert "ValueError: mixed" in err
    assert "--test does not apply to ges." in err


def test_searches_can_be_compared_at_an_equal_penalty(run):
    command = "study --nodes 5 --samples 100 --repeats 2 --learner ges,boss"
    assert "different penalties (ges 1, boss 4)" in run(command).err
    assert "penalties" not in run(f"{command} --penalty 1,1000 -o r.csv").err
    rows = read_study("r.csv")
    assert rows.groupby("penalty")["adjacency_recall"].mean().gt(0).tolist() == [True, False]
    assert "No learner takes 'penalty'" in run("study --nodes 4 --repeats 1 --penalty 2").err
