"""What causal-learn's text leaves unsaid: that X1..Xn are positions, and that it is a PAG."""

import json

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graph, write_graph
from tests.helpers import G

# X2 is hidden, so causal-learn calls the five columns X1..X5.
TRUTH = G("X1 --> X3 <-- X2 --> X4 <-- X5; X4 --> X6")
LEARNED = G("X1 o-> X2 <-> X3 <-o X4; X3 --> X5")
COLUMNS = ["X1", "X3", "X4", "X5", "X6"]


@pytest.fixture
def shifted(run):
    write_graph(TRUTH, "true.txt")
    write_graph(LEARNED, "learned.txt")
    return run


def test_names_replace_positions_in_a_score(shifted):
    code, out, err = shifted(
        f"score learned.txt true.txt --latent X2 --names {','.join(COLUMNS)} --json"
    )
    assert (code, json.loads(out)["shd"], "not used" in err) == (0, 0, False)


@pytest.mark.parametrize("suffix", [".txt", ".json", ".dot", ".edges", ".dagitty", ".csv"])
def test_names_replace_positions_in_each_format(tmp_path, suffix):
    coding = {"convention": "causal-learn"} if suffix == ".csv" else {}
    write_graph(LEARNED, path := tmp_path / f"g{suffix}", **coding)
    with pytest.warns(FileNote, match="were replaced by 'X1', 'X3'"):
        assert read_graph(path, names=COLUMNS, **coding) == pe.to_pag(TRUTH.with_latent("X2"))


def test_columns_in_another_order_rename_the_learned_graph_and_not_the_truth(run):
    write_graph(G("X1 --> X3 <-- X2"), "true.txt")
    write_graph(G("X2 o-> X1 <-o X3"), "learned.txt")
    assert json.loads(run("score learned.txt true.txt --names X3,X1,X2 --json").out)["shd"] == 0


@pytest.mark.parametrize("command", ["score", "equivalent"])
def test_a_mismatch_says_that_the_names_may_be_positions(shifted, command):
    code, _, err = shifted(f"{command} learned.txt true.txt")
    assert code == 2
    assert "X1..X5 may be positions" in err
    assert "--names" in err
