"""matplotlib's settings are global, and its fonts lack many scripts."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import pag_equiv as pe
from pag_equiv.adapters import draw_graph, save_figure
from pag_equiv.adapters.cli import main
from pag_equiv.adapters.views.pictures.canvas import rendered
from tests.helpers import G

# Linear B, which none of the fonts in use has.
RARE = "\U00010000\U00010001 --> \U00010002"


def test_threads_get_the_same_pictures_and_leave_the_user_s_settings():
    graphs = [G(f'"$a_{n}$" --> B; B <-> C; C o-> D{n}') for n in range(4)]
    together = threading.Barrier(len(graphs))

    def picture(graph):
        return rendered(draw_graph(graph), "svg")

    def at_once(graph):
        together.wait()
        return [picture(graph) for _ in range(2)]

    with matplotlib.rc_context({"font.size": 31}), ThreadPoolExecutor(len(graphs)) as threads:
        before, filters = dict(matplotlib.rcParams.copy()), list(warnings.filters)
        assert list(threads.map(at_once, graphs)) == [[picture(graph)] * 2 for graph in graphs]
        assert (dict(matplotlib.rcParams.copy()), warnings.filters) == (before, filters)


@pytest.mark.parametrize(
    "save", [save_figure, lambda figure, path: figure.savefig(path)], ids=["ours", "matplotlib's"]
)
@pytest.mark.parametrize("suffix", ["png", "pdf"])
def test_missing_glyphs_give_one_note_with_the_cure(tmp_path, save, suffix):
    with warnings.catch_warnings(record=True, action="always") as caught:
        save(draw_graph(G(RARE)), tmp_path / f"g.{suffix}")
    [note] = caught
    assert note.category is pe.Note
    assert "'\U00010000', '\U00010001', '\U00010002'" in str(note.message)
    assert ".svg" in str(note.message)


def test_the_cure_for_missing_glyphs_works(tmp_path, capsys):
    (tmp_path / "g.txt").write_text(RARE, "utf-8")
    for suffix, notes in ("png", 1), ("svg", 0):
        assert main(["draw", str(tmp_path / "g.txt"), "-o", str(tmp_path / f"g.{suffix}")]) == 0
        assert len(capsys.readouterr().err.splitlines()) == notes
    assert "\U00010002" in (tmp_path / "g.svg").read_text("utf-8")
