"""Numbers that stand for something else: categories, or missing values."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting.tables import complete_rows, seeming_codes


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
    assert (once.attrs, twice.attrs) == ({"dropped_rows": 1}, {"dropped_rows": 2})
