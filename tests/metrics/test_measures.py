import math
from itertools import pairwise, permutations
from operator import ne

import pag_equiv as pe
from pag_equiv.adapters import run_study
from pag_equiv.metrics.measures import MEASURES, Measure
from pag_equiv.simulation import random_admg
from tests.helpers import G

TRUTH = G("A --> B <-- C; B --> D")


def test_one_entry_adds_a_measure_to_scores_tables_and_studies(monkeypatch):
    edges = Measure("edges", "Its edges.", None, "count", lambda pair: len(pair.marked.edges))
    monkeypatch.setitem(MEASURES, "edges", edges)
    assert pe.score(TRUTH, TRUTH)["edges"] == 3
    assert list(pe.score_many([TRUTH], TRUTH)["edges"]) == [3]
    rows = run_study(lambda d: pe.MixedGraph(nodes=d), nodes=3, samples=5, repeats=1, seed=0)
    assert list(rows["edges"]) == [0]


def test_the_truth_is_never_worse_in_a_measure_s_direction():
    right, wrong = (pe.score(g, TRUTH, True) for g in (TRUTH, G("B --> A <-- D; A --> C")))
    for name, measure in MEASURES.items():
        if measure.better and not math.isnan(gain := right[name] - wrong[name]):
            assert gain > 0 if measure.better == "higher" else gain < 0, name


def test_a_distance_without_a_value_says_why():
    result = pe.score(G("A o-> B; C; D"), TRUTH, extended=True)
    assert "is invalid" in result.reasons["separation_distance"]
    assert "separation_distance is n/a: " in str(result)
    assert not pe.score(TRUTH, TRUTH, extended=True).reasons


def test_mark_shd_counts_the_ends_that_differ():
    graphs = [pe.to_pag(random_admg(5, 5, seed=seed)) for seed in range(20)]
    for one, other in pairwise(graphs):
        ends = [[g.edge(a, b)[:1] for a, b in permutations(one.nodes, 2)] for g in (one, other)]
        assert pe.score(one, other)["mark_shd"] == sum(map(ne, *ends))
    assert pe.score(G("A o-> B <-o C; D"), TRUTH)["mark_shd"] == 2


def test_an_extra_edge_costs_one_error_even_if_it_makes_a_cpdag_invalid():
    truth, chain = G("A --> B --> C --> D --> E --> F"), "A --- B --- C --- D --- E --- F"
    for extra, status in ("A --- C", "valid"), ("A --- F", "invalid"):
        result = pe.score(G(f"{chain}; {extra}", kind="cpdag"), truth)
        assert (result["status"], result["shd"], result["circle_recall"]) == (status, 1, 1)
