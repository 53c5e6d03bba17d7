"""The page of a posterior, and the methods paragraph."""

import html
import json
import re
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import pytest
from matplotlib.patches import PathPatch
from scipy import stats

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, draw_graph, read_data, run_fci, write_report
from pag_equiv.adapters.views.flags import without_cures
from pag_equiv.adapters.views.pictures.posterior_charts import draw_causes, draw_effect
from pag_equiv.adapters.views.reports.any_result import page_of
from pag_equiv.adapters.views.reports.evaluation_page import of_evaluation
from pag_equiv.adapters.views.reports.graph_sections import graph_sections
from pag_equiv.fitting import FactorModel, fit
from pag_equiv.fitting.assumptions import Check
from pag_equiv.fitting.probabilities.factor_chances import FactorChance
from pag_equiv.fitting.probabilities.posterior_result import cause_probabilities
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import simulate_data
from pag_equiv.text.methods import REFERENCES, methods, references_in
from tests.adapters.drawings import NAME, keys, shapes
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.Note")
DATA = simulate_data(G("a --> x <-- b; x --> y"), 400, seed=1)
GAPS = DATA.assign(a=DATA["a"][10:], y=DATA["y"][:350])
# Classes in which x has an effect on y, may have one, and has none.
CLASSES = tuple(
    pe.to_pag(G(text))
    for text in ("a --> x <-- b; x --> y", "a --> x --> y; b", "a --> x <-- y; b --> x")
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "run"


@pytest.fixture(scope="module")
def sampled(saved):
    return evaluate(DATA, run_fci, posterior=True, store=EvaluationFolder(saved))


@pytest.fixture
def weighed(sampled):
    """Set the probabilities by hand, so that no test depends on the draws."""

    def weighed(**changes):
        passed = tuple(Check(check.name, "passed", ()) for check in sampled.posterior.checks)
        fixed = {"graphs": CLASSES, "counts": (60, 30, 10), "best": CLASSES[0], "checks": passed}
        fixed |= {"error": 0.01, "power": 1.0, "diagnostics": None}
        posterior = replace(sampled.posterior, **fixed | changes)
        choice = sampled.choice._replace(graph=posterior.best)
        settings = replace(sampled.settings, knowledge=posterior.knowledge)
        return replace(sampled, posterior=posterior, choice=choice, settings=settings)

    return weighed


def sections(result, effect=None):
    return {section.title: section for section in page_of(result, effect).sections}


def text_in(path):
    return html.unescape(re.sub("<[^>]*>", "", Path(path).read_text("utf-8")))


def test_the_page_leads_with_the_effect_and_has_the_checks_in_place_of_a_fit(weighed):
    found = sections(weighed(), ("x", "y"))
    assert list(found) == [
        "The effect of x on y",
        "The selected graph",
        "The probability of each edge",
        "The check of the assumptions",
        "Which variable causes which",
        "The most probable classes",
        "Methods",
    ]
    assert [row[:2] for row in found["The effect of x on y"].tables[0].rows] == [
        ("no effect", "0.10"),
        ("identified by adjustment", "0.60"),
        ("unknown", "0.30"),
    ]
    assert found["The most probable classes"].tables[0].rows == [
        ("a, x", "o->", "o-o", "o->"),
        ("b, x", "o->", "none", "o->"),
        ("x, y", "-->", "o-o", "<-o"),
    ]
    assert not page_of(weighed()).cautions


def test_sections_with_nothing_to_say_are_left_out(weighed):
    empty = pe.to_pag(G("a; b; x; y"))
    found = sections(weighed(graphs=(empty,), counts=(100,), best=empty))
    assert list(found) == ["The selected graph", "The check of the assumptions", "Methods"]
    assert "The most probable classes" not in sections(weighed(counts=(1, 1, 1)))
    steady = evaluate(DATA, lambda _: CLASSES[0], bootstrap=2, repair=True)
    assert not [title for title in sections(steady) if "doubt" in title or "repair" in title]


@pytest.mark.parametrize(
    ("step", "title"), [("repair", "What repair changed"), ("refine", "What refining changed")]
)
def test_a_step_that_changed_the_graph_has_its_section(step, title):
    invalid = G("a o-> x; x o-o y; b")
    assert title in sections(evaluate(DATA, lambda _: invalid, **{step: True}))


def test_edges_are_drawn_by_the_probability_of_their_marks(weighed):
    posterior = weighed(counts=(45, 15, 40)).posterior
    figure = draw_graph(posterior.best, posterior=posterior)
    labels = {key.get_linewidth(): label for label, key in keys(figure).items()}
    drawn = sorted(labels[line.get_linewidth()] for line in shapes(figure.axes[0], PathPatch))
    assert drawn == [*["80% or more"] * 2, "an edge (80% or more), but marks in doubt", "under 50%"]
    with pytest.raises(pe.PagEquivError, match="only the graph has 'z'"):
        draw_graph(G("a --> z"), posterior=posterior)


def test_the_plot_shows_each_set_s_own_interval(weighed):
    effect = weighed().posterior.effect("x", "y")
    axes = draw_effect(effect).axes[0]
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert labels == ["not adjusted", "no effect", "all answers"]
    line = stats.linregress(DATA["x"], DATA["y"])
    interval = stats.t.interval(0.95, len(DATA) - 2, line.slope, line.stderr)
    own, nil, mixed = (tuple(each.get_xdata()) for each in axes.lines[1::2])
    assert (own, nil, mixed) == (pytest.approx(interval), (0, 0), (effect.low, effect.high))


def test_an_effect_that_is_mostly_unknown_has_no_overall_estimate(weighed):
    found = sections(weighed(counts=(5, 85, 10)), ("x", "y"))
    section = found["The effect of x on y"]
    assert (section.picture, section.parts) == (None, ())
    assert "probability 0.05 together" in section.folded[0].text
    assert "mixture" not in found["Methods"].text


def test_a_cell_of_the_matrix_bounds_its_row_as_a_cause_of_its_column(weighed):
    [axes] = sections(weighed())["Which variable causes which"].picture().axes
    names = [label.get_text() for label in axes.get_yticklabels()]
    cells = {
        (names[round(text.get_position()[1])], names[text.get_position()[0]]): text.get_text()
        for text in axes.texts
    }
    assert cells["x", "y"] == ".60\N{EN DASH}.90"
    assert cells["y", "x"] == "0\N{EN DASH}.40"
    assert cells["a", "b"] == "0"


def test_names_in_charts_stay_text(weighed):
    posterior = weighed().posterior
    figure = draw_causes([NAME, "$x$", 1, "_y"], *cause_probabilities(posterior))
    assert figure.axes[0].get_yticklabels()[1].get_text() == "$x$"
    assert not figure.axes[0].get_yticklabels()[1].get_parse_math()


def test_a_failed_check_stands_at_the_top_and_in_the_methods(weighed):
    checks = Check("curvature", "failed", ("y", "x")), Check("heavy tails", "not checked", ())
    result = weighed(checks=checks, power=0.5, error=0.2, penalty=4.25)
    faults, sampling = page_of(result).cautions
    assert "curved relations (y, x)" in faults
    assert "did not converge" in sampling
    assert "0.20" in sampling
    text = methods(result)
    for part in "checked for curvature.", "power 0.5", "100 draws", "penalty of 4.2", "above the":
        assert part in text
    assert "flattens" not in methods(weighed())


def test_columns_that_the_checks_left_out_are_named(weighed):
    found = sections(weighed(unchecked=("a", "b")))
    for title in "The check of the assumptions", "Methods":
        assert "took a and b as categorical" in found[title].text


def test_a_randomised_cause_is_not_said_to_have_an_effect(weighed):
    empty = pe.to_pag(G("a; b; x; y"))
    trial = {"graphs": (empty,), "counts": (100,), "knowledge": pe.Knowledge(randomized="a")}
    page = page_of(weighed(best=empty, **trial), ("a", "b"))
    assert "probability" not in page.verdict + page.doubt
    assert "95% interval" in page.verdict
    assert "Since a was randomised" in page.sections[-1].text
    assert "Which variable causes which" not in [section.title for section in page.sections]


def test_the_methods_cite_what_was_run_and_no_more(sampled):
    def cited(*arguments):
        return {reference.partition(",")[0] for reference in references_in(methods(*arguments))}

    of_fci = {"Spirtes", "Zhang", "Zheng"}
    assert cited(evaluate(DATA, run_fci)) == of_fci
    assert cited(evaluate(DATA, lambda _: CLASSES[0])) == set()
    of_posterior = {"Hastings", "Madigan", "Richardson", "Schwarz", "Vehtari"}
    assert cited(sampled) - {"Hoff"} == of_fci | of_posterior
    assert cited(sampled, sampled.posterior.effect("x", "y")) - cited(sampled) == {"Perković"}
    assert "at most 3 variables, and with Possible-D-Sep bounded at depth 2" in methods(sampled)
    for citation, reference in REFERENCES.items():
        assert reference.startswith(citation.split()[0])
        assert f"({citation[-4:]})" in reference


@pytest.mark.parametrize(
    ("data", "test", "is_testwise", "is_modelled"),
    [(GAPS, "mv_fisherz", True, False), (GAPS, "copula", False, True), (DATA, "gcm", False, False)],
)
def test_the_methods_say_how_gaps_were_treated(data, test, is_testwise, is_modelled):
    text = methods(evaluate(data, partial(run_fci, test=test)))
    assert ("complete in its own" in text, "EM algorithm" in text) == (is_testwise, is_modelled)


@pytest.mark.parametrize("dropper", ["reader", "learner"])
def test_the_rows_left_out_come_with_the_columns_at_fault(run, dropper):
    GAPS.to_csv("gaps.csv", index=False)
    data = read_data("gaps.csv", drop_incomplete=dropper == "reader")
    found = sections(evaluate(data, partial(run_fci, drop_incomplete=dropper == "learner")))
    assert "60 of 400 (15.0%)" in found["The rows left out"].text
    assert found["The rows left out"].tables[0].rows == [("y", 50), ("a", 10)]
    assert "Missing values" not in found


def test_a_page_names_no_option_and_no_folder(run):
    Path("private").mkdir()
    DATA.assign(c=DATA["a"].round(2)).to_csv("private/data.csv", index=False)
    done = run("evaluate private/data.csv --bootstrap 2 --report out.html")
    page = text_in("out.html").rpartition("}")[2]
    assert "--posterior" in done.out
    for fact in "From data.csv", "FCI repeats its own errors", "nearly determine":
        assert fact in text_in("out.html")
    assert "private" not in text_in("out.html")
    assert not re.search(r"--[a-z]|[a-z]=", page)


@pytest.mark.parametrize(
    ("message", "left"),
    [
        ("It is invalid. Pass repair=True.", "It is invalid."),
        ("Odd. Leave 'a. b' out with data.drop(columns=[...]). It is rare.", "Odd. It is rare."),
        ("Odd. The column 'a. test=1' is 0.5.", "Odd. The column 'a. test=1' is 0.5."),
        ("Odd. Name it with --covariates.", "Odd."),
    ],
)
def test_only_the_sentences_with_a_cure_are_left_out(message, left):
    assert without_cures(message) == left


@pytest.mark.parametrize(
    ("counts", "answer", "doubts"),
    [
        ((60, 30, 10), "One more unit of x changes y by", ["0.10 there is no", "do not rely"]),
        ((99, 1, 0), "One more unit of x changes y by", ["<0.01 there is no", "0.01, no adjust"]),
        ((20, 10, 70), "x probably has no effect on y", ["0.70", "If there is an effect"]),
        ((5, 85, 10), "These data do not settle the effect of x on y", ["0.85", "association"]),
    ],
)
def test_the_headline_gives_the_answer_and_then_the_doubt(weighed, counts, answer, doubts):
    result = weighed(counts=counts)
    page, effect = page_of(result, ("x", "y")), result.posterior.effect("x", "y")
    assert page.verdict.startswith(answer)
    assert (f"by {effect.estimate:.3g} (95%" in page.verdict) == answer.startswith("One")
    assert all(doubt in page.doubt for doubt in doubts)


def test_an_effect_s_cautions_stand_at_the_top(weighed):
    result = weighed()
    effect = replace(result.posterior.effect("x", "y"), cautions=("It bends.",))
    page = of_evaluation(result, effect)
    assert ("cautions" in page.verdict, page.cautions) == (True, ["It bends."])


def drawn(section):
    return section.picture.args[0]


def test_of_a_dense_graph_only_the_likely_edges_are_drawn(weighed):
    pairs = list(combinations("abxycdef", 2))
    full, part = (
        pe.MixedGraph([(a, "o-o", b) for a, b in each], nodes=list("abxycdef"))
        for each in (pairs, pairs[:7])
    )
    result = weighed(graphs=(full, part), counts=(60, 40), best=full)
    [section] = graph_sections(result)
    assert (section.title, drawn(section).edges) == ("The likely edges", part.edges)
    assert "all 28 edges" in section.text


def test_factors_are_drawn_in_place_of_the_edges_that_they_explain(weighed):
    truth = G("a <-- U --> b; U --> x; x --> y", latent=["U"])
    pag = pe.to_pag(truth)
    model = FactorModel(truth, fit(truth, simulate_data(truth, 500, seed=1), as_drawn=True), pag)
    chances = tuple(FactorChance("U", column, 0.7) for column in (None, "a", "b", "x"))
    result = weighed(graphs=(pag,), counts=(100,), best=pag, factors=model, factor_chances=chances)
    picture, loadings, whole = graph_sections(result)
    assert str(drawn(picture)) == f"U --> a; U --> b; U --> x; x {pag.edge('x', 'y')} y"
    assert "latent" in keys(picture.picture())
    assert (loadings.tables[0].rows[0][:2], drawn(whole)) == (("U", "0.70"), pag)
    page = page_of(result)
    assert "1 factor" in page.verdict
    assert "Factors with a probability of 0.8 or more: 0." in page.doubt
    assert "With probability 0.90, some hidden" in page_of(weighed(chance_of_a_factor=0.9)).doubt


def test_the_command_shows_a_saved_posterior_s_effect(run, sampled, saved):
    assert run(f"report {saved} --effect x,y -o out.html").code == 0
    assert page_of(sampled, ("x", "y")).verdict in text_in("out.html")
    assert "Did you mean 'y'?" in run(f"report {saved} --effect x,Y -o no.html").err
    assert "as in X,Y" in run(f"report {saved} --effect x,x -o no.html").err
    evaluate(DATA, run_fci, store=EvaluationFolder("plain"))
    assert "needs a posterior" in run("report plain --effect x,y -o no.html").err
    assert not Path("no.html").exists()


def test_evaluate_checks_the_effect_first_and_then_shows_it(run):
    DATA.rename(columns={"x": NAME}).to_csv("data.csv", index=False)
    command = "evaluate data.csv --posterior --report out.html --out run --effect"
    assert "no node" in run(f"{command} a,z").err
    assert "Add --posterior." in run("evaluate data.csv --effect a,y").err
    assert not Path("run").exists()
    assert run(f"{command} a,y").code == 0
    page = Path("out.html").read_text("utf-8")
    assert "<h2>The effect of a on y</h2>" in page
    assert "<b>" not in page


def test_evaluate_prints_the_effect_without_a_page(run):
    DATA.to_csv("data.csv", index=False)
    command = "evaluate data.csv --posterior --out run --effect x,y"
    assert "The effect of x on y, over all classes:" in run(command).out
    effect = json.loads(run(f"{command} --json").out)["effect"]
    assert (effect["x"], effect["y"], effect["identified"] > 0.8) == ("x", "y", True)


@pytest.mark.parametrize(
    ("flag", "order", "sign"),
    [("", "'drug' is 0, 'placebo' is 1", 1), ("--ordered x=placebo,drug", "'placebo' is 0", -1)],
)
def test_an_effect_of_words_says_which_way_they_run(run, flag, order, sign):
    table = DATA.assign(x=(DATA["x"] > 0).map({False: "drug", True: "placebo"}))
    table.assign(y=(DATA["x"] > 0) + DATA["y"].to_numpy()[::-1] / 4).to_csv("data.csv", index=False)
    out = run(f"evaluate data.csv {flag} --posterior --effect x,y --out run").out
    assert float(re.search(r"changes y by (\S+)", out)[1]) == pytest.approx(sign, abs=0.15)
    assert run("report run --effect x,y -o out.html").code == 0
    page = html.unescape(Path("out.html").read_text("utf-8"))
    assert all(f"In x, {order}" in text for text in (out, page, run("adjust run x y").out))


def test_a_randomised_cause_gets_its_estimate_even_with_no_path(run):
    DATA.to_csv("data.csv", index=False)
    Path("trial.txt").write_text("randomized: a")
    out = run("evaluate data.csv --posterior --knowledge trial.txt --effect a,b").out
    printed = float(re.search(r"a was randomised.* changes b by (\S+)", out)[1])
    assert printed == pytest.approx(stats.linregress(DATA["a"], DATA["b"]).slope, rel=0.01)


@pytest.mark.parametrize(
    ("effect", "message"),
    [("xy", "a cause and an outcome"), (("x",), "a cause and an outcome"), (("x", "z"), "no node")],
)
def test_a_bad_effect_is_explained(sampled, tmp_path, effect, message):
    with pytest.raises(pe.PagEquivError, match=message):
        write_report(sampled, tmp_path / "out.html", effect=effect)


def test_an_effect_needs_a_posterior(tmp_path):
    for result in evaluate(DATA, run_fci), pe.Ensemble(CLASSES):
        with pytest.raises(pe.PagEquivError, match="evaluation"):
            write_report(result, tmp_path / "out.html", effect=("x", "y"))
