"""FCI with knowledge, mostly on the independences of a known MAG."""

import random
import warnings
from itertools import permutations

import pytest
from causallearn.graph.GraphNode import GraphNode
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

import pag_equiv as pe
from pag_equiv.adapters import from_causallearn, run_fci, to_causallearn
from pag_equiv.adapters.causal_learn.knowledge import (
    knowledge_from_causallearn,
    knowledge_to_causallearn,
)
from pag_equiv.knowledge.restriction import contradicted
from pag_equiv.knowledge.statements import ban_on
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from tests.adapters.causal_learn.oracle import on_oracle, true_knowledge
from tests.helpers import G, random_knowledge
from tests.reference.knowledge import has_marks, obeys

pytestmark = pytest.mark.filterwarnings("error")


def test_on_an_oracle_the_result_holds_of_the_true_mag():
    rng = random.Random(1)
    for seed in range(100):
        size = 4 + seed % 4
        mag = pe.to_mag(random_admg(size, size + seed % 3, seed=seed, bidirected=0.35))
        knowledge = true_knowledge(rng, mag)
        assert obeys(mag, knowledge)
        learned = on_oracle(mag, knowledge)
        assert has_marks(mag, learned)  # and so the same adjacencies
        assert learned == pe.restrict(mag, knowledge)


def test_an_edge_that_causal_learn_keeps_is_removed():
    mag = G(
        "A <-> C; B <-> E; B <-> G; H --> E; H --> I; C <-> E; C --> G; F --> A; F --> B; "
        "F <-> G; E --> A; I --> F",
        nodes=list("ABHCFEIG"),
    )
    assert len(on_oracle(mag, None).edges) == len(mag.edges) + 1
    assert has_marks(mag, on_oracle(mag, pe.Knowledge()))


def test_a_tier_gives_no_tail():
    learned = on_oracle(G("A <-> B"), pe.Knowledge([["A"], ["B"]]))
    assert learned == G("A o-> B", kind="restricted")


def test_an_edge_forbidden_both_ways_stays():
    data = simulate_data(G("p --> x <-> y <-- q"), 3000, seed=1)
    knowledge = pe.Knowledge([["p", "q"], ["x", "y"]], forbidden_within=[1])
    learned = run_fci(data, alpha=0.01, background_knowledge=knowledge)
    assert learned == G("p o-> x <-> y <-o q", kind="restricted")
    with pytest.warns(pe.Note, match="x --> y is forbidden within their tier.*deleted an edge"):
        theirs = run_fci(data, alpha=0.01, background_knowledge=knowledge_to_causallearn(knowledge))
    assert theirs == G("p --> x; q --> y", kind="restricted")


@pytest.mark.parametrize(
    ("truth", "statements", "note", "result"),
    [
        (
            "A --> B --> C",
            {"required": [("A", "C")]},
            "A --> C is required, but the two test as independent given 'B'",
            "A o-o B o-o C; A --> C",
        ),
        (
            "A --> C <-- B; C --> D",
            {"forbidden": [("C", "D")]},
            "C --> D is forbidden, but",
            "A o-> C <-o B; C <-> D",
        ),
        (
            "A --> C <-- B",
            {"required": [("C", "A")]},
            "C --> A is required, but",
            "A <-- C <-o B",
        ),
        (
            "A --> B --> C",
            {"tiers": [["A", "C"], ["B"]]},
            "A is in an earlier tier than B and C is in an earlier tier than B, but",
            "A o-> B <-o C",
        ),
    ],
)
def test_a_disagreement_names_its_statement(truth, statements, note, result):
    knowledge = pe.Knowledge(**statements)
    with pytest.warns(pe.Note, match=note):
        assert on_oracle(G(truth), knowledge) == G(result, kind="restricted")
    with pytest.warns(pe.Note, match=note):
        assert on_oracle(G(truth), knowledge_to_causallearn(knowledge)).kind == "restricted"


def test_each_disagreement_gets_a_note_whether_or_not_the_tests_agree_with_a_class():
    knowledge = pe.Knowledge(forbidden=[("C", "D"), ("F", "E"), ("F", "G")])
    for rest in "H", "H --- I --- J --- K --- H":
        with pytest.warns(pe.Note) as notes:
            on_oracle(G(f"A --> C <-- B; C --> D; E --> F --> G; {rest}"), knowledge)
        assert {str(note.message).split(": ")[1].split(",")[0] for note in notes} == {
            "C --> D is forbidden",
            "F --> E is forbidden and F --> G is forbidden",
        }


def test_on_few_rows_and_any_knowledge_the_result_contradicts_no_statement():
    rng = random.Random(2)
    for seed in range(40):
        data = simulate_data(random_dag(7, 10, latents=2, seed=seed), 150, seed=seed)
        knowledge = random_knowledge(rng, run_fci(data))
        with warnings.catch_warnings(action="ignore"):
            learned = run_fci(data, background_knowledge=knowledge)
        assert (learned.kind, contradicted(learned, knowledge)) == ("restricted", [])
        if seed % 4 == 0:
            repaired = pe.repair(learned, knowledge)
            assert pe.diagnose(repaired).status == "valid"
            assert obeys(pe.to_mag(repaired), knowledge)


def test_knowledge_about_other_names_is_refused():
    with pytest.raises(pe.PagEquivError, match=r"knowledge names 'a'.*Did you mean 'A'"):
        on_oracle(G("A --> B"), pe.Knowledge([["a"], ["B"]]))
    with pytest.raises(TypeError, match="Expected a Knowledge, not list"):
        on_oracle(G("A --> B"), [["A"], ["B"]])


def test_conversion_keeps_what_causal_learn_would_answer():
    names = ["x1", "x10", "x2", "y", "z", 5]
    node = {name: GraphNode(str(name)) for name in names}
    theirs = BackgroundKnowledge().add_forbidden_by_pattern("x1", "x")
    theirs.add_required_by_pattern("x2", "y|z").add_forbidden_by_node(node[5], node["x1"])
    theirs.add_node_to_tier(node[5], 0)  # and then moved
    for name, tier in ("x2", 1), ("y", 3), ("z", 3), (5, 4):
        theirs.add_node_to_tier(node[name], tier)
    theirs.forbid_within_tier(3)
    ours = knowledge_from_causallearn(theirs, nodes=names)
    again = knowledge_to_causallearn(ours)
    for a, b in permutations(names, 2):
        for rules in theirs, again:
            assert rules.is_forbidden(node[a], node[b]) == bool(ban_on(ours, a, b))
            assert rules.is_required(node[a], node[b]) == ((a, b) in ours.required)
    assert knowledge_from_causallearn(again, nodes=names) == ours
    with pytest.raises(pe.PagEquivError, match="nodes="):
        knowledge_from_causallearn(theirs)


@pytest.mark.parametrize("text", ["A --> B --> C", "A o-> B --> C", "A o-o B", "A"])
def test_a_restricted_graph_keeps_its_kind(text):
    graph = G(text, kind="restricted")
    assert from_causallearn(to_causallearn(graph)) == graph
