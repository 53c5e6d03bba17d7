"""The commands on a labelled pile of graphs over different nodes."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from pag_equiv.adapters import write_graph, write_graphs
from tests.helpers import G

RUNS = {
    (0.01, "all"): G("A o-> B <-> C <-o D"),
    (0.01, "=no D"): G("A o-> B <-o C"),
    (0.05, "all"): G("A o-> B o-o C o-o D"),
    (0.05, "=no D"): G("A o-o B o-o C"),
}


@pytest.fixture(autouse=True)
def _pile(run):
    write_graphs(RUNS, "runs.json")


@pytest.mark.parametrize(
    ("command", "flag"),
    [("dedupe runs.json", "--common"), ("score runs.json truth.txt --latent U", "--hide-missing")],
)
def test_a_mixed_pile_gets_one_error_that_names_the_flag(run, command, flag):
    code, out, err = run(f"{command} --json")
    assert (code, len(err.splitlines()), out.count('"error"')) == (2, 1, 2)
    assert re.search(f"1 other graph were left out.*2 different sets of nodes.*pass {flag}", err)
    assert run(f"{command} {flag}")[::2] == (0, "")


def test_classes_and_edges_are_written_with_their_labels(run):
    out = run("dedupe runs.json --common -o classes.csv --edges edges.csv --json").out
    assert json.loads(out)["classes"][0]["labels"] == [[0.01, "all"], [0.01, "=no D"]]
    assert pd.read_csv("classes.csv").to_dict("list") == {
        "file": [f"runs.json[{alpha},{name}]" for alpha, name in RUNS],
        "label_1": [0.01, 0.01, 0.05, 0.05],
        "label_2": ["all", "'=no D"] * 2,
        "class": [1, 1, 2, 3],
        "status": ["valid", "valid", "invalid", "valid"],
    }
    edges = pd.read_csv("edges.csv").set_index(["a", "b", "edge"])["frequency"]
    assert (edges["A", "B", "o->"], edges["C", "D", "o-o"]) == (3 / 4, 1 / 2)
    assert run("dedupe runs.json --common -o classes.csv --edges edges.csv").code == 0


def test_scores_are_written_with_their_labels(run):
    line = "score runs.json right.txt truth.txt --latent U --hide-missing -o s.csv"
    assert run(line).code == run(line).code == 0
    scores = pd.read_csv("s.csv")
    assert scores["shd"].tolist() == [0, 0, 2, 2, 0]
    assert scores["label_1"].fillna(0).tolist() == [0.01, 0.01, 0.05, 0.05, 0]


def test_a_table_never_replaces_a_graph(run):
    write_graph(RUNS[0.01, "all"], "first.csv", convention="causal-learn")
    code, _, err = run("dedupe -o first.csv right.txt")
    assert (code, "'first.csv' holds a graph" in err) == (2, True)


def test_one_graph_of_a_file_is_picked_by_its_label(run):
    assert run("equivalent runs.json[0.01,all] right.txt").out == "equivalent\n"
    assert "Pick one, as in 'runs.json[0.01,all]'" in run("convert runs.json").err
    assert "No such graph. The file has 'runs.json[0.01,all]'" in run("convert runs.json[2]").err


def test_the_pages_of_a_mixed_pile(run):
    assert run("dedupe runs.json --common --report classes.html").code == 0
    rows = re.findall("<tr>(.*?)</tr>", Path("classes.html").read_text("utf-8"))
    cells = [re.findall(">([^<]+)</t", row) for row in rows]
    assert ["1", "yes", "0.01,all; 0.01,=no D"] in cells
    assert ["0.05", "0", "1", "1"] in cells
    run("score runs.json truth.txt --latent U --hide-missing --report scores.html")
    assert "that class came up in 2." in Path("scores.html").read_text("utf-8")


def test_diff_says_and_draws_what_changed_between_invalid_graphs(run):
    code, out, err = run("diff runs.json[0.05,all] illegal.edges -o changes.svg")
    assert (code, err) == (1, "")
    assert "0 edges added, 1 removed, 0 with other marks, and 2 the same.\nBoth are invalid." in out
    assert re.search("removed +C o-o D +no edge", out)
    assert "removed (1)" in Path("changes.svg").read_text("utf-8")
    assert json.loads(run("diff illegal.edges runs.json[0.05,all] --json").out) == {
        "statuses": ["invalid", "invalid"],
        "equivalent": None,
        "shd": 1,
        "changes": [{"a": "C", "b": "D", "first": "", "second": "o-o", "change": "added"}],
    }


def test_diff_on_common_nodes_and_on_hidden_ones(run):
    assert "pass --common" in run("diff right.txt truth.txt").err
    for option in "--common", "--latent U":
        code, out, _ = run(f"diff right.txt truth.txt {option} --second-kind mixed")
        assert (code, "No edge differs" in out, "They are equivalent" in out) == (0, True, True)
    assert "A ⊥ C holds in the first" in run("diff right.txt chain.json").out


def test_the_kind_holds_for_both_graphs_of_a_diff(run):
    Path("fci.txt").write_text("A <-> B <-> C")
    assert "Both are invalid" in run("diff fci.txt fci.txt --kind pag").out
