import networkx as nx
import pytest
from hypothesis import given

import pag_equiv as pe
from pag_equiv.adapters import from_networkx, to_networkx
from tests.helpers import G
from tests.strategies import graphs


@given(graphs())
def test_round_trip(graph):
    assert from_networkx(to_networkx(graph)) == graph


def test_a_digraph_is_a_dag():
    network = nx.DiGraph([("U", "A"), ("U", "B")])
    network.add_node("C")
    assert from_networkx(network, latent=["U"]) == G("A <-- U --> B; C", latent="U")
    assert nx.is_d_separator(to_networkx(G("A --> B --> C")), "A", "C", "B")


def test_opposite_arcs_are_not_guessed():
    network = nx.DiGraph([("A", "B"), ("B", "A")])
    with pytest.raises(pe.PagEquivError, match="both directions"):
        from_networkx(network)
    assert from_networkx(network, symmetric="bidirected") == G("A <-> B")


def test_attributes_in_the_style_of_pgmpy():
    admg = nx.MultiDiGraph()
    admg.add_edges_from([("A", "B"), ("B", "A")], type="bidirected")
    admg.add_edge("A", "B", type="directed")
    assert from_networkx(admg) == G("A --> B; A <-> B")
    mag = nx.Graph([("A", "B", {"marks": {"A": ">", "B": "-"}})])
    assert from_networkx(mag) == G("B --> A")


@pytest.mark.parametrize(
    ("attributes", "is_latent"),
    [
        *(({"observed": no}, True) for no in ("no", '"no"', "No", False, "false", 0)),
        *(({"observed": yes}, False) for yes in ("yes", '"yes"', True, None, float("nan"))),
        *(({"latent": no}, False) for no in ("False", '"false"', "no", "0", 0, "", float("nan"))),
        *(({"latent": yes}, True) for yes in ("True", "yes", 1, True, "1")),
        ({"hidden": "FALSE", "selection": "False"}, False),
    ],
)
def test_a_role_written_as_text_means_what_it_says(attributes, is_latent):
    network = nx.DiGraph([("U", "A")])
    network.add_node("U", **attributes)
    assert from_networkx(network) == G("U --> A", latent=["U"] * is_latent)


def test_symmetric_gets_a_note_where_no_arc_lacks_marks():
    for network in nx.Graph([("A", "B")]), to_networkx(G("A --- B")):
        with pytest.warns(UserWarning, match="symmetric= was not used"):
            assert from_networkx(network, symmetric="bidirected") == G("A --- B")
