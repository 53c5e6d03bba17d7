"""Tetrad's other formats, and its text as older versions and causal-cmd write it."""

import json

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graphs
from tests.adapters.files.writers import as_tetrad_json, as_tetrad_xml
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")

GRAPH = G("sun o-> leaf --> root; moss")


def text(nodes="sun;leaf;root;moss", after_edge=""):
    return (
        f"Graph Nodes:\n{nodes}\n\nGraph Edges:\n1. sun o-> leaf{after_edge}\n2. leaf --> root\n\n"
    )


@pytest.mark.parametrize(
    "nodes", ["sun leaf root moss ", "sun\tleaf\nroot  moss", "sun\nleaf\nroot\nmoss"]
)
def test_names_between_spaces(read, nodes):
    assert read(text(nodes)) == GRAPH


def test_a_line_that_an_edge_uses_whole_is_one_name(read):
    content = "Graph Nodes:\nsun\n(leaf area)\nGraph Edges:\n1. sun --> leaf area dd nl"
    assert read(content) == G("sun --> leaf area", latent="leaf area")


@pytest.mark.parametrize(
    "shares",
    [
        " nil:{absent} ta:0.0 at:0.0 ca:{present} ac:0.0 cc:0.0 aa:0.0 tt:0.0 ",
        " dd pl [sun o-> leaf]:{present};[no edge]:{absent};",
        " [sun o-> leaf]:{present};[edge]:{present} dd",
    ],
)
@pytest.mark.parametrize("point", ".,")
def test_an_edge_that_most_resamples_lack_gets_a_note(read, shares, point):
    def found_in(present):
        filled = shares.format(present=present, absent=round(1 - present, 2))
        return text(after_edge=filled.replace(".", point))

    assert read(found_in(0.5)) == read(found_in(0.9)) == GRAPH
    with pytest.warns(FileNote, match="found 'sun o-> leaf' absent from most resamples"):
        assert read(found_in(0.49)) == GRAPH


def test_json_and_xml_note_such_an_edge_too(read):
    xml = as_tetrad_xml(GRAPH).replace("leaf</edge>", "leaf [no edge]:0.8;</edge>")
    contents = [xml]
    for nil in "nil", {"ordinal": 0}:
        document = json.loads(as_tetrad_json(GRAPH))
        document["edgesSet"][1]["edgeTypeProbabilities"] = [{"edgeType": nil, "probability": 0.8}]
        contents.append(json.dumps(document))
    for content in contents:
        with pytest.warns(FileNote, match="found 'sun o-> leaf' absent"):
            assert read(content) == GRAPH


def test_causal_cmds_report_needs_no_note_and_may_hold_several_graphs(tmp_path):
    head = f"{'=' * 80}\nGFCI (today)\n{'=' * 80}\n\nDataset\n{'-' * 80}\nfile: trees.csv\n\n"
    second = "Graph Nodes:\nsun;leaf\n\nGraph Edges:\n1. sun o-o leaf\n"
    (tmp_path / "out.txt").write_text(f"{head}{text()}{'-' * 80}\n{second}{'-' * 80}\n")
    assert read_graphs(tmp_path / "out.txt") == [GRAPH, G("sun o-o leaf")]


def test_any_other_preamble_gets_one_note(read):
    with pytest.warns(FileNote, match="3 lines between 1 and 4") as notes:
        assert read(f"Run 7\nalpha: 0.01\n\ndepth: 3\n{text()}") == GRAPH
    assert len(notes) == 1


@pytest.mark.parametrize("ordinals", [False, True])
def test_json_of_both_ages_alone_or_wrapped(read, ordinals):
    graph = GRAPH.with_latent("moss")
    document = json.loads(as_tetrad_json(graph, ordinals))
    null = {"ordinal": 4} if ordinals else "NULL"
    ends = {"node1": {"name": "sun"}, "node2": {"name": "moss"}}
    document["edgesSet"].append({**ends, "endpoint1": null, "endpoint2": null})
    assert read(json.dumps(document)) == read(json.dumps({"graph": document}, indent=1)) == graph


@pytest.mark.parametrize(("flag", "kind"), [("pag", "pag"), ("pattern", "cpdag")])
def test_old_json_states_its_kind(read, flag, kind):
    document = json.loads(as_tetrad_json(G("a --- b"), True)) | {flag: True}
    assert read(json.dumps(document)) == G("a --- b", kind=kind)


def test_xml_in_the_encoding_that_it_declares(read):
    xml = as_tetrad_xml(G("свет --> лист")).replace("UTF-8", "windows-1251")
    assert read(xml.encode("cp1251")) == read(xml.encode("utf-16")) == G("свет --> лист")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text() + text(), "line 8: 'Graph Nodes' comes twice"),
        (text() + "-" * 80 + "\n3. sun --> moss", "line 9: An edge stands below"),
        (as_tetrad_json(G("a --> b", selection="b"), True), "nodeType of 'b', ordinal 2"),
        (as_tetrad_json(GRAPH).replace("CIRCLE", "STAR"), "the endpoint STAR"),
        ("```json\n" + as_tetrad_json(GRAPH), "line 1: Not valid JSON"),
        ('{"edgesSet": []}', '"nodes" is a list'),
        (
            as_tetrad_xml(GRAPH).replace("; root", "; stem"),
            "line 9: 'stem' is not under <variables>",
        ),
        (as_tetrad_xml(GRAPH)[:-12], "Not valid XML"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(content)


@pytest.mark.parametrize("separator", ";, ")
@pytest.mark.parametrize("quote", ['"', ""])
def test_quotes_are_no_part_of_a_name(read, separator, quote):
    nodes = separator.join(['"sun"', '("leaf area")', '"a;b,c"'])
    edges = f'1. {quote}sun{quote} --> {quote}leaf area{quote} dd nl\n2. "a;b,c" o-> "sun"'
    expected = G('"a;b,c" o-> sun --> leaf area', latent="leaf area")
    assert read(f"Graph Nodes:\n{nodes}\n\nGraph Edges:\n{edges}") == expected


@pytest.mark.parametrize("write", [as_tetrad_json, as_tetrad_xml])
def test_json_and_xml_lose_such_quotes_too(read, write):
    assert read(write(GRAPH.relabel({node: f'"{node}"' for node in GRAPH.nodes}))) == GRAPH


@pytest.mark.parametrize(("edges", "reading"), [("a o-o b o-o c", "no"), ("a o-> b <-o c", "a")])
def test_an_ambiguous_triple_gets_a_note_on_how_it_is_read(read, edges, reading):
    graph = G(edges)
    lines = "\n".join(map(str, graph.edges))
    triple = {key: {"name": name} for key, name in zip("xyz", "abc", strict=True)}
    triples = "<ambiguities><ambiguities>a, b, c</ambiguities></ambiguities></graph>"
    for content in (
        f"Graph Nodes:\na;b;c\nGraph Edges:\n{lines}\nAmbiguous triples (i.e. ...):\n<a, b, c>",
        json.dumps(json.loads(as_tetrad_json(graph)) | {"ambiguousTriples": [triple]}),
        as_tetrad_xml(graph).replace("</graph>", triples),
    ):
        with pytest.warns(FileNote, match=f"undecided.* a, b, c, the node 'b' is {reading} coll"):
            assert read(content) == graph
