import re
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv import progress
from pag_equiv.adapters import run_fci
from pag_equiv.pipeline import bootstrap, evaluate
from pag_equiv.simulation import simulate_data
from pag_equiv.text.methods import methods
from tests.helpers import G, correlated
from tests.pipeline.cases import DATA, TRUTH


def test_it_gives_what_its_parts_give():
    result = evaluate(DATA, correlated, truth=TRUTH, bootstrap=12, seed=3)
    classes = pe.deduplicate(bootstrap(DATA, correlated, 12, seed=3))
    assert (result.learned, result.ensemble.classes) == (correlated(DATA), classes)
    assert len(classes) > 1
    assert result.score["shd"] == pe.score(result.learned, TRUTH)["shd"]
    assert [s["shd"] for s in result.class_scores] == [
        pe.score(c.pag, TRUTH)["shd"] for c in classes
    ]


def test_without_resamples_the_ensemble_is_the_one_graph():
    result = evaluate(DATA, correlated)
    assert (result.score, result.ensemble.size, result.resamples) == (None, 1, ())


def test_it_prints_its_verdict_and_shows_names_as_text():
    result = evaluate(DATA.rename(columns={"A": "<b>"}), correlated, bootstrap=3)
    assert "3 resamples gave" in str(result)
    assert "<table" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_the_settings_hold_what_a_methods_section_needs():
    settings = evaluate(DATA, partial(run_fci, alpha=np.float64(0.01).item()), seed=4).settings
    assert [settings[k] for k in ("test", "alpha", "depth", "seed")] == ["fisherz", 0.01, -1, 4]
    assert settings.versions["pag-equiv"] == pe.__version__
    assert settings.versions["causal-learn"][0].isdigit()


def test_the_digest_follows_the_values_and_names_alone():
    def digest(data):
        return evaluate(data, lambda d: pe.MixedGraph(nodes=d)).settings.digest

    table = pd.DataFrame({"A": [0, 1, 2], "B": ["x", "y", None]})
    assert digest(table) == digest(table.astype({"A": float, "B": "category"}).set_axis([7, 8, 9]))
    others = table[::-1], table.replace("y", "z"), table.replace(2, 3), table.add_suffix("!")
    assert len({digest(table), *map(digest, others)}) == 5


def test_a_resample_on_which_the_learner_fails_is_counted_and_the_others_stand():
    data = simulate_data(TRUTH, 300, seed=1).assign(rare=[1] + [0] * 299)
    with pytest.warns(pe.Note, match="'rare' take at most 10 values"):
        result = evaluate(data, run_fci, bootstrap=12)
    failed = [failure.resample for failure in result.failures]
    assert failed
    assert sorted([*failed, *result.resamples]) == list(range(1, 13))
    assert "'rare'" in result.failures[0].cause
    assert f"shares of the {12 - len(failed)} that gave a graph" in str(result)
    assert sum(group.frequency for group in result.ensemble.classes) == pytest.approx(1)
    with pytest.raises(pe.PagEquivError, match=f"In resample {failed[0]}: "):
        bootstrap(data, run_fci, 12, seed=0)


def test_it_is_an_error_if_every_resample_fails():
    def hates_repeats(data):
        if data.duplicated().any():
            raise KeyError("twice")
        return correlated(data)

    with pytest.raises(pe.PagEquivError, match=r"every resample\. 3 resamples failed: KeyError"):
        evaluate(DATA, hates_repeats, bootstrap=3)


def test_a_learner_s_note_is_given_once():
    def noting(data):
        warnings.warn("Odd.", pe.Note, stacklevel=1)
        return correlated(data)

    with pytest.warns(pe.Note) as caught:
        assert evaluate(DATA, noting, bootstrap=3).notes == ("Odd.",)
    assert len(caught) == 1


def test_a_learner_cannot_spoil_the_table():
    def spoils(data):
        graph, data["A"] = correlated(data), 0
        return graph

    table = DATA.copy()
    evaluate(table, spoils)
    assert table.equals(DATA)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"learner": "fci"}, "must be a function"),
        ({"learner": lambda data: G("X --> Y")}, "only the table has 'A'"),
        ({"store": "run"}, "EvaluationFolder"),
        ({"bootstrap": -1}, "bootstrap must be"),
        ({"truth": G("A --> B"), "source": "my.csv"}, "^my.csv: The observed nodes differ"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((pe.PagEquivError, TypeError), match=message):
        evaluate(DATA, **{"learner": correlated} | options)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_slow_resample_shows_signs_of_life(monkeypatch, capsys, jobs):
    def slow(data, pds_depth=-1):
        time.sleep(0.5)
        return pe.MixedGraph(nodes=data.columns)

    monkeypatch.setattr(progress, "SECONDS_TO_HEARTBEAT", 0.05)
    evaluate(DATA, slow, bootstrap=1, jobs=jobs, progress=True)
    assert re.search(
        r"0/1 .*still running after \d+ s; a small --pds-depth", capsys.readouterr().err
    )


def test_the_methods_state_a_bound_on_possible_d_sep():
    assert "Possible-D-Sep" not in methods(evaluate(DATA, run_fci))
    assert "Sep bounded at depth 2" in methods(evaluate(DATA, partial(run_fci, pds_depth=2)))
