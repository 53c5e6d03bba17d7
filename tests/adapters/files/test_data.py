import random
import warnings

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_data
from pag_equiv.adapters.files.tables.data import read_table
from pag_equiv.errors import Note

DATA = pd.DataFrame({"âge": [1234.5, -2.25, 3.0], "NA": [0.0, 1.0, 1.0]})


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "data").write_text(text, encoding=encoding)
        return read_data(tmp_path / "data", **options)

    return read


@pytest.mark.filterwarnings("ignore::pag_equiv.adapters.FileNote")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        DATA.to_csv(),
        DATA.to_csv(index=False, sep="\t"),
        "Survey of 2020\n\n" + DATA.to_csv(index=False, sep=";", decimal=","),
        'âge,NA\n"1,234.50",FALSE\n,\n-2.25,TRUE\n3,TRUE',
        "âge;NA\n1.234,5;0\n-2,25;1\n3;1",
        '"âge" "NA"\n"1" 1234.5 0\n"2" -2.25 1\n"3" 3 1',
    ],
)
def test_however_it_was_saved(read, text, encoding):
    pd.testing.assert_frame_equal(read(text, encoding), DATA)


def test_columns_without_a_header(read):
    assert read("1.5 2\n3 4").to_dict("list") == {"X1": [1.5, 3], "X2": [2, 4]}
    assert read("0,1\n1,1", names=["A", "B"]).to_dict("list") == {"A": [0, 1], "B": [1, 1]}
    assert list(read("0,1\n0.5,1.5")) == list(read("0,1\n7,NA")) == ["0", "1"]


def test_missing_values_become_nan(read):
    assert read("A,B\n1,\nNA,2").isna().sum().tolist() == [1, 1]


def test_a_comma_in_doubt_can_be_settled(read):
    with pytest.raises(pe.PagEquivError, match="line 2: The comma in '1,234'"):
        read("A;B\n1,234;5")
    assert read("A;B\n1,234;5", decimal=",").iloc[0, 0] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B\n1,2.5\n2,2.o\n3,1.5", "column 'B' holds text.*'2.o' on line 3"),
        ("A,B\n1,0\n2,1\n3,l\n4,0", "column 'B' holds text.*'l' on line 4"),
        ("A;B\n1.5;2,5\n2.5;3,5", "column 'B' holds text.*'2,5' on line 2"),
        ("A,B\n1,=A2*2\n2,=A3*2", "column 'B' holds text.*on line 2"),
        ("A,B\n" + "".join(f"{n},{n}.5 kg\n" for n in range(20)), "'0.5 kg' on line 2"),
        ("A,B\n" + "".join(f"{n},{n}\n1,lost\n" for n in range(20)), "'lost' on line 3"),
        ("A,day\n1,2020-03-01\n2,2020-03-02 10:30:00", "'day' hold dates.*drop="),
        ("A,day\n1,1/3/20\n2,1/3/20\n3,2 Mar 2020", "'day' hold dates.*drop="),
        ("gene,0.5,1.5\nabc,1,2\nxyz,3,4", "header or data"),
        ("100\nA\tB\n1.0\n0.5\t1.0", "Tetrad covariance"),
        ("A,A\n1,2", "repeat: 'A'"),
        ("A,,C\n1,2,3", "Column 2 has no name"),
        ("A,B\n1,2\n3", "line 3"),
        ("A,B", "no data"),
        ("0,1\n1,1", "header or data"),
    ],
)
def test_bad_data_names_the_cause(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)


SURVEY = pd.DataFrame(
    {
        "pain": pd.Categorical(["none", "very bad", "mild", None, "none", "mild"]),
        "dose": [1.5, np.nan, 2.0, 0.5, 1.0, 2.5],
        "smokes": pd.Categorical(["yes", "no", "no", "yes", "no", None]),
    }
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("missing", ["NA", "*", "?"])
@pytest.mark.parametrize("sep", ",;\t ")
def test_text_becomes_categories(read, sep, missing):
    text = SURVEY.to_csv(index=False, sep=sep, na_rep=missing)
    pd.testing.assert_frame_equal(read(text), SURVEY)


def test_a_star_in_the_first_row_does_not_make_the_header_a_title(read):
    assert read("A B\n1 *\n2 3").isna().sum().to_dict() == {"A": 0, "B": 1}


@pytest.mark.parametrize(
    ("cells", "note"),
    [("1 2 3+ 3+ 1 2", "both '1', '2' and '3\\+'"), ("yes no Yes no", "'yes', 'Yes' were read")],
)
def test_doubtful_categories_get_a_note(read, cells, note):
    with pytest.warns(FileNote, match=note):
        assert read("A,B\n" + "".join(f"1.5,{c}\n" for c in cells.split()))["B"].nunique() == 3


def test_only_text_that_differs_in_every_row_is_left_out(read):
    text = "who,town,x\nann,Ayr,1\nbo,Ely,2\ncy,Rye,3\ndi,Ayr,4"
    with pytest.warns(FileNote, match="'who' differs in every row"):
        assert list(read(text)) == ["town", "x"]
    assert list(read(text, columns=["x", "who"])) == ["x", "who"]


def test_columns_are_chosen_before_they_are_judged(read):
    text = "day;A;B;7\n2020-01-01;1;1,234;5\n2020-01-02;2;oops;6"
    assert read(text, drop=["day", "B"]).to_dict("list") == {"A": [1, 2], "7": [5, 6]}
    assert list(read(text, columns=[7, "A", "day"], drop="day")) == ["7", "A"]
    with pytest.raises(pe.PagEquivError, match=r"no column 'Day'.*Did you mean 'day'"):
        read(text, drop="Day")
    with pytest.raises(pe.PagEquivError, match="No column is left"):
        read(text, columns="A", drop="A")


def test_incomplete_rows_are_dropped_on_request(read):
    with pytest.warns(Note, match="Dropped 2 of 6 rows"):
        assert len(read(SURVEY.to_csv(index=False), drop="smokes", drop_incomplete=True)) == 4


@pytest.mark.filterwarnings("ignore::pag_equiv.adapters.FileNote")
@pytest.mark.parametrize(
    "text",
    [
        '"","20","7"\n"1",1,2\n"2",3,4',
        '"20";"7"\n1;2\n3;4',
        '"20" "7"\n"1" 1 2\n"2" 3 4',
        ",20,7\n0,1,2\n1,3,4",
        ",20,7\n1.0,1,2\n2.0,3,4",
    ],
)
def test_a_header_of_numbers(read, text):
    assert read(text).to_dict("list") == {"20": [1, 3], "7": [2, 4]}


def test_numbers_that_are_not_a_header(read):
    assert len(read('"20","7"\n"1","2"\n"3",NA')) == 3
    assert len(read('"0,5","1,5"\n1,2')) == 2
    with pytest.warns(FileNote, match="If it is a header"):
        assert len(read("2,7\n" + "0.5,1.5\n" * 9)) == 10


@pytest.mark.parametrize("text", ["f,1\nm,2\nf,3", "r1,1,f\nr2,2,f\nr3,3,m"])
def test_text_without_a_header(read, text):
    with pytest.warns(FileNote, match="Line 1 is like the rows beneath"):
        assert read(text)["X2"].tolist() == [1, 2, 3]


def test_a_row_of_level_counts_is_not_data(read):
    with pytest.warns(FileNote, match="Line 2 gives each column's number of categories"):
        assert read("A,B\n2,3\n0,2\n1,0\n1,1\n0,0")["B"].tolist() == [2, 0, 1, 0]
    assert len(read("A,B\n2,3\n1,2\n2,3\n1,1\n2,1")) == 5


def test_a_header_is_never_replaced_in_silence(read, tmp_path):
    with pytest.warns(FileNote, match="header 'x', 'y' was replaced by 'A', 'B'"):
        assert list(read("x,y\n1,2", names=["A", "B"])) == ["A", "B"]
    data, used = read_table(tmp_path / "data", names=["A", "B", "C"])
    assert (list(data), used) == (["x", "y"], set())
    read("1.5,2\n3,4")
    data, used = read_table(tmp_path / "data", names=["A", "B"], drop="A")
    assert (list(data), used) == (["B"], {"names", "drop"})


def test_numbered_columns_take_names_and_are_not_data(read):
    with pytest.warns(FileNote, match="only numbers the columns"):
        assert read("0,1\n" + "0.5,1.5\n" * 9, names=["A", "B"])["A"].tolist() == [0.5] * 9


def test_npy(tmp_path):
    path = tmp_path / "data.npy"
    np.save(path, np.array([[1, 2, 3], [4, 5, 6]], order="F"))
    assert read_data(path, drop="X2").to_dict("list") == {"X1": [1, 4], "X3": [3, 6]}
    np.save(path, np.array([(1.5, "f"), (2.5, "m")], dtype=[("age", float), ("sex", "U1")]))
    assert read_data(path).to_dict("list") == {"age": [1.5, 2.5], "sex": ["f", "m"]}
    for array, message in [
        (np.array([[{}]]), "plain numbers"),
        (np.zeros((2, 2, 2)), "shape is"),
        (np.zeros((10**9, 0)), "shape is"),
        (np.ones((2, 2), dtype=complex), "complex"),
    ]:
        np.save(path, array)
        with pytest.raises(pe.PagEquivError, match=message):
            read_data(path)


def test_other_binary_formats_are_refused_by_name(tmp_path):
    np.savez(tmp_path / "data.npz", np.eye(2))
    SURVEY.to_pickle(tmp_path / "data.pickle")
    for suffix in "npz", "pickle":
        with pytest.raises(pe.PagEquivError, match=f"This is a .?{suffix}"):
            read_data(tmp_path / f"data.{suffix}")


def test_a_mutated_file_gives_a_table_or_a_clear_error(tmp_path):
    rng, path = random.Random(1), tmp_path / "data.npy"
    np.save(path, np.eye(3))
    texts = [SURVEY.to_csv(), SURVEY.to_csv(sep=" ", header=False), '"","2","3"\n"1",2,2\n"2",0,1']
    originals = [path.read_bytes(), *(text.encode() for text in texts)]
    outcomes = set()
    for _ in range(800):
        content = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 9, 99])] = rng.choices(b'\n\r",; *.01a\xff', k=1)
        path.write_bytes(content)
        try:
            with warnings.catch_warnings(action="ignore"):
                outcomes.add(read_data(path).empty)
        except pe.PagEquivError:
            outcomes.add("refused")
    assert outcomes == {False, "refused"}


@pytest.mark.parametrize(
    ("answer", "times"),
    [("6+", 1), (">5", 1), ("0 - Never", 1), ("6 or more", 1), ("Never (0)", 1), ("unsure", 2)],
)
def test_a_rare_answer_beside_codes_is_a_category(read, answer, times):
    cells = [*"12345" * 100, *[answer] * times]
    with pytest.warns(FileNote, match="read as categories"):
        assert read("A,B\n" + "".join(f"1.5,{c}\n" for c in cells))["B"].tolist() == cells


def test_none_among_counts_gets_a_note(read):
    for word in "none", "None":
        with pytest.warns(FileNote, match=f"'B', '{word}' was read as missing.*write 0"):
            assert read(f"A,B\n1,2\n2,{word}\n3,1")["B"].isna().sum() == 1
    with warnings.catch_warnings(action="error"):
        assert read("A,B\n1.5,0\nnone,None\n3,1").isna().sum().tolist() == [1, 1]


@pytest.mark.filterwarnings("error")
def test_an_option_that_does_not_apply_gets_a_note(tmp_path):
    np.save(tmp_path / "d.npy", np.eye(2))
    DATA.to_excel(tmp_path / "d.xlsx", sheet_name="May", index=False)
    DATA.to_csv(tmp_path / "d.csv", index=False)
    shared = {"encoding": "utf-8", "sheet": "May"}
    for name, used in ("d.npy", set()), ("d.xlsx", {"sheet"}), ("d.csv", {"encoding"}):
        assert read_table(tmp_path / name, **shared)[1] == used
        with pytest.warns(FileNote, match="was not used") as notes:
            read_data(tmp_path / name, **shared)
        assert len(notes) == len(shared) - len(used)
    with pytest.warns(FileNote, match="decimal= was not used"):
        read_data(tmp_path / "d.npy", decimal=",")


def test_booleans_are_floats_and_are_listed(read, tmp_path):
    found = read("A,B,C,D\nNA,1,TRUE,\nTRUE,0,2,\nfalse,1,0,")
    assert (found.attrs, found["A"].tolist()[1:]) == ({"booleans": ["A"]}, [1.0, 0.0])
    assert read("A,B\n1,0").attrs == {}
    np.save(tmp_path / "d.npy", np.eye(2, dtype=bool))
    assert read_data(tmp_path / "d.npy", drop="X1").attrs == {"booleans": ["X2"]}


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_gives_what_its_csv_would(tmp_path, version):
    table = pd.DataFrame(
        {
            "dose": np.array([0.1, np.nan, 2.5, 1.234], "float32"),
            "visits": [1, 2, 3, 5],
            "arm": pd.Categorical(["usual", "diet", None, "diet"]),
            "site": ["north", "south", "north", "south"],
        }
    )
    table.to_stata(tmp_path / "t.dta", write_index=False, version=version)
    table.to_csv(tmp_path / "t.csv", index=False)
    pd.testing.assert_frame_equal(read_data(tmp_path / "t.dta"), read_data(tmp_path / "t.csv"))


def test_stata_with_some_labels_or_cut_short(tmp_path):
    path, labels = tmp_path / "t.dta", {"pain": {1: "none", 5: "worst"}}
    pd.DataFrame({"pain": [1, 2, 5, 3]}).to_stata(path, write_index=False, value_labels=labels)
    with pytest.warns(FileNote, match="Only some values of 'pain' have labels"):
        assert read_data(path)["pain"].tolist() == [1, 2, 5, 3]
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(pe.PagEquivError, match="Cannot read this file of Stata"):
        read_data(path)
