"""Graphs that other tools wrote read back, and a damaged file gives a graph or our own error."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pag_equiv as pe
from pag_equiv.adapters import read_graph
from pag_equiv.adapters.files.graphs import reading
from pag_equiv.adapters.files.graphs.request import Request
from pag_equiv.adapters.files.source import Source
from tests.adapters.files import writers
from tests.adapters.files.texts import BY_HAND, line
from tests.helpers import G
from tests.strategies import ALL_EDGES, AWKWARD, graphs

pytestmark = pytest.mark.filterwarnings("ignore::pag_equiv.adapters.FileNote")

ANY, SINGLE = st.sampled_from(AWKWARD), ALL_EDGES[:9]


def without(characters):
    return st.sampled_from([name for name in AWKWARD if not set(name) & set(characters)])


def numbered(graph):
    return graph.relabel({node: f"X{at}" for at, node in enumerate(graph.nodes, 1)})


@pytest.mark.parametrize(
    ("write", "strategy", "holds_kind"),
    [
        (writers.as_gml, graphs(ANY), True),
        (writers.as_graphml, graphs(ANY), True),
        (writers.as_tetrad_json, graphs(ANY), False),
        (writers.as_tetrad_xml, graphs(without(" \t\n"), roles=False), False),
        (writers.as_old_dagitty, graphs(ANY, ["-->", "<--", "<->"], roles=False), False),
        (writers.as_model_string, graphs(without(" [:"), ["-->", "<--"], roles=False), False),
        (writers.as_printed_array, graphs(ANY, ["-->", "<--"], roles=False).map(numbered), False),
        (writers.as_edge_strings, graphs(without(' \n\t"-,;#['), roles=False), True),
        (writers.as_quoted_tetrad, graphs(without('"\n\t>'), roles=False), False),
        (writers.as_gephi_gml, graphs(ANY, ["-->", "<--", "---"], roles=False), False),
        (writers.as_yed_gml, graphs(ANY, roles=False), False),
        (writers.as_tigramite_csv, graphs(without(" ';"), SINGLE, roles=False), False),
    ],
)
@settings(max_examples=40, derandomize=True)
@given(data=st.data())
def test_written_graphs_read_back(tmp_path_factory, write, strategy, holds_kind, data):
    graph, path = data.draw(strategy), tmp_path_factory.getbasetemp() / "written"
    path.write_bytes(write(graph).encode())
    back = read_graph(path, kind=None if holds_kind else graph.kind)
    assert (back, back.nodes) == (graph, graph.nodes)


DAG, PAG = G("a --> b --> c <-- u", latent="u"), G("a o-> b <-> c --- d")
WHOLE = {
    "dot": BY_HAND,
    "labelled dot": "digraph { 0 [label=a]; 1 [label=<b>]; 0 -> 1 [dir=both, arrowtail=odot] }",
    "gml": writers.as_gml(PAG),
    "graphml": writers.as_graphml(PAG),
    "tetrad-json": writers.as_tetrad_json(PAG),
    "ordinals": writers.as_tetrad_json(DAG, ordinals=True),
    "tetrad-xml": writers.as_tetrad_xml(PAG),
    "old tetrad": "Graph Nodes:\na b (c)\n\nGraph Edges:\n1. a o-> b nil:0.7 ca:0.3\n" + "-" * 20,
    "dagitty-old": writers.as_old_dagitty(DAG),
    "bnlearn": writers.as_model_string(DAG),
    "printed": "array([[0., 1.],\n       [0., 0.]], dtype=float32)",
    "endpoints": "node1,node2,endpoint1,endpoint2\na,b,CIRCLE,ARROW\nb,c,TAIL,TAIL\n",
    "ggdag": "name,direction,to,status\na,->,b,latent\nb,NA,NA,NA\n",
    "edge strings": writers.as_edge_strings(PAG),
    "printed edges": "['a o-> b dd nl', 'b --> c [b --> c]:0.2;[no edge]:0.8;']",
    "quoted tetrad": writers.as_quoted_tetrad(PAG) + '\nAmbiguous triples:\n<"a", "b", "c">',
    "gephi": writers.as_gephi_gml(DAG),
    "yed": writers.as_yed_gml(PAG),
    "tigramite": writers.as_tigramite_csv(PAG),
    "jsonl": line(1, PAG) + line(2, error="failed"),
}
NOISE = [*'{}[]<>"/\\&;:,=|#@%\n -0é\0', "", "null", "[]", "{}", "1e999", "\\ud800", "9" * 5000]


def mutations(text, rng, count):
    words = re.findall(r'"\w*"|\w+|.', text, re.DOTALL)
    for _ in range(count):
        changed = words.copy()
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(words))
            changed[at] = rng.choice(rng.choice([NOISE, words])) + changed[at] * rng.randint(0, 1)
        yield "".join(changed[: rng.choice([None] * 5 + [at])])


def graphs_in(text):
    request = Request(Source("damaged", text.encode()))
    return [draft.graph() for draft in reading.format_of(request).parse(request)]


@pytest.mark.parametrize("name", WHOLE)
def test_a_damaged_file_gives_a_graph_or_our_error(name):
    assert graphs_in(WHOLE[name])
    refused = 0
    for text in mutations(WHOLE[name], random.Random(0), 400):
        try:
            graphs_in(text)
        except pe.PagEquivError:
            refused += 1
    assert 0 < refused < 400


@pytest.mark.parametrize("format", reading.FORMATS)
def test_any_file_under_any_format_gives_a_graph_or_our_error(read, format):
    refused = 0
    for text in ["", *WHOLE.values()]:
        try:
            read(text, format=format)
        except pe.PagEquivError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "text",
    [
        "digraph {" + "subgraph {" * 5000,
        "digraph {{" + "} -> {".join(" ".join(f"{c}{i}" for i in range(3000)) for c in "ab") + "}}",
        "graph [ " + "node [ " * 5000,
        "<graphml>" + "<graph><node>" * 5000,
        "<graph><variables>" + "<a>" * 5000,
        '{"edgesSet":' + "[" * 100_000,
        '{"format": "pag-equiv-resample", "graph":' + "[" * 100_000,
    ],
    ids=["dot", "expansion", "gml", "graphml", "tetrad-xml", "tetrad-json", "jsonl"],
)
def test_limits_on_nesting_and_expansion(read, text):
    with pytest.raises(pe.LimitError):
        read(text)
