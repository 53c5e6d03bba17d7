"""The options of read_data that overrule its guesses."""

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data


@pytest.fixture
def read(tmp_path):
    def written(text, **options):
        (tmp_path / "data.csv").write_text(text)
        return read_data(tmp_path / "data.csv", **options)

    return written


@pytest.mark.parametrize(
    "cells", ["1 2 1 3", "1 2 2 x", "a b c d", "TRUE FALSE TRUE TRUE", "2024-05-01 " * 4]
)
def test_any_column_can_be_read_as_categories(read, cells):
    text = "site;y\n" + "".join(f"{cell};0.5\n" for cell in [*cells.split(), "NA"])
    data = read(text, categorical="site")
    assert (data["site"].dtype, data["y"].dtype, data.attrs) == ("category", float, {})
    assert data["site"].dropna().tolist() == cells.split()


def test_categories_in_an_array_and_in_doubt(read, tmp_path):
    np.save(tmp_path / "data.npy", np.array([[1, 0.5], [2, 0.7]]))
    assert read_data(tmp_path / "data.npy", categorical="X1")["X1"].dtype == "category"
    with pytest.warns(pe.Note, match="'1', '1.0' were read as different"):
        read("a,b\n1,2\n1.0,3\n", categorical="a")
    with pytest.raises(pe.PagEquivError, match="no column 'c'"):
        read("a,b\n1,2\n", categorical="c")


def test_the_count_of_dropped_rows_is_kept(read):
    with pytest.warns(pe.Note, match="Dropped 1 of 3"):
        assert read("a,b\n1,2\n,3\n4,5\n", drop_incomplete=True).attrs == {"dropped_rows": 1}
