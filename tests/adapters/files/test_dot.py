import json
import random
import shutil
import subprocess

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graph, read_graphs, to_causallearn, write_graph
from tests.adapters.files.texts import BY_HAND
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error::pag_equiv.adapters.FileNote")


def test_styled_by_hand(read):
    assert read(BY_HAND) == G("sun --> leaf --> root --> CO₂°; leaf --> stem --> CO₂°")


@pytest.mark.parametrize(
    ("edge", "token"),
    [
        ("-> b", "-->"),
        ("-- b", "---"),
        ("<-> b", "<->"),
        ("-> b [dir=both]", "<->"),
        ("-> b [dir=back]", "<--"),
        ("-> b [dir=none, arrowhead=odot]", "---"),
        ("-> b [dir=forward, arrowtail=odot]", "-->"),
        ("-- b [dir=forward]", "-->"),
        ("-> b [arrowhead=none]", "---"),
        ("-> b [arrowtail=none, arrowhead=odot]", "--o"),
        ('-> b [dir="both" arrowtail="odot"]', "o->"),
        ("-> b [dir=both; arrowtail=empty; arrowhead=odot]", "<-o"),
        ('-> b [token="o-o"]', "o-o"),
    ],
)
def test_marks(read, edge, token):
    assert read(f"digraph {{ a {edge} }}") == G(f"a {token} b")


def test_defaults_hold_from_where_they_stand_to_the_end_of_their_group(read):
    text = "digraph { a -> b { edge [dir=both] node [observed=no] b -> u } b -> c }"
    assert read(text) == G("a --> b <-> u; b --> c", latent="u")


@pytest.mark.parametrize(
    ("attributes", "is_latent"),
    [
        ("observed=no", True),
        ('"observed"="No"', True),
        ("observed=yes", False),
        ("latent", True),
        ("u", True),
        ("latent=False, selection=False", False),
        ("shape=square", False),
    ],
)
def test_latents(read, attributes, is_latent):
    graph = read(f"digraph {{ u [{attributes}]; u -> a }}")
    assert graph == G("u --> a", latent=["u"] * is_latent)


def test_dowhys_mark_holds_in_dagitty_too(read):
    assert read('dag { u [observed="no"] u -> a }') == G("u --> a", latent="u")


def test_as_causal_learn_writes_it(read):
    from causallearn.utils.GraphUtils import GraphUtils

    graph = G('leaf area o-> "X:1" <-> c o-o d --o e; u --> c; lone', latent="u")
    assert read(GraphUtils.to_pydot(to_causallearn(graph)).to_string()) == graph


def test_the_last_label_names_a_node(read):
    text = 'digraph { 0 [label=X1]; 0 [label="R&D &amp; co\\l"]; 1 [label=<CO<sub>2</sub>>]; 0->1 }'
    assert read(text) == G('"R&D & co" --> CO2')


def test_as_the_first_release_wrote_it(read):
    text = (
        'digraph {\n  n0 [label="a\\\\N\\n&amp;\\"", style=dashed];\n  n1 [label="s", shape=box];\n'
        "  n0 -> n1 [dir=both, arrowtail=none, arrowhead=normal];\n}\n"
    )
    name = 'a\\N\n&"'
    assert read(text) == pe.MixedGraph([(name, "-->", "s")], latent=name, selection="s")
    assert read("digraph { n0 [label=a]; n1 [label=s, shape=box]; n0 -> n1 }") == G("a --> s")


def test_names_that_no_label_holds_read_back(tmp_path):
    graph = pe.MixedGraph(nodes=["a\rb", "a\0", "e\u0301", "\xe9", "end\\", "&lt;", "n0", "\\N"])
    write_graph(graph, tmp_path / "g.dot")
    with pytest.warns(FileNote, match="differ only"):  # the two ways to write one accent
        assert read_graph(tmp_path / "g.dot").nodes == graph.nodes


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_what_graphviz_has_laid_out_reads_the_same(tmp_path, read):
    graph = G('u --> "a \\"b\\"" o-> c --- s', latent="u", selection="s", kind="restricted")
    write_graph(graph, tmp_path / "g.dot")
    assert read(subprocess.check_output(["dot", "-Tdot", tmp_path / "g.dot"])) == graph


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("digraph { subgraph s {a; b} x -> subgraph s {} }", "x --> a; x --> b"),
        ("digraph { subgraph s {{a}} subgraph s {b} -> x }", "a --> x; b --> x"),
        ("digraph { { subgraph s {a} } x -> subgraph s {b} }", "x --> b; a"),
        ("digraph { subgraph s { edge [dir=both] } subgraph s { a -> b } }", "a <-> b"),
        ("strict digraph { a -> b [dir=both]; edge [dir=forward]; a -> b }", "a <-> b"),
        ("strict digraph { a -> b [dir=both]; a -> b [dir=back] }", "a <-- b"),
        ("strict graph { a -- b [dir=forward]; b -- a }", "a --> b"),
    ],
)
def test_what_is_stated_again_goes_on_from_before(read, text, expected):
    assert read(text) == G(expected)


def random_statements(rng, depth=0):
    """Edges run from the letters abc to xyz, and subgraphs are named by the letters they hold."""

    def operand(letters):
        node = rng.choice(letters)
        return rng.choice([node, f"subgraph {letters} {{ {node} }}"])

    def statement():
        direction = f"[dir={rng.choice(['forward', 'back', 'both', 'none'])}]"
        edge = f"{operand('abc')} -> {operand('xyz')}"
        choices = [edge, f"{edge} {direction}", f"edge {direction}"]
        if depth < 2 and rng.random() < 0.3:
            return f"subgraph {rng.choice('st')} {{ {random_statements(rng, depth + 1)} }}"
        return rng.choice(choices)

    return "; ".join(statement() for _ in range(rng.randint(1, 5)))


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@pytest.mark.filterwarnings("ignore:.*Opposite arcs")
def test_scopes_and_repeats_give_the_edges_that_graphviz_draws(read):
    rng, tokens = random.Random(0), {"back": "<--", "both": "<->", "none": "---"}
    for strict in ["", "strict"] * 40:
        text = f"{strict} digraph {{ {random_statements(rng)} }}"
        drawn = json.loads(subprocess.check_output(["dot", "-Tdot_json"], input=text.encode()))
        name = {found["_gvid"]: found["name"] for found in drawn.get("objects", ())}
        edges = [
            (name[edge["tail"]], tokens.get(edge.get("dir"), "-->"), name[edge["head"]])
            for edge in drawn.get("edges", ())
        ]
        assert set(read(text).edges) == set(pe.MixedGraph(edges).edges), text


def test_several_graphs(tmp_path):
    (tmp_path / "g").write_text("digraph { a -> b }\ngraph second { a -- b }")
    assert read_graphs(tmp_path / "g") == [G("a --> b"), G("a --- b")]


def test_symmetric_joins_opposite_arrows(read):
    assert read("digraph { a -> b -> a }", symmetric="undirected") == G("a --- b")


@pytest.mark.parametrize(
    ("body", "expected", "note"),
    [
        ('a [label="Age"]; a -> b', "Age --> b", "'Age' for 'a'"),
        ("a [label=U]; b [label=U]; a -> b", "a --> b", "Labels repeat: 'U'"),
        ("a -> b; x [style=invis]; b -> x [style=invis]", "a --> b", "style=invis"),
        ('a [style="filled,dashed"]; a -> b', "a --> b", "dashed nodes 'a'"),
        ("a -> b [arrowtail=odot]", "a o-> b", "only with dir=both"),
        ("edge [arrowtail=odot]; a -> b", "a o-> b", "only with dir=both"),
        ("edge [arrowtail=vee]; a -> b", "a --> b", "default arrowtail was not read"),
        ("edge [arrowhead=vee]; a -- b", "a --- b", "Graphviz draws no arrowhead"),
        ("a -- b [arrowhead=vee, arrowtail=odot]", "a --- b", "Graphviz draws no arrowhead"),
        ('a -> b [label="a - b\\n[no edge]:0.90\\n[-->]:0.10"]', "a --> b", "absent from most"),
    ],
)
def test_what_is_worth_checking_gets_a_note(read, body, expected, note):
    with pytest.warns(FileNote, match=note):
        assert read(f"digraph {{ {body} }}") == G(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph {\na -> b [arrowhead=tee] }", "line 2: The arrow shape 'tee'"),
        ("digraph { a -> b [dir=up] }", "Unknown dir=up"),
        ("digraph { a o-> b }", "Unexpected 'o->'. DOT's"),
        ("digraph { a <-> b [dir=back] }", "by <-> and by attributes"),
        ('digraph { "a -> b }', "Unexpected '\"'. DOT's"),
        ("digraph { 0 [label=a]; 1 [label=a] }", "Labels repeat"),
        ("digraph { a -> b } c -> d", "starts with digraph"),
        ("digraph { a -> b", "closing brace"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)
