import pickle
import random

import pytest

import pag_equiv as pe
from tests.helpers import G, built, random_graph, random_knowledge, shuffled, with_one_edge_changed
from tests.reference.classes import all_classes, shared_marks
from tests.reference.distances import shd
from tests.reference.knowledge import obeys


def total(candidate, graphs):
    return sum(shd(candidate, graph) for graph in graphs)


def scattered(rng, size, count):
    """PAGs around one truth, each with an edge lost or changed."""
    truth, pags = pe.to_mag(random_graph(rng, size, round(1.3 * size))), []
    while len(pags) < count:
        kept = [edge for edge in truth.edges if rng.random() < 0.8]
        graph = with_one_edge_changed(pe.MixedGraph(kept, nodes=truth.nodes), rng)
        if pe.diagnose(graph).status == "valid":
            pags.append(pe.to_pag(graph))
    return pags


def test_the_median_of_four_node_graphs_is_the_best_of_all_pags():
    rng = random.Random(1)
    pags = [built(shared_marks(mags), "pag") for mags in all_classes(4)]
    for _ in range(20):
        graphs = scattered(rng, 4, 5)
        assert total(pe.Ensemble(graphs).median, graphs) == min(total(p, graphs) for p in pags)


def test_the_median_is_legal_and_no_further_than_its_rivals():
    rng, better = random.Random(2), 0
    for _ in range(12):
        graphs = scattered(rng, 9, 6)
        found = pe.Ensemble(graphs)
        assert pe.is_pag(found.median)
        rivals = min(total(found.central.pag, graphs), total(pe.repair(found.consensus), graphs))
        assert total(found.median, graphs) <= rivals
        better += total(found.median, graphs) < rivals
    assert better
    assert pe.Ensemble(shuffled(graph, rng) for graph in graphs).median == found.median


@pytest.mark.parametrize("restricted", [False, True])
def test_the_median_obeys_knowledge(restricted):
    rng = random.Random(3)
    for _ in range(6):
        graphs = scattered(rng, 5, 4)
        knowledge = random_knowledge(rng, graphs[0])
        if restricted:
            graphs = [pe.repair(graph, knowledge) for graph in graphs]
        found = pe.Ensemble(graphs, knowledge)
        assert found.median == pe.restrict(pe.to_pag(found.median), knowledge)
        assert all(obeys(mag, knowledge) for mag in pe.iter_mags(found.median))
        if restricted:
            for rival in found.central.first, pe.repair(found.consensus, knowledge):
                assert total(found.median, graphs) <= total(rival, graphs)


def test_restricted_graphs_keep_their_marks_in_votes_consensus_and_median():
    texts = ["A o-> B --> C", "A o-> B --> C", "A <-o B o-o C"]
    found = pe.Ensemble(G(text, kind="restricted") for text in texts)
    assert [group.count for group in found.classes] == [3]
    assert found.edge_frequencies()["edge"].tolist() == ["o->", "<-o", "-->", "o-o"]
    assert found.consensus == found.median == G(texts[0], kind="restricted")
    assert found.consensus_status == "valid"
    assert pickle.loads(pickle.dumps(found)).median == found.median


def test_invalid_graphs_alone_have_a_median(capsys, monkeypatch):
    monkeypatch.setattr("pag_equiv.progress.SECONDS_TO_SHOW", 0)
    graphs = [G("A o-> B"), G("A --> U --> B --> A", latent="U"), G("A o-> B; A <-> B")]
    assert pe.Ensemble(graphs, progress=True).median == G("A o-o B")
    assert "Median" in capsys.readouterr().err


def test_knowledge_about_other_nodes_is_refused_at_once():
    with pytest.raises(pe.PagEquivError, match="'C', which the graph lacks"):
        pe.Ensemble([G("A o-o B")], pe.Knowledge(["C", "A"]))
