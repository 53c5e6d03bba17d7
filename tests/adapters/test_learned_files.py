"""What causal-learn's text leaves unsaid: that X1..Xn are positions, and that it is a PAG."""

import json
from pathlib import Path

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


NO_CIRCLES = "Graph Nodes:\nA;B;C\n\nGraph Edges:\n1. A <-> B\n2. B <-> C\n"


@pytest.mark.parametrize(
    "command", ["score {} collider.edges", "check {}", "dedupe {} {} {}", "repair {}"]
)
@pytest.mark.parametrize(
    ("content", "options"), [(NO_CIRCLES, ""), ("0 1 0\n1 0 1\n0 1 0", "--convention causal-learn")]
)
def test_two_readings_that_differ_get_one_note(run, command, content, options):
    Path("fci.txt").write_text(content)
    Path("collider.edges").write_text("A --> B <-- C")
    line = f"{command.replace('{}', 'fci.txt')} {options} {'--names A,B,C' * bool(options)}"
    assert run(line).err.count("it is invalid. ") == run(line).err.count("--kind pag") == 1
    assert "note" not in run(f"{line} --kind pag").err + run(f"{line} --kind mixed").err


def test_no_note_where_the_readings_agree_or_the_file_cannot_be_a_pag(run):
    Path("empty.txt").write_text("Graph Nodes:\nA;B;C\n\nGraph Edges:\n")
    Path("dag.csv").write_text(",A,B,C\nA,0,1,0\nB,0,0,0\nC,0,1,0")
    Path("dag.dot").write_text("digraph { A -> B; C -> B }")
    Path("dag.bn").write_text("[A][C][B|A:C]")
    write_graph(G("A <-> B <-> C"), "mag.json")
    assert run("dedupe empty.txt dag.csv dag.dot dag.bn mag.json").err == ""
    assert run("dedupe truth.txt right.txt --latent U").err == ""
    assert run("check truth.txt").err == ""


def test_many_files_get_one_note_on_their_names(shifted):
    for name in "a.txt", "b.txt":
        write_graph(LEARNED, name)
    [note] = shifted(f"dedupe learned.txt a.txt b.txt --names {','.join(COLUMNS)}").err.splitlines()
    assert note.endswith("as --names asks. So it is with 2 more files.")
