import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_evaluation, read_graph, write_graph, write_graphs
from pag_equiv.adapters.views.effect_records import inquiry_record
from pag_equiv.fitting import estimate_effect
from pag_equiv.fitting.effects.risks import estimate_risks
from pag_equiv.graph.edges import Edge
from pag_equiv.pipeline.effect_query import inquire
from pag_equiv.simulation import LinearGaussian
from pag_equiv.text.effects import of_inquiry
from tests.adjustment.cases import CONFOUNDED, GRAPHS
from tests.fitting.effects.cases import coded_confounder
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
    [
        ("g.txt x Y", "'x' and 'X'"),
        ("g.txt X Y --given X", "once"),
        ("illegal.edges A B", "invalid"),
    ],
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


@pytest.fixture
def chain(run):
    """A table from z --> x --> y, in which z and y happen to look independent."""
    z, x, y = np.random.default_rng(0).normal(size=(3, 1000))
    x += 0.25 * z
    y += 0.25 * x
    y -= np.polyfit(z, y, 1)[0] * z
    table = pd.DataFrame({"z": z, "x": x, "y": y})
    table.to_csv("chain.csv", index=False)
    Path("k.txt").write_text("tier: z\ntier: x\ntier: y")
    run("evaluate chain.csv --knowledge k.txt --bootstrap 3 --repair --out run")
    return table


def test_no_effect_is_weighed_on_the_folder_s_own_table(chain, run):
    out = run("adjust run x y").out
    for words in "rests on the edge x <-> y", "has x --> y", "about as well", "is a search":
        assert words in out
    record = json.loads(run("adjust run x y --json").out)
    assert record["rests_on"] == [["x", "<->", "y"]]
    assert "digest matches" in record["remarks"][0]
    assert 0 < record["effect_search"]["bic_above_graph"] < 6
    assert (record["estimates"][0]["estimate"], record["estimates"][0]["role"]) == (0, "answer")
    assert "effect_search" not in json.loads(run("adjust run x y --json --no-search").out)
    assert "rules out an effect: x is in an earlier tier than y" in run("adjust run y x").out


def test_the_search_obeys_saved_and_stated_knowledge_together(chain, run):
    Path("more.txt").write_text("forbidden: x --> y")
    record = json.loads(run("adjust run x y --knowledge more.txt --json").out)
    assert record["ruled_out"] == "it allows no directed path from x to y"


def test_a_changed_or_lost_table_is_not_used(chain, run):
    chain[1:].to_csv("chain.csv", index=False)
    changed = run("adjust run x y")
    Path("chain.csv").unlink()
    for code, out, _ in changed, run("adjust run x y"):
        assert (code, "--data FILE shows" in out, "BIC" in out) == (0, True, False)


def test_a_table_that_allows_no_fit_keeps_the_answer(chain, run):
    for column in ["p", "q", "r", "s"] * 250, 1.5, np.nan:
        chain.assign(z=column).to_csv("other.csv", index=False)
        code, out, _ = run("adjust run x y --data other.csv")
        assert (code, out[:9], "The graph was not fitted" in out) == (0, "no effect", True)
        assert "--drop." not in out


def test_a_failed_estimate_is_an_error_after_the_answer(adjust):
    MODEL.sample(50, seed=1).assign(C=1.5).to_csv("flat.csv", index=False)
    code, out, err = adjust("g.txt X Y --data flat.csv")
    assert (code, out[:6], "constant" in err) == (2, "adjust", True)


def test_a_bad_fit_is_said(adjust):
    write_graph(G("A; C; X --> Y"), "poor.edges")
    assert "fits badly" in adjust("poor.edges X Y --as-drawn --data data.csv").out
    assert "fits badly" not in adjust("g.txt X Y --data data.csv").out


def test_rows_that_the_evaluation_dropped_are_dropped_again(adjust, run):
    table = MODEL.sample(2000, seed=1)
    table.loc[:9, "C"] = np.nan
    table.to_csv("gaps.csv", index=False)
    run("evaluate gaps.csv --drop-incomplete --out run")
    wanted = json.loads(adjust("run X Y --data gaps.csv --drop-incomplete --json").out)["estimates"]
    for flags in "--data gaps.csv", "":
        code, out, _ = adjust(f"run X Y {flags} --json")
        assert (code, json.loads(out)["estimates"]) == (0, wanted)
        assert "1,990 complete rows of 2,000" in out
    table[5:].to_csv("fewer.csv", index=False)
    assert json.loads(adjust("run X Y --data fewer.csv --json").out)["estimates"] == wanted


def test_only_the_answer_s_estimate_is_given_as_such():
    nil = G("A o-> X <-> Y <-o C")
    data = MODEL.sample(500, seed=1)
    inquiry = inquire(nil, [nil] * 3 + [CONFOUNDED], ["X"], ["Y"], data=data, search=False)
    rows = [
        (row["role"], row["given"], row["share"]) for row in inquiry_record(inquiry)["estimates"]
    ]
    assert rows == [("answer", None, 0.75), ("sensitivity", ["C"], 0.25)]
    before, after = of_inquiry(inquiry).split("A check of sensitivity")
    assert ("the estimate is 0" in before, "adjusted for" in before) == (True, False)
    assert "0.250" in after


def test_codes_are_named_and_can_be_taken_as_categories(run):
    coded_confounder().to_csv("coded.csv", index=False)
    write_graph(G("region --> dose --> pain <-- region"), "g.edges")
    command = "adjust g.edges dose pain --as-drawn --data coded.csv --json"
    with warnings.catch_warnings(action="always"):
        assert "'region' look like codes" in run(command).err
        _, out, err = run(f"{command} --categorical region")
    [row] = json.loads(out)["estimates"]
    assert (row["low"] < 0.5 < row["high"], err) == (True, "")


def test_a_cycle_on_the_effect_is_refused_by_name(run):
    Path("g.dagitty").write_text("dag { price -> demand -> stock -> price -> profit -> tax }")
    for question in "price profit --acyclify", "price demand --acyclify --as-drawn", "stock tax":
        code, out, err = run(f"adjust g.dagitty {question}")
        assert (code, out, "demand --> stock" in err, "not effects" in err) == (2, "", True, True)
    assert run("adjust g.dagitty profit tax --acyclify --as-drawn").out.startswith("adjust")


def test_a_file_that_says_mag_is_not_taken_as_unconfounded(run):
    Path("m.dagitty").write_text("mag { tax -> smoke -> cough }")
    Path("d.dagitty").write_text("dag { tax -> smoke -> cough }")
    questions = {
        "m.dagitty tax smoke --as-drawn": "unknown",
        "m.dagitty smoke cough --as-drawn": "adjust",
        "d.dagitty tax smoke --as-drawn": "adjust",
        "d.dagitty tax smoke --as-mag": "unknown",
    }
    for question, answer in questions.items():
        assert json.loads(run(f"adjust {question} --json").out)["answer"] == answer
    assert "this MAG, no adjustment is needed" in run("adjust m.dagitty smoke cough").out
    with pytest.warns(pe.Note, match="as_drawn='mag'"):
        assert read_graph("m.dagitty") == read_graph("d.dagitty")
    write_graph(read_graph("d.dagitty"), "amat.csv", convention="pcalg-pag")
    out = run("adjust amat.csv tax smoke --convention pcalg-pag --as-drawn").out
    assert "--as-mag gives:\nunknown" in out


def record_of(result):
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_unknown_comes_with_the_possible_effects(adjust):
    assert "--data FILE lists the values" in adjust("g.txt A Y").out
    found = record_of(adjust("g.txt A Y --data data.csv --json"))["possible_effects"]
    true = MODEL.weights[Edge("A", "-->", "X")] * MODEL.weights[Edge("X", "-->", "Y")]
    values = {str(row["given"]): row["estimate"] for row in found["values"]}
    assert values == pytest.approx({"None": 0, "[]": true}, abs=0.1)
    assert "no confounder hides behind" in adjust("g.txt A Y --data data.csv").out
    out = adjust("g.txt A Y --data data.csv --limit 1").out
    assert (out[:7], "raise --limit" in out) == ("unknown", True)


@pytest.fixture
def trial(run):
    """The effect is weak enough for FCI to miss, and an unused column has gaps."""
    age, lot, noise, later = np.random.default_rng(3).normal(size=(4, 200))
    table = pd.DataFrame({"age": age, "treat": (lot > 0) * 1, "later": later})
    table["y"] = 0.1 * table["treat"] + age + noise
    table.loc[:19, "later"] = np.nan
    table.to_csv("trial.csv", index=False)
    Path("k.txt").write_text("tier: age\ntier: treat\ntier: y, later\nrandomized: treat")
    return table


def test_a_randomised_treatment_is_estimated_whatever_the_graph(trial, run):
    means = trial.groupby("treat")["y"].mean()
    run("evaluate trial.csv --knowledge k.txt --drop-incomplete --out run")
    write_graph(G("age o-> treat o-o y; later"), "invalid.edges")
    for source in "run", "invalid.edges --knowledge k.txt --data trial.csv":
        record = record_of(run(f"adjust {source} treat y --json"))
        assert (record["answer"], record["nodes"]) == ("adjust", [])
        assert record["estimates"][0]["estimate"] == pytest.approx(means[1] - means[0])
        assert record["balance"] == {"tests": 1, "failed": None}
    assert record_of(run("adjust run treat y --given age --json"))["valid"]


def test_a_failed_balance_check_is_said(trial, run):
    trial.assign(age=trial["age"] + trial["treat"]).to_csv("trial.csv", index=False)
    write_graph(G("age; treat; y; later"), "g.edges")
    out = run("adjust g.edges treat y --knowledge k.txt --data trial.csv").out
    assert "The balance check failed: treat is said to be randomised, but depends on age" in out


@pytest.fixture
def two_sets(run):
    graph = G("X <-- A --> B --> Y <-- X")
    write_graph(graph, "g.edges")
    table = LinearGaussian(graph, seed=1).sample(500, seed=1)
    table.to_csv("data.csv", index=False)
    return table


def test_all_sets_and_the_most_precise(two_sets, run):
    command = "adjust g.edges X Y --as-drawn --all"
    assert "- B\n- A" in run(command).out
    record = record_of(run(f"{command} --data data.csv --json"))
    assert record["all_sets"] == [["B"], ["A"]]
    assert [row["most_precise"] for row in record["estimates"]] == [True, False]
    assert record_of(run(f"{command} --exclude B --json"))["all_sets"] == [["A"]]
    assert "other than A, B blocks" in run(f"{command} --exclude A,B").out


def test_a_binary_outcome_gets_risks_and_robust_errors(two_sets, run):
    table = two_sets.assign(Y=(two_sets["Y"] > 0) * 1)
    table.to_csv("data.csv", index=False)
    command = "adjust g.edges X Y --as-drawn --data data.csv"
    for flag, robust in ("", True), ("--no-robust", False):
        record = record_of(run(f"{command} --json {flag}"))
        wanted = estimate_effect(table, "X", "Y", "B", robust=robust)["std_error"][0]
        assert record["estimates"][0]["std_error"] == pytest.approx(wanted)
    risks = estimate_risks(table, "X", "Y", "B")["estimate"].to_dict()
    assert {row["measure"]: row["estimate"] for row in record["risks"]} == pytest.approx(risks)
    assert "risk ratio" in run(command).out


def test_covariates_join_the_set(run):
    coded_confounder().to_csv("coded.csv", index=False)
    write_graph(G("dose --> pain"), "g.edges")
    command = "adjust g.edges dose pain --data coded.csv --covariates region --json"
    [row] = record_of(run(f"{command} --as-drawn"))["estimates"]
    assert row["low"] < 0.5 < row["high"]
    values = record_of(run(command))["possible_effects"]["values"]
    assert [each["estimate"] for each in values] == [0, pytest.approx(row["estimate"])]


@pytest.mark.parametrize(
    "text",
    [
        "dag { X [exposure] Y [outcome] M [adjusted] X -> M -> Y }",
        "dag { X [e] Y [o] M [a] X -> M -> Y }",
        "X E @1,1\nY O @2,2\nM A @3,3\n\nX M\nM Y",
    ],
)
def test_a_dagitty_file_asks_its_own_question(run, text):
    Path("g.dagitty").write_text(text)
    code, out, _ = run("adjust g.dagitty --as-drawn")
    assert (code, out[:22]) == (1, "not valid: Leave out M")
    assert run("adjust g.dagitty --as-drawn --given=").code == 0
    code, out, _ = run("adjust g.dagitty X Y --as-drawn")
    assert (code, "marks M as adjusted" in out) == (0, True)


def test_x_and_y_are_needed_where_the_file_has_none(adjust):
    for arguments in "g.txt", "g.txt X":
        code, _, err = adjust(arguments)
        assert (code, "Missing argument" in err) == (2, True)


def test_a_cpdag_made_with_tiers_is_checked_scored_and_adjusted_in(run):
    edges = "age --> diet --> mass; age --> sport --> mass; diet --- sport"
    Path("pc.edges").write_text(edges.replace("; ", "\n"))
    Path("k.txt").write_text("tier: age\ntier: diet, sport\ntier: mass")
    Path("other.txt").write_text("forbidden: diet --> mass")
    for kind in "", "--kind cpdag":
        code, out, _ = run(f"check pc.edges {kind} --knowledge k.txt")
        assert (code, out[:5], "obeys the knowledge" in out) == (0, "valid", True)
        assert "only knowledge can justify\n- age --> diet" in out
        command = f"adjust pc.edges age mass {kind} --as-drawn --json"
        assert record_of(run(command))["nodes"] == []
    assert run("check pc.edges --knowledge other.txt").code == 1
    write_graph(G(edges.replace("---", "-->")), "truth.edges")
    assert record_of(run("score pc.edges truth.edges --json"))["shd"] == 0
    write_graph(G(edges.replace("-->", "---"), kind="cpdag"), "plain.json")
    out = run("adjust plain.json age mass --as-drawn --knowledge k.txt").out
    assert out.startswith("adjust: In the graph as drawn, with the arrows that the knowledge adds")


def test_a_covariance_matrix_gives_the_table_s_results(adjust):
    pd.read_csv("data.csv").cov().to_csv("cov.csv")
    for question, key in (
        ("X Y", "estimates"),
        ("A Y", "possible_effects"),
        ("Y X", "effect_search"),
    ):
        table, matrix = (
            record_of(adjust(f"g.txt {question} --json --data {data}"))[key]
            for data in ("data.csv", "cov.csv --rows 2000")
        )
        assert numbers_in(matrix) == pytest.approx(numbers_in(table)) != []
    code, _, err = adjust("g.txt X Y --data cov.csv --rows 2000 --robust")
    assert (code, "robust standard error needs the rows" in err) == (2, True)


def numbers_in(record):
    found = []
    json.loads(json.dumps(record), parse_float=lambda text: found.append(float(text)))
    return found


def test_a_folder_s_posterior_comes_first(adjust, run):
    run("evaluate data.csv --posterior --out run")
    effect = read_evaluation("run").posterior.effect("X", "Y")
    record = record_of(adjust("run X Y --json"))
    assert (record["posterior"]["estimate"], record["nodes"]) == (effect.estimate, ["C"])
    assert adjust("run Y X").out.startswith("The effect of Y on X, over all classes")
    assert "effect_search" not in record_of(adjust("run Y X --json"))
    record = record_of(adjust("run X Y --exclude C --json"))
    assert ("posterior" in record, "no account of --exclude" in str(record)) == (False, True)


def test_a_folder_finds_its_matrix_its_covariates_and_its_order_of_categories(adjust, run):
    table = pd.read_csv("data.csv")
    table.cov().to_csv("cov.csv")
    run("evaluate cov.csv --rows 2000 --out matrix")
    [row] = record_of(adjust("matrix X Y --json"))["estimates"]
    assert row["estimate"] == pytest.approx(estimate_effect(table, "X", "Y", "C")["estimate"][0])
    table = table.assign(site=list("pq") * 1000, Y=table["Y"] > 0, X=table["X"] > 0)
    table.assign(Y=table["Y"].map({False: "well", True: "ill"}), X=table["X"] * 1).to_csv(
        "words.csv", index=False
    )
    Path("k.txt").write_text("randomized: X")
    run("evaluate words.csv --ordered Y=well,ill --covariates site --knowledge k.txt --out words")
    [row] = record_of(adjust("words X Y --json"))["estimates"]
    assert row["estimate"] == pytest.approx(estimate_effect(table, "X", "Y", "site")["estimate"][0])


def test_a_flag_for_estimates_gets_a_note_if_there_are_no_data(adjust):
    assert "--robust was not used: there are no data" in adjust("g.txt X Y --robust").err
