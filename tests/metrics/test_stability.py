import pag_equiv as pe
from pag_equiv.metrics.ensembles import stability_of
from pag_equiv.repairing.nearest import changes_between, conflicts
from pag_equiv.text.verdicts import on_repair_sizes
from tests.helpers import G


def test_stability_worked_out_by_hand():
    graphs = [G("A o-> B <-o C")] * 2 + [G("A o-o B o-o C"), G("A o-o B; A o-o C")]
    assert stability_of(graphs[0], pe.Ensemble(graphs)) == (
        ("A", "B", "o->", 1.0, 0.5, "o-o", 0.5),
        ("B", "C", "<-o", 0.75, 0.5, "o-o", 0.25),
        ("A", "C", "", 0.25, 0.75, "o-o", 0.25),
    )


def test_only_a_different_claim_counts_as_a_change():
    for graph in G("A --> B --> C"), G("A --- B --- C", kind="cpdag"), G("A o-o B o-o C"):
        assert not changes_between(graph, pe.repair(graph))
    illegal = G("A o-> B o-o C")
    assert len(changes_between(illegal, pe.repair(illegal))) == 1
    assert (
        on_repair_sizes([0, 1, 4])
        == "Repair changed 2 of 3 graphs, by 2.5 edges on average and 4 at most."
    )


def test_conflicts_of_legal_and_illegal_graphs():
    knowledge = pe.Knowledge(required=[("B", "A")])
    assert conflicts(G("A o-o B o-o C"), knowledge, 100) == []
    for graph in G("A o-> B <-o C"), G("A o-> B o-o C"), G("A --> B --> C"):
        assert conflicts(graph, knowledge, 100) == ["B --> A is required"]
