from collections import Counter

import pytest

import pag_equiv as pe
from pag_equiv.simulation import random_dag


def degrees(dag):
    return Counter(b for _, _, b in dag.edges), Counter(a for a, _, _ in dag.edges)


@pytest.mark.parametrize("hubs", [False, True])
def test_latents_with_parents_make_no_cycle(hubs):
    for seed in range(40):
        dag = random_dag(8, 12, latents=3, children=3, parents=2, hubs=hubs, seed=seed)
        parents, children = degrees(dag)
        assert pe.diagnose(dag).status == "valid"
        assert {(parents[node], children[node]) for node in dag.latent} == {(2, 3)}
        assert len(dag.edges) == 12 + 3 * 5
        for node in dag.latent:
            own = [b for a, _, b in dag.edges if a == node]
            assert any(not dag.edge(a, b) for a in own for b in own if a != b)


def test_any_nodes_with_two_children_are_hidden():
    dags = [random_dag(17, 30, latents=3, children="any", seed=seed) for seed in range(30)]
    families = set()
    for dag in dags:
        parents, children = degrees(dag)
        assert (len(dag.edges), pe.diagnose(dag).status) == (30, "valid")
        assert dag.nodes == (*(f"X{n}" for n in range(1, 18)), "L1", "L2", "L3")
        families |= {(parents[node], children[node]) for node in dag.latent}
    assert min(children for _, children in families) == 2
    assert {(0, 2), (1, 3)} < families
    assert any({a, b} <= dag.latent for dag in dags for a, _, b in dag.edges)


@pytest.mark.parametrize("shape", [{}, {"parents": 1}, {"children": "any"}], ids=str)
def test_a_selection_node_joins_two_observed_nodes_that_have_no_edge(shape):
    for seed in range(20):
        dag = random_dag(7, 8, latents=1, selections=2, seed=seed, **shape)
        assert dag.selection == {"S1", "S2"}
        for node in dag.selection:
            a, b = dag.neighbors(node)
            assert (dag.edge(a, node), dag.edge(b, node), dag.edge(a, b)) == ("-->", "-->", "")
            assert pe.to_mag(dag).edge(a, b) == "---"


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"children": "all"}, "a number or 'any'"),
        ({"children": "any", "parents": 1}, "Leave out parents="),
        ({"children": "any", "latents": 2}, "Ask for more edges"),
        ({"children": 3, "parents": 2}, "3 children and 2 parents among 4 nodes"),
    ],
)
def test_impossible_shapes(shape, message):
    with pytest.raises(pe.PagEquivError, match=message):
        random_dag(4, 3, seed=0, **{"latents": 1} | shape)
