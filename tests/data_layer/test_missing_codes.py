"""Numbers that stand for something else: categories, or missing values."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data
from pag_equiv.data.missing_codes import missing_codes
from pag_equiv.data.tables import complete_rows, seeming_codes
from tests.adapters.entry_points import TAKERS_OF_DATA


def test_codes_are_at_most_ten_whole_numbers():
    rows = np.arange(44)
    data = pd.DataFrame(
        {
            "ten": rows % 10,
            "eleven": rows % 11,
            "halves": rows % 3 / 2,
            "gaps": np.where(rows % 5, rows % 4, np.nan),
            "empty": np.nan,
            "words": np.where(rows % 2, "a", "b"),
            "chosen": pd.Categorical(rows % 3),
            "day": pd.Timestamp("2024-01-01"),
        }
    )
    assert seeming_codes(data) == ["ten", "gaps"]
    assert seeming_codes(data[["words"]]) == []


def test_dropped_rows_are_counted_on_the_result_alone():
    data = pd.DataFrame({"a": [1, np.nan, 3, 4], "b": [1, 2, 3, 4]})
    with pytest.warns(pe.Note, match="Dropped 1 of"):
        once = complete_rows(data)
    with pytest.warns(pe.Note, match="Dropped 1 of"):
        twice = complete_rows(once.assign(c=[1, 2, np.nan]))
    assert (data.attrs, complete_rows(data[["b"]]).attrs) == ({}, {})
    assert [each.attrs["dropped_rows"] for each in (once, twice)] == [1, 2]
    assert sum(twice.attrs["dropped_for"].values()) == 2


RNG = np.random.default_rng(0)
NORMAL, ANSWERS = RNG.normal(size=300), RNG.integers(1, 6, 300)


@pytest.mark.parametrize(
    ("column", "codes", "rows"),
    [
        (NORMAL, [-99], 1),
        (NORMAL, [-999.9, 9999], 5),
        (NORMAL * 500, [-99], 9),
        (np.exp(NORMAL), [-1], 3),
        (ANSWERS, [-1], 10),
        (ANSWERS, [-9, -8], 10),
        (ANSWERS, [9], 5),
        (ANSWERS, [8, 9], 5),
        (ANSWERS, [97, 98, 99], 1),
        (ANSWERS % 2, [9], 5),
        (RNG.integers(18, 100, 300), [999], 2),
    ],
)
def test_codes_for_missing_are_found(column, codes, rows):
    assert missing_codes(column.astype(float)) == []
    assert missing_codes(np.r_[column, codes * rows, np.nan]) == codes


@pytest.mark.parametrize(
    "values",
    [[-1, 1], [-1, 0, 1], [-2, -1, 1, 2], [1, 3, 9], [0, 1, 2, 4, 8], range(100), range(-9, 10)],
)
def test_scales_and_doses_are_no_codes_for_missing(values):
    assert missing_codes(np.repeat(values, 30).astype(float)) == []


@pytest.mark.parametrize("name", TAKERS_OF_DATA)
def test_each_function_that_takes_data_names_a_code_for_missing(name):
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(80, 4)), columns=list("ABCD"))
    data.loc[:7, "B"] = -99
    with pytest.warns(pe.Note, match=r"column 'B', -99 looks like a code.*na_values=\[-99\]"):
        TAKERS_OF_DATA[name][1](data)


def test_the_cure_spares_a_column_in_which_the_code_is_a_value(tmp_path):
    path = tmp_path / "data.csv"
    pd.DataFrame({"pain": np.r_[ANSWERS[:95], [99] * 5], "age": range(100)}).to_csv(
        path, index=False
    )
    with pytest.warns(pe.Note, match=r"na_values=\{'pain': \[99\]\}"):
        read_data(path)
    assert read_data(path, na_values={"pain": [99]}).count().tolist() == [95, 100]
