import json
from functools import partial
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.adapters import (
    EvaluationFolder,
    learner_named,
    read_evaluation,
    read_graph,
    run_fci,
    write_report,
)
from pag_equiv.adapters.cli import main
from pag_equiv.fitting import find_factors
from pag_equiv.fitting.factors.search import Run
from pag_equiv.pipeline import bootstrap, evaluate
from tests.fitting.factors.cases import DATA, TRUTH

pytestmark = pytest.mark.usefixtures("short_factor_search")
KNOWLEDGE = pe.Knowledge([["E"], ["Y"]])


def test_it_selects_the_pag_of_the_factors_found_from_the_learners_graph():
    result = evaluate(DATA, run_fci, factors=True, truth=TRUTH, bootstrap=1)
    assert result.factors.graph == find_factors(DATA, start=result.learned).graph
    assert result.best == pe.to_pag(TRUTH) == learner_named("fci+factors")(DATA)
    assert result.choice.fit.df == result.factors.fit.df > result.choice.doubts.tested
    assert (result.choice.origin, result.choice.scored.score["shd"]) == ("factors", 0)
    [rows] = bootstrap(DATA, learner_named("fci+factors"), 1, seed=0)
    assert result.graphs == (rows,)
    # The factor's line stands in place of the edges among its children.
    assert "\nF1  " in str(result)
    assert "A o-o B" not in str(result)


def test_it_resumes_by_run_and_is_read_back_whole(tmp_path, monkeypatch):
    ran, met = [], Run.met

    def counted(self, starts, earlier):
        ran.append(len(earlier))
        if len(ran) == 3:
            raise KeyboardInterrupt
        return met(self, starts, earlier)

    run = partial(evaluate, DATA, run_fci, factors=True, knowledge=KNOWLEDGE, model="gaussian")
    whole, folder = run(), EvaluationFolder(tmp_path)
    monkeypatch.setattr(Run, "met", counted)
    with pytest.raises(KeyboardInterrupt):
        run(store=folder)
    assert "The search for factors has not finished" in str(read_evaluation(tmp_path))
    for other in run(store=folder), run(store=folder), read_evaluation(tmp_path):
        assert (str(other), other.best) == (str(whole), whole.best)
        assert other.factors.fit.coefficients.equals(whole.factors.fit.coefficients)
    assert ran == [0, 1, 2, *range(2, len(ran) - 1)]
    assert read_graph(tmp_path / "factors.json") == whole.factors.graph
    with pytest.raises(pe.PagEquivError, match="effort 1, not 2"):
        run(store=folder, effort=2)


def test_knowledge_that_the_tests_contradict_is_reported():
    with pytest.warns(pe.Note, match="The data and the knowledge disagree"):
        result = evaluate(
            DATA, run_fci, factors=True, knowledge=pe.Knowledge(required=[("X", "Y")])
        )
    assert result.conflicts


def test_the_page_has_the_list_and_the_picture_and_names_stay_text(tmp_path):
    result = evaluate(DATA.rename(columns={"A": "<b>A"}), run_fci, factors=True)
    write_report(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert ("<b>A" in page, "&lt;b&gt;A" in page) == (False, True)
    assert page.index("The factors") < page.index("The graph with its factors") < page.index("<img")
    assert "simulated annealing" in page


def test_from_the_command_to_lavaan_and_back_to_a_fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    DATA.assign(F1=0).to_csv("data.csv", index=False)

    def printed(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    found = json.loads(printed("evaluate data.csv --drop F1 --factors --out run --json"))["factors"]
    assert set(found["loadings"]["Factor1"]) >= set("ABCDE")
    printed("convert run/factors.json -o model.lav")
    assert Path("model.lav").read_text().startswith("Factor1 =~ A + B + C + D + E")
    [drawn] = json.loads(printed("fit model.lav data.csv --as-drawn --json"))["graphs"]
    assert drawn["fit"]["deviance"] == pytest.approx(found["fit"]["deviance"], abs=1e-4)
    assert "standardised" in printed("fit model.lav data.csv --as-drawn --repair")
