"""What the terminal, the page and the JSON say of the data is true of them."""

import html
import json
import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, read_data, read_evaluation, run_fci, write_report
from pag_equiv.adapters.views.data_records import evaluation_record
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import simulate_data
from pag_equiv.text.methods import methods
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.Note")
DATA = simulate_data(G("a --> x <-- b; x --> y"), 1000, seed=1)
GAPS = DATA.assign(y=DATA["y"][:400])
DROPPED = "400 rows of 4 variables. 600 of 1,000 rows were dropped"


def page_of(result):
    write_report(result, "page.html")
    return html.unescape(re.sub("<[^>]*>", "", Path("page.html").read_text("utf-8")))


def as_version_1(folder):
    """Take from a folder what version 2 added."""
    added = {"resampling", "dropped_before", "dropped_by_learner", "without_knowledge", "conflicts"}
    for name, version in ("settings.json", {"version": 1}), ("findings.json", {}):
        record = json.loads(Path(folder, name).read_text()) | version
        Path(folder, name).write_text(json.dumps({k: record[k] for k in record.keys() - added}))


def test_the_command_counts_dropped_rows(run):
    GAPS.to_csv("gaps.csv", index=False)
    command = "evaluate gaps.csv --drop-incomplete --out run"
    assert DROPPED in run(command).out
    record = json.loads(run(f"{command} --json").out)
    assert (record["rows"], record["dropped_rows"]) == (400, 600)
    assert page_of(read_evaluation("run")).count(DROPPED) == 2  # under the title; in the methods


@pytest.mark.parametrize("dropper", ["reader", "learner", "wrapped learner"])
def test_python_counts_dropped_rows_whoever_drops_them(run, dropper):
    GAPS.to_csv("gaps.csv", index=False)
    data = read_data("gaps.csv", drop_incomplete=dropper == "reader")
    learner = partial(run_fci, drop_incomplete=dropper == "learner")
    if dropper == "wrapped learner":
        learner = lambda data: run_fci(data, drop_incomplete=True)  # noqa: E731
    saved = partial(evaluate, data, learner, name="mine", store=EvaluationFolder("run"))
    results = [saved(), read_evaluation("run")]
    as_version_1("run")
    if dropper != "reader":  # version 1 kept the learner's note, and nothing of the reader's
        results.append(read_evaluation("run"))
    for result in *results, saved(bootstrap=2):
        assert DROPPED in str(result)
        assert DROPPED in methods(result)
        assert (evaluation_record(result)["rows"], evaluation_record(result)["dropped_rows"]) == (
            400,
            600,
        )
        assert result.choice.fit
    assert "dropped" not in str(evaluate(DATA, run_fci))


@pytest.mark.parametrize("route", [{}, {"repair": True}, {"refine": True}])
@pytest.mark.parametrize("learner", [run_fci, lambda data: run_fci(data)])
def test_marks_that_the_data_decided_are_not_called_open(run, learner, route):
    result = evaluate(DATA, learner, knowledge=pe.Knowledge([["y"], ["x"]]), **route)
    page = page_of(result)
    assert result.without_knowledge.edges == run_fci(DATA).edges
    assert "leave open" not in page
    if result.best is None:  # a learner that never saw the knowledge, and no repair
        assert "does not obey the knowledge" in page
    else:
        assert "The data alone give x --> y, and the knowledge overrules them" in page
        assert "The knowledge overrules the data on" in str(result)


def test_a_collider_against_the_data_is_not_called_open(run):
    data = simulate_data(G("a --> x --> b"), 1000, seed=1)
    result = evaluate(data, run_fci, knowledge=pe.Knowledge([["a", "b"], ["x"]]))
    assert (result.influence.overruled, len(result.influence.oriented)) == ((), 2)
    assert "overrules the data, which alone give another class" in page_of(result)


@pytest.mark.parametrize(
    ("tiers", "text"),
    [
        ({"required": [("a", "x")]}, "settles marks on 1 edge that the data alone leave open"),
        ({"tiers": [["x"], ["y"]]}, "is the same without it"),
    ],
)
def test_knowledge_that_agrees(run, tiers, text):
    store = EvaluationFolder("run")
    saved = partial(evaluate, DATA, run_fci, knowledge=pe.Knowledge(**tiers), store=store)
    assert "overrules" not in str(saved())
    assert text in page_of(read_evaluation("run"))
    as_version_1("run")
    assert "was not recorded" in page_of(read_evaluation("run"))
    assert text in page_of(saved())


def test_a_fit_claims_only_what_it_tested(run):
    x, noise = np.random.default_rng(1).normal(size=(2, 500))
    x, noise = np.concatenate([x, -x]), np.tile(noise, 2)
    result = evaluate(pd.DataFrame({"x": x, "y": x**2 + noise}), run_fci)
    assert not result.best.edges
    for text in str(result), page_of(result):
        assert "fits the data" not in text
        assert "a curved relation can go unseen" in text


def test_frequencies_come_with_what_they_do_not_show(run):
    result = evaluate(DATA, run_fci, bootstrap=2)
    for text in str(result), page_of(result):
        assert "not the chance that an edge is right: FCI repeats its own errors" in text
    assert "Frequencies" not in str(evaluate(DATA, run_fci))


def test_probabilities_are_advised_only_where_they_can_be_had(run):
    DATA.to_csv("numbers.csv", index=False)
    DATA.map(lambda v: "red" if v < -1 else "blue" if v > 1 else "green").to_csv(
        "words.csv", index=False
    )
    assert "add --posterior" in run("evaluate numbers.csv").err
    assert "posterior" not in "".join(run("evaluate words.csv --test chisq --bootstrap 2")[1:])
