"""Nothing for quick work, a bar on a terminal, and plain lines in a log."""

import re
import sys

import pytest

from pag_equiv import progress
from pag_equiv.parallel import as_finished


@pytest.mark.parametrize("is_terminal", [True, False])
def test_work_that_is_done_at_once_shows_nothing(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(progress, "SECONDS_TO_SHOW", 60)
    assert list(progress.with_progress(range(3), "Fits")) == [0, 1, 2]
    assert list(as_finished(abs, [-1], 1, "Runs")) == [1]
    assert capsys.readouterr() == ("", "")


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    list(progress.with_progress(range(3), "Fits", delay=0))
    assert "\rFits: 100%|" in capsys.readouterr().err


@pytest.mark.parametrize(("seconds", "counts"), [(60, [0, 4]), (0, [0, 1, 2, 3, 4])])
def test_a_log_gets_whole_lines_now_and_then(monkeypatch, capsys, seconds, counts):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", seconds)
    for _ in progress.bar("Fits", range(4), delay=0, mininterval=0, miniters=1):
        list(progress.with_progress(range(2), "Inner", delay=60))
    *lines, end = capsys.readouterr().err.split("\n")
    form = r"Fits: (\d)/4 \(\d+%\) in \d+ s(, about \d+ s left)?"
    assert ([int(re.fullmatch(form, line)[1]) for line in lines], end) == (counts, "")


def test_a_count_without_a_total_has_its_unit(capsys):
    with progress.bar("Testing", delay=0, unit=" tests") as counter:
        counter.update(1200)
    assert re.search(r"\nTesting: 1,200 tests in \d+ s\n$", capsys.readouterr().err)
