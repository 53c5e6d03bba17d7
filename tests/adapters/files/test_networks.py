"""GML and GraphML."""

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")

PAIR = '<node id="a"/><node id="b"/>'


def graphml(body, keys="", default="directed"):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">'
        f'{keys}\n<graph edgedefault="{default}">{body}</graph></graphml>'
    )


@pytest.mark.parametrize(
    "text",
    [
        'graph[directed 1 node[id "u" label "sun" observed "no"]node[id "v" label "blé &amp; co"]'
        'edge[source "u" target "v"]edge[source "u" target "v"]]',
        'Creator "a tool"\nVersion 1\n# a remark\ngraph\n[\n comment "two\nlines ["\n'
        ' edge [ target -2 source 7 weight -1.5E3 ]\n node [ id 7 name "sun" latent 1 ]\n'
        ' node [ id -2 label "bl&#233; &#38; co" graphics [ label "x" ] ]\n directed 1\n]\n',
    ],
)
def test_gml(read, text):
    assert read(text) == G('sun --> "blé & co"', latent="sun")


def test_gml_that_does_not_say_directed(read):
    text = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 ] ]"
    with pytest.warns(FileNote, match="add 'directed 1'"):
        assert read(text) == G("1 --- 2")
    assert read(text.replace("[", "[ directed 0", 1)) == G("1 --- 2")


def test_graphml_with_both_sorts_of_edge_and_a_frame(read):
    body = (
        f'<node id="frame"><graph edgedefault="directed">{PAIR}<edge source="a" target="b"/>'
        '</graph></node><node id="c"/><edge source="b" target="c"/>'
        '<edge source="c" target="a" directed="true"/>'
    )
    assert read(graphml(body, default="undirected")) == G("c --> a --> b --- c")


def test_graphml_keys_and_their_defaults(read):
    keys = (
        '<key id="k" for="node" attr.name="observed"><default>no</default></key>'
        '<key id="v_name" for="node" attr.name="name"/>'
    )
    body = (
        '<node id="n0"><data key="v_name">sun</data></node><edge source="n0" target="n1"/>'
        '<node id="n1"><data key="v_name">leaf</data><data key="k">yes</data></node>'
    )
    assert read(graphml(body, keys)) == G("sun --> leaf", latent="sun")
    assert read(graphml(body.replace('"n', '"id'), keys)) == G("id0 --> id1", latent="id0")


def test_what_yed_draws(read):
    node = '<node id="n{}"><data><y:S><y:NodeLabel>{}</y:NodeLabel></y:S></data></node>'
    edge = (
        '<edge source="n0" target="n1"><data><y:E>'
        '<y:Arrows source="transparent_circle" target="standard"/></y:E></data></edge>'
    )
    assert read(graphml(node.format(0, "a") + node.format(1, "b") + edge)) == G("a o-> b")
    arrows = 'graphics [ sourceArrow "standard" targetArrow "standard" ]'
    gml = f"graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {arrows} ] ]"
    assert read(gml) == G("0 <-> 1")


def gml(edge, head="graph [ directed 1"):
    nodes = 'node [ id 1 label "a" ] node [ id 2 LabelGraphics [ text "b" ] ]'
    return f"{head} {nodes} edge [ source 1 target 2 {edge} ] ]"


@pytest.mark.parametrize("head", ["graph [", "graph [ directed 0", "graph [ directed 1"])
@pytest.mark.parametrize(
    ("edge", "token"),
    [
        ("directed 1", "-->"),
        ("directed 0", "---"),
        ('type "Undirected"', "---"),
        ('graphics [ arrow "last" ]', "-->"),
        ('graphics [ arrow "first" ]', "<--"),
        ('graphics [ arrow "both" ]', "<->"),
        ('graphics [ arrow "none" ]', "---"),
        ('graphics [ targetArrow "transparent_circle" ]', "--o"),
        ('graphics [ sourceArrow "PLAIN" ]', "<--"),
        ('graphics [ arrow "last" sourceArrow "circle" ]', "o->"),
    ],
)
def test_an_edges_own_marks_come_before_the_graphs(read, head, edge, token):
    assert read(gml(edge, head)) == G(f"a {token} b")


def test_a_line_without_arrows_is_undirected_only_from_yed(read):
    line = 'graphics [ fill "#000000" ]'
    assert read(gml(line)) == G("a --> b")
    with pytest.warns(FileNote, match="drawn without arrows, as on line 2, were read as ---"):
        assert read(gml(line, 'Creator "yFiles"\ngraph [ directed 1')) == G("a --- b")


def test_a_frame_is_no_node_unless_it_has_an_edge(read):
    head = 'graph [ directed 1 node [ id 0 label "frame" isGroup 1 ]'
    assert read(gml("", head)) == G("a --> b")
    framed = f'<node id="frame"><graph>{PAIR}</graph></node><edge source="frame" target="b"/>'
    for text in gml("", head).replace("source 1", "source 0"), graphml(framed):
        with pytest.warns(FileNote, match="groups 'frame' have edges"):
            assert read(text) == G("frame --> b; a")


@pytest.mark.parametrize("shape", ["t_shape", "diamond", "dash", "crows_foot_many"])
def test_a_shape_that_is_no_mark_is_refused(read, shape):
    edge = (
        f'<edge source="a" target="b"><data><y:E><y:Arrows source="{shape}"/></y:E></data></edge>'
    )
    for text in graphml(PAIR + edge), gml(f'graphics [ targetArrow "{shape}" ]'):
        with pytest.raises(pe.PagEquivError, match=f"shape '{shape}' is no known mark"):
            read(text)


def test_symmetric_joins_opposite_arcs(read):
    body = PAIR + '<edge source="a" target="b"/><edge source="b" target="a"/>'
    assert read(graphml(body), symmetric="bidirected") == G("a <-> b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: No node has the id '2'"),
        ('graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]', "'a' is listed twice"),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", "has no target"),
        ("graph [ node [ id 1 ]", "GML list is not closed"),
        ('graph [ node [ id "1 ] ]', "Expected a value for 'id' in GML"),
        (graphml(PAIR + '<edge source="a" target="a"/>'), "line 2: 'a' has an edge to itself"),
        (graphml(PAIR + "<hyperedge/>"), "hyperedge"),
        (graphml("<node/>"), "<node> has no id"),
        (graphml("<node>"), "line 2: Not valid XML"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e "text">]', '[<!ENTITY e SYSTEM "other.txt">]', 'SYSTEM "other.dtd"']
)
def test_xml_expands_no_entity(read, doctype, encoding):
    for body in graphml('<node id="x&e;"/>'), "<graph><variables>&e;</variables><edges/></graph>":
        with pytest.raises(pe.PagEquivError, match="never expanded"):
            read(f"<!DOCTYPE graph {doctype}>{body}".encode(encoding))


def test_a_doctype_without_entities_is_harmless(read):
    assert read('<!DOCTYPE graphml SYSTEM "graphml.dtd">' + graphml(PAIR)) == G("a; b")
