"""What stands after an edge is cut off, or gets a note. It never joins a name in silence."""

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "after",
    [
        " dd nl",
        " pl pd",
        "\tpd\tnl",
        " [dry cough <-- smoke dd nl]:0.9000;[no edge]:0.1000; dd nl",
        " dd pl [smoke --> dry cough]:0,9;[edge]:0,9",
        " [no edge]:0.1;",
        " nil:0.0 ta:0.92 at:0.08 ca:0.0 ac:0.0 cc:0.0 aa:0.0 tt:0.0 ",
    ],
)
@pytest.mark.parametrize(
    "layout", ["{}\n{}", "1. {}\n2. {}\n", "[{!r}, {!r}]", "[u{!r},\n u{!r}]\n", '["{}", "{}"]']
)
def test_tetrads_annotations_are_cut_off(read, layout, after):
    after = after.replace("\t", " ") if "[" in layout else after
    text = layout.format("smoke --> dry cough" + after, "tax o-> smoke")
    assert read(text) == G("tax o-> smoke --> dry cough")


def test_one_property_is_cut_off_where_the_file_shows_it_to_be_one(read):
    assert read("a --> b dd nl\nb --> c nl") == G("a --> b --> c")
    with pytest.warns(FileNote, match="'a --> b nl' was read as Tetrad's property"):
        assert read("a --> b nl\nb --> c") == G("a --> b --> c")


def test_an_edge_that_most_resamples_lack_gets_a_note(read):
    with pytest.warns(FileNote, match="'a --> b' absent from most"):
        assert read("a --> b [a --> b]:0.2;[no edge]:0.8;") == G("a --> b")


@pytest.mark.parametrize(
    "name",
    [
        *["b nl", "b 0.85", "b (0.85)", "b: -1.5e-3", "b\t3", "b 85%", "b [weight=2]", "b **"],
        *["b p<0.01", "b {'w': 1}", "b [0.4]"],
    ],
)
def test_any_other_annotation_gets_a_note_unless_it_is_quoted_or_a_cause(read, name):
    expected = pe.MixedGraph([("a", "-->", name)])
    for text in f"a --> {name}", f"from,to\na,{name}":
        with pytest.warns(FileNote, match="seem to hold an edge's annotation"):
            assert read(text) == expected
    assert read(str(expected)) == expected
    assert read(f"a --> {name}\n{name} --> c").nodes == ("a", name, "c")


@pytest.mark.parametrize("name", ["dose [mg]", "weight (kg)", "PM2.5", "wave 2", "X:1", "nl"])
def test_plain_names_get_no_note(read, name):
    assert read(f"a --> {name}").nodes == ("a", name)


@pytest.mark.parametrize(
    ("text", "name", "note"),
    [
        ("a,-->,b dd nl\nc,-->,a", "b dd nl", "annotation"),
        ('a --> "b [no edge]:0.1"', "b [no edge]:0.1", "annotation"),
        ("a --> b dd nl; a --> c", "b dd nl", "annotation"),
        ("a --> sales\na --> sales nl", "sales nl", "annotation"),
        ("a --> b dd nl sure", "b dd nl sure", "annotation"),
        ("[a --> b]", "b]", "annotation"),
        ("'a' --> 'b'", "'b'", "quotes were read as part"),
    ],
)
def test_what_cannot_be_cut_off_is_kept_with_a_note(read, text, name, note):
    with pytest.warns(FileNote, match=note) as notes:
        assert name in read(text).nodes
    assert len(notes) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        ' [1] "rain o-> flood" "tide o-> flood"\n [3] "flood --> damage"\n',
        '"","x"\n"1","rain o-> flood"\n"2","tide o-> flood"\n"3","flood --> damage"\n',
        '"x"\n"1" "rain o-> flood"\n"2" "tide o-> flood"\n"3" "flood --> damage"\n',
        '"x"\n"rain o-> flood"\n"tide o-> flood"\n"flood --> damage dd nl"\n',
        ",0\n0,rain o-> flood\n1,tide o-> flood\n2,flood --> damage\n",
    ],
    ids=["print", "write.csv", "write.table", "no row names", "pandas"],
)
def test_a_vector_of_edges_as_r_and_pandas_save_it(read, text):
    assert read(text) == G("rain o-> flood <-o tide; flood --> damage")


def test_a_saved_vector_of_edges_beneath_titles(read):
    text = 'Saved on Monday\nBy the script\n\n"","x"\n"1","a o-> b"\n"2","c o-> b"\n'
    with pytest.warns(pe.Note, match="read as a title"):
        assert read(text) == G("a o-> b <-o c")
