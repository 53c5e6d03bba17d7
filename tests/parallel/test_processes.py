"""Real worker processes: what they send back, and that none is left behind."""

import importlib
import os
import signal
import subprocess
import sys
import threading
import warnings
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from causallearn.utils import cit

import pag_equiv as pe
from pag_equiv import parallel
from pag_equiv.adapters import read_study, run_fci, run_study
from pag_equiv.parallel import as_finished, processes
from pag_equiv.parallel.failures import failure_text, is_machine_failure
from tests.parallel import tasks
from tests.parallel.tasks import act, is_running, pids_in, wait_until

GRID = {"nodes": [4, 5], "samples": 50, "repeats": 1, "seed": 0}


def results(work, orders, jobs=2, **options):
    return list(as_finished(work, orders, jobs, None, **options))


def own_pid(_task):
    return os.getpid()


def test_a_death_costs_only_its_own_task():
    orders = ["a", "die", "b", "exit", "c"]
    found = results(act, orders, if_lost=lambda order, cause: f"{order}: {cause}")
    a, b, c, died, exited = sorted(found)
    assert [a, b, c] == ["a", "b", "c"]
    assert "SIGKILL" in died
    assert "exit code 3" in exited
    with pytest.raises(pe.PagEquivError, match=r"lack of memory. Use fewer jobs"):
        results(act, ["die"])


def test_warnings_meet_the_filters_of_the_caller(capfd):
    for action, count in ("always", 3), ("default", 1), ("ignore", 0):
        with warnings.catch_warnings(record=True, action=action) as caught:
            results(act, ["warn"] * 3)
        seen = [(each.category, str(each.message), each.filename) for each in caught]
        assert seen == [(tasks.OwnWarning, "take care", tasks.__file__)] * count
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module=tasks.__name__)
        with pytest.raises(tasks.OwnWarning):
            results(act, ["warn"])
    assert capfd.readouterr().err == ""


def test_errors_reach_the_caller_with_their_place():
    with pytest.raises(KeyError, match="absent") as caught:
        results(act, ["raise"])
    assert "in act" in str(caught.value.__cause__)
    with pytest.raises(RuntimeError, match="TwoPartError: this and that"):
        results(act, ["raise oddly"])
    with pytest.raises(pe.PagEquivError, match="a generator, cannot be pickled"):
        results(act, ["return oddly"])


@pytest.mark.parametrize("options", [{"jobs": 2}, {"time_limit": 60}])
def test_a_learner_that_cannot_be_pickled_is_an_error_and_no_row(options):
    lock = threading.Lock()
    with pytest.raises(pe.PagEquivError, match=r"cannot be pickled.*lock.*inside the function"):
        run_study(lambda data: lock and tasks.empty(data), **GRID, **options)


def test_a_registered_test_gives_the_same_rows_on_workers(monkeypatch):
    lock = threading.Lock()

    class Strict(cit.FisherZ):
        def __call__(self, x, y, given=()):
            return super().__call__(x, y, given) ** 0.1

    class Locked(cit.FisherZ):
        held = lock

    monkeypatch.setattr(cit, "_custom_ci_tests", {})
    cit.register_ci_test("strict", Strict)
    cit.register_ci_test("locked", Locked)
    study = partial(run_study, partial(run_fci, test="strict"), **GRID)
    assert list(study(jobs=2)["learned"]) == list(study()["learned"])
    assert list(study()["learned"]) != list(run_study(run_fci, **GRID)["learned"])
    with pytest.raises(pe.PagEquivError, match="'locked' did not reach the worker"):
        run_study(partial(run_fci, test="locked"), **GRID, jobs=2)


def test_a_crash_is_one_row_of_a_study_and_is_tried_again(tmp_path):
    study = partial(run_study, **GRID, name="mine", out=tmp_path / "r.csv")
    first = study(tasks.dies_on_five_nodes, jobs=2)
    assert list(first["status"]) == ["valid", "failed"]
    again = study(tasks.empty)
    assert list(again["status"]) == list(read_study(tmp_path / "r.csv")["status"]) == ["valid"] * 2
    assert again["seconds"][0] == first["seconds"][0]
    assert list(again["truth"]) == list(first["truth"])


@pytest.mark.parametrize(
    ("error", "is_tried_again"),
    [
        (MemoryError(), True),
        (OSError(28, "No space left on device"), True),
        (ModuleNotFoundError("No module named 'rpy2'"), True),
        (ValueError("MemoryError: in the text alone"), False),
        (TimeoutError("I give up"), False),
    ],
)
def test_only_a_failure_of_the_machine_is_tried_again(tmp_path, error, is_tried_again):
    def fails(data):
        raise error

    study = partial(run_study, **GRID, name="mine", out=tmp_path / "r.csv")
    assert set(study(fails)["error"]) == {failure_text(error)}
    assert set(study(tasks.empty)["status"]) == {"valid" if is_tried_again else "failed"}


def test_numpy_s_own_memory_error_is_known():
    with pytest.raises(MemoryError) as caught:
        np.empty(2**58)
    assert is_machine_failure(failure_text(caught.value))


def test_workers_serve_the_next_call_and_then_retire(monkeypatch):
    first = set(results(own_pid, range(2)))
    assert len(first - {os.getpid()}) == 2
    assert set(results(own_pid, range(2))) <= {each._process.pid for each in processes._idle}
    monkeypatch.setattr(processes, "SECONDS_IDLE", 0)
    last = results(own_pid, range(2))
    wait_until(lambda: not any(map(is_running, last)))


def test_work_ends_when_the_caller_stops_reading(tmp_path):
    def work(task):
        if task:
            tasks.never_ends(tmp_path, task)

    with warnings.catch_warnings(action="error"):
        found = as_finished(work, [0, 1], 2, "Runs")
        next(found)
        wait_until(lambda: len(pids_in(tmp_path)) == 2)
        found.close()
    wait_until(lambda: not any(map(is_running, pids_in(tmp_path))), 5)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a thread must get its turn")
@pytest.mark.parametrize(
    ("call", "ending"),
    [
        ("list(as_finished(work, [0], 2, None))", "SIGKILL"),
        ("on_one_process(parcel_of(work), packed(0), 300)", "SIGTERM"),
    ],
)
def test_no_process_outlives_its_parent(tmp_path, call, ending):
    code = (
        "import functools, sys; from tests.parallel.tasks import never_ends\n"
        "from pag_equiv.parallel import as_finished, packed, parcel_of\n"
        "from pag_equiv.parallel.processes import on_one_process\n"
        f"work = functools.partial(never_ends, sys.argv[1]); {call}"
    )
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], cwd=root) as parent:
        try:
            wait_until(lambda: len(pids_in(tmp_path)) == 2)
            family = [each.pid for each in tasks.psutil.Process(parent.pid).children(True)]
        finally:
            parent.send_signal(getattr(signal, ending))
    assert set(pids_in(tmp_path)) <= set(family)
    wait_until(lambda: not any(map(is_running, family)), 10)


def test_joblib_s_settings_choose_the_workers():
    with joblib.parallel_config(n_jobs=2):
        assert os.getpid() not in results(own_pid, range(2), jobs=None)
        assert results(own_pid, range(1), jobs=1) == [os.getpid()]
    with joblib.parallel_config("threading"), warnings.catch_warnings(record=True) as caught:
        found = as_finished(lambda _: threading.current_thread(), range(50), 2, None)
        assert next(found) is not threading.current_thread()
        found.close()
    assert not caught


@pytest.mark.parametrize("jobs", [0, 1.5, "2"])
def test_jobs_must_be_a_number_of_workers(jobs):
    with pytest.raises(pe.PagEquivError, match="Give a number of workers"):
        results(act, ["a"], jobs)


@pytest.mark.parametrize("edited", ["edited_learner", "edited_helper"])
def test_a_reloaded_module_reaches_the_workers(tmp_path, monkeypatch, edited):
    (tmp_path / "edited_helper.py").write_text("VALUE = 1\n")
    learner = "import edited_helper\nVALUE = 1\ndef work(_): return VALUE + edited_helper.VALUE\n"
    (tmp_path / "edited_learner.py").write_text(learner)
    monkeypatch.syspath_prepend(tmp_path)
    for name in "edited_learner", "edited_helper":
        monkeypatch.delitem(sys.modules, name, raising=False)
    module = importlib.import_module("edited_learner")
    assert results(module.work, [0]) == [2]
    path = tmp_path / f"{edited}.py"
    path.write_text(path.read_text().replace("= 1", "= 10"))
    importlib.reload(sys.modules[edited])
    assert results(module.work, [0]) == results(module.work, [0], jobs=1) == [11]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_a_death_is_one_failure_though_the_caller_ignores_sigchld():
    earlier = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        found = results(act, ["die", "a"], if_lost=lambda _, cause: cause)
    finally:
        signal.signal(signal.SIGCHLD, earlier)
    died, lived = sorted(found)
    assert (died.startswith("WorkerDiedError: The worker process ended"), lived) == (True, "a")


def test_a_back_end_that_cannot_stream_results_runs_on_processes_or_is_named():
    class Batched(joblib.parallel.ThreadingBackend):
        supports_return_generator = False

    with joblib.parallel_config("multiprocessing"):
        [pid] = results(own_pid, [0])
    assert pid != os.getpid()
    with joblib.parallel_config(Batched()), pytest.raises(pe.PagEquivError, match="Batched cannot"):
        results(own_pid, [0])


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch, platform, most):
    counts = []

    def on_no_processes(_parcel, _tasks, count, _environment):
        counts.append(count)
        yield from ()

    monkeypatch.setattr(processes, "on_processes", on_no_processes)
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform=platform))
    results(own_pid, range(200), jobs=100)
    assert counts == [most]
