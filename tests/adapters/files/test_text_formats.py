import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graph
from tests.helpers import G

TETRAD = """Graph Nodes:
a; b; c;
(L);[S];X:1

Graph Edges:
1. a o-> b

2. b --> c dd nl
3. a --> c [a --> c dd nl]:0.6000;[a <-o c]:0.3000;[no edge]:0.1000;[edge]:0.9000 dd nl
L o-- S
5. a ... X:1

Graph Attributes:
Score: -1.500000

Ambiguous triples (i.e. list of triples for which there is ambiguous data):
<a, b, c>
"""


@pytest.mark.parametrize(
    "text", [TETRAD, TETRAD.replace(";", ","), TETRAD.replace("1\n\nG", "1\nG")]
)
def test_tetrad(read, text):
    with pytest.warns(FileNote, match="in a, b, c, the node 'b' is no collider"):
        assert read(text) == G('a o-> b --> c <-- a; S --o L; "X:1"', latent="L", selection="S")


def test_tetrad_as_causal_learn_prints_names_with_spaces(read):
    text = "Graph Nodes:\nheart rate;body mass\n\nGraph Edges:\n1. heart rate --> body mass dd\n"
    assert read(text) == G("heart rate --> body mass")


def test_undirected_edges_are_read_in_the_one_way_that_is_legal(read):
    edges = "A --> C\nB --> C\nC --> D\nC --> E\nD --- E"
    assert read(f"Graph Nodes:\nA;B;C;D;E\nGraph Edges:\n{edges}") == G(edges, kind="cpdag")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dag { a -> {b c} -> d }", G("a --> b --> d; a --> c --> d")),
        ("DAG name{{a->b} -> c; c<->d}", G("a --> b --> c; a --> c <-> d")),
        ("pag { a @-> b <-@ c @-@ d --@ e @-- f }", G("a o-> b <-o c o-o d --o e o-- f")),
        ("pag { a -> b }", G("a --> b", kind="pag")),
        ("pdag { a -- b }", G("a --- b", kind="cpdag")),
        ("mag { a -- b }", G("a --- b")),
        ("a -> b <- c", G("a --> b <-- c")),
        ('dag { "heart \\"rate\\"" -> o -> -1 }', G('"heart \\"rate\\"" --> o --> "-1"')),
        (
            'dag {\nbb="0,0,1,1"\nU [latent,pos="0.1,-2"]\n'
            "S [selected]\nx [exposure]\nU -> x [beta=-0.5]\n}",
            G("U --> x; S", latent="U", selection="S"),
        ),
    ],
)
def test_dagitty(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "A --> B; B --> C",
        "# a note\nA --> B\n\n  B --> C  \n",
        "from,to\nA,B\nB,C",
        "A,B\nB,C",
        "A\t-->\tB\nC\t<--\tB",
        "A;B;->\nB;C;directed",
        '"","from","to"\n"1","A","B"\n"2","B","C"',
        "Target;Edge type;Source\nB;-->;A\nC;;B",
        "from to\nA B\nB C",
    ],
)
def test_edge_lists(read, text):
    assert read(text) == G("A --> B --> C")


@pytest.mark.parametrize(
    "body",
    ["A --> B", "from,to\nA,B", "dag { A -> B }", "Graph Nodes:\nA;B\nGraph Edges:\nA --> B"],
)
def test_a_title_is_passed_over_with_a_note(read, body):
    with pytest.warns(FileNote, match="Line 1 was read as a title: 'My learned graph'"):
        assert read(f"My learned graph\n\n{body}") == G("A --> B")


def test_unread_columns_get_a_note(read):
    with pytest.warns(FileNote, match="'weight' were not read"):
        assert read("from,to,weight\n1,2,0.5\n2,3,1") == G("1 --> 2 --> 3")


def test_options_add_to_what_the_file_marks(read):
    graph = read("dag { U [latent] U -> A <- V }", latent=["V"])
    assert graph.latent == {"U", "V"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a -> b", "line 5: .* is not an edge"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> c", "line 5: 'c' is not under"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> a", "line 5: 'a' has an edge to itself"),
        ("Graph Nodes:\na;a\nGraph Edges:", "line 2: .*listed twice"),
        ("Graph Nodes:\na;b", "cut short"),
        ("pag {\na o-> b }", "line 2: dagitty writes a circle as @"),
        ("dag {\na --> b }", "line 2: Unexpected '-->'"),
        ("dag { a -> b [latent] }", "statement of its own"),
        ("dag { a -> b [arrowhead=odot] }", "dagitty ignores"),
        ("dag { a-b }", "Unexpected '-'"),
        ("dag { a -> b", "closing brace"),
        ("heart rate -> b", "several nodes"),
        ("A --> B\nB ==> C", "line 2: Unknown edge token"),
        ("A --> B # why", "line 1: .*comment"),
        ("start,end\nA,B", "line 1: .*header or an edge"),
        ("from,to,type\nA,B,maybe", "line 2: Unknown edge type 'maybe'"),
        ("from,to\nA,B\nC", "line 3: This row has 1 cells"),
        ('{"format": "pag-equiv", "version": 3}', "version 3"),
        ('{"nodes": []}', "not a graph file"),
        (" \n", "empty"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, text, message):
    with pytest.raises(pe.PagEquivError, match=f"graph.*{message}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "dag {" + "{" * 5000,
        '{"a":' + "[" * 100_000,
        "dag {{" + "} -> {".join(" ".join(f"{c}{i}" for i in range(3000)) for c in "ab") + "}}",
    ],
    ids=["groups", "json", "expansion"],
)
def test_limits_on_nesting_and_expansion(read, text):
    with pytest.raises(pe.LimitError):
        read(text)


def test_limit_on_size(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(pe.LimitError, match="200,000,000 bytes"):
        read_graph(tmp_path / "huge")
