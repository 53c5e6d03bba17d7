"""One writer to a file, on any file system, and no output that fails only after the work."""

import errno
import json
import os
import socket
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_study, run_study, write_graph
from pag_equiv.adapters.cli import main
from pag_equiv.adapters.files import target
from pag_equiv.adapters.files.results import journal
from pag_equiv.adapters.files.target import require_writable
from tests.helpers import G
from tests.parallel.tasks import empty, wait_until

study = partial(run_study, nodes=4, samples=20, repeats=3, seed=0, name="mine")


def failing(code):
    def call(*_, **__):
        raise OSError(code, os.strerror(code))

    return call


@pytest.fixture(params=["ENOLCK", "EOPNOTSUPP", "ENOSYS"])
def without_locks(request, monkeypatch):
    fcntl = pytest.importorskip("fcntl")
    monkeypatch.setattr(fcntl, "flock", failing(getattr(errno, request.param)))
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))


def test_a_second_writer_is_refused_through_a_link(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    out, link = tmp_path / "r.csv", tmp_path / "elsewhere/latest.csv"
    link.symlink_to(out)
    for first, second in (out, link), (link, out):
        with journal.sole_writer(first, "study"), pytest.raises(pe.PagEquivError, match="Another"):
            study(empty, out=second)
    study(empty, out=link)
    assert (link.is_symlink(), len(read_study(out))) == (True, 3)


@pytest.mark.usefixtures("without_locks")
def test_without_locks_there_is_still_one_writer(tmp_path):
    out = tmp_path / "r.csv"
    with journal.sole_writer(out, "study"), pytest.raises(pe.PagEquivError, match="Another study"):
        study(empty, out=out)
    with warnings.catch_warnings(action="error"):
        study(empty, out=out)
    assert (len(read_study(out)), os.listdir(tmp_path)) == (3, ["r.csv"])


@pytest.mark.usefixtures("without_locks")
def test_the_marker_of_a_killed_writer_gives_way(tmp_path, monkeypatch):
    out, marker = tmp_path / "r.csv", tmp_path / ".r.csv.writer"
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    marker.write_text(json.dumps({"host": socket.gethostname(), "process": ended.pid}))
    study(empty, out=out)
    marker.write_text(json.dumps({"host": "another machine", "process": ended.pid}))
    with pytest.raises(pe.PagEquivError, match=r"5 minutes, or delete .*\.r\.csv\.writer"):
        study(empty, out=out)
    os.utime(marker, (0, time.time() - 301))
    monkeypatch.setattr(journal, "SECONDS_TO_RENEW", 0.01)
    with journal.sole_writer(out, "study"):
        os.utime(marker, (0, 0))
        wait_until(lambda: marker.stat().st_mtime > 0)


def test_a_read_only_file_is_kept(tmp_path):
    graph, out, calls = tmp_path / "g.txt", tmp_path / "r.csv", []
    write_graph(G("A --> B"), graph)
    finished = study(empty, out=out)
    before = graph.read_bytes(), out.read_bytes()
    graph.chmod(0o444)
    out.chmod(0o444)
    with pytest.raises(pe.PagEquivError, match=r"g\.txt: It is read-only"):
        write_graph(G("A <-> B"), graph)
    with pytest.raises(pe.PagEquivError, match=r"r\.csv: It is read-only"):
        study(calls.append, out=out, repeats=4)
    assert study(calls.append, out=out).equals(finished)
    assert (graph.read_bytes(), out.read_bytes(), calls) == (*before, [])


@pytest.mark.parametrize("fault", ["read-only", "closed folder", "long name", "dangling link"])
def test_a_report_that_cannot_be_written_fails_before_the_run(tmp_path, monkeypatch, capsys, fault):
    report = tmp_path / ("x" * 300 + ".html" if fault == "long name" else "r.html")
    if fault == "read-only":
        report.touch(0o444)
    elif fault == "dangling link":
        report.symlink_to(tmp_path / "gone/r.html")
    elif fault == "closed folder":  # a mode would not stop root
        monkeypatch.setattr(type(tmp_path), "touch", failing(errno.EACCES))
    assert main(["study", "--out", str(tmp_path / "r.csv"), "--report", str(report)]) == 2
    assert ".html: " in capsys.readouterr().err
    assert not (tmp_path / "r.csv").exists()


def test_the_check_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / "new.html")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("ending", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_study_cut_short_says_only_why(tmp_path, monkeypatch, capfd, ending):
    def write(file, content):
        raise ending

    monkeypatch.setattr(journal, "write_through", write)
    learner = "tests.parallel.tasks:empty"
    code = main(["study", "--learner", learner, "--jobs", "2", "-o", str(tmp_path / "r.csv")])
    said = [line for line in capfd.readouterr().err.splitlines() if line.startswith("pag-equiv")]
    if isinstance(ending, OSError):
        assert (code, len(said), "No space left" in said[0]) == (2, 1, True)
    else:
        assert (code, said) == (130, ["pag-equiv: error: Interrupted."])


def test_one_writer_though_filelock_removes_its_file_itself(tmp_path, monkeypatch):
    out, entered, attempts = tmp_path / "r.csv", [], []

    def try_to_write():
        with suppress(pe.PagEquivError):
            entered.append(stack.enter_context(journal.sole_writer(out, "study")))

    class Removing(journal.FileLock):
        """As filelock 3.20.4. A second writer comes just before the first one's release."""

        def _release(self):
            if str(tmp_path) in self.lock_file and not attempts:
                attempts.append(True)
                try_to_write()
            Path(self.lock_file).unlink(missing_ok=True)
            super()._release()

    monkeypatch.setattr(journal, "FileLock", Removing)
    monkeypatch.setattr(journal, "_release_removes_file", journal._release_removes_file.__wrapped__)
    with ExitStack() as stack:
        with journal.sole_writer(out, "study"):
            pass
        try_to_write()
        assert (attempts, len(entered)) == ([True], 1)


def test_a_resumed_run_removes_the_drafts_of_a_killed_one_and_no_others(tmp_path):
    code = (
        "import os, sys; from pag_equiv.adapters.files import target\n"
        "target.write_through = lambda *_: os._exit(1)\n"
        "target.write_whole(sys.argv[1], b'')"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "r.csv"], check=False)
    [abandoned] = tmp_path.iterdir()
    (tmp_path / ".notes.tmp").touch()
    with target._draft_of(tmp_path / "other.csv", "other.csv") as in_use:
        study(empty, out=tmp_path / "r.csv")
        assert set(os.listdir(tmp_path)) == {"r.csv", ".notes.tmp", in_use.name}
    assert abandoned.suffix == ".tmp"
