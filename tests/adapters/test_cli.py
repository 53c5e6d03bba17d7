import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_graph, to_numpy, write_graph, write_graphs
from pag_equiv.adapters.cli import cli
from pag_equiv.simulation import simulate_data
from tests.helpers import G


def test_score(run):
    assert "is in the true class" in run("score right.txt truth.txt --latent U").out
    code, out, _ = run("score chain.json truth.txt --latent U --json --extended")
    record = json.loads(out)
    assert (code, record["shd"], record["equivalent"], record["tail_f1"]) == (0, 3, False, None)
    assert record["counts"]["adjacency"] == {"tp": 3, "fp": 0, "fn": 0}
    assert record["parametrizing_distance"] == 2


def test_in_a_batch_a_bad_file_is_named_and_the_rest_are_scored(run):
    command = "score right.txt broken.txt illegal.edges gone.txt truth.txt --latent U"
    code, out, err = run(command)
    assert (code, len(out.splitlines()), len(err.splitlines())) == (2, 3, 2)
    assert "broken.txt, line 5" in err
    rows = {row["file"]: row.get("status") for row in json.loads(run(f"{command} --json").out)}
    assert rows == {
        "right.txt": "valid",
        "illegal.edges": "invalid",
        "broken.txt": None,
        "gone.txt": None,
    }


def test_conventions_and_names_can_differ_between_the_files(run):
    np.savetxt("learned.txt", to_numpy(read_graph("right.txt"), "causal-learn"))
    np.save("truth.npy", to_numpy(read_graph("truth.txt")))
    command = (
        "score learned.txt truth.npy --latent U --json --convention causal-learn --names A,B,C,D"
    )
    assert "--truth-convention adjacency" in run(f"{command} --truth-names A,B,U,C,D").err
    out = run(f"{command} --truth-convention adjacency --truth-names A,B,U,C,D").out
    assert json.loads(out)["shd"] == 0


def test_names_for_a_bare_matrix_leave_a_labelled_truth_alone(run):
    np.savetxt("learned.txt", to_numpy(read_graph("right.txt"), "pcalg-pag"))
    write_graph(read_graph("truth.txt"), "truth.csv", convention="pcalg-pag")
    out = run(
        "score learned.txt truth.csv --convention pcalg-pag --names A,B,C,D --latent U --json"
    ).out
    assert json.loads(out)["shd"] == 0


def test_equivalent(run):
    assert run("equivalent truth.txt right.txt --latent U")[:2] == (0, "equivalent\n")
    code, out, _ = run("equivalent right.txt chain.json")
    assert (code, out.splitlines()[1][:24]) == (1, "A ⊥ C holds in right.txt")
    witness = json.loads(run("equivalent right.txt chain.json --json").out)["witness"]
    assert [witness[key] for key in ("x", "y", "given", "separated_in")] == ["A", "C", [], "first"]


def test_dedupe(run):
    write_graphs([read_graph("chain.json")] * 3, "many.json")
    write_graph(G("P --> Q"), "odd.txt")
    code, out, _ = run(
        "dedupe odd.txt truth.txt right.txt illegal.edges many.json --latent U --json"
    )
    record = json.loads(out)
    assert [(c["count"], c["valid"]) for c in record["classes"]] == [
        (3, True),
        (2, True),
        (1, False),
    ]
    assert record["classes"][1]["files"] == ["truth.txt", "right.txt"]
    assert (code, [error["file"] for error in record["errors"]]) == (2, ["odd.txt"])
    assert (
        "2 graphs gave 1 equivalence class and 1 invalid graph."
        in run("dedupe right.txt illegal.edges").out
    )


def test_check(run):
    assert run("check right.txt")[:2] == (0, "valid\n")
    code, out, _ = run("check illegal.edges --json")
    assert (code, json.loads(out)["problems"][0]["nodes"]) == (1, ["A", "B", "C"])


def test_convert(run):
    assert "B <-> C" in run("convert truth.txt --latent U --to mag").out
    assert (
        run("convert truth.txt --latent U --to pag -o p.csv --out-convention pcalg-pag").code == 0
    )
    assert read_graph("p.csv", convention="pcalg-pag") == read_graph("right.txt")
    Path("p.json").write_text(run("convert p.csv --convention pcalg-pag --json").out)
    assert read_graph("p.json") == read_graph("right.txt")


@pytest.fixture
def data(run):
    simulate_data(read_graph("truth.txt", latent="U"), 2000, seed=1).iloc[:, ::-1].to_csv(
        "data.csv", index=False
    )
    return "data.csv"


def test_evaluate(run, data, monkeypatch):
    monkeypatch.setattr("pag_equiv.progress.SECONDS_TO_SHOW", 0)
    command = f"evaluate {data} --truth truth.txt --latent U --bootstrap 6 --alpha 0.01 --json"
    code, out, err = run(command)
    record = json.loads(out)
    assert (code, sum(group["count"] for group in record["classes"])) == (0, 6)
    assert record["score"]["equivalent"]
    assert "6/6" in err
    assert run(f"{command} --jobs 2").out == out
    assert [
        group["count"] for group in json.loads(run(f"evaluate {data} --json").out)["classes"]
    ] == [1]
    assert "It is valid" in run(f"evaluate {data} --verbose").out


def test_demo_is_seeded_and_lets_no_printing_of_fci_through(run, monkeypatch):
    monkeypatch.setattr("pag_equiv.progress.SECONDS_TO_SHOW", 0)
    code, out, err = run("demo --bootstrap 5")
    assert (code, "5/5" in err, "5 resamples gave" in out) == (0, True, True)
    # FCI prints each visible edge on a line of its own.
    assert not re.findall(r"^\S+ --> \S+$", out, re.M)
    assert run("demo --bootstrap 5").out == out
    assert re.findall(r"^(\d)\. ", out, re.M) == list("12345")


def test_demo_gives_probabilities_unless_another_route_is_chosen(run):
    code, out, _ = run("demo")
    assert (code, re.findall(r"^(\d)\. ", out, re.M)) == (0, list("12345"))
    assert float(re.search(r"^identified by adjustment +>?(\S+)", out, re.M)[1]) > 0.5
    assert not json.loads(run("demo --bootstrap 0 --json").out)["posterior"]


def test_study(run):
    command = (
        "study --nodes 5 --latents 1 --samples 100,200 --alpha 0.01,0.05 --repeats 2 --out r.csv"
    )
    assert "Of 8 runs in 4 settings" in run(command).out
    assert [row["runs"] for row in json.loads(run(f"{command} --json").out)["summary"]] == [2] * 4
    assert "other settings: seed 0, not 5" in run(f"{command} --seed 5").err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score right.txt truth.txt", "mark them with --latent"),
        ("score right.txt truth.txt --latent V", "Cannot mark 'V'"),
        ("score right.txt illegal.edges", "true graph in illegal.edges is invalid"),
        ("score right.txt --report right.txt truth.txt", "must end in .html"),
        ("score right.txt", "Missing argument"),
        ("equivalent right.txt illegal.edges", "is invalid"),
        ("equivalent right.txt truth.txt", "only the graph in truth.txt has 'U'"),
        ("check gone.txt", "gone.txt: Cannot read it"),
        ("convert right.txt -o out.csv", "--out-convention causal-learn"),
        ("draw right.txt -o out.gif", ".png, .svg or .pdf"),
        ("evaluate data.csv --truth truth.txt", "mark them with --latent"),
        ("evaluate data.csv --latent U", "need --truth"),
        ("evaluate data.csv --test chisq", "not categories"),
        ("study --nodes 2 --latents 3", "Ask for fewer"),
        ("study --alpha 0.05,2", "--alpha"),
    ],
)
def test_an_error_is_one_line_and_exit_code_2(run, data, command, message):
    code, out, err = run(command)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("command", ["", *cli.commands])
def test_help_has_examples(run, command):
    code, out, _ = run(f"{command} --help")
    assert (code, f"Examples:\n    pag-equiv {command}" in out) == (0, True)


def test_version(run):
    assert run("--version").out == f"pag-equiv {pe.__version__}\n"


def test_a_command_that_needs_no_fci_does_not_import_it(run):
    code = (
        "import sys; from pag_equiv.adapters.cli import main\n"
        "main('score right.txt truth.txt --latent U'.split())\n"
        "print({'causallearn', 'matplotlib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_a_code_page_without_the_independence_sign_gets_one_in_ascii(run, monkeypatch):
    written = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written, "cp1252"))
    run("equivalent right.txt chain.json")
    assert "A _||_ C holds in right.txt" in written.getvalue().decode("cp1252")


def test_draw_a_neighbourhood(run):
    assert run("draw chain.json --around A -o part.svg").code == 0
    names = re.findall(r">(\w|\+1)</text>", Path("part.svg").read_text())
    assert {"A", "B", "+1"} == set(names)


def test_running_out_of_memory_is_said_in_words(run, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr("pag_equiv.pipeline.evaluate", exhaust)
    code, _, err = run("demo")
    assert (code, "The computer ran out of memory" in err) == (2, True)
