import math
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_study, run_study, study_graphs
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.simulation import summarize_study
from tests.adapters.small_study import GRID, assert_same, stalls_on_five_nodes
from tests.helpers import G, correlated

ROOT = Path(__file__).parents[2]


def test_rows_hold_settings_scores_and_graphs(tmp_path):
    results = run_study(correlated, **GRID, repeats=2, extended=True, out=tmp_path / "r.csv")
    assert len(results) == 8 == len(pd.read_csv(tmp_path / "r.csv"))
    pd.testing.assert_frame_equal(read_study(tmp_path / "r.csv"), results)
    assert results.groupby(["nodes", "repeat"])["truth"].nunique().eq(1).all()
    assert results["truth"].nunique() == 4
    for row in results.to_dict("records"):
        again = pe.score(*study_graphs(row), extended=True)
        assert {key: row[key] for key in again} == pytest.approx(dict(again), nan_ok=True)


def test_results_do_not_depend_on_the_workers():
    assert_same(
        run_study(correlated, **GRID, repeats=3, jobs=2), run_study(correlated, **GRID, repeats=3)
    )


def counting(calls):
    return lambda data, level: calls.append(1) or correlated(data, level)


def test_after_a_kill_only_the_missing_runs_are_made(tmp_path):
    out, calls = tmp_path / "r.csv", []
    code = (
        "import sys; from tests.adapters.test_studies import *\n"
        "run_study(stalls_on_five_nodes, **GRID, repeats=2, name='test', out=sys.argv[1])"
    )
    with subprocess.Popen([sys.executable, "-c", code, out], cwd=ROOT) as process:
        try:
            while process.poll() is None and not (
                out.exists() and out.read_text().count("\n") == 4
            ):
                time.sleep(0.05)
        finally:
            process.kill()
    before = read_study(out)
    results = run_study(counting(calls), **GRID, repeats=2, name="test", out=out)
    assert (len(before), len(calls)) == (3, 5)
    assert results["seconds"][:3].equals(before["seconds"])
    assert_same(results, run_study(correlated, **GRID, repeats=2, name="test"))


@pytest.mark.parametrize("lost", [2, 3, 40, 400])
def test_a_row_cut_short_is_run_again(tmp_path, lost):
    out, calls = tmp_path / "r.csv", []
    whole = run_study(correlated, **GRID, repeats=1, name="test", out=out)
    out.write_bytes(out.read_bytes()[:-lost])
    with pytest.warns(FileNote, match="cut short"):
        run_study(counting(calls), **GRID, repeats=1, name="test", out=out)
    assert len(calls) == 1
    assert_same(read_study(out), whole)


def test_more_repeats_extend_the_file_and_fewer_leave_it(tmp_path):
    out, calls = tmp_path / "r.csv", []
    study = partial(run_study, counting(calls), **GRID, name="test", out=out)
    assert [len(study(repeats=repeats)) for repeats in (1, 3, 2)] == [4, 12, 8]
    assert len(calls) == 12
    assert_same(read_study(out), run_study(correlated, **GRID, repeats=3, name="test"))


def test_a_file_saved_again_by_a_spreadsheet_resumes(tmp_path):
    out = tmp_path / "r.csv"
    run_study(correlated, **GRID, repeats=1, out=out)
    pd.read_csv(out).to_csv(
        out, sep=";", decimal=",", index=False, encoding="utf-8-sig", lineterminator="\r\n"
    )
    assert_same(
        run_study(correlated, **GRID, repeats=2, out=out), run_study(correlated, **GRID, repeats=2)
    )
    assert len(pd.read_csv(out)) == 8


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"nodes": [4]},
        {"options": {"level": 0.3}},
        {"degree": 3},
        {"name": "x"},
        {"options": None},
    ],
)
def test_other_settings_are_refused_and_the_file_is_kept(tmp_path, change):
    out = tmp_path / "r.csv"
    run_study(correlated, **GRID, repeats=1, out=out)
    before = out.read_bytes()
    with pytest.raises(pe.PagEquivError, match="other settings"):
        run_study(correlated, **GRID | change, repeats=1, out=out)
    assert out.read_bytes() == before


def test_another_file_or_a_running_study_is_not_written_over(tmp_path):
    out = tmp_path / "r.csv"
    out.write_text("my,data\n1,2")
    with pytest.raises(pe.PagEquivError, match="not a study's results"):
        run_study(correlated, **GRID, repeats=1, out=out)
    with FileLock(tmp_path / ".r.csv.lock"), pytest.raises(pe.PagEquivError, match="Another study"):
        run_study(correlated, **GRID, repeats=1, out=out)
    assert out.read_text() == "my,data\n1,2"


def test_a_learner_without_a_name_cannot_be_resumed(tmp_path):
    with pytest.raises(pe.PagEquivError, match="name="):
        run_study(counting([]), **GRID, repeats=1, out=tmp_path / "r.csv")


@pytest.mark.parametrize("time_limit", [None, 60])
def test_a_learner_that_raises_gives_a_row_that_says_so(tmp_path, time_limit):
    def fails(data, level):
        if len(data.columns) == 4 and level > 0.5:
            raise TimeoutError("no\nluck")
        return correlated(data, level)

    results = run_study(fails, **GRID, repeats=1, time_limit=time_limit, out=tmp_path / "r.csv")
    assert list(results["status"]) == ["valid", "failed", "valid", "valid"]
    assert results["error"][1] == "TimeoutError: no luck"
    assert math.isnan(results["shd"][1])
    assert study_graphs(results.iloc[1])[0] is None
    assert list(summarize_study(results)["failed"]) == [0, 1, 0, 0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_learner_that_passes_the_time_limit_is_stopped(jobs):
    results = run_study(stalls_on_five_nodes, **GRID, repeats=1, time_limit=2, jobs=jobs)
    assert list(results["status"]) == ["valid", "valid", "valid", "timeout"]
    assert "time limit of 2 s" in results["error"][3]


def test_means_and_intervals_worked_out_by_hand():
    status = ["valid", "invalid", "valid", "timeout"]
    results = pd.DataFrame(
        {"nodes": 5, "repeat": [1, 2, 3, 4], "status": status, "shd": [1, 2, 3, None]}
    )
    [row] = summarize_study(results, ["shd"]).to_dict("records")
    margin = pytest.approx(4.3027 / 3**0.5, abs=1e-4)
    assert row == {
        **{"nodes": 5, "runs": 4, "invalid": 1, "failed": 1, "shd": 2, "shd_margin": margin},
        **{"shd_sd": 1, "shd_median": 2, "shd_count": 3},
    }


@pytest.mark.parametrize(
    ("name", "extended"), [("study-1", False), ("study-1-extended", True), ("study-2", True)]
)
def test_results_of_every_released_version_open_and_resume(tmp_path, name, extended):
    out = shutil.copy(ROOT / f"tests/data/formats/{name}.csv", tmp_path)
    stored, cells = read_study(out), pd.read_csv(out, dtype=str).iloc[:, :-2]
    assert list(stored["shd"]) == [
        pe.score(*study_graphs(row))["shd"] for _, row in stored.iterrows()
    ]
    longer = run_study(correlated, **GRID, repeats=2, extended=extended, out=out)
    pd.testing.assert_frame_equal(longer[:4], stored)
    pd.testing.assert_frame_equal(read_study(out), longer)
    pd.testing.assert_frame_equal(pd.read_csv(out, dtype=str)[list(cells)][:4], cells)
    assert_same(run_study(correlated, **GRID, repeats=2, extended=extended)[list(longer)], longer)


def test_a_file_keeps_its_own_measures(tmp_path, monkeypatch):
    study = partial(run_study, correlated, **GRID)
    before = study(repeats=1, out=tmp_path / "old.csv")
    monkeypatch.setitem(MEASURES, "novel", MEASURES["shd"]._replace(name="novel"))
    assert list(study(repeats=2, out=tmp_path / "old.csv")) == list(before)
    assert "novel" in study(repeats=1, out=tmp_path / "new.csv")
    monkeypatch.undo()
    assert "novel" in read_study(tmp_path / "new.csv")
    with pytest.raises(pe.PagEquivError, match=r"'novel'.*Upgrade"):
        study(repeats=2, out=tmp_path / "new.csv")


def empty(data):
    return pe.MixedGraph(nodes=data.columns)


def test_learners_get_the_same_data_and_the_options_that_they_take():
    results = run_study({"empty": empty, "all": correlated}, **GRID, repeats=2)
    assert list(results["learner"]) == ["empty", "all"] * 8
    assert results.groupby(["nodes", "repeat"])[["seed", "truth"]].nunique().eq(1).all(axis=None)
    alone = run_study(correlated, **GRID, repeats=2, name="all")
    assert_same(results[1::2].reset_index(drop=True), alone)
    with pytest.warns(pe.Note, match="No learner takes 'level'"):
        run_study({"empty": empty}, **GRID, repeats=1)


def test_a_learner_can_be_added_to_a_finished_study(tmp_path):
    out, calls = shutil.copy(ROOT / "tests/data/formats/study-1.csv", tmp_path), []
    stored, learners = read_study(out), {"new": counting(calls), "old": correlated}
    results = run_study(learners, **GRID, repeats=1, out=out)
    assert len(calls) == 4
    assert list(results["seconds"][1::2]) == list(stored["seconds"])
    assert_same(results, run_study(learners, **GRID, repeats=1))
    assert list(read_study(out)["learner"]) == ["old", "new"] * 4
    assert len(run_study({"old": correlated}, **GRID, repeats=2, out=out)) == 8
    assert read_study(out)["learner"].value_counts().to_dict() == {"old": 8, "new": 4}


def test_a_learner_with_other_arguments_is_refused_under_the_same_name(tmp_path):
    study = partial(run_study, nodes=4, samples=20, repeats=1, seed=0, out=tmp_path / "r.csv")
    study({"mine": partial(correlated, level=0.2)})
    with pytest.raises(pe.PagEquivError, match=r"level=0\.2.*not.*level=0\.5"):
        study({"mine": partial(correlated, level=0.5)})


def test_an_option_may_still_be_called_learner(tmp_path):
    def choose(data, learner):
        return empty(data)

    grid = GRID | {"options": {"learner": ["a", "b"]}, "out": tmp_path / "r.csv"}
    run_study(choose, **grid, repeats=1)
    assert list(run_study(choose, **grid, repeats=2)["learner"]) == ["a", "b"] * 4


OWN = G('a --> b; a --> c; c --> d; c --> "e f"; d --> "e f"; g --> b')


def hidden_in(results):
    return [study_graphs(row)[1].latent for _, row in results.iterrows()]


def test_a_given_truth_hides_nodes_with_two_children_first(tmp_path):
    study = partial(run_study, empty, samples=9, repeats=12, seed=0)
    study(truth=OWN, latents=1, out=tmp_path / "r.csv")
    results = read_study(tmp_path / "r.csv")
    assert set(hidden_in(results)) == {frozenset("a"), frozenset("c")}
    assert study_graphs(results.iloc[0])[1].edges == OWN.edges
    assert set(zip(results["nodes"], results["latents"], strict=True)) == {(5, 1)}
    three = hidden_in(study(truth=OWN, latents=3))
    assert (frozenset.intersection(*three), {len(each) for each in three}) == ({"a", "c"}, {3})
    assert set(hidden_in(study(truth=OWN.with_latent("e f")))) == {frozenset(["e f"])}


def test_the_truth_s_content_is_a_setting(tmp_path):
    study = partial(run_study, empty, samples=9, repeats=1, seed=0, out=tmp_path / "r.csv")
    first = study(truth=OWN)
    assert study(truth=pe.MixedGraph(OWN.edges, nodes=OWN.nodes[::-1])).equals(first)
    for other in OWN.relabel({"g": "h"}), OWN.with_latent("a"):
        with pytest.raises(pe.PagEquivError, match="other settings: truth"):
            study(truth=other)


def test_random_truths_and_data_of_other_kinds():
    tables = []
    results = run_study(
        lambda data: tables.append(data) or empty(data),
        **{"nodes": 12, "latents": 1, "samples": 200, "repeats": 1, "seed": 0},
        **{"hubs": True, "children": 4, "bidirected": 0.5, "categories": 3},
    )
    truth = study_graphs(results.iloc[0])[1]
    assert {token for _, token, _ in truth.edges} == {"-->", "<->"}
    assert [token for a, token, _ in truth.edges if a == "L1"] == ["-->"] * 4
    assert set(tables[0].nunique()) == {3}


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"truth": OWN, "latents": 5}, "Ask for 4 latents at most"),
        ({"truth": OWN, "nodes": 5, "hubs": True}, "Leave out nodes= and hubs="),
        ({"truth": pe.to_pag(OWN)}, "class of graphs"),
        ({}, "needs nodes="),
        ({"nodes": 3, "noise": "pink"}, "Unknown noise"),
    ],
)
def test_bad_designs(design, message):
    with pytest.raises(pe.PagEquivError, match=message):
        run_study(empty, samples=9, repeats=1, seed=0, **design)


def test_a_study_may_be_torn_anywhere_in_its_first_row(tmp_path):
    header, row, *_ = (ROOT / "tests/data/formats/study-1.csv").read_bytes().splitlines(True)
    for kept in range(1, len(row) - 1, 5):
        (tmp_path / "r.csv").write_bytes(header + row[:kept])
        with pytest.warns(FileNote, match="Line 2 was cut short"):
            assert read_study(tmp_path / "r.csv").empty


def test_a_spreadsheet_s_own_words_for_false(tmp_path):
    stored = ROOT / "tests/data/formats/study-1.csv"
    (tmp_path / "r.csv").write_text(stored.read_text().replace(",False,", ",FALSCH,"))
    assert read_study(tmp_path / "r.csv").equals(read_study(stored))
    (tmp_path / "r.csv").write_text(stored.read_text().replace(",False,", ",nope,"))
    with pytest.raises(pe.PagEquivError, match="line 2: 'nope' is no value of equivalent"):
        read_study(tmp_path / "r.csv")


def test_measurement_and_gaps_reach_the_learner_and_are_settings(tmp_path):
    tables = []
    study = partial(
        run_study,
        lambda data: tables.append(data) or empty(data),
        **{"nodes": 4, "samples": 500, "repeats": 1, "seed": 0},
        **{"name": "mine", "out": tmp_path / "r.csv"},
    )
    study(measurement="ordinal", missing=0.2)
    assert set(tables[0].nunique()) == {5}
    assert tables[0].isna().mean(axis=None) == pytest.approx(0.2, abs=0.03)
    with pytest.raises(pe.PagEquivError, match=r"measurement 'ordinal', not 'exact'; missing 0\.2"):
        study()
