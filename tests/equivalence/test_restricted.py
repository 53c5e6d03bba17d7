import pickle
import random
from collections import defaultdict
from itertools import permutations

import pytest

import pag_equiv as pe
from tests.helpers import G, built, reference_classes
from tests.reference import definitions
from tests.reference.classes import all_classes, has_undirected_edge, shared_marks
from tests.reference.definitions import Plain, edge, marks
from tests.reference.knowledge import members_of_restricted


def with_more_marks(mags, rng, stray=0.0):
    """The class's PAG with some marks of one member, and a share of marks from nowhere."""
    pag, chosen, share = marks(shared_marks(mags)), marks(rng.choice(mags)), rng.random()
    mark = {end: chosen[end] if rng.random() < share else pag[end] for end in pag}
    mark = {end: rng.choice("->o") if rng.random() < stray else mark[end] for end in mark}
    edges = [edge(a, mark[a, b], mark[b, a], b) for a, _, b in mags[0].edges]
    return Plain(mags[0].nodes, tuple(edges))


def test_validity_and_class_follow_the_definition():
    rng = random.Random(2)
    by_skeleton = defaultdict(list)
    for mags in all_classes(4):
        by_skeleton[frozenset(marks(mags[0]))].append(mags)
    statuses = []
    for mags in all_classes(4) * 3:
        plain = with_more_marks(mags, rng, stray=0.4)
        rivals = by_skeleton[frozenset(marks(plain))]
        fitting = [rival for rival in rivals if members_of_restricted(plain, rival)]
        graph = built(plain, "restricted")
        diagnosis = pe.diagnose(graph)
        statuses.append(diagnosis.status)
        assert diagnosis.status == ("valid" if fitting else "invalid")
        assert bool(diagnosis.problems) != bool(fitting)
        assert [built(shared_marks(rival), "pag") for rival in fitting] == [
            pe.to_pag(graph) for _ in fitting[:1]
        ]
        as_pag = pe.diagnose(graph.with_kind("pag"))
        assert ("with_kind('restricted')" in str(as_pag)) == (
            as_pag.status == "invalid" and any(fitting)
        )
    assert 200 < statuses.count("valid") < len(statuses) - 200


@pytest.mark.parametrize("undirected", [False, True])
def test_members_and_what_follows_from_them_keep_the_marks(undirected):
    rng = random.Random(3)
    for every in reference_classes()[undirected::2]:
        plain = with_more_marks(every, rng)
        graph = built(plain, "restricted")
        mags = members_of_restricted(plain, every)
        assert pe.to_mag(graph) in map(built, mags)
        mags = [mag for mag in mags if undirected or not has_undirected_edge(mag)]
        if not mags:
            with pytest.raises(pe.PagEquivError, match="undirected=True"):
                pe.count_mags(graph)
            continue
        assert sorted(map(str, pe.iter_mags(graph, undirected))) == sorted(
            str(built(mag)) for mag in mags
        )
        assert pe.count_mags(graph, undirected) == len(mags)
        above = [{y: definitions.ancestors(mag, [y]) for y in mag.nodes} for mag in mags]
        relations = pe.ancestral_relations(graph, undirected)
        for x, y in permutations(plain.nodes, 2):
            seen = {x in ancestors[y] for ancestors in above}
            word = "sometimes" if len(seen) == 2 else "always" if seen.pop() else "never"
            assert relations[x, y] == word
        if not undirected:
            assert pe.to_mag(graph) in map(built, mags)
            assert set(pe.visible_edges(graph)) == definitions.visible_edges(shared_marks(mags))


def test_the_true_dag_from_a_run_with_tiers_is_valid_once_read_as_restricted():
    truth = G("rain --> wet --> slip")
    with pytest.raises(pe.InvalidGraphError, match=r"with_kind\('restricted'\)"):
        pe.to_pag(truth.with_kind("pag"))
    learned = truth.with_kind("restricted")
    assert pe.diagnose(learned).status == "valid"
    assert pe.markov_equivalent(learned, truth)
    assert [group.count for group in pe.deduplicate([learned, truth, pe.to_pag(truth)])] == [3]
    assert pe.to_mag(learned) == truth
    assert not pe.is_pag(learned)
    assert pe.is_pag(pe.to_pag(truth).with_kind("restricted"))


def test_the_kind_survives_a_pickle_and_a_repr():
    graph = G("A o-> B --> C", kind="restricted")
    assert pickle.loads(pickle.dumps(graph)) == graph != graph.with_kind("pag")
    assert eval(repr(graph), vars(pe)) == graph


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "A o-> B <-o C; B o-o D",
            "B o-o D lacks an arrowhead: the graph's colliders imply B --> D",
        ),
        ("A o-> B o-o C o-o D <-o E", "has the marks of A o-> B and E o-> D."),
        ("A --> B --> C --> A", "Directed cycle"),
        ("A o-> B; A <-> B", "Two edges join one pair"),
    ],
)
def test_an_invalid_restricted_graph_is_explained(text, message):
    assert message in str(pe.diagnose(G(text, kind="restricted")))


def test_hidden_nodes_leave_the_marks_among_the_others():
    graph = G("A --> B --> U --> C", latent="U", kind="restricted")
    assert list(map(str, pe.iter_mags(graph))) == ["A --> B; B --> C"]


def test_marks_that_only_a_search_can_refute_and_its_limit():
    graph = G("A o-> B o-o C o-> D o-o B; C <-> E o-o D", kind="restricted")
    with pytest.raises(pe.LimitError, match=r"Raise limit= .* of diagnose\(\)"):
        pe.diagnose(graph, limit=0)
    assert "has the marks of A o-> B and C <-> E." in str(pe.diagnose(graph))
