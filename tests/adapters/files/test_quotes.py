"""A quote never swallows rows in silence."""

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_data
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")


def visits(tmp_path, remarks, sep=","):
    rows = [f"{at % 3}{sep}{remarks.get(at, 'no pain')}\n" for at in range(2, 100)]
    (tmp_path / "data").write_text(f"dose{sep}remark\n" + "".join(rows))
    return read_data(tmp_path / "data")


@pytest.mark.parametrize("sep", ",;\t")
@pytest.mark.parametrize("line", [2, 5, 80])
@pytest.mark.parametrize("later", ["sore", '"sore', '"sore"'])
def test_an_open_quote_is_refused(tmp_path, sep, line, later):
    with pytest.raises(pe.PagEquivError, match=f"line {line}: A quote is not closed"):
        visits(tmp_path, {line: '"dizzy', 90: later}, sep)


def test_two_stray_quotes_that_pair_up_get_a_note(tmp_path):
    with pytest.warns(FileNote, match="Quotes join lines 70 to 90"):
        visits(tmp_path, {70: '"', 90: '"'})


@pytest.mark.parametrize("remark", ['"sore,\nthen well"', '"sore\nthen, well" ', '5" cut'])
def test_line_breaks_and_inches_stay_in_their_cell(tmp_path, remark):
    assert len(visits(tmp_path, {5: remark})) == 98


def test_graph_tables_are_checked_and_other_formats_are_not(read):
    with pytest.raises(pe.PagEquivError, match="line 2: A quote is not closed"):
        read('from,to\nsun,"leaf\nleaf,root\n')
    assert read('# drawn, "roughly\nsun --> leaf\nleaf --> root') == G("sun --> leaf --> root")
