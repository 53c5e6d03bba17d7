import pytest

from pag_equiv import MixedGraph, PagEquivError
from pag_equiv.adapters import FileNote, read_graph, read_graphs
from pag_equiv.adapters.files.graphs.json_graphs import graph_of
from pag_equiv.adapters.files.graphs.resamples import resample_records
from pag_equiv.adapters.files.source import Source
from tests.adapters.files.texts import line

FIRST, SECOND = MixedGraph.from_text("Größe o-> b"), MixedGraph.from_text("Größe o-o b")


def saved(tmp_path, content):
    path = tmp_path / "resamples.jsonl"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_graphs_come_by_resample_number(tmp_path, encoding):
    path = saved(tmp_path, (line(10, SECOND, seconds=1.5) + line(9, FIRST)).encode(encoding))
    assert read_graphs(path) == read_graphs(path, format="jsonl") == [FIRST, SECOND]
    assert [graph_of(r["graph"]) for r in resample_records(Source.open(path))] == [FIRST, SECOND]


def test_one_line_is_enough_even_without_its_end(tmp_path):
    assert read_graph(saved(tmp_path, line(1, FIRST).strip())) == FIRST


def test_one_note_counts_the_failures(tmp_path):
    path = saved(tmp_path, line(3, error="late") + line(2, FIRST) + line(1, error="constant"))
    with pytest.warns(FileNote, match="2 of 3 resamples failed.*number 1: constant") as notes:
        assert read_graphs(path) == [FIRST]
    assert len(notes) == 1


@pytest.mark.parametrize("padding", [b"", b"\0\0\0"])
def test_a_last_line_torn_anywhere_is_passed_over(tmp_path, padding):
    last = line(2, SECOND).encode()
    for end in range(1, len(last) - 1):
        path = saved(tmp_path, line(1, FIRST).encode() + last[:end] + padding)
        with pytest.warns(FileNote, match="Line 2 was cut short"):
            assert read_graphs(path) == [FIRST]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (line(1, SECOND), "Resample 1 comes twice"),
        (line(2, SECOND)[:30] + "\n", "Not valid JSON"),
        (line(0, SECOND), "from 1 up"),
        (line(True, SECOND), "from 1 up"),
        (line(2), 'has a "graph"'),
        (line(2, SECOND, error="both"), 'has a "graph"'),
        (line(2, SECOND, version=2), "upgrade"),
        (line(2, SECOND).replace("o-o", "=>"), "=>"),
        ("[]\n", "no resample"),
    ],
)
def test_a_bad_line_is_named(tmp_path, second, message):
    with pytest.raises(PagEquivError, match=f"line 2: .*{message}"):
        read_graphs(saved(tmp_path, line(1, FIRST) + second))


def test_a_stray_first_line_is_named_too(tmp_path):
    with pytest.raises(PagEquivError, match="line 1: Not valid JSON"):
        read_graphs(saved(tmp_path, "# run 7\n" + line(1, FIRST)))
