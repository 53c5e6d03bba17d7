"""Knowledge, repair, refinement and levels, and the graph to believe that they end in."""

from functools import partial

import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, read_evaluation, read_graph, run_fci
from pag_equiv.fitting import fit
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import simulate_data
from pag_equiv.text.evaluations import of_evaluation
from tests.helpers import G, correlated

TRUTH = G("A --> B <-- C; B --> D --> E")
DATA = simulate_data(TRUTH, 400, seed=1)
ILLEGAL = G("A o-> B o-o C; B --> D --> E")
SPARSE = G("A --> B <-- C; B --> D; E")
TIERS = pe.Knowledge([["A", "C"], ["B"], ["D", "E"]], required=[("A", "B")])


def illegal(data):
    return ILLEGAL


def test_nothing_is_repaired_unasked():
    result = evaluate(DATA, illegal)
    assert (result.learned, result.best, result.median) == (ILLEGAL, None, None)
    assert "repair=True" in str(result)


def test_repair_says_how_many_graphs_changed_and_by_how_much():
    result = evaluate(DATA, illegal, bootstrap=3, repair=True)
    assert result.learned == result.best == pe.repair(ILLEGAL)
    assert (len(result.repairs), result.repair_sizes) == (1, (1, 1, 1))
    assert "Repair changed 3 of 3 resamples, by 1.0 edges" in str(result)


def learning(on_all_rows, on_resamples):
    return lambda data: on_resamples if data.duplicated().any() else on_all_rows


@pytest.mark.parametrize(
    ("on_all_rows", "on_resamples", "origin", "why"),
    [
        (TRUTH, SPARSE, "all rows", "better BIC than the median"),
        (SPARSE, TRUTH, "median", "better BIC than the graph learned"),
        (TRUTH, TRUTH, "all rows", "It is also the median"),
        (ILLEGAL, TRUTH, "median", "nearest to them all. The graph from all rows is invalid.\n"),
    ],
)
def test_bic_chooses_between_all_rows_and_the_median(on_all_rows, on_resamples, origin, why):
    result = evaluate(DATA, learning(on_all_rows, on_resamples), bootstrap=3)
    assert (result.best, result.choice.origin) == (pe.to_pag(TRUTH), origin)
    assert result.choice.fit.bic == fit(TRUTH, DATA).bic
    assert why in str(result)


def test_without_a_fit_the_graph_from_all_rows_is_believed():
    def counting(data, test="chisq"):
        return TRUTH if len(data) == 300 else SPARSE

    result = evaluate(simulate_data(TRUTH, 300, seed=1, categories=2), counting, bootstrap=3)
    assert (result.best, result.median) == (pe.to_pag(TRUTH), pe.to_pag(SPARSE))
    assert (result.choice.fit, result.choice.doubts.test) == (None, "chisq")


def test_a_bad_fit_is_said_plainly_with_the_claims_at_fault():
    text = of_evaluation(evaluate(DATA, learning(SPARSE, G("A; B; C; D; E")), bootstrap=2))
    assert "Even the best class that was found fits badly" in text
    assert "- D ⊥ E (" in text


@pytest.mark.parametrize("learner", [run_fci, illegal, correlated])
def test_with_knowledge_and_repair_every_graph_is_legal_and_obeys(learner):
    result = evaluate(DATA, learner, knowledge=TIERS, repair=True, bootstrap=4)
    for graph in result.best, result.median, result.learned, *result.graphs:
        assert pe.restrict(graph, TIERS) == graph


def test_knowledge_that_the_learner_holds_is_the_evaluation_s(tmp_path):
    store = EvaluationFolder(tmp_path)
    one = evaluate(DATA, partial(run_fci, background_knowledge=TIERS), truth=TRUTH, store=store)
    assert evaluate(DATA, run_fci, knowledge=TIERS, store=store).best == one.best
    assert (one.score["shd"], list(map(str, one.choice.from_knowledge))) == (
        0,
        ["A o-> B becomes A --> B"],
    )
    with pytest.raises(pe.PagEquivError, match="other settings: knowledge"):
        evaluate(DATA, run_fci, store=store)


def test_refining_mends_each_run():
    result = evaluate(DATA, lambda data: G("A; B; C; D; E"), refine=True, bootstrap=2)
    assert {result.learned, *result.graphs} == {pe.to_pag(TRUTH)}
    assert (len(result.refinements), result.choice.by_bic) == (4, False)
    assert "is the graph refined on all rows" in str(result)
    with pytest.raises(pe.PagEquivError, match="Refining needs"):
        evaluate(DATA.assign(A="x"), illegal, refine=True)


def test_levels_are_grouped_and_ranked_and_the_best_is_resampled():
    graphs = {0.1: ILLEGAL, 0.2: G("A; B; C; D; E"), 0.3: TRUTH, 0.4: pe.to_pag(TRUTH)}
    result = evaluate(
        DATA, lambda data, alpha: graphs[alpha], options={"alpha": graphs}, bootstrap=2
    )
    ranked = [(level.options["alpha"], level.group, level.is_legal) for level in result.levels]
    assert ranked == [(0.3, 1, True), (0.4, 1, True), (0.2, 2, True), (0.1, 3, False)]
    assert (result.settings["alpha"], result.graphs) == (0.3, (TRUTH, TRUTH))


@pytest.mark.filterwarnings("ignore:The data and the knowledge disagree")
def test_all_of_it_is_saved(tmp_path):
    options = {"knowledge": TIERS, "repair": True, "refine": True, "truth": TRUTH, "bootstrap": 2}
    result = evaluate(
        DATA[:80],
        run_fci,
        options={"alpha": [0.001, 0.5]},
        store=EvaluationFolder(tmp_path),
        **options,
    )
    assert of_evaluation(read_evaluation(tmp_path)) == of_evaluation(result)
    assert read_graph(tmp_path / "best.json") == result.best
