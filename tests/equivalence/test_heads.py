from itertools import combinations

import pytest

import pag_equiv as pe
from tests.helpers import G, built, random_graphs, reference_classes
from tests.reference import definitions


def test_heads_and_sets_agree_with_the_definitions():
    graphs = [built(mags[-1]) for mags in reference_classes()]
    for graph in [*graphs, *random_graphs(0, 150, [5, 6, 7], hidden=False, density=(1, 2))]:
        heads, every = definitions.heads_and_tails(graph), definitions.parametrizing_sets(graph)
        assert pe.heads_and_tails(graph) == heads
        assert pe.parametrizing_sets(graph) == every
        assert all(pe.tail(graph, head) == tail for head, tail in heads.items())
        for size in 1, 2, 3, 4:
            assert pe.parametrizing_sets(graph, size) == {s for s in every if len(s) <= size}
            assert set(pe.heads_and_tails(graph, size)) == {h for h in heads if len(h) <= size}


def test_a_head_of_three_with_no_smaller_head_in_it():
    graph = G("A <-> P <-> B <-> Q <-> C; P --> C; Q --> A; R --> B; A <-> R <-> C")
    heads = pe.heads_and_tails(graph, max_size=3)
    assert frozenset("ABC") in heads
    assert not any(frozenset(pair) in heads for pair in combinations("ABC", 2))


def complete(size, token):
    return pe.MixedGraph([(a, token, b) for a, b in combinations(range(size), 2)])


@pytest.mark.parametrize("token", ["<->", "-->", "---"])
def test_the_limit_is_exact_and_can_be_raised(token):
    with pytest.raises(pe.LimitError, match="more than 62 parametrizing sets"):
        pe.parametrizing_sets(complete(6, token), limit=62)
    assert len(pe.parametrizing_sets(complete(6, token), limit=63)) == 63


@pytest.mark.parametrize("token", ["<->", "-->", "---"])
def test_exponential_sets_are_refused_but_small_ones_are_not(token):
    with pytest.raises(pe.LimitError, match="max_size="):
        pe.parametrizing_sets(complete(40, token))
    assert len(pe.parametrizing_sets(complete(40, token), max_size=3)) == 40 + 780 + 9880


def test_bad_arguments_are_refused():
    with pytest.raises(pe.PagEquivError, match="not a head"):
        pe.tail(G("A --> B"), ["A", "B"])
    with pytest.raises(pe.PagEquivError, match="at least 1"):
        pe.parametrizing_sets(G("A --> B"), max_size=0)
