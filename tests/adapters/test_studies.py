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
from pag_equiv.adapters import FileNote, dask_cluster, read_study, run_study, study_graphs
from pag_equiv.adapters.cli import main
from pag_equiv.evaluation.measures import MEASURES
from pag_equiv.simulation import summarize_study
from tests.helpers import correlated

ROOT = Path(__file__).parents[2]
GRID = {"nodes": [4, 5], "latents": 1, "samples": 50, "options": {"level": [0.3, 0.6]}, "seed": 1}


def stalls_on_five_nodes(data, level):
    if len(data.columns) == 5 and level > 0.5:
        time.sleep(120)
    return correlated(data, level)


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.drop(columns="seconds"), other.drop(columns="seconds"))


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
    assert_same(results, run_study(correlated, **GRID, repeats=2))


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
    assert_same(read_study(out), run_study(correlated, **GRID, repeats=3))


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
    assert row == {"nodes": 5, "runs": 4, "invalid": 1, "failed": 1, "shd": 2, "shd_margin": margin}


@pytest.mark.parametrize(("name", "extended"), [("study-1", False), ("study-1-extended", True)])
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


def test_on_a_dask_cluster(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")

    def on_a_worker(data, level):
        distributed.get_worker()
        return correlated(data, level)

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        with dask_cluster(cluster.scheduler_address):
            assert_same(
                run_study(on_a_worker, **GRID, repeats=2), run_study(correlated, **GRID, repeats=2)
            )
            stopped = run_study(stalls_on_five_nodes, **GRID, repeats=1, time_limit=2)
            assert list(stopped["status"]) == ["valid", "valid", "valid", "timeout"]
        command = ["study", "--nodes", "5", "--repeats", "3", "--out"]
        assert (
            main([*command, str(tmp_path / "dask.csv"), "--scheduler", cluster.scheduler_address])
            == 0
        )
    assert main([*command, str(tmp_path / "here.csv")]) == 0
    assert_same(read_study(tmp_path / "dask.csv"), read_study(tmp_path / "here.csv"))
    assert "0 failed" in capsys.readouterr().out
