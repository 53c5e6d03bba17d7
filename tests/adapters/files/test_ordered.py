"""The order of categories is stated, and never guessed."""

import click
import numpy as np
import pytest
from click.testing import CliRunner

import pag_equiv as pe
from pag_equiv.adapters import read_data
from pag_equiv.adapters.cli import options

PAIN = ["none", "mild", "severe"]


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text("pain,dose\nsevere,10\nnone,2.0\n,2\nmild,refused\nmild,10\n")
    return path


def test_words_and_numbers_take_the_stated_order(survey):
    data = read_data(survey, ordered={"pain": PAIN, "dose": [10, 5, 2]}, na_values="refused")
    assert data.pain.cat.ordered
    assert list(data.pain.cat.categories) == PAIN
    assert [list(data[name].cat.codes) for name in data] == [[2, 0, -1, 1, 1], [0, 2, 2, -1, 0]]
    assert not read_data(survey, drop="dose").pain.cat.ordered


def test_an_array_takes_an_order(tmp_path):
    np.save(tmp_path / "a.npy", [[1, 0], [3, 1], [2, 0], [1, 1], [3, 0], [3, 1]])
    data = read_data(tmp_path / "a.npy", ordered={"X1": [3, 2, 1]})
    assert list(data.X1.cat.codes) == [2, 0, 1, 2, 0, 0]


@pytest.mark.parametrize(
    ("ordered", "message"),
    [
        ({"pain": ["none", "mild", "Severe"]}, "also holds 'severe'.*Did you mean 'Severe'"),
        ({"pain": [*PAIN, "mild"]}, "'mild' twice"),
        ({"pian": PAIN}, "no column 'pian'"),
        ({"pain": set(PAIN)}, "lowest to the highest"),
        (["pain"], "lowest to the highest"),
    ],
)
def test_a_faulty_order_is_named(survey, ordered, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read_data(survey, ordered=ordered, drop="dose")


def test_the_flag_takes_several_columns():
    command = click.command()(options.table(lambda ordered, **_: click.echo(ordered)))
    typed = ["--ordered", 'a,b=<=5, "6, or more"', "--ordered", "c=x,y"]
    scale = ["<=5", "6, or more"]
    assert CliRunner().invoke(command, typed).output.strip() == str(
        {"a": scale, "b": scale, "c": ["x", "y"]}
    )
    assert "as in pain=none" in CliRunner().invoke(command, ["--ordered", "a"]).output
