"""Randomised variables, against the members of small classes."""

import pickle
import random

import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_knowledge, run_fci
from pag_equiv.adapters.causal_learn.knowledge import knowledge_to_causallearn
from pag_equiv.knowledge.restriction import ConflictError, contradicted
from pag_equiv.knowledge.statements import among, arguments_of, joined, with_statements
from pag_equiv.repairing.nearest import changed_pairs
from pag_equiv.simulation import random_admg, simulate_data
from tests.adapters.causal_learn.oracle import on_oracle, true_knowledge
from tests.helpers import G, built, random_knowledge, reference_classes
from tests.reference.classes import all_classes, has_undirected_edge, shared_marks
from tests.reference.knowledge import obeys


def with_randomized(rng, graph):
    nodes = rng.sample(list(graph.nodes), rng.choice([1, 1, 2]))
    return with_statements(random_knowledge(rng, graph), randomized=nodes) or pe.Knowledge(
        randomized=nodes
    )


def test_restrict_keeps_the_members_whose_edges_lead_away():
    rng, outcomes = random.Random(0), []
    for every in reference_classes():
        mags = [mag for mag in every if not has_undirected_edge(mag)]
        for _ in range(2 if mags else 0):
            knowledge = with_randomized(rng, mags[0])
            outcomes.append(obeying := [mag for mag in mags if obeys(mag, knowledge)])
            if obeying:
                restricted = pe.restrict(built(mags[0]), knowledge)
                assert restricted == built(shared_marks(obeying), "restricted")
            else:
                with pytest.raises(ConflictError):
                    pe.restrict(built(mags[0]), knowledge)
            mag = rng.choice(mags)
            assert obeys(mag, knowledge) == (not contradicted(built(mag), knowledge))
    assert min(outcomes.count([]), len(outcomes) - outcomes.count([])) > 50


def test_repair_finds_the_nearest_class_with_an_obeying_member():
    rng = random.Random(1)
    plain = [[mag for mag in every if not has_undirected_edge(mag)] for every in all_classes(4)]
    pags = [(pe.to_pag(built(mags[0])), mags) for mags in plain if mags]
    for pag, _ in rng.sample(pags, 30):
        knowledge = with_randomized(rng, pag)
        repaired = pe.repair(pag, knowledge)
        assert all(obeys(mag, knowledge) for mag in pe.iter_mags(repaired))
        allowed = [other for other, mags in pags if any(obeys(mag, knowledge) for mag in mags)]
        least = min(len(changed_pairs(pag, other)) for other in allowed)
        assert len(changed_pairs(pag, pe.to_pag(repaired))) == least


def test_fci_on_an_oracle_gives_the_restricted_truth():
    rng = random.Random(2)
    for seed in range(25):
        mag = pe.to_mag(random_admg(6, 7, seed=seed, bidirected=0.2))
        sources = [v for v in mag.nodes if obeys(mag, pe.Knowledge(randomized=v))]
        knowledge = with_statements(true_knowledge(rng, mag), randomized=sources[:2])
        assert on_oracle(mag, knowledge) == pe.restrict(mag, knowledge)


def test_fci_drops_the_edge_from_an_earlier_variable_and_says_so():
    data = simulate_data(G("age --> drug --> pain"), 500, seed=0)
    knowledge = pe.Knowledge([["age"], ["drug"], ["pain"]], randomized="drug")
    with pytest.warns(pe.Note, match="drug is randomised.*they test as dependent"):
        learned = run_fci(data, background_knowledge=knowledge)
    assert learned == G("drug --> pain; age", kind="restricted")


def test_fci_overrules_a_collider_at_a_randomised_variable_and_says_so():
    knowledge = pe.Knowledge(randomized="B")
    with pytest.warns(pe.Note, match="B is randomised, but the tests' orientations"):
        learned = on_oracle(G("A --> B <-- C"), knowledge)
    assert learned == G("A <-- B --> C", kind="restricted")


def test_a_required_edge_into_a_randomised_variable_is_refused():
    with pytest.raises(pe.PagEquivError, match="age --> drug is required, but drug is randomised"):
        pe.Knowledge(required=[("age", "drug")], randomized=["drug"])


def test_an_unknown_name_gets_its_near_miss():
    with pytest.raises(pe.PagEquivError, match="Did you mean 'treat'"):
        pe.restrict(G("treat o-o pay"), pe.Knowledge(randomized="treats"))


def test_it_is_part_of_the_value():
    known, plain = pe.Knowledge([["a"], ["b"]], randomized=["c", "b"]), pe.Knowledge([["a"], ["b"]])
    assert (
        pickle.loads(pickle.dumps(known)) == pe.Knowledge(**arguments_of(known)) == known != plain
    )
    assert among(known, ["a", "b"]).randomized == ("b",)
    assert joined(pe.Knowledge(randomized=["b", "c"]), plain) == known
    assert list(arguments_of(plain)) == ["tiers", "forbidden", "required", "forbidden_within"]


@pytest.mark.parametrize(
    "text",
    [
        "tier: age\ntier: drug\nrandomized: drug, low dose",
        "Randomised : low dose # by lot\nrandomized: drug\ntier: age\ntier: drug",
        "/knowledge\naddtemporal\n1 age\n2 drug\n\nrandomized: drug, low dose",
    ],
)
def test_a_line_of_a_knowledge_file(tmp_path, text):
    (tmp_path / "known.txt").write_text(text)
    known = read_knowledge(tmp_path / "known.txt", nodes=["age", "drug", "low dose"])
    assert known == pe.Knowledge([["age"], ["drug"]], randomized=["drug", "low dose"])


def test_causal_learn_gets_a_ban_on_each_edge_into_it():
    from causallearn.graph.GraphNode import GraphNode

    with pytest.warns(pe.Note, match="cannot say that a variable was randomised"):
        rules = knowledge_to_causallearn(pe.Knowledge(randomized="X1"))
    into = [rules.is_forbidden(GraphNode("X2"), GraphNode(name)) for name in ("X1", "X10")]
    assert into == [True, False]
