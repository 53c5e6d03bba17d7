"""Hypothesis strategies for graphs with awkward names. They need not be legal."""

from itertools import combinations

from hypothesis import strategies as st

import pag_equiv as pe
from pag_equiv.graph.building import KINDS

AWKWARD = [
    *["NA", "nan", "1", "0", "01", "1.0", "1.5", "TRUE", "=1+1", "+x", "-x", "@x", "'=x", "'a"],
    *["âge", "血圧", "blood pressure", "a,b", "a;b", 'say "hi"', "back\\slash", "end\\", "(L)"],
    *["[S]", "o", "node", "graph", "dag", "a-b", "-->", "a --> b", "<b>$a_$</b>", "#x", "{x}"],
    *["X:1", "from", "to", "latent", "kind: pag", "Graph Nodes:", " lead", "two\nlines", "a\tb"],
]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4) | st.sampled_from("ABCDEFG")
NODES = NAMES | st.integers(-2, 12)
ALL_EDGES = ["-->", "<--", "<->", "---", "o->", "<-o", "o-o", "--o", "o--", "--> <->", "<-- <->"]


@st.composite
def graphs(draw, names=NODES, edges=ALL_EDGES, roles=True):
    nodes = draw(st.lists(names, min_size=1, max_size=5, unique_by=str))
    listed = [
        (a, token, b)
        for a, b in combinations(nodes, 2)
        for token in draw(st.sampled_from(["", *edges])).split()
    ]
    if not roles:
        return pe.MixedGraph(listed, nodes=nodes)
    role = {node: draw(st.sampled_from("ooools")) for node in nodes}
    circled = any("o" in token for _, token, _ in listed)
    return pe.MixedGraph(
        listed,
        nodes=nodes,
        latent=[node for node in nodes if role[node] == "l"],
        selection=[node for node in nodes if role[node] == "s"],
        kind=draw(st.sampled_from(["pag", "restricted"] if circled else KINDS)),
    )
