import math
import random
from itertools import combinations, permutations

import pytest

import pag_equiv as pe
from tests.adjustment.cases import expected, few_members
from tests.helpers import G, random_graph, random_graphs, with_one_edge_changed
from tests.reference import adjustment, classes, definitions

# Its PAG is A o-> B <-o C; B --> D.
TRUTH = G("A --> B <-- C; B --> D")


def extended(learned, truth):
    return pe.score(learned, truth, extended=True)


def test_distances_worked_out_by_hand():
    chain, collider = G("A --> B --> C"), G("A --> B <-- C")
    # The sets differ by {A, B, C}. Each graph's one separator fails in the other: 1 pair of 3.
    assert extended(chain, collider)["parametrizing_distance"] == 1
    assert extended(chain, collider)["separation_distance"] == pytest.approx(1 / 3)
    # The empty graph's three separators all fail in the chain. The chain's one holds in it.
    assert extended(G("A; B; C"), chain)["parametrizing_distance"] == 2
    assert extended(G("A; B; C"), chain)["separation_distance"] == pytest.approx((3 / 3 + 0) / 2)


def test_marks_on_shared_edges_worked_out_by_hand():
    # The shared edges are A-B and B-D. C o-> D is extra, and C o-> B is missing.
    result = extended(G("A o-o B o-> D <-o C"), TRUTH)
    assert result.counts["arrowhead"] == (1, 1, 2)
    assert result.counts["shared_arrowhead"] == (1, 0, 1)
    assert (result["shared_arrowhead_precision"], result["shared_arrowhead_recall"]) == (1, 0.5)
    assert result.counts["shared_tail"] == (0, 0, 1)


def test_ancestral_precision_worked_out_by_hand():
    # A --> D is right twice, though no such edge is true. D --> B is wrong twice. Of C <-> B,
    # the arrowhead at B is right and the one at C is wrong.
    learned = G("A --> D --> B <-> C", kind="pag")
    result = extended(learned, TRUTH)
    assert (result["arrowhead_ancestral_precision"], result["tail_ancestral_precision"]) == (
        0.5,
        0.5,
    )
    # If only the class is known, A need not be an ancestor of D.
    assert extended(learned, pe.to_pag(TRUTH))["tail_ancestral_precision"] == 0


def test_a_tail_is_true_at_an_ancestor_of_selection():
    truth = G("A --> S <-- B", selection="S")
    assert extended(G("A --- B", kind="pag"), truth)["tail_ancestral_precision"] == 1


def test_chance_baseline_worked_out_by_hand():
    # Of 6 pairs 3 are true. Two edges at random are both true in 3 of 15 ways.
    result = extended(G("A --> B <-- C; D"), TRUTH)
    assert result["chance_adjacency_precision"] == pytest.approx(3 / 6)
    assert result["chance_adjacency_recall"] == pytest.approx(2 / 6)
    assert result["adjacency_p_value"] == pytest.approx(3 / 15)
    assert extended(G("A; B; C; D"), TRUTH)["adjacency_p_value"] == 1


def test_measures_that_need_a_class_are_nan_for_an_invalid_graph():
    result = extended(G("A o-> B; C; D"), TRUTH)
    assert math.isnan(result["parametrizing_distance"])
    assert math.isnan(result["separation_distance"])
    assert result["shared_arrowhead_precision"] == 1


def nearest_separator(graph, x, y):
    """The minimal separator that screens x off from every other one."""
    every = list(definitions.separators(graph, x, y))
    minimal = [given for given in every if not any(other < given for other in every)]
    for given in minimal:
        beyond = frozenset().union(*minimal) - given
        if all(definitions.m_separated(graph, x, z, given) for z in beyond):
            return given
    return None


def test_distances_agree_with_the_definitions_whatever_the_names_or_member():
    rng = random.Random(0)
    for _ in range(40):
        one, other = (random_graph(rng, 6, rng.randint(4, 8)) for _ in range(2))
        lost = [
            not definitions.m_separated(target, x, y, given)
            for source, target in permutations((one, other))
            for x, y in permutations(one.nodes, 2)
            if (given := nearest_separator(source, x, y)) is not None
        ]
        sets = [definitions.reduced_parametrizing_sets(graph) for graph in (one, other)]
        names = dict(zip(one.nodes, rng.sample(range(6), 6), strict=True))
        for pair in (one, other), (pe.to_pag(other).relabel(names), one.relabel(names)):
            assert extended(*pair)["separation_distance"] == pytest.approx(sum(lost) / 60)
            assert extended(*pair)["parametrizing_distance"] == len(sets[0] ^ sets[1])


def test_distances_are_zero_exactly_for_equivalent_graphs():
    graphs = [random_graph(random.Random(seed), 3, seed % 4) for seed in range(25)]
    for one, other in combinations(graphs, 2):
        result = extended(one, other)
        assert (result["parametrizing_distance"] == 0) is result["equivalent"]


def test_compare_edges():
    table = pe.compare_edges(G("A o-> B o-o D; C o-o D"), TRUTH)
    assert table.to_numpy().tolist() == [
        ["A", "B", "o->", "o->", "none"],
        ["B", "C", "", "<-o", "missing"],
        ["B", "D", "o-o", "-->", "wrong marks"],
        ["C", "D", "o-o", "", "extra"],
    ]


def test_score_many_works_out_the_true_pag_once(monkeypatch):
    from pag_equiv.equivalence import model

    truth, calls, original = TRUTH.relabel({}), [], model.complete_pag
    learned = {"empty": G("A; B; C; D"), "right": TRUTH.relabel({})}
    monkeypatch.setattr(model, "complete_pag", lambda mag: calls.append(mag) or original(mag))
    table = pe.score_many(learned, truth, extended=True)
    assert table["shd"].to_dict() == {"empty": 3, "right": 0}
    assert sum(mag is model.model_of(truth).mag for mag in calls) == 1
    assert list(pe.score_many([], truth)) == list(pe.score(truth, truth))
    with pytest.raises(pe.PagEquivError, match="Graph 1: "):
        pe.score_many([truth, G("A")], truth)


def test_separation_distance_agrees_with_one_search_a_pair():
    graphs = list(random_graphs(5, 120, [12], hidden=False, density=(0.8, 2.2)))
    for one, other in zip(graphs[::2], graphs[1::2], strict=True):
        lost = [
            not pe.m_separated(target, x, y, given)
            for source, target in permutations((one, other))
            for x, y in permutations(one.nodes, 2)
            if (given := pe.find_separator(source, x, y)) is not None
        ]
        assert extended(one, other)["separation_distance"] == sum(lost) / (2 * 12 * 11)


def misleads(learned, true, x, y):
    """Each argument lists the members of a class."""
    xs, ys = frozenset([x]), frozenset([y])
    (says, _, _), (right, valid, _) = (expected(mags, xs, ys) for mags in (learned, true))
    if says != "adjust":
        return (right != "no effect") if says == "no effect" else (right != "unknown")
    pag = classes.shared_marks(learned)
    backward, forward = [">-", ">o", "oo"], ["->", "o>", "oo"]
    on_paths = {
        node
        for _, path in adjustment.proper_paths(pag, xs, ys)
        if all(here + there in forward for here, there, _ in path)
        for _, _, node in path
    }
    above = definitions.closure(pag, [x, y], backward)
    return frozenset(above - {x, y} - definitions.closure(pag, on_paths, forward)) not in valid


def test_adjustment_distance_agrees_with_the_definition():
    rng, seen = random.Random(1), set()
    for _ in range(60):
        truth = pe.to_mag(random_graph(rng, 6, rng.randint(5, 8), bidirected=0.3))
        learned = with_one_edge_changed(pe.MixedGraph(truth.edges[1:], nodes=truth.nodes), rng)
        if pe.diagnose(learned).status == "invalid":
            continue
        if all(mags := [few_members(graph, 12) for graph in (learned, truth)]):
            count = sum(misleads(*mags, x, y) for x, y in permutations(truth.nodes, 2))
            assert extended(learned, truth)["adjustment_distance"] == count / 30
            assert extended(mags[1][-1], truth)["adjustment_distance"] == 0
            seen.add(count)
    assert len(seen) > 5


def test_adjustment_distance_worked_out_by_hand():
    # The empty graph denies the five effects that the truth allows: A and C on B and D, B on D.
    assert extended(G("A; B; C; D"), TRUTH)["adjustment_distance"] == 5 / 12
    result = extended(G("A --- B --- C --- D --- A"), TRUTH)
    assert math.isnan(result["adjustment_distance"])
    assert "learned class needs selection" in result.reasons["adjustment_distance"]
