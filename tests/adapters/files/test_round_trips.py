import pickle
import random
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pag_equiv as pe
from pag_equiv.adapters import read_graph, read_graphs, write_graph, write_graphs
from tests.helpers import G
from tests.strategies import ALL_EDGES, AWKWARD, NAMES, graphs

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.adapters.FileNote")

STORED = Path(__file__).parents[2] / "data/formats"
# Names that every format with quoting must hold. Readers trim spaces, so those are left out.
QUOTABLE = st.sampled_from([name for name in AWKWARD if name not in (" lead", "end\\")])
SPACELESS = st.sampled_from([name for name in AWKWARD if not set(name) & set(" \t\n,;([")])
MATRIX_EDGES = {
    "adjacency": ["-->", "<--"],
    "causal-learn": [tokens for tokens in ALL_EDGES if tokens != "---"],
    "pcalg-pag": ALL_EDGES[:9],
    "pcalg-cpdag": ["-->", "<--", "<->"],
    "ggm": ["-->", "<--", "<->", "---", "--> <->"],
    "lingam": ["-->", "<--", "<->"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@pytest.mark.parametrize(
    ("suffix", "strategy"),
    [
        (".json", graphs()),
        (".dot", graphs(NAMES)),
        (".edges", graphs(QUOTABLE)),
        (".dagitty", graphs(QUOTABLE)),
        (".txt", graphs(SPACELESS)),
    ],
)
@given(data=st.data())
def test_text_formats_keep_everything(folder, suffix, strategy, data):
    graph = data.draw(strategy)
    write_graph(graph, folder / f"g{suffix}")
    back = read_graph(folder / f"g{suffix}")
    assert (back, back.nodes) == (graph, graph.nodes)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx"])
@pytest.mark.parametrize("convention", MATRIX_EDGES)
@settings(max_examples=25)
@given(data=st.data())
def test_matrices_keep_names_and_edges(folder, suffix, convention, data):
    graph = data.draw(graphs(QUOTABLE, MATRIX_EDGES[convention], roles=False))
    write_graph(graph, folder / f"g{suffix}", convention=convention)
    back = read_graph(folder / f"g{suffix}", convention=convention)
    assert (back.nodes, back.edges) == (graph.nodes, graph.edges)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@settings(max_examples=60)
@given(graph=graphs(QUOTABLE, roles=False))
def test_edge_tables_keep_names_and_edges(folder, suffix, graph):
    write_graph(graph, folder / f"g{suffix}", format="edges")
    assert read_graph(folder / f"g{suffix}", kind=graph.kind) == graph


@pytest.mark.parametrize("convention", MATRIX_EDGES)
@settings(max_examples=20)
@given(data=st.data())
def test_npy_keeps_default_names(folder, convention, data):
    graph = data.draw(graphs(NAMES, MATRIX_EDGES[convention], roles=False))
    graph = graph.relabel({node: f"X{at}" for at, node in enumerate(sorted(graph.nodes), 1)})
    write_graph(graph, folder / "g.npy", convention=convention)
    assert read_graph(folder / "g.npy", convention=convention).edges == graph.edges


@pytest.mark.parametrize("suffix", [".edges", ".dagitty", ".txt", ".csv", ".xlsx"])
@settings(max_examples=60)
@given(graph=graphs(NAMES, ["-->"], roles=False))
def test_any_name_is_kept_or_refused_with_the_old_file_intact(folder, suffix, graph):
    path = folder / f"kept{suffix}"
    path.write_text("old")
    try:
        write_graph(graph, path)
    except pe.PagEquivError:
        assert path.read_text() == "old"
    else:
        assert read_graph(path) == graph


@pytest.mark.parametrize(
    ("graph", "name", "message"),
    [
        (G("heart rate --> B"), "g.txt", "cannot hold the names 'heart rate'"),
        (G("A o-> B"), "g.csv", "cannot hold A o-> B"),
        (G("A --> B", latent="A"), "g.csv", "cannot mark 'A'"),
        (G("A --> B"), "g.npy", "cannot hold node names"),
        (pe.MixedGraph([(1, "-->", "1")]), "g.dagitty", "repeat"),
        (pe.MixedGraph([(" A", "-->", "B")]), "g.csv", "' A'"),
        (G("A --> B"), "g.what", "Cannot tell the format"),
        (G("A --> B"), "no/folder.json", "Cannot write it"),
    ],
)
def test_a_refusal_leaves_no_file(tmp_path, graph, name, message):
    with pytest.raises(pe.PagEquivError, match=message):
        write_graph(graph, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_formulas_stay_text_in_spreadsheets(tmp_path):
    graph = pe.MixedGraph([("=1+1", "-->", "@A")])
    write_graph(graph, tmp_path / "g.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "g.xlsx").active["B1"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    write_graph(graph, tmp_path / "g.csv")
    assert (tmp_path / "g.csv").read_text().splitlines()[0] == '"","\'=1+1","\'@A"'


@pytest.mark.parametrize("suffix", [".json", ".txt", ".dagitty", ".edges", ".dot"])
@pytest.mark.parametrize("text", ["A o-> B --> C", "A --> B", "A --- B"])
def test_a_restricted_graph_keeps_its_kind(tmp_path, suffix, text):
    write_graph(G(text, kind="restricted"), tmp_path / f"g{suffix}")
    assert read_graph(tmp_path / f"g{suffix}") == G(text, kind="restricted")


def test_dot_keeps_circles(tmp_path):
    write_graph(G("A o-> B"), tmp_path / "g.dot")
    assert (
        "n0 -> n1 [dir=both, arrowtail=odot, arrowhead=normal];" in (tmp_path / "g.dot").read_text()
    )


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_names_as_they_are(tmp_path):
    names = ['say "hi"', "<b>x</b>", "a\\Nb", "&lt;", "end\\"]
    write_graph(pe.MixedGraph(nodes=names), tmp_path / "g.dot")
    svg = ElementTree.fromstring(subprocess.check_output(["dot", "-Tsvg", tmp_path / "g.dot"]))
    assert [text.text for text in svg.findall(".//{*}text")] == names


STORED_GRAPHS = [
    pe.MixedGraph(
        [("U", "-->", 1), (1, "<->", "1"), ("1", "-->", "âge")], latent="U", selection="âge"
    ),
    G("A o-> B; B --o C; D"),
    G("A --- B", kind="cpdag"),
]


def test_files_of_every_released_version_open():
    assert read_graphs(STORED / "graphs-1.json") == STORED_GRAPHS
    assert pickle.loads((STORED / "graphs-1.pickle").read_bytes()) == STORED_GRAPHS


def test_json_holds_many_graphs(tmp_path):
    write_graphs(iter(STORED_GRAPHS), tmp_path / "g.json")
    assert read_graphs(tmp_path / "g.json") == STORED_GRAPHS
    with pytest.raises(pe.PagEquivError, match="holds 3 graphs"):
        read_graph(tmp_path / "g.json")


@pytest.mark.parametrize(
    ("name", "format"),
    [
        *(
            (f"g.{s}", None)
            for s in ("json", "txt", "dagitty", "edges", "csv", "tsv", "xlsx", "npy")
        ),
        ("g.csv", "edges"),
    ],
)
def test_damaged_files_raise_only_our_error(tmp_path, read, name, format):
    graph = G("X1 --> X2 --> X3; X1 --> X4")
    write_graph(graph, tmp_path / name, format=format)
    whole, rng = (tmp_path / name).read_bytes(), random.Random(0)
    damaged = [whole[:end] for end in range(0, len(whole), len(whole) // 150 + 1)]
    for _ in range(300):
        at = rng.randrange(len(whole))
        noise = bytes(rng.choices(b'{}[]",;:\n\t -<>o0129\\\0\xe9', k=rng.randint(0, 3)))
        damaged.append(whole[:at] + noise + whole[at + rng.randint(0, 3) :])
    refused = 0
    for content in damaged:
        try:
            read(content)
        except pe.PagEquivError:
            refused += 1
    assert 0 < refused < len(damaged)


PIECES = [
    *'{}[]",;:\n\n\n\t  01ab=#',
    *[
        "-->",
        " o-> ",
        "->",
        "dag {",
        "Graph Nodes:\n",
        "Graph Edges:\n",
        "from,to\n",
        "1. ",
        "# kind:",
    ],
    *[
        '{"format":"pag-equiv","version":1,"graphs":[',
        '{"nodes":',
        '"edges":',
        "null",
        "1e999",
        "sep=",
    ],
]


@pytest.mark.parametrize("format", [None, "tetrad", "dagitty", "json", "matrix", "edges"])
def test_random_text_raises_only_our_error(read, format):
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        text = "".join(rng.choices(PIECES, k=rng.randint(0, 14)))
        try:
            read(text if rng.random() < 0.9 else rng.randbytes(20), format=format)
        except pe.PagEquivError:
            refused += 1
    assert refused
