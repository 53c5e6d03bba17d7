"""Tables of results keep users' names as text."""

import openpyxl
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import write_table

GRAPH = pe.MixedGraph([("=1+1", "o-o", "größe")])
RUNS = {("@a", 0.05): GRAPH, ("b", 0.01): pe.MixedGraph(nodes=GRAPH.nodes)}


def test_scores_read_back_with_their_labels(tmp_path):
    scores = pe.score_many(RUNS, GRAPH)
    write_table(scores, tmp_path / "scores.csv")
    found = pd.read_csv(tmp_path / "scores.csv", index_col=["label_1", "label_2"])
    assert list(found.index) == [("'@a", 0.05), ("b", 0.01)]
    pd.testing.assert_frame_equal(found.reset_index(drop=True), scores.reset_index(drop=True))


def test_a_name_is_no_formula(tmp_path):
    edges = pe.Ensemble(RUNS).edge_frequencies()
    write_table(edges, tmp_path / "edges.csv")
    lines = (tmp_path / "edges.csv").read_text("utf-8-sig").splitlines()
    assert lines[1] == """"'=1+1","größe","o-o",1,0.5"""
    write_table(edges, tmp_path / "edges.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "edges.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_labels_head_the_columns_of_distances(tmp_path):
    write_table(pe.distances(RUNS), tmp_path / "d.csv")
    assert list(pd.read_csv(tmp_path / "d.csv"))[2:] == ["'@a,0.05", "b,0.01"]
    with pytest.raises(pe.PagEquivError, match=r"must end in \.csv"):
        write_table(pe.distances(RUNS), tmp_path / "d.json")
