"""A real Dask cluster on this machine, with one worker of one thread."""

import json
import logging
import subprocess
import sys
import threading
from importlib import import_module

import joblib
import pytest

import pag_equiv as pe
from pag_equiv.adapters import dask_cluster, read_study, run_study
from pag_equiv.adapters.cli import main
from pag_equiv.parallel import as_finished
from tests.adapters.small_study import GRID, assert_same, stalls_on_five_nodes
from tests.helpers import correlated
from tests.parallel import tasks
from tests.parallel.clusters import LOCAL
from tests.parallel.tasks import act

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **LOCAL) as cluster:
        yield cluster.scheduler_address


def results(work, orders, **options):
    return list(as_finished(work, orders, None, None, **options))


def test_a_death_costs_one_task(address):
    with dask_cluster(address):
        found = results(act, ["a", "die", "b"], if_lost=lambda order, cause: f"{order}: {cause}")
    a, b, died = sorted(found)
    assert [a, b] == ["a", "b"]
    assert "SIGKILL" in died


def test_a_study_runs_on_the_cluster(address, tmp_path, capsys):
    def on_a_worker(data, level):
        distributed.get_worker()
        return correlated(data, level)

    with dask_cluster(address):
        there = run_study(on_a_worker, **GRID, repeats=2, name="correlated")
        stopped = run_study(stalls_on_five_nodes, **GRID, repeats=1, time_limit=2)
    assert_same(there, run_study(correlated, **GRID, repeats=2))
    assert list(stopped["status"]) == ["valid", "valid", "valid", "timeout"]
    command = ["study", "--nodes", "5", "--repeats", "3", "--learner", "fci,pc", "--out"]
    assert main([*command, str(tmp_path / "dask.csv"), "--scheduler", address]) == 0
    assert main([*command, str(tmp_path / "here.csv")]) == 0
    assert_same(read_study(tmp_path / "dask.csv"), read_study(tmp_path / "here.csv"))
    assert "0 failed" in capsys.readouterr().out


def test_a_module_that_the_workers_lack_is_named(address, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def learn(data, level): pass")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "only_here", raising=False)
    with dask_cluster(address), pytest.raises(pe.PagEquivError, match=r"'only_here'.*Install"):
        run_study(import_module("only_here").learn, **GRID, repeats=1)


def test_warnings_and_errors_come_back_through_a_client_of_the_user_s_own(address):
    with distributed.Client(address), joblib.parallel_config("dask"):
        with pytest.warns(tasks.OwnWarning, match="take care"):
            assert results(act, ["warn"]) == ["warn"]
        with pytest.raises(RuntimeError, match="TwoPartError: this and that"):
            results(act, ["raise oddly"])


def test_a_cluster_without_workers_and_then_without_a_scheduler():
    with (
        distributed.LocalCluster(n_workers=0, **LOCAL) as cluster,
        distributed.Client(cluster.scheduler_address),
    ):
        for patience in 0, 0.1:
            with (
                joblib.parallel_config("dask", wait_for_workers_timeout=patience),
                pytest.raises(pe.PagEquivError, match=r"no worker.*dask worker tcp://127.0.0.1"),
            ):
                results(act, ["a"])
        ending = threading.Timer(0, cluster.close)
        with joblib.parallel_config("dask", wait_for_workers_timeout=60):
            ending.start()
            with pytest.raises(pe.PagEquivError, match=r"scheduler at .* was lost"):
                results(act, ["a"])
        ending.join()


def test_a_killed_scheduler_gives_the_message_and_no_traceback(tmp_path, monkeypatch):
    logged, file = [], tmp_path / "scheduler.json"
    handler = logging.Handler(logging.ERROR)
    handler.emit = logged.append
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [handler])
    monkeypatch.setattr(logging.getLogger("distributed.client"), "isEnabledFor", lambda _: True)
    command = [sys.executable, "-m", "dask", "scheduler", "--host", "127.0.0.1", "--port", "0"]
    command += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard", "--scheduler-file", file]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            tasks.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
            with dask_cluster(json.loads(file.read_text())["address"]):
                scheduler.kill()
                with pytest.raises(pe.PagEquivError, match="was lost"):
                    results(act, ["a"])
        finally:
            scheduler.kill()
    assert logged == []
