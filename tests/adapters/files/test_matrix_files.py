import io
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, to_pandas
from tests.helpers import G

GRAPH = G("âge --> NA --> heart rate; 1", nodes=["âge", "NA", "heart rate", "1"])
CLEAN = ",âge,NA,heart rate,1\nâge,0,1,0,0\nNA,0,0,1,0\nheart rate,0,0,0,0\n1,0,0,0,0\n"
FRAME = to_pandas(GRAPH)
R_TABLE = (
    '"âge" "NA" "heart rate" "1"\n"âge" . 1 . .\n"NA" . . 1 .\n"heart rate" . . . .\n"1" . . . .'
)


def workbook(frame, **options):
    out = io.BytesIO()
    frame.to_excel(out, **options)
    return out.getvalue()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": (FRAME * 0.5).to_csv(sep=";", decimal=","),
    "sep line": "sep=;\n" + FRAME.to_csv(sep=";"),
    "tabs": FRAME.to_csv(sep="\t"),
    "blanks for zero": FRAME.replace(0, "").to_csv(),
    "blanks and a header only": FRAME.replace(0, "").to_csv(index=False),
    "header only": FRAME.to_csv(index=False),
    "row labels only": FRAME.to_csv(header=False),
    "numbered rows": FRAME.reset_index(drop=True).to_csv(),
    "named corner": "node" + CLEAN,
    "booleans": FRAME.replace({0: "FALSE", 1: "TRUE"}).to_csv(),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "stray spaces": CLEAN.replace(",", " ,  "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "rows in another order": FRAME.iloc[[2, 0, 3, 1]].to_csv(),
    "R's write.table": R_TABLE,
    "workbook": workbook(FRAME),
    "workbook with a margin": workbook(FRAME.astype(bool), startrow=2, startcol=1),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("how", SAVED)
def test_however_it_was_saved(read, how):
    assert read(SAVED[how]) == GRAPH


@pytest.mark.parametrize(
    "title", ["Learned graph", "Learned graph,,,,", "Run 3, seed 1", "# a, b, c, d"]
)
def test_a_title_gets_a_note(read, title):
    with pytest.warns(FileNote, match="Line 1 was read as a title"):
        assert read(f"{title}\n{CLEAN}") == GRAPH


@pytest.mark.parametrize("title", ["Graph", "My graph", "Figure 1: the graph that was learned"])
@pytest.mark.parametrize("header", ["", "X1 X2 X3 X4\n"])
def test_a_title_above_cells_that_spaces_separate(read, title, header):
    with pytest.warns(FileNote, match=title):
        graph = read(f"{title}\n{header}0 1 0 0\n0 0 0 0\n0 0 0 1\n0 0 0 0")
    assert graph == G("X1 --> X2; X3 --> X4")


def test_a_western_code_page_is_read_with_a_note(read):
    with pytest.warns(FileNote, match="Windows-1252, with 'âge'"):
        assert read(CLEAN.encode("cp1252")) == GRAPH


def test_another_code_page_must_be_named(read):
    content = CLEAN.replace("âge", "возраст").encode("cp1251")
    with pytest.raises(pe.PagEquivError, match=r"line 1: .*encoding="):
        read(content)
    assert "возраст" in read(content, encoding="cp1251").nodes


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0\n0 0 1\n0 0 0",
        ",1,\n,,1\n,,",
        ",1,0\n0,,1\n0,0,",
        ",1,0\n0,0,1\n0,0,0",
        "0.0e+00,1.0e+00,0\n0,0,1\n0,0,0",
        '"","V1","V2","V3"\n"1",0,1,0\n"2",0,0,1\n"3",0,0,0',
        ",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0",
        "0,1,2\n0,1,0\n0,0,1\n0,0,0",
    ],
)
@pytest.mark.filterwarnings("ignore:.*were replaced by")
def test_names_label_a_matrix_that_has_none_of_its_own(read, text):
    assert read(text, names=["A", "B", "C"]) == G("A --> B --> C")


def test_numeric_labels_are_aligned_too(read):
    assert read(",1,2\n2,0,0\n1,0,1") == G("1 --> 2")


def test_lingam_keeps_the_nan_that_pandas_writes_as_a_blank(read):
    graph = G("A --> B <-> C")
    assert read(to_pandas(graph, "lingam").to_csv(), convention="lingam") == graph


def test_blanks_among_zeros_get_a_note(read):
    with pytest.warns(FileNote, match="read as 0, first on line 3"):
        assert read(",A,B,C\nA,0,1,0\nB,,0,0\nC,0,0,0") == G("A --> B; C")


def test_a_sheet_must_be_chosen_among_several(read):
    out = io.BytesIO()
    with pd.ExcelWriter(out) as writer:
        FRAME.to_excel(writer, sheet_name="learned")
        FRAME.T.to_excel(writer, sheet_name="reversed")
    with pytest.raises(pe.PagEquivError, match="'learned', 'reversed'"):
        read(out.getvalue())
    assert read(out.getvalue(), sheet="learned") == GRAPH


def test_a_formula_without_a_value_is_not_a_zero(read):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in [None, "A", "B"], ["A", 0, "=1"], ["B", 0, 0]:
        book.active.append(row)
    book.save(out)
    with pytest.raises(pe.PagEquivError, match="line 2: '=1' is not a number"):
        read(out.getvalue())


def test_a_pickled_array_is_not_loaded(read):
    out = io.BytesIO()
    np.save(out, np.array([[{}]], dtype=object))
    with pytest.raises(pe.PagEquivError, match="plain numeric"):
        read(out.getvalue())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 -1\n1 0", {}, "both directions.*convention='causal-learn'"),
        (",A,B\nA,0,yes\nB,0,0", {}, "line 2: 'yes' is not a number"),
        (",A,B\nA,0,NA\nB,0,0", {}, "holds NaN"),
        (",A,B\nA,0,1\nB,0", {}, "line 3: This row has 2 cells"),
        (",A,B\nA,0,1\nC,0,0", {}, "labels do not match"),
        ("A,B,C\n0,1,0\n0,0,1", {}, "not a square matrix"),
        (",1,2\n1,,\n2,,", {}, "line 1: These numbers may be labels or codes"),
        (",A,B\nA,0,1\nB,0,0", {"names": ["P", "Q"]}, "its own names"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_refused(read, text, options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text, **options)


def test_symmetric_on_codes_for_marks_gets_a_note(read):
    with pytest.warns(FileNote, match="codes for marks.*convention='pcalg-pag'"):
        read("0 2\n3 0", symmetric="undirected")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("top", "side", "names"),
    [
        ("[,1] [,2] [,3]", "[1,] [2,] [3,]", "X1 X2 X3"),
        ("a b c", "[1,] [2,] [3,]", "a b c"),
        ("[,1] [,2] [,3]", "a b c", "a b c"),
    ],
)
def test_a_matrix_as_r_prints_it(read, top, side, names):
    rows = map("{} {}".format, side.split(), ["0 2 0", "1 0 1", "0 2 0"])
    text = "\n".join([f"     {top}", *rows])
    assert read(text, convention="pcalg-pag") == G("{} o-> {} <-o {}".format(*names.split()))


def test_a_matrix_that_r_printed_in_blocks_is_named(read):
    text = "  [,1] [,2]\n[1,] 0 1\n[2,] 0 0\n[3,] 0 1\n  [,3]\n[1,] 0\n[2,] 0\n[3,] 0\n"
    with pytest.raises(pe.PagEquivError, match=r"R has printed .* write\.csv"):
        read(text)
