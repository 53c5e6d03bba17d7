"""A header never becomes a case in silence, and a clean table gets no note."""

import random

import openpyxl
import pytest

from pag_equiv.adapters import FileNote, read_data

pytestmark = pytest.mark.filterwarnings("error")


def answers(levels, width=3, seed=1, rows=40):
    rng = random.Random(seed)
    return "".join(",".join(map(str, rng.choices(levels, k=width))) + "\n" for _ in range(rows))


WORDS, CODES = answers(["yes", "no"]), answers(range(5))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data").write_text(text)
        return read_data(tmp_path / "data", **options)

    return read


@pytest.mark.parametrize("body", [WORDS, CODES], ids=["words", "codes"])
@pytest.mark.parametrize(
    "second",
    [
        "Do you cycle?,Do you swim?,Any pain?",
        'Cycle,Swim,Pain\n"{""ImportId"":""QID1""}",{x},{y}',
        "Response,Response,yes",
        ",kg,cm",
    ],
)
def test_a_second_header_is_left_out(read, second, body):
    with pytest.warns(FileNote, match="left out as a second header"):
        found = read(f"a,b,c\n{second}\n{body}")
    assert found.equals(read(f"a,b,c\n{body}"))


def test_a_rare_answer_in_the_first_row_is_data(read):
    assert len(read(f"a,b,c\nmaybe,unsure,no\n{WORDS}")) == 41
    assert len(read(f"a,b,c\nrefused,refused,refused\n{WORDS}")) == 41
    with pytest.warns(FileNote, match="read as categories"):
        assert len(read(f"a,b,c\n5 - Always,6+,>4\n{CODES}")) == 41


def test_what_may_be_level_counts_over_codes_from_one_gets_a_note(read):
    body = answers(range(1, 6)).replace("5,5,5", "5,5,4")
    with pytest.warns(FileNote, match="numbers of categories, remove it"):
        assert len(read(f"a,b,c\n5,5,5\n{body}")) == 41
    assert len(read(f"a,b,c\n5,5,5\n{body}5,5,5")) == 42


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("body", [CODES, answers([0.5, 1.25, -3.5])], ids=["codes", "fractions"])
def test_years_above_small_numbers_are_the_header(read, quote, body):
    lines = ["1990,2000,2010", *body.split()]
    text = "\n".join(",".join(quote + c + quote for c in line.split(",")) for line in lines)
    with pytest.warns(FileNote, match="was read as the header"):
        assert list(read(text)) == ["1990", "2000", "2010"]
    with pytest.warns(FileNote):
        assert read(text, names=["a", "b", "c"]).equals(read(f"a,b,c\n{body}"))


@pytest.mark.parametrize("first", ["2,7,11", "59,58,57"])
def test_other_numbers_outside_the_codes_are_data_with_a_note(read, first):
    with pytest.warns(FileNote, match="If it is a header"):
        assert len(read(f"{first}\n{CODES}")) == 41


def test_whole_numbers_without_a_header_get_no_note(read):
    for seed in range(100):
        levels = range(3, 8) if seed % 2 else [2**power for power in range(1, 12)]
        assert len(read(answers(levels, 2 + seed % 3, seed))) == 40


@pytest.mark.parametrize(("top", "beneath", "rows"), [(str, int, 2), (int, int, 3), (str, str, 3)])
def test_a_workbook_tells_a_header_by_its_text_cells(tmp_path, top, beneath, rows):
    workbook = openpyxl.Workbook()
    for stored_as, row in (top, [4, 2]), (beneath, [1, 4]), (beneath, [5, 2]):
        workbook.active.append(list(map(stored_as, row)))
    workbook.save(tmp_path / "data.xlsx")
    found = read_data(tmp_path / "data.xlsx")
    assert len(found) == rows
    assert {type(name) for name in found} == {str}


@pytest.mark.parametrize("body", [WORDS, CODES], ids=["words", "codes"])
@pytest.mark.parametrize("name", ["# of pets", "#", '"# pets"'])
def test_a_name_may_start_with_a_hash(read, name, body):
    found = read(f"{name},b,c\n{body}")
    assert (list(found), len(found)) == ([name.strip('"'), "b", "c"], 40)


@pytest.mark.parametrize("sep", ", ")
def test_a_comment_that_may_be_the_header_gets_the_cure(read, sep):
    with pytest.warns(FileNote, match="read as a title.*remove the #"):
        assert list(read(f"# a,b,c\n{CODES}".replace(",", sep))) == ["X1", "X2", "X3"]


def test_a_comment_above_a_header_stays_a_title(read):
    with pytest.warns(FileNote, match=r"read as a title: '[^']*'\.$"):
        assert list(read(f"# of pets, in May, by post\na,b,c\n{CODES}")) == ["a", "b", "c"]


@pytest.mark.parametrize("levels", [["owner", "tenant"], ["S1", "S2", "S3"]])
def test_a_header_like_its_values_gets_a_cure_that_works(read, levels):
    text = f"{levels[0]},{levels[1]}\n{answers(levels, 2)}"
    with pytest.warns(FileNote, match="If it is a header, pass header=0"):
        assert len(read(text)) == 41
    assert len(read(text, header=0)) == 40


def test_many_numbered_names_are_a_header(read):
    assert len(read("S1,S2,S3,S4,S5\n" + answers(["S0", "S1", "S2"], 5))) == 40


def test_years_within_the_range_of_their_columns_get_a_note(read):
    with pytest.warns(FileNote, match="If it is a header"):
        read("1990,2000,2010\n" + answers(range(5000)))
