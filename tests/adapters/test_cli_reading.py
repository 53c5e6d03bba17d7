"""How the commands read tables and truths."""

import json
from pathlib import Path

import numpy as np
import pytest

from pag_equiv.adapters import to_numpy, write_graph
from pag_equiv.simulation import simulate_data
from tests.helpers import G

TRUTH = G("a --> c <-- b; c --> d")
DATA = simulate_data(TRUTH, 1000, seed=2)


@pytest.fixture
def evaluated(run):
    DATA.to_csv("data.csv", index=False)
    write_graph(TRUTH, "own.edges")

    def evaluated(arguments):
        code, out, err = run(f"evaluate {arguments} --alpha 0.01 --json")
        assert code == 0, err
        return json.loads(out), err

    return evaluated


def test_names_for_a_bare_truth_leave_the_data_s_header_alone(evaluated):
    np.savetxt("bare.csv", to_numpy(TRUTH), delimiter=",")
    DATA.iloc[:, ::-1].to_csv("turned.csv", index=False)
    record, err = evaluated("turned.csv --truth bare.csv --names a,c,b,d")
    assert (record["score"]["shd"], err) == (0, "")


def test_names_that_only_the_header_can_be_meant_for_replace_it_with_a_note(evaluated):
    record, err = evaluated("data.csv --names p,q,r,s")
    assert record["learned"]["graph"]["nodes"] == list("pqrs")
    assert "was replaced" in err


def test_columns_that_are_left_out_are_latent_in_the_truth(evaluated):
    for choice in "--drop a", "--columns b,c,d":
        record, err = evaluated(f"data.csv --truth own.edges {choice}")
        assert (record["score"]["shd"], len(record["settings"]["columns"])) == (0, 3)
        assert "'a' count as latent" in err


def test_incomplete_rows(evaluated, run):
    DATA.assign(a=DATA["a"].mask(DATA.index < 3)).to_csv("gaps.csv", index=False)
    assert "--drop-incomplete" in run("evaluate gaps.csv").err
    assert evaluated("gaps.csv --drop-incomplete")[0]["rows"] == 997


def test_categories_in_words_give_the_graph_of_their_codes(evaluated):
    codes = simulate_data(TRUTH, 1000, seed=2, categories=2)
    codes.to_csv("codes.csv", index=False)
    codes.replace({0: "yes", 1: "no"}).to_csv("words.csv", index=False)
    one, other = (
        evaluated(f"{name}.csv --test chisq")[0]["learned"] for name in ("codes", "words")
    )
    assert one == other
    assert one["graph"]["edges"]


@pytest.mark.parametrize(
    "command",
    [
        "evaluate data.csv --truth upper.edges",
        "score own.edges upper.edges",
        "equivalent own.edges upper.edges",
        "draw own.edges --truth upper.edges -o out.svg",
    ],
)
def test_names_that_differ_only_in_case_are_matched_with_a_note(evaluated, run, command):
    Path("upper.edges").write_text("A --> C <-- B; C --> d")
    code, _, err = run(command)
    assert (code, err.count("note")) == (0, 1)
    assert "'A' as 'a'" in err


def test_near_misses_are_named_before_latents(run):
    Path("mine.edges").write_text("blood_pressure --> wieght; X10; Age; age")
    Path("true.edges").write_text("Blood.Pressure --> weight; X11; AGE; age")
    err = run("score mine.edges true.edges").err
    for pair in "'blood_pressure' and 'Blood.Pressure'", "'wieght' and 'weight'", "'Age' and 'AGE'":
        assert err.index(pair) < err.index("--latent")
    assert "'X10' and" not in err


def test_an_option_that_no_file_needs_gets_one_note(run):
    write_graph(G("A o-> B <-> C <-o D"), "right.csv", convention="pcalg-pag")
    assert run("dedupe right.txt right.csv --convention pcalg-pag").err == ""
    assert run("dedupe right.txt chain.json --convention pcalg-pag").err == (
        "pag-equiv: note: --convention was not used: no file needs it.\n"
    )


def test_a_truth_with_a_cycle(run):
    write_graph(TRUTH, "own.edges")
    Path("cyclic.csv").write_text("from,to\na,c\nb,c\nc,d\nd,a\n")
    assert "--acyclify" in run("score own.edges cyclic.csv").err
    record = json.loads(run("score own.edges cyclic.csv --acyclify --json").out)
    assert record["counts"]["adjacency"] == {"tp": 3, "fp": 0, "fn": 3}
    assert run("study --truth cyclic.csv --acyclify --repeats 1").code == 0


def test_the_limit_holds_for_a_graph_that_is_stated_to_be_restricted(run):
    Path("hard.edges").write_text("A o-> B\nB o-o C\nC o-> D\nD o-o B\nC <-> E\nE o-o D")
    assert "Raise --limit." in run("check hard.edges --kind restricted --limit 0").err
    assert run("check hard.edges --kind restricted --limit 99").out.startswith("invalid")
