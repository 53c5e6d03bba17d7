from itertools import combinations, permutations

import pytest

import pag_equiv as pe
from tests.helpers import G, built, random_graphs, reference_classes
from tests.reference import definitions


def test_m_separation_agrees_with_listing_paths():
    for graph in random_graphs(0, 80, [5, 6, 7]):
        model, pag = definitions.independences(graph), pe.to_pag(graph)
        for x, y in combinations(graph.observed, 2):
            for given in definitions.subsets(set(graph.observed) - {x, y}):
                right = (frozenset((x, y)), given) in model
                assert pe.m_separated(graph, x, y, given) is right
                assert pe.m_separated(pag, y, x, given) is right


def test_sets_are_separated_when_all_their_pairs_are():
    for graph in random_graphs(1, 200, [6], hidden=False, density=(0.5, 1)):
        right = all(definitions.m_separated(graph, x, y, "E") for x in "AB" for y in "CD")
        assert pe.m_separated(graph, {"A", "B"}, ["C", "D"], "E") is right


def test_separators_are_minimal_and_the_same_throughout_a_class():
    for mags in reference_classes():
        for x, y in permutations(mags[0].nodes, 2):
            every = set(definitions.separators(mags[0], x, y))
            [found] = {pe.find_separator(built(mag), x, y) for mag in mags[:: len(mags) // 5 + 1]}
            if every:
                assert found in every
                assert not any(other < found for other in every)
            else:
                assert found is None


def test_separators_hold_only_observed_nodes():
    assert pe.find_separator(G("A <-- U --> B", latent="U"), "A", "B") is None


@pytest.mark.parametrize(
    ("x", "y", "given", "message"),
    [
        ("A", "Z", (), "no node 'Z'"),
        ("A", "B", ["U"], "Not observed: 'U'"),
        ("A", "B", ["A"], "'A' is on two sides"),
        ([], "B", (), "at least one node"),
    ],
)
def test_bad_questions_are_refused(x, y, given, message):
    with pytest.raises(pe.PagEquivError, match=message):
        pe.m_separated(G("A <-- U --> B", latent="U"), x, y, given)
