import hashlib
import os
import random
import subprocess
import sys

import pytest

import pag_equiv as pe
from pag_equiv.equivalence import arrowhead_rules, tail_rules
from tests.helpers import (
    G,
    built,
    random_graphs,
    reference_classes,
    shuffled,
    with_one_edge_changed,
)
from tests.reference import classes, definitions


@pytest.mark.parametrize(
    ("size", "mag_count", "class_count"),
    [(3, 72, 11), (4, 3_045, 251), pytest.param(5, 379_052, 24_566, marks=pytest.mark.slow)],
)
def test_every_mag_falls_into_the_right_class_with_the_right_pag(size, mag_count, class_count):
    every = classes.all_classes(size)
    assert (sum(map(len, every)), len(every)) == (mag_count, class_count)
    prints, reduced = set(), set()
    for plain in every:
        pag, mags = built(classes.shared_marks(plain), "pag"), list(map(built, plain))
        assert pe.is_pag(pag)
        assert pe.to_mag(pag) in mags
        assert pe.count_mags(pag, undirected=True) == len(mags)
        assert set(pe.iter_mags(pag, undirected=True)) == set(mags)
        for mag in mags:
            assert pe.to_pag(mag) == pag
            assert pe.markov_equivalent(mag, pag)
            prints.add(pe.fingerprint(mag))
            reduced.add(frozenset(pe.reduced_parametrizing_sets(mag)))
    assert len(prints) == len(reduced) == class_count
    groups = pe.deduplicate(built(mag) for plain in every for mag in plain)
    assert {(group.pag, group.count) for group in groups} == {
        (built(classes.shared_marks(plain), "pag"), len(plain)) for plain in every
    }


def test_larger_classes_get_the_marks_that_all_members_share():
    for mags in reference_classes():
        assert pe.to_pag(built(mags[-1])) == built(classes.shared_marks(mags), "pag")


def test_random_graphs_with_hidden_nodes_project_rightly():
    for graph in random_graphs(3, 300, [6, 7, 8, 9]):
        mag = definitions.projection(graph)
        assert pe.to_mag(graph) == built(mag)
        assert pe.reduced_parametrizing_sets(graph) == definitions.reduced_parametrizing_sets(mag)


def test_random_graphs_with_hidden_nodes_get_the_right_pag():
    graphs = [g for g in random_graphs(4, 150, [6, 7, 8, 9]) if g.latent and g.selection]
    small = [g for g in graphs if len(pe.to_mag(g).edges) <= 7]
    assert len(small) > 20
    for graph in small:
        assert pe.to_pag(graph) == built(classes.shared_marks(classes.class_of(graph)), "pag")


NEEDS_RULE = [
    "A --> B <-> C",
    "C <-> A <-> D; A --> B",
    "A --> C <-> D; B --> E --> D; C <-> E",
    "B --- A --- C; A --> D; B --> D; C --> D",
    "A --> B --> C; A --> C; D --> B",
    "A --- B --- D --- C --- A",
    "A --- C --- B --- E --- A; C --- D",
    "A --- D --- F --- E --- A; D --- C --> B <-- F",
    "V --> A <-- W; V --> C <-- W; A --> B --> Q --> C; A --> C <-- B; X --> Q",
    "A --> B --> D; A --> C --> D",
    "B <-- A --> C; A --> E; B --> E --> C; B --> D <-- C; E --> D",
]


@pytest.mark.parametrize("number", range(11))
def test_each_rule_has_a_case_that_fails_without_it(number, monkeypatch):
    text = NEEDS_RULE[number]
    right = built(classes.shared_marks(classes.class_of(G(text))), "pag")
    assert pe.to_pag(G(text)) == right
    module = arrowhead_rules if number < 5 else tail_rules
    monkeypatch.setattr(module, f"rule_{number}", lambda *args, **kwargs: None)
    assert pe.to_pag(G(text)) != right


def test_the_three_tests_of_equivalence_agree_with_the_definition():
    rng, answers = random.Random(0), []
    for graph in random_graphs(5, 500, [5, 6, 7], density=(1.2, 2.2)):
        other = with_one_edge_changed(pe.to_mag(graph), rng)
        if pe.diagnose(other).status == "valid":
            same = definitions.independences(graph) == definitions.independences(other)
            assert pe.markov_equivalent(graph, other) is same
            for key in pe.fingerprint, pe.reduced_parametrizing_sets, pe.to_pag:
                assert (key(graph) == key(other)) is same
            answers.append(same)
    assert min(answers.count(True), answers.count(False)) > 30


def test_the_three_tests_agree_on_graphs_too_large_for_the_definition():
    rng = random.Random(1)
    for graph in random_graphs(6, 400, [12, 16], density=(1, 3)):
        other = with_one_edge_changed(pe.to_mag(graph), rng)
        if pe.diagnose(other).status == "valid":
            keys = pe.fingerprint, pe.reduced_parametrizing_sets
            assert {key(graph) == key(other) for key in keys} == {
                pe.markov_equivalent(graph, other)
            }


def test_a_dag_with_latents_its_mag_and_its_pag_are_one_class():
    for graph in random_graphs(7, 100, [8, 12]):
        forms = [graph, pe.to_mag(graph), pe.to_pag(graph), pe.to_mag(pe.to_pag(graph))]
        assert len(pe.deduplicate(forms)) == len(set(map(pe.fingerprint, forms))) == 1


def test_a_class_with_hidden_nodes_has_the_margin_of_its_members():
    for graph in random_graphs(8, 100, [7]):
        pag = pe.to_pag(graph.with_latent([]).with_selection([]))
        hiding = pag.with_latent(graph.latent).with_selection(graph.selection)
        assert pe.to_pag(hiding) == pe.to_pag(graph)


def test_results_survive_reordering_and_renaming():
    rng = random.Random(2)
    for graph in random_graphs(9, 100, [8]):
        for form in graph, pe.to_pag(graph):
            for result in pe.to_mag, pe.to_pag, pe.fingerprint, pe.reduced_parametrizing_sets:
                assert result(shuffled(form, rng)) == result(form)
        names = dict(zip(graph.nodes, rng.sample(range(8), 8), strict=True))
        pag = pe.to_pag(graph)
        assert pe.to_pag(graph.relabel(names)) == pag.relabel({v: names[v] for v in pag.nodes})


def test_fingerprint_is_the_documented_hash():
    text = '[[2,10,"B","\\u00e2"],[[0,"o->",2],[1,"o->",2],[2,"-->",3]]]'
    graph = pe.MixedGraph([(10, "-->", "B"), ("B", "-->", "â"), (2, "<->", "B")])
    assert pe.fingerprint(graph) == "pe1:" + hashlib.sha256(text.encode()).hexdigest()


PINNED = {
    "A; B": "pe1:9bb5d49348491e7b97be293c0cc59e05e7b4cdc341e9d3cdcee0073f51119f9f",
    "A --> B <-> C": "pe1:cb26632d7e76c2d62d5ad49a4b6520b9284f0e0d41b5d48ba952662a19907da5",
    "A --- B --- C --- D --- A --- E": (
        "pe1:283fec934beefc27dadc355a0d36a6cdbba2a863c764c8fa7e50a53a371a8d91"
    ),
}


@pytest.mark.parametrize("seed", ["0", "1", "12345"])
def test_fingerprints_are_pinned_under_any_hash_seed(seed):
    code = (
        "import sys, pag_equiv as pe\n"
        "for text in sys.argv[1:]: print(pe.fingerprint(pe.MixedGraph.from_text(text)))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code, *PINNED], env={**os.environ, "PYTHONHASHSEED": seed}, text=True
    )
    assert printed.split() == list(PINNED.values())


def test_different_observed_nodes_are_listed():
    with pytest.raises(pe.PagEquivError, match=r"first graph has 'B'.*second graph has 'C'"):
        pe.markov_equivalent(G("A --> B"), G("A --> C"))
