"""Export a study's cases, and score the graphs that come back."""

import pickle
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import (
    export_study,
    read_graph,
    read_study,
    run_study,
    saved_graphs,
    study_graphs,
    to_numpy,
    write_graph,
)
from tests.helpers import G, correlated

DESIGN = {"nodes": 4, "latents": 1, "samples": [20, 40], "repeats": 2, "seed": 0}


@pytest.fixture
def cases(tmp_path, monkeypatch):
    """Export the design, and learn each table's graph from its file."""
    monkeypatch.chdir(tmp_path)
    cases = export_study("cases", **DESIGN)
    Path("theirs").mkdir()
    for row in cases.itertuples():
        write_graph(correlated(pd.read_csv(f"cases/{row.data}")), f"theirs/{row.case}.txt")
    return cases


def scored(**changes):
    learners = {"ours": correlated, "theirs": pickle.loads(pickle.dumps(saved_graphs("theirs")))}
    return run_study(learners, **DESIGN | changes)


def test_outside_graphs_are_scored_on_the_same_data_with_their_own_times(cases):
    assert pd.read_csv("cases/cases.csv").equals(cases)
    Path("theirs/seconds.csv").write_text(f'"";"case";"seconds"\n"1";"{cases["case"][0]}";1,5\n')
    results = scored()
    ours, theirs = results[::2], results[1::2]
    assert list(ours["case"]) == list(theirs["case"]) == list(cases["case"])
    assert list(ours["shd"]) == list(theirs["shd"])
    assert theirs["seconds"].fillna(-1).tolist() == [1.5, -1, -1, -1]
    for case, (_, row) in zip(cases.itertuples(), ours.iterrows(), strict=True):
        truth = study_graphs(row)[1]
        assert read_graph(f"cases/{case.truth}") == truth
        assert read_graph(f"cases/{case.pag}", convention="pcalg-pag") == pe.to_pag(truth)


def test_a_resumed_study_reads_the_folder_again(cases):
    first, second = (Path(f"theirs/{case}.txt") for case in cases["case"][:2])
    first.rename("aside.txt")
    second.write_text("X1 ==> X2")
    before = scored(out="r.csv")
    assert list(before["status"][1::2]) == ["failed", "failed", "valid", "valid"]
    assert f"no file {cases['case'][0]}.*" in before["error"][1]
    Path("aside.txt").rename(first)
    second.write_text("X1 o-o X2")
    Path(f"theirs/{cases['case'][2]}.txt").write_text("X3 o-o X4")
    Path(f"theirs/{cases['case'][3]}.txt").unlink()
    scored(out="r.csv")
    after = read_study("r.csv")
    assert list(after["learned"][3::2]) == [
        *("X1 o-o X2; X3; X4", "X3 o-o X4; X1; X2"),
        before["learned"][7],
    ]
    assert (after["shd"][1], list(after["seconds"][::2])) == (
        after["shd"][0],
        list(before["seconds"][::2]),
    )


@pytest.mark.parametrize("change", [{"seed": 1}, {"weights": "dao"}, {"samples": 30}], ids=str)
def test_graphs_of_other_settings_are_refused(cases, change):
    with pytest.raises(pe.PagEquivError, match="other settings or another seed"):
        scored(**change)
    with pytest.raises(pe.PagEquivError, match="lists cases that this study lacks"):
        export_study("cases", **DESIGN | change)


def test_a_part_of_an_export_can_be_scored_and_an_export_extended(cases):
    with pytest.warns(pe.Note, match="2 cases of other settings"):
        assert set(scored(samples=20, repeats=1)["error"]) == {""}
    assert export_study("cases", **DESIGN | {"repeats": 3})[:4].equals(cases)


def test_a_bare_matrix_is_in_the_order_of_the_columns(tmp_path):
    design = {"truth": G("b --> c <-- a"), "samples": 9, "repeats": 1, "seed": 0}
    [case] = export_study(tmp_path / "cases", **design)["case"]
    matrix = to_numpy(G("a; b; a o-> c <-o b"), "pcalg-pag")
    pd.DataFrame(matrix).to_csv(tmp_path / f"{case}.csv", header=False, index=False)
    study = partial(run_study, **design)
    assert study(saved_graphs(tmp_path, convention="pcalg-pag"))["shd"][0] == 0
    assert "convention" in study(saved_graphs(tmp_path))["error"][0]
    (tmp_path / f"{case}.txt").write_text("a --> b")
    assert "Keep one" in study(saved_graphs(tmp_path))["error"][0]


def test_names_and_states_stay_what_they_are_for_another_program(tmp_path):
    truth = pe.MixedGraph([("=a", "-->", "b c")])
    table = pd.DataFrame({"=a": ["None", "NA", "None_", "-1"] * 5, "b c": range(20)})
    design = {"truth": truth, "data": table, "samples": 10, "repeats": 1, "seed": 0}
    with pytest.warns(pe.Note, match="JSON"):
        [case] = export_study(tmp_path / "cases", **design).itertuples()
    read = pd.read_csv(tmp_path / "cases" / case.data)
    assert set(read["'=a"]) == {"None__", "NA_", "None_", "-1"}
    write_graph(pe.MixedGraph([(read.columns[0], "-->", "b c")]), tmp_path / f"{case.case}.json")
    assert run_study(saved_graphs(tmp_path), **design)["shd"][0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("case;seconds\nr1;1,250\n", "two ways"),
        ("case,time\n", "case and seconds"),
        ("case,seconds\nr1,soon\n", "line 2: 'soon'"),
    ],
)
def test_bad_times_and_folders(tmp_path, text, message):
    (tmp_path / "seconds.csv").write_text(text)
    with pytest.raises(pe.PagEquivError, match=message):
        saved_graphs(tmp_path)
    with pytest.raises(pe.PagEquivError, match="Cannot read the folder"):
        saved_graphs(tmp_path / "gone")
