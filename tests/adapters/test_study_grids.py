"""A study's sources of data, its free grid, and what a saved one may gain."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import (
    FileNote,
    learner_named,
    read_network,
    read_study,
    run_fci,
    run_study,
    study_graphs,
)
from pag_equiv.simulation import random_dag, simulate_data, summarize_study
from tests.adapters.small_study import GRID, assert_same
from tests.helpers import G, correlated

ROOT = Path(__file__).parents[2]
FORMATS, GARDEN = ROOT / "tests/data/formats", read_network(ROOT / "examples/data/garden.bif")
CHAIN = G("A --> B --> C")
TABLE = simulate_data(CHAIN, 100, seed=0)
study = partial(run_study, samples=30, repeats=2, seed=0)


class Spy:
    """A learner that keeps its tables and its options."""

    def __init__(self):
        self.tables, self.levels = [], []

    def __call__(self, data, level=0.3):
        self.tables.append(data)
        self.levels.append(level)
        return pe.MixedGraph(nodes=data.columns)


def own_generator(samples, seed, size=3, shift=0):
    truth = random_dag(size, 2, latents=1, seed=seed)
    return truth, simulate_data(truth, samples, seed=seed) + shift


def test_any_setting_takes_a_list_and_gives_the_data_that_it_gives_alone():
    grid = {"children": [2, "any"], "weights": [(0.1, 0.7), "dao"], "categories": [None, 2]}
    results = study({"spy": (spy := Spy())}, nodes=5, latents=1, repeats=1, **grid)
    assert list(results)[:7] == ["nodes", "latents", "samples", *grid, "learner"]
    assert (results["case"].nunique(), set(results["weights"])) == (8, {"0.1 to 0.7", "dao"})
    [row] = study(
        {"spy": (alone := Spy())}, nodes=5, latents=1, repeats=1, children="any", weights="dao"
    ).to_dict("records")
    assert (results["case"][6], spy.tables[6].equals(alone.tables[0])) == (row["case"], True)
    truth = random_dag(5, 6, latents=1, children="any", seed=row["seed"])
    assert alone.tables[0].equals(simulate_data(truth, 30, seed=row["seed"], weights="dao"))
    assert len(summarize_study(results)) == 8


def test_parents_and_selection_nodes_keep_their_directed_edges():
    results = study(correlated, nodes=6, latents=1, parents=2, selections=1, bidirected=1)
    truth = study_graphs(results.iloc[0])[1]
    assert (truth.latent, truth.selection) == ({"L1"}, {"S1"})
    assert [token for _, token, b in truth.edges if b in ("L1", "S1")] == ["-->"] * 4


def test_a_learner_is_not_run_again_for_another_s_option():
    calls = []

    def plain(data):
        calls.append(1)
        return correlated(data)

    learners = {"spy": (spy := Spy()), "plain": plain}
    shared = study(learners, nodes=4, options={"level": [0.1, 0.2]})
    assert (len(calls), spy.levels) == (2, [0.1, 0.2] * 2)
    assert list(shared["learner"]) == ["spy", "plain"] * 4
    own = study(learners, nodes=4, options={"spy": {"level": [0.1, 0.2]}})
    assert list(own["learner"]) == ["spy", "spy", "plain"] * 2
    assert own["level"][:3].fillna(0).tolist() == [0.1, 0.2, 0]
    assert list(summarize_study(own)["baseline"]) == ["", "", "spy, level 0.1"]


def test_a_saved_study_gains_settings_options_and_measures(tmp_path):
    spy = Spy()
    saved = partial(study, {"spy": spy}, nodes=4, latents=1, out=tmp_path / "r.csv")
    first = saved()
    wider = {"samples": [30, 60], "noise": ["uniform", "gaussian"], "options": {"level": [0.3, 1]}}
    results = saved(**wider)
    assert len(spy.tables) == len(results) == 16
    kept = results.query("samples == 30 and noise == 'gaussian' and level == 0.3")
    assert list(kept["seconds"]) == list(first["seconds"])
    extended = saved(**wider, extended=True)
    assert len(spy.tables) == 16
    pd.testing.assert_frame_equal(read_study(tmp_path / "r.csv"), extended)
    assert_same(extended, study({"spy": spy}, nodes=4, latents=1, **wider, extended=True))
    with pytest.raises(pe.PagEquivError, match=r"noise \['uniform', 'gaussian'\], not 'uniform'"):
        saved(**wider | {"noise": "uniform"})


def test_a_released_study_gains_a_sample_size_and_keeps_its_rows(tmp_path):
    out = shutil.copy(FORMATS / "study-1.csv", tmp_path)
    stored, wider = read_study(out), GRID | {"samples": [50, 70], "repeats": 1, "extended": True}
    results = run_study(correlated, **wider, out=out)
    assert list(results.query("samples == 50")["seconds"]) == list(stored["seconds"])
    assert_same(results, run_study(correlated, **wider))


def test_an_invalid_cpdag_of_a_released_study_is_scored_again(tmp_path):
    def ring(data):
        names = list(data.columns)
        edges = [(a, "---", b) for a, b in zip(names, names[1:] + names[:1], strict=True)]
        return pe.MixedGraph(edges, kind="cpdag")

    out = shutil.copy(FORMATS / "study-2-cpdag.csv", tmp_path)
    design = {"truth": G("A --> B --> C --> D --> E --> F"), "repeats": 2}
    assert list(pd.read_csv(out)["shd"]) == [6]
    with pytest.warns(FileNote, match="In 1 run with an invalid CPDAG"):
        results = study({"ring": ring}, **design, out=out)
    assert list(results["shd"]) == list(pd.read_csv(out)["shd"]) == [1, 1]


def test_version_3_opens_and_resumes(tmp_path):
    out = shutil.copy(FORMATS / "study-3.csv", tmp_path)
    stored = read_study(out)
    learners = {"plain": correlated, "ensemble": lambda data: pe.Ensemble([correlated(data)])}
    design = {"truth": {"chain": CHAIN}, "weights": ["iscm", (0.1, 0.7)]}
    longer = study(learners, **design, options={"plain": {"level": [0.2, 0.4]}}, out=out)
    pd.testing.assert_frame_equal(longer[:6], stored)
    assert (stored["case"][0], stored["brier"][2]) == ("r1-a551e2d6d1ac", stored["shd"][2])


def test_a_simulator_s_grid_gives_the_columns(tmp_path):
    saved = partial(study, {"spy": (spy := Spy())}, simulate=own_generator, out=tmp_path / "r.csv")
    first = saved(grid={"size": [4, 3]})
    assert list(first)[:3] == ["size", "samples", "learner"]
    assert [table.shape for table in spy.tables] == [(30, 4), (30, 3)] * 2
    assert study_graphs(first.iloc[1])[1] == own_generator(30, first["seed"][1])[0]
    assert (len(saved(grid={"size": [3, 4, 5]})), len(spy.tables)) == (6, 6)
    with pytest.raises(pe.PagEquivError, match="other data than the simulator now gives"):
        saved(grid={"size": [3, 4, 5]}, simulate=partial(own_generator, shift=1))


def test_a_simulator_that_fails_later_gives_a_failed_row():
    first = study(correlated, simulate=own_generator)["seed"][0]
    results = study(correlated, simulate=lambda samples, seed: {first: (CHAIN, TABLE)}[seed])
    assert list(results["error"].str[:8]) == ["", "KeyError"]


def test_a_network_gives_its_own_data_and_hides_nodes_afresh():
    truths = {"garden": GARDEN, "chain": CHAIN}
    results = study({"spy": (spy := Spy())}, truth=truths, latents=1, repeats=8)
    assert list(results["dataset"][:2]) == list(truths)
    assert set(results["truth_latent"][::2]) == {"season", "wet"}
    whole = GARDEN.sample(30, seed=results["seed"][0])
    assert spy.tables[0].equals(whole[sorted(set(whole) - {results["truth_latent"][0]})])


def test_our_learners_take_a_column_that_is_constant_in_a_sample():
    table = TABLE.assign(A=1.0)
    results = study({"fci": run_fci, "own": lambda data: run_fci(data)}, truth=CHAIN, data=table)
    assert list(results["learned"][:2]) == ["B o-o C; A", ""]


def test_a_real_table_s_rows_are_sampled_and_its_content_is_a_setting(tmp_path):
    saved = partial(study, {"spy": (spy := Spy())}, truth=CHAIN, out=tmp_path / "r.csv")
    saved(data=TABLE)
    assert [len(table.drop_duplicates().merge(TABLE)) for table in spy.tables] == [30, 30]
    assert not spy.tables[0].equals(spy.tables[1])
    assert len(saved(data=TABLE[["C", "B", "A"]])) == len(spy.tables)
    with pytest.raises(pe.PagEquivError, match="other settings: truth"):
        saved(data=TABLE + 1)
    with pytest.warns(pe.Note, match="for this table alone"):
        saved(data=TABLE, samples=[30, 100])


def test_the_oracle_makes_no_error_of_a_test():
    learners = {"fci": run_fci, "oracle": learner_named("oracle")}
    results = study(learners, nodes=5, latents=1, samples=10, repeats=4)
    errors = results.groupby("learner")["shd"].sum()
    assert errors["oracle"] == 0 < errors["fci"]


def test_an_ensemble_is_scored_for_calibration():
    graphs = [G("A o-o B o-o C")] * 9 + [G("A o-o B; C")]
    results = study({"many": lambda _: pe.Ensemble(graphs), "one": correlated}, truth=CHAIN)
    assert json.loads(results["calibration_bins"][0])[-1] == [2, 1.9, 2]
    many, one = summarize_study(results).to_dict("records")
    assert (many["shd"], many["brier"], many["likely_recall"]) == (0, pytest.approx(0.01), 1)
    assert many["calibration_error"] == pytest.approx(0.05)
    assert np.isnan([one["brier"], one["calibration_error"]]).all()


def test_a_learner_s_hidden_nodes_come_back_from_its_row():
    learned = G("A <-- F --> B --> S <-- C", latent="F", selection="S")
    assert study_graphs(study(lambda _: learned, truth=CHAIN).iloc[0])[0] == learned


def test_cpu_time_leaves_out_waiting(monkeypatch):
    clock = iter(range(0, 1000, 5))
    monkeypatch.setattr("time.perf_counter", lambda: next(clock))
    [row] = study(correlated, nodes=3, repeats=1).to_dict("records")
    assert 0 < row["cpu_seconds"] < row["seconds"] == 5


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"simulate": lambda **_: (CHAIN, TABLE.rename(columns={"A": "a"}))}, "'a'.*nodes 'A'"),
        ({"simulate": lambda **_: (TABLE, CHAIN)}, "returned DataFrame and MixedGraph"),
        ({"simulate": lambda **_: (CHAIN, TABLE.sample(frac=1))}, "other data for the same seed"),
        ({"simulate": own_generator, "grid": {"width": 1}}, "failed .*'width'"),
        ({"simulate": own_generator, "grid": {"seed": 1}}, "study's own"),
        ({"simulate": lambda **_: (CHAIN, TABLE), "grid": {"status": 1}}, "column's name"),
        ({"simulate": own_generator, "noise": "uniform"}, "Leave out noise="),
        ({"truth": GARDEN, "weights": "dao"}, "Leave out weights="),
        ({"truth": GARDEN, "standardize": True}, "no scale"),
        ({"truth": {"a": CHAIN, "b": CHAIN}}, "the same"),
        ({"truth": CHAIN, "data": TABLE[:20]}, "20 samples at most"),
        ({"truth": CHAIN, "data": TABLE[["A", "B"]]}, "no column for the truth's nodes 'C'"),
        ({"nodes": 3, "hubs": "no"}, "true or false"),
        ({"nodes": 3, "noise": []}, "one or more"),
        ({"nodes": 3, "options": {"other": {"level": 1}}}, "no learner of this study"),
        ({"nodes": 3, "options": {"spy": {"levle": 1}}}, "no option 'levle'. It takes 'level'"),
    ],
)
def test_a_bad_design_is_refused_before_any_run(design, message, tmp_path):
    with pytest.raises(pe.PagEquivError, match=message):
        study({"spy": (spy := Spy())}, **design, out=tmp_path / "r.csv")
    assert (spy.tables, list(tmp_path.iterdir())) == ([], [])
