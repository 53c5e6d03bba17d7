"""A correlation or covariance matrix is never taken for a few cases."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data
from pag_equiv.checks import require_frame
from tests.adapters.entry_points import TAKERS_OF_DATA
from tests.adapters.files.matrices import MATRICES, R, S


@pytest.mark.parametrize("name", MATRICES)
def test_each_layout_is_named(name, tmp_path):
    matrix, kind = MATRICES[name]
    named = f"This is a {kind}( or covariance)? matrix"
    for frame in matrix, matrix.reset_index(), matrix.reset_index(drop=True):
        with pytest.raises(pe.PagEquivError, match=named):
            require_frame(frame)
    matrix.to_excel(tmp_path / "labelled.xlsx")
    matrix.to_csv(tmp_path / "labelled.csv")
    matrix.to_csv(tmp_path / "bare.csv", header=False, index=False)
    matrix.to_csv(tmp_path / "german.csv", sep=";", decimal=",", index=False)
    for path in tmp_path.iterdir():
        with pytest.raises(pe.PagEquivError, match=named):
            read_data(path, drop="A")


@pytest.mark.parametrize(
    "text",
    [
        "a b c\n1\n.5 1\n-.2 .3 1",
        "a,b,c\n1\n.5,1\n-.2,.3,1",
        "1\n.5,1\n-.2,.3,1",
        "a 1 .5 -.2\nb 1 .3\nc 1",
        "// a report\n/Covariance\n120\na b c\n2.1\n0.8 1.5\n0.3 0.4 1.1",
        "120\na b c\n2.1 0.8 0.3\n0.8 1.5 0.4\n0.3 0.4 1.1",
    ],
)
def test_ragged_rows_are_named(text, tmp_path):
    (tmp_path / "matrix.txt").write_text(text)
    with pytest.raises(pe.PagEquivError, match=r"This is a .*(correlation|covariance)"):
        read_data(tmp_path / "matrix.txt")


def test_an_array_and_some_columns_are_named(tmp_path):
    np.save(tmp_path / "matrix.npy", S)
    with pytest.raises(pe.PagEquivError, match="covariance matrix"):
        read_data(tmp_path / "matrix.npy", columns="X1")
    with pytest.raises(pe.PagEquivError, match="correlation matrix"):
        require_frame(R[["D", "B"]])


@pytest.mark.parametrize("name", TAKERS_OF_DATA)
def test_each_function_that_takes_data_refuses_one(name):
    with pytest.raises(pe.PagEquivError, match="correlation matrix"):
        TAKERS_OF_DATA[name][1](R)


def test_small_tables_of_cases_pass():
    rng = np.random.default_rng(1)
    refused = 0
    for _ in range(200):
        shape = rng.integers(3, 8, size=2)
        normal = rng.normal(size=shape)
        for values in normal, normal + 100, rng.random(shape).round(2), rng.integers(0, 2, shape):
            try:
                require_frame(pd.DataFrame(values))
            except pe.PagEquivError:
                refused += 1
    assert refused == 0
