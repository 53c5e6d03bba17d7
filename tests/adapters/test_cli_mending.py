"""Knowledge, repair, fits and refinement on the command line."""

import json
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_graph
from pag_equiv.simulation import simulate_data
from tests.helpers import G


@pytest.fixture(autouse=True)
def files(run):
    simulate_data(read_graph("truth.txt", latent="U"), 2000, seed=1).to_csv("data.csv", index=False)
    Path("k.txt").write_text("/knowledge\naddtemporal\n1 A\n2 B\n3 C\n")
    Path("chain.edges").write_text("A --> B --> C")
    Path("tiered.edges").write_text("A o-> B --> C")


def test_repair_writes_a_legal_graph_and_lists_the_changes(run):
    legal = pe.repair(read_graph("illegal.edges"))
    Path("printed.edges").write_text(out := run("repair illegal.edges").out)
    assert (read_graph("printed.edges"), out.count("# - ")) == (legal, 1)
    assert "Changed 1 edge" in run("repair illegal.edges -o legal.json").out
    assert read_graph("legal.json") == legal
    assert json.loads(run("repair illegal.edges --json").out)["shd"] == 1
    assert "valid already" in run("repair right.txt").out


def test_the_repair_flag_says_what_it_changed(run):
    code, out, err = run("dedupe right.txt illegal.edges --repair --json")
    assert (code, {group["valid"] for group in json.loads(out)["classes"]}) == (0, {True})
    assert "Repair changed 1 of 2 graphs, by 1.0 edges" in err
    command = "score illegal.edges truth.txt --latent U --json"
    statuses = [json.loads(run(command + flag).out)["status"] for flag in ("", " --repair")]
    assert statuses == ["invalid", "valid"]


def test_knowledge_in_check_score_and_convert(run):
    assert "--kind restricted" in run("check tiered.edges").out
    assert run("check tiered.edges --knowledge k.txt")[:2] == (0, "valid\nobeys the knowledge\n")
    record = json.loads(run("score tiered.edges chain.edges --knowledge k.txt --json").out)
    assert (record["equivalent"], record["shd"]) == (True, 0)
    assert run("convert chain.edges --knowledge k.txt -o out.json").code == 0
    assert read_graph("out.json") == G("A o-> B --> C", kind="restricted")
    Path("k.txt").write_text("/knowledge\nrequiredirect\nB A\n")
    code, out, _ = run("check right.txt --knowledge k.txt --json")
    assert (code, json.loads(out)["conflicts"]) == (1, ["B --> A is required"])


def test_evaluate_ends_in_one_valid_graph_that_obeys(run):
    command = "evaluate data.csv --knowledge k.txt --bootstrap 5 --repair --out run"
    brief, last_line = run(command).out, run(f"{command} --verbose").out.splitlines()[-1]
    assert last_line == f"best: {read_graph('run/best.json')}"
    listed = [line.split("  ")[0] for line in brief.splitlines() if line.endswith("%")]
    assert pe.MixedGraph.from_text("; ".join(listed)).edges == read_graph("run/best.json").edges
    assert len(brief.splitlines()) < 20
    assert run("check run/best.json run/resamples.jsonl --knowledge k.txt").code == 0
    assert "other settings: knowledge" in run(command.replace("--knowledge k.txt", "")).err
    for saved in "run", "run/resamples.jsonl":
        assert json.loads(run(f"adjust {saved} B A --json").out)["answers"]["no effect"] == 5


def test_fit_ranks_the_classes(run):
    code, out, _ = run(
        "fit chain.json illegal.edges truth.txt right.txt data.csv --latent U --json"
    )
    best, other = (record := json.loads(out))["classes"]
    assert (code, best["files"], record["illegal"]) == (
        0,
        ["truth.txt", "right.txt"],
        ["illegal.edges"],
    )
    assert other["bic_difference"] == pytest.approx(other["bic"] - best["bic"])
    assert other["independences"]["rejected"]
    assert "- A ⊥ C | B" in run("fit chain.json data.csv").out
    assert "repair" in run("fit illegal.edges data.csv").err


def test_refine_writes_the_better_graph(run):
    assert "B o-o C becomes B <-> C" in run("refine chain.json data.csv -o better.json").out
    assert read_graph("better.json") == read_graph("right.txt")
    record = json.loads(run("refine chain.json data.csv --json").out)
    assert record["bic"] < record["bic_before"]
    assert "The start was invalid" in run("refine illegal.edges data.csv").out


def test_evaluate_ranks_levels(run):
    record = json.loads(run("evaluate data.csv --alpha 0.01,0.02,0.999 --json").out)
    assert [(level["alpha"], level["class"]) for level in record["levels"]] == [
        (0.01, 1),
        (0.02, 1),
        (0.999, 2),
    ]
    assert record["settings"]["alpha"] == 0.01


def hinted(err):
    return [line.partition("Next, ")[2] for line in err.splitlines() if "Next, " in line]


def test_the_commands_that_evaluate_names_next_run(run):
    hints = hinted(run("evaluate data.csv --posterior --out run").err)
    commands = [hint.partition("pag-equiv ")[2].replace("X Y", "A B") for hint in hints]
    assert commands == ["adjust run A B", "report run -o report.html"]
    assert [run(command).code for command in commands] == [0, 0]
    assert not hinted(run("evaluate data.csv --posterior --out run --json").err)


def test_probabilities_are_named_next_until_they_are_asked_for(run):
    assert hinted(run("evaluate data.csv").err) == ["for each edge's probability, add --posterior"]


def test_a_saved_study_names_its_report(run):
    [hint] = hinted(run("study --nodes 4 --latents 1 --samples 50 --repeats 2 -o s.csv").err)
    assert run(hint.partition("pag-equiv ")[2]).code == 0
