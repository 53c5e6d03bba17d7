import os
import random
import subprocess
import sys
import tomllib
from functools import cache
from itertools import combinations
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.graph.edges import TOKENS
from pag_equiv.repairing.nearest import changed_pairs
from tests.helpers import G, built, random_graphs, random_knowledge, shuffled
from tests.reference.classes import all_classes, has_undirected_edge, shared_marks
from tests.reference.distances import shd
from tests.reference.knowledge import obeys

ILLEGAL = tomllib.loads((Path(__file__).parents[1] / "data/illegal.toml").read_text())["case"]
FCI_TOKENS = ("-->", "<--", "<->", "o->", "<-o", "o-o")


@cache
def four_node_classes():
    """Each PAG without selection, with its members."""
    plain = ([mag for mag in mags if not has_undirected_edge(mag)] for mags in all_classes(4))
    pags = (built(shared_marks(mags), "pag") for mags in all_classes(4))
    return {pag: mags for pag, mags in zip(pags, plain, strict=True) if mags}


def invalid_graphs(seed, count, nodes="ABCD", tokens=FCI_TOKENS, kind="pag"):
    rng = random.Random(seed)
    while count:
        pairs = [pair for pair in combinations(nodes, 2) if rng.random() < 0.7]
        graph = pe.MixedGraph(
            [(a, rng.choice(tokens), b) for a, b in pairs], nodes=nodes, kind=kind
        )
        if pe.diagnose(graph).status == "invalid":
            count -= 1
            yield graph


def test_repair_reaches_the_optimum_on_four_nodes():
    assert len(four_node_classes()) == 248
    optimal = 0
    for graph in invalid_graphs(1, 60):
        repaired = pe.repair(graph)
        assert repaired in four_node_classes()
        optimal += shd(repaired, graph) == min(shd(pag, graph) for pag in four_node_classes())
    assert optimal >= 57


@pytest.mark.parametrize("kind", ["pag", "restricted"])
def test_with_knowledge_it_is_the_nearest_class_that_has_an_obeying_member(kind):
    rng, optimal = random.Random(2), 0
    for graph in invalid_graphs(2, 20, kind=kind):
        knowledge = random_knowledge(rng, graph)
        restricted = {
            pag: built(shared_marks(obeying), "restricted")
            for pag, mags in four_node_classes().items()
            if (obeying := [mag for mag in mags if obeys(mag, knowledge)])
        }
        distance = {
            result: shd(pag if kind == "pag" else result, graph)
            for pag, result in restricted.items()
        }
        optimal += distance[pe.repair(graph, knowledge)] == min(distance.values())
    assert optimal >= 19


@pytest.mark.parametrize("case", ILLEGAL, ids=range(len(ILLEGAL)))
def test_illegal_output_of_fci_reaches_the_best_known_distance(case):
    graph = G(case["graph"], kind="pag")
    with pytest.raises(pe.InvalidGraphError, match=r"repair\(\)"):
        pe.to_pag(graph)
    repaired = pe.repair(graph)
    assert pe.is_pag(repaired)
    assert 0 < shd(repaired, graph) <= case["distance"]


def test_a_valid_graph_gives_its_own_pag():
    for graph in random_graphs(3, 30, [5, 7]):
        assert pe.repair(graph) == pe.to_pag(graph)
    tiers = pe.Knowledge(["A", "B", "C"])
    restricted = G("A o-> B --> C", kind="restricted")
    assert pe.repair(G("A <-- B <-- C"), tiers) == restricted
    assert pe.repair(restricted.with_kind("pag"), tiers) == restricted
    assert pe.repair(restricted) == G("A o-o B o-o C")


def test_any_drawing_gives_a_legal_graph_that_obeys():
    rng = random.Random(4)
    for _ in range(25):
        kind = rng.choice(["mixed", "pag", "cpdag", "restricted"])
        tokens = [t for t in TOKENS if "o" not in t or kind in ("pag", "restricted")]
        edges = [(a, rng.choice(tokens), b) for a, b in (rng.sample("ABCDE", 2) for _ in range(6))]
        graph = pe.MixedGraph(edges, nodes="ABCDE", kind=kind, latent=rng.choice(["E", ()]))
        repaired = pe.repair(graph)
        assert pe.is_pag(repaired)
        assert repaired.nodes == graph.observed
        knowledge = random_knowledge(rng, repaired)
        obeying = pe.repair(graph, knowledge)
        assert all(obeys(mag, knowledge) for mag in pe.iter_mags(obeying))
        assert pe.restrict(pe.to_pag(obeying), knowledge) == obeying or kind == "restricted"


def test_selection_is_kept_where_it_is_drawn_and_legal():
    square = "A --- B --- C --- D --- A; "
    assert pe.repair(G(square + "X o-> Y")) == G(square + "X o-o Y")


def test_a_required_edge_is_added():
    repaired = pe.repair(G("A; B; C"), pe.Knowledge(required=[("A", "B")]))
    assert repaired == G("A --> B; C", kind="restricted")


def test_the_result_depends_on_neither_the_order_of_nodes_nor_the_hash_seed():
    graph = G(ILLEGAL[0]["graph"], kind="pag")
    repaired = pe.repair(graph)
    assert pe.repair(shuffled(graph, random.Random(5))) == repaired
    code = f"from pag_equiv import *; print(repair({graph!r}))"
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        assert printed.strip() == str(repaired)


def test_progress_is_shown_only_on_request(capsys, monkeypatch):
    monkeypatch.setattr("pag_equiv.progress.SECONDS_TO_SHOW", 0)
    pe.repair(G("A o-> B"))
    assert capsys.readouterr() == ("", "")
    pe.repair(G("A o-> B"), progress=True)
    assert "Repairing" in capsys.readouterr().err


def test_changed_pairs_are_listed_in_reading_order():
    changes = changed_pairs(
        G("X10 --> X2; X10 <-> X2; A o-> B o-o C"), G("X2 --> X10; C o-o B; A --> C")
    )
    assert changes[2] == ("X2", "X10", "<-- <->", "-->")
    assert list(map(str, changes)) == [
        "A o-> B is removed",
        "A --> C is added",
        "X2 <-- X10 and X2 <-> X10 becomes X2 --> X10",
    ]
