import pytest

from pag_equiv import PagEquivError
from pag_equiv.graph.spelling import did_you_mean, require_columns


@pytest.mark.parametrize(
    ("typed", "guess"),
    [("Age", "age"), ("blood pressure", "blood_pressure"), ("wieght", "weight"), ("3", 3)],
)
def test_a_slip_gets_a_guess(typed, guess):
    known = ["age", "blood_pressure", "weight", "X10", 3]
    assert did_you_mean([typed], known) == f" Did you mean {guess!r}?"


def test_another_number_or_another_word_gets_none():
    assert did_you_mean(["X11", "income"], ["X10", "age"]) == ""


def test_absent_columns_are_named_with_a_guess_and_the_cure():
    require_columns(["age"], ["age", "bmi"])
    with pytest.raises(PagEquivError) as caught:
        require_columns(["age", "ages", "BMI"], ["age", "bmi", 1.5], "Rename them.")
    assert str(caught.value) == (
        "The data have no column 'ages', 'BMI'; they have 'age', 'bmi', 1.5. "
        "Did you mean 'bmi'? Rename them."
    )
