from itertools import combinations, islice, permutations

import pytest

import pag_equiv as pe
from tests.helpers import G, built, random_graphs, reference_classes
from tests.reference import classes, definitions


def classes_with_members(undirected):
    for mags in reference_classes():
        if members := [m for m in mags if undirected or not classes.has_undirected_edge(m)]:
            yield built(classes.shared_marks(mags), "pag"), members


@pytest.mark.parametrize("undirected", [False, True])
def test_each_member_comes_once(undirected):
    for pag, members in classes_with_members(undirected):
        found = list(pe.iter_mags(pag, undirected))
        assert set(found) == set(map(built, members))
        assert len(found) == len(members) == pe.count_mags(pag, undirected)


def test_multiplying_over_parts_agrees_with_listing():
    compared = 0
    for graph in random_graphs(0, 250, [8, 10], density=(1.2, 2.5)):
        listed = list(islice(pe.iter_mags(graph, undirected=True), 400))
        if len(listed) < 400:
            compared += 1
            assert pe.count_mags(graph, undirected=True) == len(listed)
            assert pe.is_mag(listed[-1])
            assert pe.markov_equivalent(listed[-1], graph)
    assert compared > 100


@pytest.mark.parametrize("undirected", [False, True])
def test_ancestral_relations_agree_with_the_members(undirected):
    for pag, members in classes_with_members(undirected):
        right = {}
        for x, y in permutations(pag.nodes, 2):
            seen = {x in definitions.ancestors(mag, [y]) for mag in members}
            right[x, y] = "sometimes" if len(seen) == 2 else "always" if True in seen else "never"
        assert pe.ancestral_relations(pag, undirected) == right


def test_an_ancestor_in_every_member_with_no_directed_path_in_the_pag():
    pag = G("A o-o B --> D; A o-o C --> D")
    assert pe.ancestral_relations(pag)["A", "D"] == "always"


def test_a_pair_that_cannot_be_settled_is_not_guessed():
    pag = G("E <-o A o-> F; G o-o A o-o H o-o G; G o-> E --> B; H o-> F --> B; E <-> F")
    assert all("A" in definitions.ancestors(mag, ["B"]) for mag in pe.iter_mags(pag))
    assert pe.ancestral_relations(pag)["A", "B"] == "undetermined"


def test_visible_edges_of_a_pag_are_those_visible_in_every_member():
    for pag, members in classes_with_members(undirected=True):
        visible = list(map(definitions.visible_edges, members))
        assert set(pe.visible_edges(built(members[-1]))) == visible[-1]
        assert set(pe.visible_edges(pag)) == set.intersection(*visible)


def test_edges_that_causal_learn_flags_wrongly():
    def pag(arcs, latent):
        dag = pe.MixedGraph([(int(a), "-->", int(b)) for a, b in arcs.split()], latent=latent)
        return pe.to_pag(dag)

    confounded = pag("01 02 04 13 25 32 35 42 43 63 65 71 72", [6, 7])
    assert (3, "-->", 5) not in pe.visible_edges(confounded)
    assert (0, "-->", 2) in pe.visible_edges(
        pag("02 12 30 32 34 42 51 64 65 70 71 81 84", [6, 7, 8])
    )


def complete(size):
    return pe.MixedGraph([(a, "o-o", b) for a, b in combinations(range(size), 2)])


def test_members_of_a_vast_class_come_lazily():
    first = list(islice(pe.iter_mags(complete(100)), 5))
    assert len(set(first)) == 5
    assert all(map(pe.is_mag, first))


def test_the_limit_is_on_one_part_and_can_be_raised():
    # Complete MAGs on five nodes match the 4,231 partial orders on them.
    with pytest.raises(pe.LimitError, match=r"more than 4,230 members\. Raise limit="):
        pe.count_mags(complete(5), limit=4230)
    assert pe.count_mags(complete(5), limit=4231) == 4231
    assert pe.count_mags(pe.MixedGraph([(i, "-->", -i) for i in range(1, 51)]), limit=3) == 3**50


@pytest.mark.parametrize("call", [pe.iter_mags, pe.count_mags, pe.ancestral_relations])
def test_a_class_that_needs_selection_says_so_at_once(call):
    with pytest.raises(pe.PagEquivError, match="undirected=True"):
        call(G("A --- B --- C --- D --- A"))
