"""An option is used, refused or noted, and a name is never changed or split without a word."""

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graph, write_graph
from pag_equiv.adapters.files.graphs.reading import read_sharing
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")

BARE, LABELLED, NUMBERED = "0 1\n0 0", ",A,B\nA,0,1\nB,0,0", "V1,V2\n0,1\n0,0"
TETRAD = "Graph Nodes:\nA;B\n\nGraph Edges:\n1. A --> B"


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        (TETRAD, "convention", "ggm"),
        (TETRAD, "symmetric", "undirected"),
        ("dag { A -> B }", "names", ["P", "Q"]),
        ("A --> B", "symmetric", "undirected"),
        ("from,to\nA,B", "convention", "lingam"),
        (LABELLED, "sheet", "learned"),
        (LABELLED, "names", ["B", "A"]),
        (LABELLED.encode("utf-16"), "encoding", "cp1251"),
    ],
)
def test_an_option_that_does_not_apply_gets_a_note(read, content, option, value):
    with pytest.warns(FileNote, match=f"The option {option}= was not used"):
        assert read(content, **{option: value}) == G("A --> B")


def test_options_that_apply_get_none(read):
    options = {"convention": "adjacency", "symmetric": "undirected", "names": ["A", "B"]}
    assert read(BARE, encoding="cp1251", **options) == G("A --> B")
    assert read(LABELLED.encode("utf-8-sig"), encoding="UTF8", **options) == G("A --> B")


def test_a_binary_file_has_no_use_for_an_encoding_or_another_format(tmp_path):
    write_graph(G("X1 --> X2"), tmp_path / "g.npy")
    for option, value in ("encoding", "cp1251"), ("format", "json"):
        with pytest.warns(FileNote, match=f"{option}= was not used"):
            assert read_graph(tmp_path / "g.npy", **{option: value}) == G("X1 --> X2")


def test_writing_notes_an_option_that_does_not_apply(tmp_path):
    with pytest.warns(FileNote, match="convention= was not used"):
        write_graph(G("A --> B"), tmp_path / "g.json", convention="ggm")


def test_the_wrong_format_is_told_from_the_right_one(read):
    with pytest.raises(pe.PagEquivError, match="This is Tetrad text, and not JSON"):
        read(TETRAD, format="json")


def test_replacing_numbered_labels_gets_a_note(read):
    with pytest.warns(FileNote, match="labels 'V1', 'V2' were replaced by 'A', 'B'"):
        assert read(NUMBERED, names=["A", "B"]) == G("A --> B")


@pytest.mark.parametrize(
    ("content", "expected", "used"),
    [
        (BARE, "Q --> P", {"convention", "names"}),
        (LABELLED, "B --> A", {"convention"}),
        ("V1,V2,V3\n0,1,0\n0,0,0\n0,0,0", "V2 --> V1; V3", {"convention"}),
        (TETRAD, "A --> B", set()),
    ],
)
def test_shared_options_go_quietly_to_the_files_that_need_them(tmp_path, content, expected, used):
    (tmp_path / "g").write_text(content)
    shared = {"convention": "lingam", "names": ["P", "Q"], "sheet": "s", "symmetric": None}
    assert read_sharing(tmp_path / "g", shared)[:2] == ([G(expected)], used)


def test_a_files_own_option_comes_before_a_shared_one(tmp_path):
    (tmp_path / "g").write_text(LABELLED)
    found = read_sharing(tmp_path / "g", {"convention": "lingam"}, convention="adjacency")
    assert found[:2] == ([G("A --> B")], set())


def test_shared_names_do_not_replace_numbered_labels_quietly(tmp_path):
    (tmp_path / "g").write_text(NUMBERED)
    with pytest.warns(FileNote, match="were replaced"):
        assert read_sharing(tmp_path / "g", {"names": "AB"})[:2] == ([G("A --> B")], {"names"})


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("dag { sun -> leaf; Leaf -> root }", "'leaf' and 'Leaf'"),
        ("from,to\nleaf area,root\nsun,leaf  area", "'leaf area' and 'leaf  area'"),
        (",Größe,GRÖSSE\nGröße,0,1\nGRÖSSE,0,0", "'Größe' and 'GRÖSSE'"),
        ("leaf area --> LeafArea", "'leaf area' and 'LeafArea'"),
    ],
)
def test_names_that_differ_only_in_case_or_spacing_get_a_note(read, text, names):
    with pytest.warns(FileNote, match=f"case or spacing.*{names}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "digraph { a -> b -> a [arrowtail=none, arrowhead=normal]; b -> c }",
        "from,to,type\na,b,->\nb,a,->\nb,c,->",
        "from,to,type\na,b,<-\na,b,\nb,c,",
    ],
)
def test_symmetric_says_why_it_leaves_a_stated_cycle(tmp_path, text):
    (tmp_path / "g").write_text(text)
    with pytest.warns(FileNote, match="marks the file states.*write it as <->") as notes:
        [graph] = read_sharing(tmp_path / "g", {"symmetric": "bidirected"}).graphs
    assert (graph, len(notes)) == (G("b --> a --> b --> c"), 1)
