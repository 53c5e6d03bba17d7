import random
from collections import Counter, defaultdict
from itertools import combinations

import pytest

import pag_equiv as pe
from tests.helpers import G, built, discriminating_path, random_graphs, with_one_edge_changed
from tests.reference import classes, definitions


def verified_cause(first, second):
    witness = pe.find_witness(first, second)
    smaller = list(definitions.subsets(witness.given))
    for side, graph in ("first", first), ("second", second):
        holds = list(definitions.separators(graph, witness.x, witness.y, smaller))
        assert holds == ([witness.given] if side == witness.separated_in else [])
    return witness.cause


def test_every_pair_of_four_node_classes_has_a_witness():
    rng = random.Random(0)
    every = [list(map(built, mags)) for mags in classes.all_classes(4)]
    causes = Counter(
        verified_cause(rng.choice(a), rng.choice(b)) for a, b in combinations(every, 2)
    )
    assert set(causes) == {"adjacency", "unshielded collider", "discriminating path"}
    assert all(pe.find_witness(mags[0], mags[-1]) is None for mags in every)


def test_the_sentence_names_the_graph_with_the_collider():
    by_skeleton = defaultdict(list)
    for mags in classes.all_classes(4):
        by_skeleton[tuple((a, b) for a, _, b in mags[0].edges)].append(mags[-1])
    for group in by_skeleton.values():
        for first, second in combinations(group, 2):
            witness = pe.find_witness(built(first), built(second))
            (a, b, c), mark = witness.path[-3:], definitions.marks(first)
            side = "first" if mark[b, a] == mark[b, c] == ">" else "second"
            assert str(witness).endswith(f"collider in the {side} graph only.")


def test_random_pairs_have_witnesses():
    rng, causes = random.Random(0), Counter()
    for graph in random_graphs(0, 900, [5, 6, 7], density=(1.5, 2.5)):
        other = with_one_edge_changed(pe.to_mag(graph), rng)
        if pe.diagnose(other).status == "valid" and not pe.markov_equivalent(graph, other):
            causes[verified_cause(graph, other)] += 1
            assert pe.find_witness(pe.to_pag(graph), pe.to_pag(other)) is not None
    assert causes.total() > 40


def test_random_pairs_around_a_discriminating_path_have_witnesses():
    rng, causes = random.Random(1), Counter()
    for _ in range(300):
        length = rng.randint(1, 3)
        nodes = [*discriminating_path(length, "-->").nodes, "Z"]
        pairs = rng.sample(list(combinations(nodes, 2)), 3)
        extra = [(a, rng.choice(["-->", "<--", "<->"]), b) for a, b in pairs]
        first, second = (
            pe.MixedGraph([*discriminating_path(length, last).edges, *extra], nodes=nodes)
            for last in ("-->", "<->")
        )
        if pe.diagnose(first).status == "valid" and not pe.markov_equivalent(first, second):
            causes[verified_cause(first, second)] += 1
    assert causes["discriminating path"] > 20


@pytest.mark.parametrize("length", [1, 2, 7])
def test_graphs_that_differ_only_on_a_discriminating_path(length):
    pair = discriminating_path(length, "-->"), discriminating_path(length, "<->")
    assert verified_cause(*pair) == verified_cause(*pair[::-1]) == "discriminating path"
    assert len(pe.find_witness(*pair).path) == length + 3


def test_sentences():
    assert str(pe.find_witness(G("A --> B --> C"), G("A --> B --> C; A <-> C"))) == (
        "A ⊥ C | B holds in the first graph but not in the second graph: "
        "A and C are adjacent in the second graph only."
    )
    assert str(pe.find_witness(discriminating_path(1, "-->"), discriminating_path(1, "<->"))) == (
        "X ⊥ Y | Q0 holds in the second graph but not in the first graph: "
        "on the discriminating path X, Q0, B, Y, the node B is a collider in the second graph only."
    )
