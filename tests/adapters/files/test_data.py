import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data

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
    assert list(read("0,1\n0.5,1.5")) == ["0", "1"]


def test_missing_values_become_nan(read):
    assert read("A,B\n1,\nNA,2").isna().sum().tolist() == [1, 1]


def test_a_comma_in_doubt_can_be_settled(read):
    with pytest.raises(pe.PagEquivError, match="line 2: The comma in '1,234'"):
        read("A;B\n1,234;5")
    assert read("A;B\n1,234;5", decimal=",").iloc[0, 0] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,sex\n1,f\n2,m", "columns 'sex' hold text, such as 'f' on line 2"),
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
