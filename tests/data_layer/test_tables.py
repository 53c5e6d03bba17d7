"""Tables that would mislead a search get an error or a note that names the columns."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.data.independence import record_of, requirements
from pag_equiv.data.tables import coded, complete_rows
from pag_equiv.errors import Note
from pag_equiv.simulation import simulate_data
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulate_data(G("a --> c <-- b; c --> d"), 1000, seed=1)[list("abcd")]
ROW = DATA.index
ANSWERS = (DATA > 0).map({True: "yes", False: "no"}.get)


def test_each_type_of_column_is_coded():
    table = coded(
        pd.DataFrame(
            {
                "text": ["b", None, "a"],
                "category": pd.Categorical([7, 7, None], categories=[1, 7]),
                "flag": pd.array([True, None, False]),
                "objects": pd.Series([1, 2.5, None], dtype=object),
            }
        )
    )
    assert table.is_category.tolist() == [True, True, False, False]
    nan = np.nan
    np.testing.assert_equal(table.values, [[0, 0, 1, 1], [nan, 0, nan, 2.5], [1, nan, 0, nan]])


def test_complete_rows():
    assert complete_rows(DATA) is DATA
    with pytest.warns(Note, match="Dropped 10 of 1,000 rows for missing values in 'b'; 990"):
        assert complete_rows(DATA.assign(b=DATA.b[10:])).equals(DATA[10:])
    with pytest.raises(pe.PagEquivError, match=r"None of the 1,000 rows.*in 'b', 'a'"):
        complete_rows(DATA.assign(a=DATA.a[1:], b=np.nan))


@pytest.mark.parametrize(
    ("data", "test", "message"),
    [
        (ANSWERS, "fisherz", "'a', 'b', 'c', 'd' hold text.*'chisq'.*'gsq'.*'mixed'"),
        (DATA.assign(a=ANSWERS.a), "kci", "'a' hold text.*Pass test='mixed'"),
        (DATA.assign(b=DATA.b[3:]), "fisherz", "997 of 1,000.*dropna.*mv_fisherz.*data.drop"),
        (DATA.assign(b=DATA.b[3:]), "kci", "'b' have missing.*dropna.*test='gcm'"),
        (ANSWERS.assign(a=ANSWERS.a[:500], b=ANSWERS.b[500:]), "gsq", "'a' against 'b'.* share 0 "),
        (DATA.assign(a=DATA.a[:500], b=ROW >= 500), "gcm", "'a' against 'b': 'b' is const"),
        (ANSWERS.assign(d=DATA.d[:20]), "chisq", "'d' are not categories"),
        (DATA.assign(a=DATA.a[:503], b=DATA.b[500:]), "mv_fisherz", "'a' against 'b'.* share 3 "),
        (DATA.assign(a=DATA.a[:500], b=DATA.b[500:]), "mv_fisherz", "'a' against 'b'.* share 0 "),
        (DATA.assign(a=DATA.a[:500], b=ROW >= 500), "mv_fisherz", "'a' against 'b': 'b' is const"),
        (DATA.assign(a=DATA.a[5:], e=DATA.b + DATA.c), "mv_fisherz", "'b', 'c', 'e' determine"),
        ((DATA * 100).round().astype(int), "chisq", "'a', 'b', 'c', 'd' are not categories"),
        (ANSWERS.assign(d=DATA.d), "gsq", "'d' are not categories.*test='mixed'"),
        (DATA.assign(e=(ROW // 2).astype(str)), "mixed", "'e' have too many categories"),
        (DATA.assign(e=ROW.astype(str)), "mixed", "'e' hold text that differs in every row"),
        (
            DATA.assign(e=pd.date_range("2020", periods=1000)),
            "fisherz",
            "'e' hold dates.*data.drop",
        ),
        (DATA.assign(e="31.12.2020"), "mixed", "'e' hold dates"),
        (DATA.assign(e=DATA.a * 1j), "fisherz", "'e' holds neither"),
        (DATA.assign(a=DATA.a * 1e200), "fisherz", "'a' are too large"),
        (DATA.assign(e=np.nan), "mv_fisherz", "'e' are empty"),
        (DATA[:0], "fisherz", "0 rows"),
        (DATA.round(3).astype(str), "fisherz", "'d' hold numbers stored as text[^.]*. Convert"),
        (DATA.assign(a=DATA.a.astype(str)), "mixed", "columns 'a' hold numbers stored as text"),
        (DATA.assign(e=(ROW % 7).astype(str)), "kci", "'e' hold numbers stored.*test='mixed'"),
        (DATA.assign(e=ROW.astype(str)), "fisherz", "'e' hold text that differs in every row"),
        (
            ANSWERS.assign(id=ROW + 100),
            "chisq",
            "'id' .*row labels do. Leave them out with data.drop",
        ),
        (ANSWERS.assign(id=ROW // 2), "chisq", "'id' are not categories.*data.drop"),
    ],
)
def test_an_error_names_the_columns(data, test, message):
    with pytest.raises(pe.PagEquivError, match=message):
        checked_table(data, test)


def checked_table(data, test):
    return requirements.checked_table(data, record_of(test))


@pytest.mark.parametrize("test", ["fisherz", "mv_fisherz", "mixed", "kci"])
@pytest.mark.parametrize("decimals", [2, 4])
def test_each_rounded_total_gets_its_own_note(test, decimals):
    with pytest.warns(Note) as notes:
        checked_table(DATA.assign(total=DATA.a + DATA.b, twice=2 * DATA.d).round(decimals), test)
    assert {str(note.message).split(" nearly determine")[0] for note in notes} == {
        "The columns 'a', 'b', 'total'",
        "The columns 'd', 'twice'",
    }


def test_doubtful_categories_get_a_note():
    with pytest.warns(Note, match="'a', 'e' determine one another"):
        checked_table(ANSWERS.assign(e=DATA.a < 0), "chisq")
    with pytest.warns(Note, match="'e' have over 20 categories"):
        checked_table(ANSWERS.assign(e=ROW % 50), "chisq")


def test_few_rows_alone_give_no_note():
    for seed in range(20):
        values = np.random.default_rng(seed).normal(size=(21 + seed, 20))
        assert checked_table(pd.DataFrame(values), "fisherz").values.shape == values.shape


ITEMS = (DATA.round().clip(-2, 2) + 3).astype(int)


@pytest.mark.parametrize("test", ["chisq", "gsq", "mixed"])
@pytest.mark.parametrize("stored_as", [int, "category", str])
def test_a_total_among_codes_gets_one_note(test, stored_as):
    checked_table(ITEMS.astype(stored_as), test)
    for total, named in [
        (ITEMS.a + ITEMS.b, "'a', 'b', 't'"),
        (ITEMS.a + ITEMS.b - ITEMS.d, "'a', 'b', 'd', 't'"),
        (6 - ITEMS.a, "'a', 't'"),
    ]:
        with pytest.warns(Note, match=f"{named} determine one another.*data.drop") as notes:
            checked_table(
                ITEMS.assign(t=total).astype(stored_as).assign(e=ANSWERS.c[::-1].values), test
            )
        assert len(notes) == 1


def test_a_total_of_a_code_and_a_measurement_gets_a_note():
    with pytest.warns(Note, match="'a', 'b', 't' determine one another"):
        checked_table(DATA.assign(a=ITEMS.a, t=ITEMS.a + DATA.b), "mixed")
