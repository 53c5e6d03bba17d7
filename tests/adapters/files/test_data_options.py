"""The options of read_data that overrule its guesses."""

import io
import re

import numpy as np
import pandas as pd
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
        data = read("a,b\n1,2\n,3\n4,5\n", drop_incomplete=True)
    assert data.attrs == {"dropped_rows": 1, "dropped_for": {"a": 1}}


GAPS = "a,b,c\n-99,99,x\n-99.0,1,refused\n1.5,-99,y\n99,2,x\n"


@pytest.mark.parametrize(
    ("marks", "counts"),
    [
        (-99, [2, 1, 0]),
        ("-99", [2, 1, 0]),
        (np.float64(-99), [2, 1, 0]),
        ([99, "refused"], [1, 1, 1]),
        ({"a": -99, "b": [99, -99]}, [2, 2, 0]),
    ],
)
def test_marks_for_missing(read, marks, counts):
    assert read(GAPS, na_values=marks).isna().sum().tolist() == counts


def test_marks_in_other_spellings_and_files(read, tmp_path):
    assert read("a;b\n-99,0;1,5\n2,5;k.A.", na_values=[-99, "k.A."]).count().tolist() == [1, 1]
    assert read("3,gone\n4,5\n", na_values="gone").count().tolist() == [2, 1]
    np.save(tmp_path / "d.npy", np.float32([[-99.9, 1], [2, -99.9], [3, 4]]))
    assert read_data(tmp_path / "d.npy", na_values={"X1": -99.9}).count().tolist() == [2, 3]
    np.save(tmp_path / "d.npy", np.array([["gone", "a"], ["b", "c"]]))
    assert list(read_data(tmp_path / "d.npy", na_values="gone")["X1"].cat.categories) == ["b"]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("0,1,2\n1,0,2\n2,2,1\n", 0),
        ("0,1,2\n1,0,2\n2,2,1\n", None),
        ("1,2,3\n1.5,2,2\n2,,1\n", None),
        ("made,in,2024\n\na,b,c\n1,2,3\n", 1),
        ("a,b\n2,2\n0,1\n1,0\n1,1\n0,0\n", 0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_stated_header_means_what_it_does_in_pandas(read, text, header):
    expected = pd.read_csv(io.StringIO(text), header=header)
    found = read(text, header=header)
    np.testing.assert_array_equal(found, expected)
    assert list(found) == (["X1", "X2", "X3"] if header is None else list(expected))


def test_the_advised_header_counts_titles(read):
    text = "Survey\n\nyes,no\nno,yes\nyes,no\n"
    with pytest.warns(pe.Note) as notes:
        assert len(read(text)) == 3
    advised = re.search(r"pass header=(\d)", str(notes[-1].message))
    assert list(read(text, header=int(advised[1]))) == ["yes", "no"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header": True}, "whole number"),
        ({"header": -1}, "whole number"),
        ({"header": 3}, "Row 3 is empty"),
        ({"header": None}, "line 1: This row has 2 cells"),
        ({"na_values": {"z": 1}}, "no column 'z'"),
        ({"na_values": [[1]]}, "numbers and text"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read("a,b\nr1,1,2\nr2,3,4\n", **options)
