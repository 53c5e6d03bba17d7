"""Unconfounded variables, against the members of small classes."""

import pickle
import random
from collections import Counter
from itertools import combinations, islice, permutations

import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_knowledge, run_fci
from pag_equiv.adjustment.member_sets import member_sets
from pag_equiv.fitting import posterior, refine
from pag_equiv.knowledge.restriction import ConflictError, contradicted
from pag_equiv.knowledge.statements import among, arguments_of, joined, with_unconfounded
from pag_equiv.repairing.nearest import changed_pairs
from pag_equiv.simulation import random_admg, simulate_data
from tests.adapters.causal_learn.oracle import on_oracle, true_knowledge
from tests.helpers import G, built, random_graph, random_knowledge, reference_classes
from tests.reference.adjustment import has_effect, valid_sets
from tests.reference.classes import all_classes, has_undirected_edge, shared_marks
from tests.reference.knowledge import obeys

COHORT = G("age o-o quit o-o gain o-o age")
TIERS = [["age"], ["quit"], ["gain"]]


def some_knowledge(rng, graph):
    nodes = rng.sample(list(graph.nodes), rng.choice([1, 1, 2]))
    return with_unconfounded(random_knowledge(rng, graph), nodes)


def stated(statements):
    return pe.Knowledge(
        forbidden=[(a, b) for kind, a, b in statements if kind in ("forbidden", "later", "within")],
        required=[(a, b) for kind, a, b in statements if kind == "required"],
        unconfounded=[a for kind, a, _ in statements if kind == "unconfounded"],
    )


def test_restrict_keeps_the_members_with_no_bidirected_edge_there():
    rng, outcomes = random.Random(0), Counter()
    for every in reference_classes():
        if not (mags := [mag for mag in every if not has_undirected_edge(mag)]):
            continue
        knowledge = some_knowledge(rng, mags[0])
        obeying = [mag for mag in mags if obeys(mag, knowledge)]
        outcomes[bool(obeying)] += 1
        mag = rng.choice(mags)
        assert obeys(mag, knowledge) == (not contradicted(built(mag), knowledge))
        if obeying:
            assert pe.restrict(built(mag), knowledge) == built(shared_marks(obeying), "restricted")
            continue
        with pytest.raises(ConflictError) as caught:
            pe.restrict(built(mag), knowledge)
        named = caught.value.statements
        assert not any(obeys(mag, stated(named)) for mag in mags)
        for fewer in combinations(named, len(named) - 1):
            assert any(obeys(mag, stated(fewer)) for mag in mags)
    assert min(outcomes.values()) > 25


def cases(seed, count):
    """Yield a class, knowledge, and the members that obey it."""
    rng = random.Random(seed)
    for _ in range(count):
        truth = random_graph(rng, 5, rng.randint(5, 8), bidirected=0.2)
        knowledge, members = some_knowledge(rng, truth), list(islice(pe.iter_mags(truth), 400))
        obeying = [mag for mag in members if obeys(mag, knowledge)]
        if len(members) < 400 and 0 < len(obeying) < 30:
            yield pe.to_pag(truth), knowledge, obeying


def test_an_answer_holds_in_each_member_that_obeys():
    answers = Counter()
    for pag, knowledge, members in cases(1, 70):
        x = knowledge.unconfounded[0]
        for y in set(pag.nodes) - {x}:
            rest = set(pag.nodes) - {x, y}
            valid = {frozenset(z) for size in range(4) for z in combinations(rest, size)}
            for mag in members:
                valid = valid_sets(mag, {x}, {y}, valid, unconfounded=knowledge.unconfounded)
            found = pe.find_adjustment(pag, x, y, knowledge=knowledge)
            is_nil = not any(has_effect(mag, {x}, {y}) for mag in members)
            assert (found.answer == "no effect") == is_nil
            if not is_nil:
                assert found.nodes in valid if valid else found.answer == "unknown"
            answers[found.answer, "no hidden confounder" in found.reason] += 1
    assert min(answers["adjust", True], answers["unknown", False], answers["no effect", False]) > 5


def test_the_possible_sets_are_those_of_the_members_that_obey():
    for pag, knowledge, members in cases(2, 25):
        for x, y in list(permutations(pag.nodes, 2))[::3]:
            answers = [pe.find_adjustment(mag, x, y, as_drawn=True) for mag in members]
            found = member_sets(pag, x, y, knowledge=knowledge)
            assert set(found.sets) == {each.nodes for each in answers} - {None}
            assert found.has_no_effect == any(each.answer == "no effect" for each in answers)


def test_the_answer_says_that_it_rests_on_the_assumption():
    assert pe.find_adjustment(COHORT, "quit", "gain", knowledge=pe.Knowledge(TIERS)).nodes is None
    known = pe.Knowledge(TIERS, unconfounded="quit")
    found = pe.find_adjustment(COHORT, "quit", "gain", knowledge=known)
    assert (found.nodes, found.needs_knowledge) == ({"age"}, True)
    assert "quit has no hidden confounder" in found.reason
    known = pe.Knowledge(unconfounded="X")
    assert (
        "confounder"
        not in pe.find_adjustment(G("A --> X <-- B; X --> Y"), "X", "Y", knowledge=known).reason
    )


def test_repair_finds_the_nearest_class_with_an_obeying_member():
    rng = random.Random(3)
    plain = [[mag for mag in every if not has_undirected_edge(mag)] for every in all_classes(4)]
    pags = [(pe.to_pag(built(mags[0])), mags) for mags in plain if mags]
    for pag, _ in rng.sample(pags, 20):
        knowledge = some_knowledge(rng, pag)
        allowed = [other for other, mags in pags if any(obeys(mag, knowledge) for mag in mags)]
        repaired = pe.to_pag(pe.repair(pag, knowledge))
        assert repaired in allowed
        least = min(len(changed_pairs(pag, other)) for other in allowed)
        assert len(changed_pairs(pag, repaired)) == least


def test_fci_on_an_oracle_gives_the_restricted_truth():
    rng = random.Random(4)
    for seed in range(12):
        mag = pe.to_mag(random_admg(6, 7, seed=seed, bidirected=0.2))
        nodes = [v for v in mag.nodes if obeys(mag, pe.Knowledge(unconfounded=v))]
        knowledge = with_unconfounded(true_knowledge(rng, mag), nodes[:2])
        assert on_oracle(mag, knowledge) == pe.restrict(mag, knowledge)


def test_no_learner_draws_a_bidirected_edge_there(short_chains):
    truth, known = G("A --> B <-> C <-- D"), pe.Knowledge(unconfounded="B")
    data = simulate_data(truth, 1000, seed=1)
    with pytest.warns(pe.Note, match="B is unconfounded, but the tests' orientations"):
        learned = run_fci(data, background_knowledge=known)
    refined = refine(truth, data, knowledge=known, budget=300)
    for graph in learned, refined, *posterior(data, knowledge=known).graphs:
        assert not contradicted(graph, known)


@pytest.mark.parametrize(
    ("text", "is_confounded"),
    [
        ("X <-- L --> Y", True),
        ("X <-- K <-- L --> Y", True),
        ("X <-- L <-> Y", True),
        ("Y --> L --> X", False),
        ("A o-> X o-o Y o-> B <-o X", False),
        ("X --> L --> Y", False),
    ],
)
def test_a_drawn_hidden_cause_contradicts_it(text, is_confounded):
    graph = G(text).with_latent([node for node in "KL" if node in text])
    assert bool(contradicted(graph, pe.Knowledge(unconfounded="X"))) == is_confounded


def test_it_is_part_of_the_value(tmp_path):
    known, plain = pe.Knowledge(TIERS, unconfounded=["quit", "age"]), pe.Knowledge(TIERS)
    assert pickle.loads(pickle.dumps(known)) == pe.Knowledge(**arguments_of(known)) == known
    assert known != plain
    assert among(known, ["quit", "gain"]).unconfounded == ("quit",)
    assert joined(pe.Knowledge(unconfounded=["age", "quit"]), plain) == known
    (tmp_path / "k.txt").write_text("tier: age\ntier: quit\ntier: gain\nUnconfounded: quit, age")
    assert read_knowledge(tmp_path / "k.txt") == known
