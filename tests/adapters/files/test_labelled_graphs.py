"""Labels go through a saved file."""

import json
from pathlib import Path

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_graph, read_graphs, write_graphs
from tests.helpers import G


def test_labels_come_back_with_their_types_and_order(tmp_path):
    labels = ["1", 1, 0.1 + 0.2, (np.float64(0.05), np.int64(3), ("é", None)), False, ()]
    runs = {label: G(f"A o-o B{at}") for at, label in enumerate(labels)}
    write_graphs(runs, tmp_path / "runs.json")
    found = read_graphs(tmp_path / "runs.json")
    assert list(found.items()) == list(runs.items())
    assert list(map(type, found)) == list(map(type, labels))


def test_only_labels_need_the_later_version(tmp_path):
    for graphs, version in ([G("A; B")], 1), ({"one": G("A; B")}, 2):
        write_graphs(graphs, path := tmp_path / "g.json")
        assert (json.loads(path.read_text())["version"], read_graph(path)) == (version, G("A; B"))


@pytest.mark.parametrize("label", [Path("run"), float("nan"), ("a", frozenset())])
def test_a_label_that_would_not_come_back_is_refused(tmp_path, label):
    with pytest.raises(pe.PagEquivError, match="cannot be saved"):
        write_graphs({label: G("A; B")}, tmp_path / "g.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("new", "message"),
    [('"label": "a", ', "Labels repeat"), ("", "label"), ('"label": {}, ', "must be")],
)
def test_faulty_labels_lose_no_graph(tmp_path, new, message):
    write_graphs({"a": G("A; B"), "b": G("A; B")}, path := tmp_path / "g.json")
    path.write_text(path.read_text().replace('"label": "b", ', new))
    with pytest.raises(pe.PagEquivError, match=message):
        read_graphs(path)
