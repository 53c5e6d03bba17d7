"""Covariance and correlation matrices, in each layout that papers and programs use."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters.cli.options import MATRIX, READING, TABLE
from pag_equiv.adapters.cli.reader import Reader
from pag_equiv.adapters.files.tables.covariance import read_covariance
from pag_equiv.adapters.files.tables.data import read_data
from tests.adapters.files.matrices import CASES, LOWER, MATRICES, R, S

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.Note")
SMALL = np.array([[1, 0.5, -0.2], [0.5, 1, 0.3], [-0.2, 0.3, 1]])
ABC, UNNAMED = ["a", "b", "c"], ["X1", "X2", "X3"]


@pytest.fixture
def read(tmp_path):
    def read(text, rows=120, **options):
        (tmp_path / "matrix.txt").write_text(text, "utf-8")
        return read_covariance(tmp_path / "matrix.txt", rows=rows, **options)

    return read


@pytest.mark.parametrize("name", sorted(MATRICES.keys() - {"two methods", "numbered"}))
def test_each_layout_that_pandas_saves(name, tmp_path):
    matrix, kind = MATRICES[name]
    expected = S if kind == "covariance" or "means" in name else R
    expected = expected.loc[list("ABCD")[: len(matrix)], list("ABCD")[: len(matrix)]]
    matrix.to_excel(tmp_path / "labelled.xlsx")
    matrix.to_csv(tmp_path / "labelled.csv", index_label="Variable")
    matrix.to_csv(tmp_path / "labelled.tsv", sep="\t")
    matrix.to_csv(tmp_path / "german.csv", sep=";", decimal=",")
    (tmp_path / "printed.txt").write_text(matrix.to_string(na_rep=""))
    if "means" not in name:
        matrix.to_csv(tmp_path / "header.csv", index=False)
    if "means" not in name and name != "no diagonal":
        matrix.to_csv(tmp_path / "side.csv", header=False)
    for path in tmp_path.iterdir():
        found = read_covariance(path, rows=len(CASES)).matrix
        pd.testing.assert_frame_equal(
            found, expected, atol=0.5 if "cov" in name else 0.005, obj=path.name
        )


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a b c\n1\n.5 1\n-.2 .3 1", ABC),
        ("a,b,c\n1\n.5,1\n-.2,.3,1", ABC),
        ("1\n.5, 1\n-.2, .3, 1", UNNAMED),
        ("1\n0,5 1\n-0,2 0,3 1", UNNAMED),
        ("a;b;c\n1,000\n0,500;1,000\n-0,200;0,300;1,000", ABC),
        ("1 .5 -.2\n1 .3\n1", UNNAMED),
        ("a 1 .5 -.2\nb 1 .3\nc 1", ABC),
        ("a b c\n.5\n-.2 .3", ABC),
        ("```\n| |a|b|c|\n|---|---:|---|---|\n|a|1|\n|b|.5|1|\n|c|-.2|.3|1|\n```", ABC),
        ("a b\nb .5\nc -.2 .3", ABC),
        ("b c\na .5 -.2\nb .3", ABC),
        (",a,b,c\nc,-.2,.3,1\na,1,.5,-.2\nb,.5,1,.3", ABC),
        (",0,1,2\n0,1,.5,-.2\n1,.5,1,.3\n2,-.2,.3,1", list("012")),
        ("0,1,2\n1,.5,-.2\n.5,1,.3\n-.2,.3,1", list("012")),
        (",1990,1995,2000\n1990,1\n1995,.5,1\n2000,-.2,.3,1", ["1990", "1995", "2000"]),
        ("X M N\nX 1\nM .5 1\nN -.2 .3 1", ["X", "M", "N"]),
        (
            "Table 2\nCorrelations\n1 2 3\n1. a \u2014\n2. b .50** \u2014\n"
            "3. c \u2212.20* .30** \u2014\n* p < .05",
            ABC,
        ),
        (
            "Variable\t1\t2\n1. Item 1\n2. Item 2\t.5\n3. Item 3\t-.2\t.3",
            ["Item 1", "Item 2", "Item 3"],
        ),
        (
            "(1) (2) (3)\n(1) old age (.81)\n(2) b .5 (.9)\n(3) c -.2 .3 -\nNote. N = 120",
            ["old age", "b", "c"],
        ),
    ],
)
def test_layouts_of_papers(text, names, read):
    found = read(text)
    assert list(found.columns) == names
    assert found.matrix.to_numpy() == pytest.approx(SMALL)


def test_deviations_beside_a_triangle_give_covariances(read):
    with pytest.warns(pe.Note, match="into covariances by 'SD'"):
        found = read("Variable M SD 1 2\n1. a 3.1 2.0\n2. b 40 10 .5**\n3. c 7 0.5 -.2 .3")
    assert found.matrix.to_numpy() == pytest.approx(SMALL * np.outer([2, 10, 0.5], [2, 10, 0.5]))


TETRAD = [
    "// a report\n/Covariance\n120\na b c\n4\n1  1\n-.4  .3  1",
    "120\na\tb\tc\n4\t1\t-.4\n1\t1\t.3\n-.4\t.3\t1\n",
    "120\na,b,c\n4\n1,1\n-.4,.3,1\n",
]


@pytest.mark.parametrize("text", TETRAD)
def test_tetrad_states_its_rows(text, read, tmp_path):
    found = read(text, rows=None)
    assert found.rows == 120
    assert found.matrix.to_numpy() == pytest.approx(SMALL * np.outer([2, 1, 1], [2, 1, 1]))
    with pytest.warns(pe.Note, match="states 120 cases, and 90 were used"):
        assert read(text, rows=90).rows == 90
    with pytest.raises(pe.PagEquivError, match=r"Tetrad covariance file.*read_covariance"):
        read_data(tmp_path / "matrix.txt")
    given = dict.fromkeys([*READING, *TABLE, *MATRIX]) | {"header": "infer", "drop": ["b"]}
    assert list(Reader(given).data(tmp_path / "matrix.txt").columns) == ["a", "c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b c\n1\n.5 1\n-.2 l.3 1", "line 4: This row ends in 1 numbers.* has 3"),
        ("1\n.5 1\n-.2 .3 l", "line 3"),
        ("a b c d\n1\n.5 1\n-.2 .3 1", "4 names here, and the matrix has 3 rows"),
        (",a,b,c\na,1\nb,.5,1", "3 names here, and the matrix has 2 rows"),
        (",a,b,c\nb,1\na,.5,1\nc,.2,.3,1", "two orders"),
        ("a b c\n1\n.5 1\nNA .3 1", "no number for 'a' and 'c'"),
        ("1 .5 .1\n.4 1 .3\n.1 .3 1", "two values"),
        ("1\n.9 1\n.9 -.9 1", "not positive definite.*smooth=True"),
        ("1\n.5 1\n0,2 .3 1", "'0,2' on line 3"),
        (CASES.to_csv(index=False), "200 rows of up to 4 numbers"),
        ("", "no numbers"),
        ("a,b,\n1,0.5,a\n0.5,1,b", "any labels at its left"),
        ("1\n.5 1\n(.2) .3 1", "brackets in .* may mark a negative"),
        ("a\nb .5\nc .2 .3", "may be a title, or the first row"),
    ],
)
def test_a_fault_is_named(text, message, read):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)


def test_options(read, tmp_path):
    with pytest.raises(pe.PagEquivError, match=r"how many cases.*rows="):
        read("1\n.5 1", rows=None)
    impossible = "1\n.9 1\n.9 -.9 1"
    assert list(read(impossible, names=ABC, columns=["c", "a"]).columns) == ["c", "a"]
    assert np.linalg.eigvalsh(read(impossible, smooth=True).matrix)[0] > 0
    np.save(tmp_path / "matrix.npy", S.where(LOWER))
    found = read_covariance(tmp_path / "matrix.npy", rows=200)
    assert found.matrix.to_numpy() == pytest.approx(S.to_numpy())


def test_a_diagonal_that_may_be_reliabilities_gets_a_note(read):
    with pytest.warns(pe.Note, match="read as variances"):
        read("a .81\nb .5 .9\nc -.2 .3 .77")


DEVIATIONS = "name,a,b,c\na,3.0\nb,.50**,5.0\nc,-.30,-.60,2.0\n"


def test_standard_deviations_on_the_diagonal(tmp_path):
    (path := tmp_path / "m.csv").write_text(DEVIATIONS + "Note. SDs are on the diagonal.\n")
    with pytest.warns(pe.Note):
        matrix = read_covariance(path, rows=100).matrix
    assert matrix["b"].tolist() == pytest.approx([7.5, 25, -6])
    path.write_text(DEVIATIONS)
    with pytest.warns(pe.Note, match="If it holds standard deviations, put 1 there"):
        assert read_covariance(path, rows=100).matrix["b"].tolist() == pytest.approx([0.5, 5, -0.6])


def test_standard_deviations_stay_with_their_rows(tmp_path):
    (tmp_path / "m.csv").write_text(",a,b,c,SD\nc,.3,.4,1,30\na,1,.5,.3,1\nb,.5,1,.4,2\n")
    with pytest.warns(pe.Note, match="turned into covariances"):
        matrix = read_covariance(tmp_path / "m.csv", rows=100).matrix
    assert matrix.to_numpy().diagonal() == pytest.approx([1, 4, 900])


SCALE = np.outer([3, 5, 2], [3, 5, 2])


@pytest.mark.parametrize(
    ("text", "scale", "rows"),
    [
        (
            ". corr a b c\n(obs=1,250)\n\n  | a b c\n----+------\na | 1\nb | .5 1\nc | -.2 .3 1",
            1,
            1250,
        ),
        (
            "Variable,M (SD),1,2,3\n1. a,9 (3.0),-,,\n2. b,7.5 (5),.5**,-,\n3. c,1 (2),-.2,.3,-",
            SCALE,
            None,
        ),
        (
            "Variable;Mean ± SD;1;2\n1. a;9 ± 3;;\n2. b;7,5 ± 5;,5;\n3. c;1 ± 2;-,2;,3",
            SCALE,
            None,
        ),
        (
            "ROWTYPE_,VARNAME_,a,b,c\nMEAN,,9,7,1\nSTDDEV,,3,5,2\nN,,250,250,250\n"
            "CORR,a,1,.5,-.2\nCORR,b,.5,1,.3\nCORR,c,-.2,.3,1",
            SCALE,
            250,
        ),
        (
            "Variable M SD 1 2\n1. a 9 3\n\n2. b 7 5 .50**\n [.40, .59]\n\n"
            "3. c 1 2 -.20** .30\n [-.41, -.18] [.12, .35]",
            SCALE,
            None,
        ),
    ],
    ids=["Stata", "M (SD)", "plus or minus", "SPSS", "intervals"],
)
def test_what_programs_and_papers_add_to_a_matrix(read, text, scale, rows):
    found = read(text, rows=None if rows else 120)
    assert (list(found.matrix.columns), found.rows) == (ABC, rows or 120)
    assert found.matrix.to_numpy() == pytest.approx(SMALL * scale)


@pytest.mark.parametrize(
    "text",
    [
        "500\nIndex\tPrice\tNA\n1\n.5\t1\n-.2\t.3\t1",
        "Index Price NA\n1\n.5 1\n-.2 .3 1",
        ",Index,Price,NA\nIndex,1\nPrice,.5,1\nNA,-.2,.3,1",
    ],
)
def test_variables_may_be_called_index_and_na(read, text):
    matrix = read(text, rows=500).matrix
    assert list(matrix.columns) == ["Index", "Price", "NA"]
    assert matrix.to_numpy() == pytest.approx(SMALL)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Variable,Mdn (IQR),1,2\n1. a,9 (3),1\n2. b,7 (2),.5,1", r"'9 \(3\)' stands between"),
        ("Variable,n (%),1,2\na,9 (30%),1\nb,7 (25%),.5,1", r"line 2: '9 \(30%\)' stands between"),
        (
            "a b c\na 1\n\nb .5 1\n(.01)\nc -.2 .3 1\n(.2) (.04)",
            "Remove any rows of counts, p-values .* lines 5, 7",
        ),
    ],
)
def test_other_statistics_in_a_matrix_are_named(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)
