import random

import pytest

import pag_equiv as pe
from tests.helpers import G, random_graph


def ensemble(*texts):
    return pe.Ensemble(G(text, nodes=list("ABC")) for text in texts)


def test_frequencies_count_each_class_by_its_pag():
    table = ensemble("A --> B <-- C", "A <-> B <-> C", "A --> B", "A").edge_frequencies()
    assert table.to_numpy().tolist() == [
        ["A", "B", "o->", 2, 0.5],
        ["A", "B", "o-o", 1, 0.25],
        ["B", "C", "<-o", 2, 0.5],
    ]


def test_a_tie_goes_to_the_weaker_claim():
    assert ensemble("A o-> B <-o C", "A o-o B").consensus == G("A o-o B; C")


def test_a_consensus_of_valid_graphs_can_be_invalid():
    found = ensemble("A o-> B <-o C", "A o-> B <-o C", "A o-o B", "A o-o C o-o B", "A o-> C <-o B")
    assert (found.consensus, found.consensus_status) == (G("A o-> B o-o C"), "invalid")


def test_the_central_member_has_the_least_total_distance():
    rng = random.Random(0)
    for _ in range(20):
        graphs = [random_graph(rng, 4, rng.randint(1, 4)) for _ in range(12)] + [G("A o-> B; C; D")]
        found = pe.Ensemble(graphs)
        totals = {
            group: sum(pe.score(graph, group.pag)["shd"] for graph in graphs)
            for group in found.classes
            if group.valid
        }
        assert found.central == min(totals, key=totals.get)


def test_no_valid_member_and_no_member():
    assert ensemble("A o-> B").central is None
    with pytest.raises(pe.PagEquivError, match="at least one"):
        pe.Ensemble([])
