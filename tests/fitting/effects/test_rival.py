import random
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit
from pag_equiv.fitting.effects import rival
from pag_equiv.fitting.effects.rival import linear_sample, why_no_effect
from pag_equiv.simulation import simulate_data
from tests.helpers import G, built, random_graph, reference_classes
from tests.reference import adjustment, classes


def search_for_effect(graph, data, *question):
    return rival.search_for_effect(graph, linear_sample(graph, data), *question)


def test_both_sides_are_the_best_of_all_four_node_mags():
    rng, gaps = random.Random(0), []
    groups = [
        members
        for mags in reference_classes()
        if (members := [mag for mag in mags if not classes.has_undirected_edge(mag)])
        and len(members[0].nodes) == 4
    ]
    for seed in range(6):
        truth = built(rng.choice(rng.choice(groups)))
        x, y = rng.choice(
            [
                p
                for p in permutations(truth.nodes, 2)
                if not adjustment.has_effect(truth, p[:1], p[1:])
            ]
        )
        data = simulate_data(truth, 500, seed=seed)
        best = {True: np.inf, False: np.inf}
        for members in groups:
            bic = fit(built(members[0]), data).bic
            for side in {adjustment.has_effect(mag, [x], [y]) for mag in members}:
                best[side] = min(best[side], bic)
        search = search_for_effect(truth, data, [x], [y])
        assert (search.with_effect.bic, search.without.bic) == pytest.approx(
            (best[True], best[False])
        )
        gaps.append(search.difference)
    assert max(gaps) > 2


def test_each_side_is_what_it_is_called_and_obeys_the_knowledge():
    rng = random.Random(1)
    for seed in range(4):
        truth = pe.to_mag(random_graph(rng, 5, 6, bidirected=0.3))
        x, y = rng.choice(
            [
                p
                for p in permutations(truth.nodes, 2)
                if not adjustment.has_effect(truth, p[:1], p[1:])
            ]
        )
        knowledge = pe.Knowledge(forbidden=[(x, y)])
        search = search_for_effect(truth, simulate_data(truth, 300, seed=seed), [x], [y], knowledge)
        assert (search.path[0], search.path[-1], len(search.path) > 2) == (x, y, True)
        for mag in pe.iter_mags(search.with_effect.graph):
            assert {(a, "-->", b) for a, b in pairwise(search.path)} <= set(mag.edges)
            assert (x, "-->", y) not in mag.edges
        assert not adjustment.has_effect(pe.to_mag(search.without.graph), [x], [y])


def test_an_effect_through_a_mediator_counts():
    data = simulate_data(G("A --> X --> M --> Y; B --> X"), 2000, seed=1)
    search = search_for_effect(G("A o-> X <-o B; X --> M <-o Y"), data, ["X"], ["Y"])
    assert search.path == ("X", "M", "Y")
    assert search.difference < -6


def test_on_pure_noise_an_effect_costs_about_the_price_of_an_edge():
    data = pd.DataFrame(np.random.default_rng(2).normal(size=(2000, 4)), columns=list("ABXY"))
    assert 2 < search_for_effect(G("A; B; X; Y"), data, ["X"], ["Y"]).difference <= np.log(2000)


@pytest.mark.parametrize(
    ("knowledge", "clause"),
    [
        (pe.Knowledge([["Y"], ["X"]]), "Y is in an earlier tier than X"),
        (pe.Knowledge(required=[("Y", "M"), ("M", "X")]), "it allows no directed path from X to Y"),
        (
            pe.Knowledge(forbidden=[("X", "Y"), ("M", "Y")]),
            "it allows no directed path from X to Y",
        ),
        (pe.Knowledge(forbidden=[("X", "Y")]), None),
        (pe.Knowledge([["X"], ["Y"]]), None),
    ],
)
def test_the_knowledge_may_rule_out_an_effect(knowledge, clause):
    assert why_no_effect(knowledge, ["M", "X", "Y"], ["X"], ["Y"]) == clause
