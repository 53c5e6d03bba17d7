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


def test_what_may_be_level_counts_over_codes_from_one_gets_a_note(read):
    body = answers(range(1, 6)).replace("5,5,5", "5,5,4")
    with pytest.warns(FileNote, match="numbers of levels, remove it"):
        assert len(read(f"a,b,c\n5,5,5\n{body}")) == 41
    assert len(read(f"a,b,c\n5,5,5\n{body}5,5,5")) == 42
