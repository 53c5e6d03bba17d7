"""The sets of a class's members, against a list of the members."""

import random
from collections import Counter
from itertools import islice, permutations

import pytest

import pag_equiv as pe
from pag_equiv.adjustment.member_sets import member_sets
from pag_equiv.knowledge.restriction import ConflictError
from tests.adjustment.cases import cpdags_with_their_dags
from tests.helpers import G, random_graph, random_knowledge


def check(graph, members, x, y, exclude=(), **options):
    answers = [pe.find_adjustment(m, x, y, as_drawn=True, exclude=exclude) for m in members]
    words = {each.answer for each in answers}
    found = member_sets(graph, x, y, exclude=exclude, **options)
    assert Counter(found.sets) == Counter({each.nodes for each in answers} - {None})
    assert (found.has_no_effect, found.has_no_set) == ("no effect" in words, "unknown" in words)
    return min(len(found.sets), 3), found.has_no_set


def test_each_member_of_a_class_with_and_without_knowledge():
    rng, seen, most = random.Random(0), Counter(), 120
    for _ in range(60):
        size = rng.randint(4, 8)
        truth = random_graph(rng, size, rng.randint(size, 2 * size), bidirected=rng.random() / 2)
        knowledge = random_knowledge(rng, truth) if rng.random() < 0.5 else None
        try:
            narrow = pe.restrict(truth, knowledge or pe.Knowledge())
        except ConflictError:
            narrow, knowledge = truth, None
        if len(members := list(islice(pe.iter_mags(narrow), most))) == most:
            continue
        for x, y, other in rng.sample(list(permutations(truth.nodes, 3)), 8):
            exclude = [other] if rng.random() < 0.2 else []
            seen[check(pe.to_pag(truth), members, x, y, exclude, knowledge=knowledge)] += 1
    assert {sets for sets, _ in seen} == {0, 1, 2, 3}
    assert any(has_no_set for _, has_no_set in seen)


def test_each_dag_of_a_cpdag_as_drawn():
    rng, seen = random.Random(1), set()
    for graphs in cpdags_with_their_dags(1, 10):
        for graph, dags in islice(graphs.items(), 3):
            for x, y, other in rng.sample(list(permutations(graph.nodes, 3)), 4):
                seen.add(check(graph, dags, x, y, as_drawn=True)[0])
                hidden = [dag.with_latent([other]) for dag in dags]
                check(graph.with_latent([other]), hidden, x, y, as_drawn=True)
    assert seen >= {0, 1, 2}


def test_marks_beyond_those_at_x_matter():
    known = pe.Knowledge(forbidden=[("X", "C")], required=[("X", "Y")])
    found = member_sets(G("X o-o Y o-o C o-o X"), "X", "Y", knowledge=known)
    assert found.sets == [frozenset(), frozenset("C")]


def test_circles_that_do_not_matter_cost_nothing():
    causes = "; ".join(f"A{i} o-> X; B{i} o-> Y" for i in range(40))
    assert member_sets(G(f"{causes}; X --> Y"), "X", "Y", limit=1).sets == [frozenset()]


def test_too_many_cases_are_an_error():
    clique = pe.MixedGraph((a, "o-o", b) for a, b in permutations(range(12), 2) if a < b)
    with pytest.raises(pe.LimitError, match=r"more than 50 cases.*raise limit="):
        member_sets(clique, 0, 1, limit=50)


def test_a_clique_of_seven_takes_far_fewer_cases_than_it_has_members():
    clique = pe.MixedGraph((a, "o-o", b) for a, b in permutations(range(7), 2) if a < b)
    assert len(member_sets(clique, 0, 1, limit=1500).sets) == 2**5
