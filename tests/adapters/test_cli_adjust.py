import json
from pathlib import Path

import pytest

from pag_equiv.adapters import write_graph, write_graphs
from pag_equiv.graph.edges import Edge
from pag_equiv.simulation import LinearGaussian
from tests.evaluation.test_adjustments import CONFOUNDED, GRAPHS
from tests.helpers import G

MODEL = LinearGaussian(CONFOUNDED, seed=1)


@pytest.fixture
def adjust(run):
    write_graph(CONFOUNDED, "g.txt")
    write_graphs(GRAPHS, "many.json")
    MODEL.sample(2000, seed=1).to_csv("data.csv", index=False)
    return lambda arguments: run(f"adjust {arguments}")


def test_each_answer(adjust):
    questions = "X Y", "Y X,C", "A Y", "A Y --as-drawn"
    records = [json.loads(adjust(f"g.txt {each} --json").out) for each in questions]
    assert [(record["answer"], record["nodes"]) for record in records] == [
        ("adjust", ["C"]),
        ("no effect", None),
        ("unknown", None),
        ("adjust", []),
    ]


def test_checking_a_set(adjust):
    assert adjust("g.txt X Y --given A,C").code == 0
    code, out, _ = adjust("g.txt X Y --given=")
    assert (code, "X <-o C --> Y stays open" in out, "Adjust for C instead" in out) == (
        1,
        True,
        True,
    )


def test_the_estimate_comes_with_its_caveat(adjust):
    [row] = json.loads(adjust("g.txt X Y --data data.csv --json").out)["estimates"]
    assert row["low"] < MODEL.weights[Edge("X", "-->", "Y")] < row["high"] < row["low"] + 0.1
    assert "takes the graph as known" in adjust("g.txt X Y --data data.csv").out
    assert "estimates" not in json.loads(adjust("g.txt A Y --data data.csv --json").out)


def test_many_graphs_are_counted(adjust):
    record = json.loads(adjust("many.json X Y --json").out)
    assert (record["graphs"], record["answers"]["adjust"]) == (7, 5)
    assert record["sets"][1] == {"nodes": ["C"], "found": 2, "valid": 5}
    assert "--repair" in adjust("many.json X Y").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("g.txt x Y", "'x' and 'X'"), ("g.txt X Y --given X", "once"), ("illegal.edges A B", "legal")],
)
def test_bad_questions(adjust, arguments, message):
    code, _, err = adjust(arguments)
    assert (code, message in err) == (2, True)


def test_knowledge_is_taken_and_repair_keeps_its_marks(adjust):
    Path("k.txt").write_text("tier: A\ntier: B")
    assert adjust("chain.json B C").out.startswith("unknown")
    assert adjust("chain.json B C --knowledge k.txt").out.startswith("adjust")
    write_graph(G("A o-> B --> C", kind="restricted"), "known.json")
    assert adjust("known.json B C --repair").out.startswith("adjust")


def test_a_folder_takes_the_options_that_a_file_does(adjust, run):
    run("evaluate data.csv --out run")
    assert "assumes no selection" in adjust("run X Y --selection A").err
