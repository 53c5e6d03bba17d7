import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import pag_equiv as pe
from pag_equiv.adapters import FileNote, from_numpy, from_tigramite, read_graph
from tests.adapters.files.writers import as_tigramite
from tests.helpers import G
from tests.strategies import ALL_EDGES, graphs

pytestmark = pytest.mark.filterwarnings("error")

GRAPH = G("X1; X2; X3; X4; X5; X2 o-> X3 <-o X4")
LINKS = as_tigramite(GRAPH)
FRAME = pd.DataFrame(LINKS[:, :, 0], GRAPH.nodes, GRAPH.nodes)


@settings(max_examples=60, derandomize=True)
@given(graphs(edges=ALL_EDGES[:9], roles=False))
def test_every_link_reads_back(graph):
    assert from_tigramite(as_tigramite(graph), names=graph.nodes, kind=graph.kind) == graph


def test_every_form_without_lags():
    padded = np.concatenate([LINKS, np.full_like(LINKS, "")], axis=2)
    frame = FRAME.iloc[::-1].replace("", np.nan)
    for given_as in {"graph": LINKS}, LINKS[:, :, 0].tolist(), LINKS[..., None], padded, frame:
        assert from_tigramite(given_as) == GRAPH


def test_a_double_edge():
    assert from_tigramite([["", "<-+"], ["+->", ""]]) == G("X2 --> X1; X1 <-> X2")


def test_the_circles_of_pcmci_plus():
    links = as_tigramite(G("X1 --> X2 <-- X3; X4 o-o X5"))
    assert from_tigramite(links, kind="cpdag") == G("X1 --> X2 <-- X3; X4 --- X5", kind="cpdag")
    with pytest.warns(pe.Note, match="pass kind='cpdag'"):
        assert from_tigramite(links).kind == "pag"


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ([[["", "-->"], ["", ""]], [["", ""], ["", ""]]], "tigramite's array with time lags"),
        ([["", "x-x"], ["x-x", ""]], "'X1' and 'X2' stands 'x-x', .* conflict"),
        ([["", "-?>"], ["<?-", ""]], "no finished link"),
        ([["", "-->"], ["", ""]], "opposite cell holds ''"),
        ([["", "-->"], ["-->", ""]], "opposite cell holds '-->'"),
        ([["-->", ""], ["", ""]], "to itself"),
        ([["", "-->", ""], ["<--", "", ""]], r"shape \(2, 3\)"),
    ],
)
def test_refusals(tmp_path, links, message):
    np.save(tmp_path / "g.npy", links)
    with pytest.raises(pe.PagEquivError, match=message):
        from_tigramite(links)
    with pytest.raises(pe.PagEquivError, match=message):
        read_graph(tmp_path / "g.npy")


def test_from_numpy_names_the_right_function():
    with pytest.raises(pe.PagEquivError, match="use from_tigramite"):
        from_numpy(LINKS)


@pytest.mark.parametrize("sep", ",;\t")
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
def test_a_grid_in_text(tmp_path, sep, header, index):
    FRAME.to_csv(tmp_path / "g", sep=sep, header=header, index=index)
    assert read_graph(tmp_path / "g") == GRAPH
    (tmp_path / "g").write_text((tmp_path / "g").read_text().replace("\n", f"{sep}\n"))
    assert read_graph(tmp_path / "g") == GRAPH


def test_a_grid_in_other_files(tmp_path):
    np.save(tmp_path / "g.npy", LINKS)
    FRAME.iloc[::-1].to_excel(tmp_path / "g.xlsx")
    assert read_graph(tmp_path / "g.npy") == read_graph(tmp_path / "g.xlsx") == GRAPH
    with pytest.warns(FileNote, match="convention= was not used"):
        graph = read_graph(tmp_path / "g.npy", names="abcde", convention="ggm")
    assert graph == G("a; b o-> c <-o d; e")
