"""Formulas, formatting and durations in workbooks."""

import datetime
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

import pag_equiv as pe
from pag_equiv.adapters import read_data, read_graph
from pag_equiv.adapters.files import cells, workbooks
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [["a", "b"], [0.5, 1.5], [1.5, 777], [2.5, 0.5], [0.1, 3.5]]


def workbook(tmp_path, rows=ROWS, formatted=(), b3=None):
    """``b3`` is the XML of that cell, since openpyxl writes no formula with its result."""
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in rows:
        book.active.append(row)
    for place in formatted:
        book.active[place].font = Font(bold=True)
    book.save(path)
    if b3:
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part.replace(b'<c r="B3" t="n"><v>777</v></c>', b3.encode()))
    return path


@pytest.mark.parametrize(
    "formula",
    [
        "<f>A3*3</f>",
        '<f t="array" ref="B3:B5">A3:A5*3</f>',
        '<f t="shared" ref="B3:B5" si="0">A3*3</f>',
        '<f t="dataTable" ref="B3:B5" r1="A2"/>',
    ],
)
def test_a_formula_gives_its_result_or_an_error(tmp_path, formula):
    path = workbook(tmp_path, b3=f'<c r="B3">{formula}<v>4.5</v></c>')
    assert read_data(path)["b"].tolist() == [1.5, 4.5, 0.5, 3.5]
    for uncalculated in f'<c r="B3">{formula}<v/></c>', f'<c r="B3" t="str">{formula}</c>':
        with pytest.raises(pe.PagEquivError, match=r"such as '=.* on line 3"):
            read_data(workbook(tmp_path, b3=uncalculated))


def test_a_result_of_empty_text_is_missing(tmp_path):
    path = workbook(tmp_path, b3='<c r="B3" t="str"><f>IF(A3,"",1)</f><v></v></c>')
    assert read_data(path)["b"].isna().tolist() == [False, True, False, False]


def test_formatted_empty_cells_are_no_data(tmp_path):
    assert read_data(workbook(tmp_path, formatted=["XFD1", "A40000"])).shape == (4, 2)
    matrix = [[None, "a", "b"], ["a", 0, 1], ["b", 0, 0]]
    assert read_graph(workbook(tmp_path, matrix, ["XFD1", "A40000"])) == G("a --> b")


def test_but_they_complete_a_matrix_with_blanks_for_zero(tmp_path):
    assert read_graph(workbook(tmp_path, [["a", "b"], [None, 1]], ["B3"])) == G("a --> b")


def test_limit_on_formatting(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_FORMATTED_CELLS", 100)
    with pytest.raises(pe.LimitError, match="Copy the values"):
        read_data(workbook(tmp_path, formatted=["XFD1"]))


@pytest.mark.parametrize(
    "duration",
    [
        lambda at: datetime.timedelta(minutes=7 * at),
        lambda at: datetime.timedelta(hours=20 * (at % 3)),
        lambda at: datetime.time(at, 30),
        "0 days 00:0{}:00".format,
        "{}:30".format,
        "PT{}M".format,
    ],
)
def test_durations_are_named(tmp_path, duration):
    path = workbook(tmp_path, [["dose", "wait"], *([at / 2, duration(at)] for at in range(8))])
    with pytest.raises(pe.PagEquivError, match=r"'wait' hold durations.* drop="):
        read_data(path)
    assert list(read_data(path, drop="wait")) == ["dose"]


def test_ratios_are_categories(tmp_path):
    rows = [["dose", "titre"], *([at / 2, f"1:{at % 2 + 1}0"] for at in range(8))]
    assert list(read_data(workbook(tmp_path, rows))["titre"].cat.categories) == ["1:10", "1:20"]


def test_no_error_about_data_advises_an_edge_list(tmp_path, monkeypatch):
    path = workbook(tmp_path, [*ROWS, *ROWS[1:]])
    with pytest.raises(pe.PagEquivError, match="looks like a data table") as as_graph:
        read_graph(path)
    monkeypatch.setattr(cells, "MAX_CELLS", 5)
    with pytest.raises(pe.LimitError, match="more than 5 cells") as too_large:
        read_data(path)
    for error in as_graph, too_large:
        assert "edge" not in str(error.value).removeprefix(str(path))
