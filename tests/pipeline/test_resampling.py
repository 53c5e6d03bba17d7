"""Resamples do not invent edges, and a saved evaluation keeps its scheme."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, read_evaluation, run_fci
from pag_equiv.data.independence import TESTS
from pag_equiv.pipeline import bootstrap, evaluate
from pag_equiv.pipeline.resampling import resample
from pag_equiv.text.methods import methods

FORMATS = Path(__file__).parents[1] / "data/formats"
CHISQ = partial(run_fci, test="chisq")


def categories(rows=1000, columns="abcdef"):
    levels = np.random.default_rng(0).choice(list("vwxyz"), size=(rows, len(columns)))
    return pd.DataFrame(levels, columns=list(columns))


def empty(data):
    return pe.MixedGraph(nodes=data.columns)


@pytest.mark.parametrize("test", [test for test in TESTS if test != "fastkci"])
def test_pure_noise_has_no_firm_edge(test):
    if test in ("chisq", "gsq", "mixed"):
        data = categories()
    else:
        data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("abc"))
    result = evaluate(data, partial(run_fci, test=test), bootstrap=20)
    pairs = len(data.columns) * (len(data.columns) - 1) / 2
    assert result.best == result.learned
    assert len(result.best.edges) <= 0.15 * pairs  # each test is at level 0.05
    assert not [row for row in result.choice.stability if row.adjacent >= 0.8]
    assert np.mean([len(graph.edges) for graph in result.graphs]) < 0.25 * pairs
    is_subsampled = test not in ("fisherz", "mv_fisherz", "copula")
    assert ("without replacement" in str(result)) == is_subsampled
    assert ("without replacement" in methods(result)) == is_subsampled


@pytest.mark.slow
def test_pure_noise_has_no_firm_edge_by_fastkci():
    """Each of its tests takes seconds, so this has one pair."""
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)))
    result = evaluate(data, partial(run_fci, test="fastkci"), bootstrap=10)
    assert (result.settings.resampling, result.best.edges) == ("subsample", ())
    assert not [row for row in result.choice.stability if row.adjacent >= 0.8]


def test_a_subsample_is_half_of_the_rows_once_each():
    data = pd.DataFrame({"row": range(11)})
    drawn = [tuple(resample(data, 3, number, "subsample")["row"]) for number in range(30)]
    assert {(len(rows), len(set(rows))) for rows in drawn} == {(5, 5)}
    assert {row for rows in drawn for row in rows} == set(range(11))


def test_a_bootstrap_with_such_a_test_gets_a_note():
    data = categories()
    with pytest.warns(pe.Note, match="makes the test chisq reject true independences"):
        result = evaluate(data, CHISQ, bootstrap=5, resampling="bootstrap")
    with pytest.warns(pe.Note, match="Pass resampling='subsample'"):
        assert bootstrap(data, CHISQ, 5, seed=0) == list(result.graphs)
    assert len(result.median.edges) > len(result.best.edges) + 3
    halves = bootstrap(data, CHISQ, 5, seed=0, resampling="subsample")
    assert halves == list(evaluate(data, CHISQ, bootstrap=5).graphs)


def test_the_scheme_follows_each_way_to_give_a_test():
    def scheme(data, learner, **options):
        return evaluate(data, learner, **options).settings.resampling

    text = categories(300, "abc")
    numbers = text.map(ord) + np.random.default_rng(0).random((300, 3))
    assert scheme(numbers, run_fci, options={"test": ["fisherz", "mixed"]}) == "subsample"
    assert scheme(numbers, run_fci, resampling="subsample") == "subsample"
    assert scheme(numbers, empty) == "bootstrap"
    assert scheme(text, empty) == scheme(text.astype("category"), empty) == "subsample"
    with pytest.raises(pe.PagEquivError, match="resampling must be"):
        scheme(numbers, empty, resampling="half")


@pytest.mark.filterwarnings("ignore:.*It was begun with")
def test_a_released_folder_goes_on_as_a_bootstrap_and_gets_the_note(tmp_path):
    folder = shutil.copytree(FORMATS / "evaluation-1-chisq", tmp_path / "run")
    data, stored = categories(200, "abcd"), read_evaluation(folder)
    assert "repeats rows" in stored.notes[0]
    assert stored.best == stored.learned != stored.median
    with pytest.raises(pe.PagEquivError, match="resampling 'bootstrap', not 'subsample'"):
        evaluate(data, CHISQ, resampling="subsample", store=EvaluationFolder(folder))
    with pytest.warns(pe.Note, match="repeats rows"):
        longer = evaluate(data, CHISQ, bootstrap=5, store=EvaluationFolder(folder))
    with pytest.warns(pe.Note, match="repeats rows"):
        assert list(longer.graphs) == bootstrap(data, CHISQ, 5, seed=0)
    assert longer.graphs[:3] == stored.graphs
    saved = json.loads((folder / "settings.json").read_text())
    assert (saved["version"], saved["resampling"]) == (3, "bootstrap")
    assert read_evaluation(folder).notes == stored.notes


def test_a_folder_keeps_a_scheme_once_it_has_begun(tmp_path):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)))
    saved = partial(evaluate, data, empty, store=EvaluationFolder(tmp_path))
    assert saved().settings.resampling == "bootstrap"
    saved(bootstrap=2, resampling="subsample")
    assert saved(bootstrap=3).settings.resampling == "subsample"
