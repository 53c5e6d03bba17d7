"""These would hit the recursion limit, or never end, if a search recursed or listed paths."""

import pytest

import pag_equiv as pe
from tests.hard_graphs import SHAPES, chain, spoiled
from tests.helpers import discriminating_path


@pytest.mark.parametrize(("make", "size"), SHAPES.values(), ids=list(SHAPES))
def test_a_hard_graph_goes_to_its_pag_and_back(make, size):
    graph = make(size * 2 // 3)
    pag = pe.to_pag(graph)
    assert pe.is_pag(pag)
    assert pe.markov_equivalent(graph, pe.to_mag(pag))
    diagnosis = pe.diagnose(spoiled(pag))
    assert diagnosis.status != "valid"
    assert 0 < len(diagnosis.problems) <= 101


def test_a_witness_on_a_long_discriminating_path():
    witness = pe.find_witness(discriminating_path(1500, "-->"), discriminating_path(1500, "<->"))
    assert (witness.cause, len(witness.given)) == ("discriminating path", 1500)


def test_a_long_cycle_is_named_in_a_short_sentence():
    [problem] = pe.diagnose(pe.MixedGraph([*chain(5000), (4999, "-->", 0)])).problems
    assert (len(problem.nodes), len(problem.message) < 300) == (5000, True)
