"""Rows that mislead get a note, and ordinary tables get none."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data, run_fci
from pag_equiv.data.prepared import Prepared
from pag_equiv.errors import DependentRows, MisleadingRows
from pag_equiv.fitting import estimate_risks, fit
from pag_equiv.simulation import random_dag, simulate_data
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.Note")
TRUTH = G("A --> X <-- B; X --> Y")
DATA = simulate_data(TRUTH, 400, seed=0).round(2)
RNG = np.random.default_rng(0)


def notes(data, **options):
    return [note for note in Prepared(data, **options).notes if isinstance(note, MisleadingRows)]


def with_cell(data, name, row, value):
    data = data.copy()
    data.loc[row, name] = value
    return data


@pytest.mark.parametrize("rows", [40, 400])
def test_a_wild_cell_is_named_with_its_line(rows, tmp_path):
    data = with_cell(with_cell(DATA.head(rows), "X", 30, 1234.5), "A", 2, np.nan)
    lines = data.to_csv(index=False).splitlines()
    (tmp_path / "t.csv").write_text("\n".join([*lines[:9], "", *lines[9:]]))
    table = read_data(tmp_path / "t.csv", drop_incomplete=True)
    assert len(table) == rows - 1
    with pytest.warns(pe.Note, match=r"'X' has 1234\.5 on line 33,"):
        fit(TRUTH, table.iloc[::-1].reset_index(drop=True))
    with pytest.warns(pe.Note, match=r"'X' has 1234\.5 at index 30,"):
        run_fci(data.dropna())


def test_a_year_among_ages_is_named_by_an_estimate():
    data = (DATA[["X", "Y"]] > 0).assign(age=RNG.integers(18, 90, 400))
    with pytest.warns(pe.Note, match="'age' has 1975 at index 1"):
        estimate_risks(with_cell(data, "age", 1, 1975), "X", "Y", "age")


def test_a_row_of_totals_is_no_set_of_wild_cells():
    data = DATA + 10
    data.loc["Total"] = data.sum().round()
    [note] = notes(data)
    assert "The last row, at index 'Total', holds the totals" in str(note)


def imputed(number):
    filled = with_cell(DATA, "Y", slice(0, 99), RNG.normal(size=100))
    return filled.assign(number=number, case=range(400))


@pytest.mark.parametrize(
    ("data", "repeats"),
    [
        (DATA.loc[DATA.index.repeat(3)], "800"),
        (pd.concat([DATA, DATA.head(50)]).assign(case=range(450)), "50"),
        (pd.concat(map(imputed, range(3))), "600"),
        (pd.concat([DATA.round().astype(int).astype(str)] * 2), ""),
    ],
)
def test_repeated_rows(data, repeats):
    [note] = notes(data)
    assert f"{repeats} repeat the values of an earlier row" in str(note)


def test_rows_that_follow_those_before_them():
    [note] = notes(DATA.assign(A=DATA.A.cumsum(), Y=DATA.Y.rolling(3, min_periods=1).sum()))
    assert isinstance(note, DependentRows)
    assert note.columns == ("A", "Y")


def test_a_numbered_person_acts_as_one_slope():
    person = np.repeat(np.arange(1, 41), 10)
    data = (DATA + RNG.normal(size=(41, 4))[person]).assign(person=person)
    [note] = notes(data, covariates="person")
    assert "'person' seems to number 40 groups" in str(note)
    assert not notes(data.astype({"person": "category"}), covariates="person")


def test_a_table_of_counts():
    counts = (DATA > 0).value_counts().rename("Freq").reset_index()
    with pytest.raises(pe.PagEquivError, match=r"table of counts.*repeat\(data\['Freq'\]\)"):
        run_fci(counts, test="chisq")
    assert "table of counts" in str(notes(counts)[0])
    assert "exactly one row" in str(notes(counts.drop(columns="Freq"))[0])
    assert not notes(counts.loc[counts.index.repeat(counts.Freq)].drop(columns="Freq"))


def test_ordinary_tables_get_no_note():
    noted = 0
    for seed in range(15):
        data = simulate_data(random_dag(6, 8, seed=seed), 500, seed=seed, standardize=True)
        first, second = data.columns[:2]
        age = (40 + 10 * data[first]).round()
        tables = [
            np.exp(data),
            data.round(1).sort_values(first),
            data.assign(**{first: data[first] > 0}).sort_values([first, second]),
            data.round(),
            data > 2,
            data.assign(**{first: age, second: data[second] + (age - 40) ** 2 / 50}),
            data.mask(RNG.random(data.shape) < 0.6).round(1),
        ]
        noted += sum(bool(notes(table)) for table in tables)
    assert noted <= 2
