import pickle
import random
import re
from itertools import permutations

import pytest

import pag_equiv as pe
from pag_equiv.knowledge.restriction import ConflictError, contradicted
from tests.helpers import G, built, random_knowledge, reference_classes
from tests.reference.classes import has_undirected_edge, shared_marks
from tests.reference.knowledge import directed_edges, obeys


def holds(statement, mag):
    return ((statement.a, statement.b) in directed_edges(mag)) == (statement.kind == "required")


def test_restrict_gives_the_marks_of_the_obeying_members_or_a_minimal_conflict():
    rng = random.Random(1)
    conflict_sizes, confounded = set(), 0
    for every in reference_classes():
        mags = [mag for mag in every if not has_undirected_edge(mag)]
        for _ in range(0 if not mags else 2 if len(mags[0].nodes) == 4 else 12):
            knowledge = random_knowledge(rng, mags[0])
            if obeying := [mag for mag in mags if obeys(mag, knowledge)]:
                restricted = pe.restrict(built(rng.choice(every)), knowledge)
                assert restricted == built(shared_marks(obeying), "restricted")
                assert pe.fingerprint(restricted) == pe.fingerprint(built(mags[0]))
                assert pe.count_mags(restricted) == len(obeying)
                assert not contradicted(restricted, knowledge)
                confounded += "<->" in str(restricted)
                continue
            with pytest.raises(ConflictError) as caught:
                pe.restrict(built(mags[0]), knowledge)
            named = set(caught.value.statements)
            assert all(str(statement) in str(caught.value) for statement in named)
            broken = [{s for s in named if not holds(s, mag)} for mag in mags]
            assert all(broken)
            assert all({statement} in broken for statement in named)
            conflict_sizes.add(len(named))
    assert conflict_sizes >= {1, 2, 3}
    assert confounded > 20


def test_a_tier_gives_an_arrowhead_and_no_tail():
    tiers = pe.Knowledge([["rain"], ["wet"], ["slip"]])
    assert str(pe.restrict(G("rain --> wet --> slip"), tiers)) == "rain o-> wet; wet --> slip"


def test_a_starred_tier_leaves_confounding():
    starred = pe.Knowledge([["A", "B"]], forbidden_within=[0])
    assert str(pe.restrict(G("A o-o B"), starred)) == "A <-> B"


def test_a_restricted_graph_keeps_its_marks_when_restricted_again():
    once = pe.restrict(G("A o-o B"), pe.Knowledge(forbidden=[("A", "B")]))
    assert str(pe.restrict(once, pe.Knowledge(forbidden=[("B", "A")]))) == "A <-> B"


def test_a_conflict_names_only_the_statements_at_fault():
    knowledge = pe.Knowledge([["A"], ["B"], ["D"]], forbidden=[("B", "C")])
    with pytest.raises(pe.PagEquivError, match="together") as caught:
        pe.restrict(G("A o-o B o-o C; B o-o D"), knowledge)
    assert "A is in an earlier tier than B; B --> C is forbidden." in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).statements == caught.value.statements


@pytest.mark.parametrize(
    ("graph", "knowledge", "message"),
    [
        (G("A o-o B; C"), pe.Knowledge(required=[("A", "C")]), "required, but the two are not adj"),
        (G("Rain o-o B"), pe.Knowledge(["rain", "B"]), "graph lacks. Did you mean 'Rain'?"),
        (G("A <-- U --> B", latent="U"), pe.Knowledge(["U", "A"]), "'U', which the graph hides"),
        (G("A --- B --- C --- D --- A"), pe.Knowledge(), "stand for selection"),
        (G("A o-> B o-o C"), pe.Knowledge(), "is invalid"),
    ],
)
def test_each_failure_has_its_own_message(graph, knowledge, message):
    with pytest.raises(pe.PagEquivError, match=re.escape(message)):
        pe.restrict(graph, knowledge)


def test_other_objects_are_not_taken_for_knowledge():
    with pytest.raises(TypeError, match="Expected a Knowledge, not list"):
        pe.restrict(G("A o-o B"), [["A"], ["B"]])


def test_a_class_too_large_to_list_is_restricted():
    complete = pe.MixedGraph([(a, "o-o", b) for a, b in permutations(range(20), 2)])
    restricted = pe.restrict(complete, pe.Knowledge([range(10), range(10, 20)]))
    for a, token, b in restricted.edges:
        assert token == ("o->" if a < 10 <= b else "o-o")


def test_contradictions_are_read_from_an_illegal_graph_as_it_stands():
    graph = G("A --> B --> C --> A; C o-> D <-> E; E o-o F")
    required = [("D", "C"), ("D", "E"), ("F", "E"), ("A", "F"), ("A", "elsewhere")]
    knowledge = pe.Knowledge([["A", "B"], ["C"]], [("C", "D")], required, forbidden_within=[0])
    assert list(map(str, contradicted(graph, knowledge))) == [
        "A --> F is required",
        "D --> C is required",
        "D --> E is required",
        "A --> B is forbidden within their tier",
        "A is in an earlier tier than C",
    ]
    assert not contradicted(G("A --- B", kind="cpdag"), pe.Knowledge(required=[("B", "A")]))


def test_marks_that_no_local_rule_gives_take_a_search_which_has_a_limit():
    graph = G("A o-o B o-o C o-o D o-o A o-o C o-o E o-o D o-o B")
    tiers = pe.Knowledge(["E", "C"])
    with pytest.raises(pe.LimitError, match=r"more than 0 backtracks\. Raise limit="):
        pe.restrict(graph, tiers, limit=0)
    assert ("D", "-->", "A") in pe.restrict(graph, tiers).edges
