"""Labelled graphs, graphs on different nodes, and any two graphs."""

from collections import Counter

import pandas as pd

import pag_equiv as pe
from tests.helpers import G

RUNS = {
    (0.01, "a"): G("A o-o B o-o C"),
    (0.01, "b"): G("A o-> B o-o C"),
    (0.05, "a"): G("A o-> B <-o C"),
    (0.05, "b"): G("A --> B <-- C"),
}


def test_labels_come_back_as_an_index():
    frame = pe.deduplicate(RUNS).to_frame()
    assert isinstance(frame.index, pd.MultiIndex)
    assert frame.to_dict("list") == {
        "class": [2, 3, 1, 1],
        "status": ["valid", "invalid", "valid", "valid"],
    }
    table = pd.crosstab(frame.index.get_level_values(0), frame["class"])
    assert table.to_numpy().tolist() == [[0, 1, 1], [2, 0, 0]]
    assert list(frame.index) == list(RUNS)
    assert pe.Ensemble(RUNS).classes.to_frame().equals(frame)
    assert pe.score_many(RUNS, G("A --> B <-- C")).index.equals(frame.index)
    assert pe.tally_adjustments(RUNS, "A", "C").size == 4


def test_other_labels_stay_as_they_are_and_a_list_is_numbered():
    labels = [("a", 1), ("b",), 3, None]
    classes = pe.deduplicate(dict(zip(labels, RUNS.values(), strict=True)))
    assert list(classes.to_frame().index) == labels
    assert list(pe.deduplicate(RUNS.values()).to_frame().index) == [0, 1, 2, 3]
    assert pe.deduplicate({}).to_frame().empty


def test_each_graph_of_a_class_has_its_own_status():
    truth = G("A --> B --> D; A --> C --> D")
    lacking = G("B o-o A o-o C; B o-> D <-o C")
    assert pe.deduplicate([truth, lacking]).to_frame().to_dict("list") == {
        "class": [1, 1],
        "status": ["valid", "incomplete"],
    }


def test_the_keys_of_a_counter_are_still_its_graphs():
    assert pe.deduplicate(Counter(RUNS.values())) == pe.deduplicate(RUNS.values())
