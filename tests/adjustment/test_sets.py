import random
from collections import Counter
from itertools import islice, permutations

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adjustment.sets import Adjuster, iter_adjustments, why_not_adjust
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.knowledge.restriction import ConflictError, restrict_drawn
from pag_equiv.simulation import LinearGaussian, random_dag
from tests.adjustment.cases import cpdags_with_their_dags, expected, few_members
from tests.helpers import G, built, random_graph, random_knowledge, reference_classes
from tests.reference import adjustment, classes
from tests.reference.knowledge import obeys


def questions(nodes, rng, count):
    for _ in range(count):
        order = rng.sample(list(nodes), len(nodes))
        xs, ys = rng.choice([(1, 1), (1, 1), (2, 1), (1, 2)])
        yield frozenset(order[:xs]), frozenset(order[xs : xs + ys])


def minimal(sets):
    return [z for z in sets if not any(other < z for other in sets)]


def check(graph, models, xs, ys, as_drawn=False):
    answer, valid, every = expected(models, xs, ys, as_drawn)
    found = pe.find_adjustment(graph, xs, ys, as_drawn=as_drawn)
    assert found.answer == answer
    assert {z for z in every if pe.is_adjustment_set(graph, xs, ys, z, as_drawn=as_drawn)} == valid
    if answer == "adjust":
        assert found.nodes in valid
        assert not any(other < found.nodes for other in valid)
    else:
        assert found.nodes is None
    assert "proven" not in found.reason
    listed = list(iter_adjustments(graph, xs, ys, as_drawn=as_drawn))
    assert Counter(listed) == Counter(minimal(valid))
    assert answer != "adjust" or listed[0] == found.nodes
    for node in sorted(listed[0])[:1] if listed else ():
        others = iter_adjustments(graph, xs, ys, as_drawn=as_drawn, exclude=node)
        assert set(others) == {z for z in listed if node not in z}
    return answer


def test_every_member_of_small_classes_path_by_path():
    rng, answers = random.Random(0), Counter()
    for mags in reference_classes():
        if members := [mag for mag in mags if not classes.has_undirected_edge(mag)]:
            for xs, ys in questions(members[0].nodes, rng, 3):
                answers[check(built(rng.choice(mags)), members, xs, ys)] += 1
    assert min(answers[word] for word in ("no effect", "adjust", "unknown")) > 5


def test_larger_classes_where_a_set_is_needed():
    rng, needed = random.Random(1), 0
    for _ in range(60):
        pag = pe.to_pag(random_graph(rng, 7, rng.randint(7, 10), bidirected=0.25))
        if members := few_members(pag):
            for x, _, y in pe.visible_edges(pag)[:2]:
                for xs, ys in (frozenset(x), frozenset(y)), *questions(pag.nodes, rng, 1):
                    check(pag, members, xs, ys)
                    needed += bool(pe.find_adjustment(pag, xs, ys).nodes)
    assert needed > 10


def test_an_admg_as_drawn():
    rng, answers = random.Random(2), Counter()
    for _ in range(220):
        graph = random_graph(rng, 6, rng.randint(5, 9), latent=rng.randint(0, 1), bidirected=0.2)
        for xs, ys in questions(graph.observed, rng, 2):
            answers[check(graph, [graph], xs, ys, as_drawn=True)] += 1
    assert min(answers.values()) > 20


def test_a_cpdag_as_drawn():
    rng, answers = random.Random(3), Counter()
    for mags in reference_classes():
        if dags := [mag for mag in mags if all(t in ("-->", "<--") for _, t, _ in mag.edges)]:
            edges = [(a, t.replace("o", "-"), b) for a, t, b in classes.shared_marks(dags).edges]
            cpdag = pe.MixedGraph(edges, nodes=dags[0].nodes, kind="cpdag")
            for xs, ys in questions(cpdag.nodes, rng, 3):
                answers[check(cpdag, dags, xs, ys, as_drawn=True)] += 1
    assert min(answers.values()) > 20


def test_a_cpdag_with_more_arrows_as_drawn():
    rng, answers = random.Random(6), Counter()
    for graphs in cpdags_with_their_dags(6, 12):
        for graph, dags in rng.sample(list(graphs.items()), min(8, len(graphs))):
            for xs, ys in questions(graph.nodes, rng, 3):
                answers[check(graph, dags, xs, ys, as_drawn=True)] += 1
    assert min(answers.values()) > 15


def test_knowledge_directs_the_edges_of_a_cpdag_as_drawn():
    rng, conflicts = random.Random(7), 0
    for graphs in cpdags_with_their_dags(7, 25):
        cpdag, dags = next(iter(graphs.items()))
        for knowledge in (random_knowledge(rng, cpdag) for _ in range(4)):
            if obeying := [dag for dag in dags if obeys(dag, knowledge)]:
                assert graphs[restrict_drawn(cpdag, knowledge)] == obeying
            else:
                conflicts += 1
                with pytest.raises(ConflictError):
                    restrict_drawn(cpdag, knowledge)
    assert 10 < conflicts < 90


def test_a_randomised_exposure_needs_no_adjustment_whatever_the_graph():
    known = pe.Knowledge([["age"], ["drug"]], randomized="drug")
    texts = "age o-o drug o-o y", "age; drug; y", "age o-> drug <-o y", "age o-> drug o-o y"
    for graph in map(G, texts):
        assert pe.find_adjustment(graph, "drug", "y", knowledge=known).nodes == frozenset()
        assert list(iter_adjustments(graph, "drug", "y", knowledge=known)) == [frozenset()]
        assert pe.is_adjustment_set(graph, "drug", "y", "age", knowledge=known)
    assert not pe.is_adjustment_set(G("drug o-o m o-o y; age"), "drug", "y", "m", knowledge=known)


def test_a_randomised_node_counts_as_one_with_an_instrument():
    rng, gained = random.Random(8), 0
    for _ in range(200):
        truth = pe.to_mag(random_graph(rng, 5, rng.randint(4, 7), bidirected=0.2))
        drawn = rng.choice(truth.nodes)
        known = pe.Knowledge(randomized=drawn)
        if not obeys(truth, known):
            continue
        members = [
            pe.MixedGraph([*mag.edges, ("lot", "-->", drawn)], nodes=[*mag.nodes, "lot"])
            for mag in pe.iter_mags(pe.restrict(truth, known))
        ]
        for xs, ys in questions(truth.nodes, rng, 6):
            found = pe.find_adjustment(truth, xs, ys, knowledge=known)
            answer, valid, _ = expected(members, xs, ys)
            assert found.nodes in valid if found.answer == "adjust" else found.nodes is None
            assert found.answer != "no effect" or answer == "no effect"
            gained += found.answer == "adjust" and found.needs_knowledge and xs != {drawn}
    assert gained > 5


def test_the_answers_by_position_are_the_same():
    rng = random.Random(9)
    for _ in range(30):
        mag = pe.to_mag(random_graph(rng, 6, 8, bidirected=0.2))
        stated = random_knowledge(rng, mag), pe.Knowledge(randomized=rng.choice(mag.nodes))
        known = next((each for each in stated if obeys(mag, each)), None)
        adjuster, index = Adjuster(mag, known), bits_of(mag).index
        for x, y in permutations(range(6), 2):
            found = pe.find_adjustment(mag, *index.names_at([x, y]), knowledge=known)
            assert adjuster.answer(x, y) == (found.answer, index.set_of(found.nodes))
            assert found.answer == "no effect" or adjuster.possible_effects_of(x) >> y & 1


def test_sets_come_lazily():
    paths = "; ".join(f"X <-- A{i} --> B{i} --> Y" for i in range(60))
    sets = iter_adjustments(G(f"X --> Y; {paths}"), "X", "Y", as_drawn=True)
    assert len(set(islice(sets, 200))) == 200


def restricted_cases(seed, count, size=6):
    """Restricted graphs with true tiers, their members, and a pair to ask about."""
    rng = random.Random(seed)
    for _ in range(count):
        truth = pe.to_mag(random_graph(rng, size, rng.randint(size - 1, size + 3), bidirected=0.2))
        order = sorted(truth.nodes, key=lambda v: (len(pe.ancestors(truth, v)), rng.random()))
        one, other = sorted(rng.sample(range(1, size), 2))
        tiers = [order[:one], order[one:other], order[other:]]
        graph = pe.restrict(
            truth, pe.Knowledge([[v for v in t if rng.random() < 0.8] for t in tiers])
        )
        if members := few_members(graph):
            for x, y in rng.sample(list(permutations(graph.nodes, 2)), 6):
                yield graph, members, frozenset(x), frozenset(y)


def test_a_restricted_graph_s_marks_are_used_soundly():
    gained = 0
    for graph, members, xs, ys in restricted_cases(4, 60):
        answer, valid, every = expected(members, xs, ys)
        found, by_class = (pe.find_adjustment(g, xs, ys) for g in (graph, pe.to_pag(graph)))
        assert {z for z in every if pe.is_adjustment_set(graph, xs, ys, z)} <= valid
        assert (
            found.nodes in valid
            if found.answer == "adjust"
            else found.answer in (answer, "unknown")
        )
        listed = set(iter_adjustments(graph, xs, ys))
        assert listed == (set() if found.answer == "unknown" else set(minimal(valid)))
        assert found.answer != "unknown" or by_class.answer == "unknown"
        gained += found.answer != by_class.answer
    assert gained > 20


def test_a_later_tier_has_no_effect_by_way_of_a_third_node():
    graph = pe.restrict(G("A o-o B o-o C o-o A"), pe.Knowledge([["A"], ["B"]]))
    assert pe.find_adjustment(graph, "B", "A").answer == "no effect"


def test_tiers_can_make_an_effect_estimable():
    chain = G("A o-o X o-o Y")
    assert pe.find_adjustment(chain, "X", "Y").answer == "unknown"
    restricted = pe.restrict(chain, pe.Knowledge([["A"], ["X"]]))
    assert pe.find_adjustment(restricted, "X", "Y").nodes == frozenset()


@pytest.mark.parametrize("as_drawn", [False, True])
def test_regression_on_the_set_gives_a_linear_model_s_true_effect(as_drawn):
    rng, adjusted = random.Random(5), 0
    for seed in range(40):
        truth = random_dag(9, 13, latents=2, seed=seed)
        model, at = LinearGaussian(truth, seed=seed), {v: i for i, v in enumerate(truth.nodes)}
        covariance = model.covariance()
        for xs, ys in questions(truth.observed, rng, 40):
            found, xs = pe.find_adjustment(truth, xs, ys, as_drawn=as_drawn), sorted(xs)
            if found.answer == "unknown":
                continue
            direct = np.zeros((len(at), len(at)))
            for (a, _, b), weight in model.weights.items():
                direct[at[a], at[b]] = 0 if b in xs else weight
            total = np.linalg.inv(np.eye(len(at)) - direct)
            effect = total[np.ix_([at[x] for x in xs], [at[y] for y in sorted(ys)])]
            if found.answer == "no effect":
                assert effect == pytest.approx(0)
                continue
            used = xs + sorted(found.nodes)
            slopes = np.linalg.solve(covariance.loc[used, used], covariance.loc[used, sorted(ys)])
            assert slopes[: len(xs)] == pytest.approx(effect, abs=1e-9)
            adjusted += bool(found.nodes)
    assert adjusted > 30


def test_reasons_name_the_edge_or_path_at_fault():
    pag = G("A o-> X <-o B; X --> Y")
    assert "The edge A o-> X, which starts the path A o-> X --> Y, may hide a confounder" in (
        pe.find_adjustment(pag, "A", "Y").reason
    )
    bow = G("X --> M --> Y; X <-> Y")
    assert "the path X <-> Y" in pe.find_adjustment(bow, "X", "Y", as_drawn=True).reason
    assert "Leave out M" in why_not_adjust(bow, "X", "Y", "M", True)
    fork = G("X <-- C --> Y <-- X")
    assert "X <-- C --> Y stays open" in why_not_adjust(fork, "X", "Y", (), True)
    assert "X --- Y may point" in str(
        pe.find_adjustment(G("X --- Y", kind="cpdag"), "X", "Y", as_drawn=True)
    )


@pytest.mark.parametrize(
    ("graph", "question", "as_drawn", "message"),
    [
        (G("X --> Y; Z"), ("X", "Y", "X"), False, "Name each node once"),
        (G("X --> Y"), ("X", "Q", ()), False, "no node 'Q'"),
        (G("X <-- U --> Y", latent="U"), ("X", "Y", "U"), True, "Not observed: 'U'"),
        (G("X o-> Y o-o Z"), ("X", "Y", ()), False, "is invalid"),
        (G("X --- Y --- Z --- W --- X"), ("X", "Y", ()), False, "assumes no selection"),
        (G("X --> Y --> S", selection="S"), ("X", "Y", ()), False, "unmark them"),
        (G("X --- Y"), ("X", "Y", ()), True, r"with_kind\('cpdag'\)"),
        (G("X o-o Y"), ("X", "Y", ()), True, "Leave out as_drawn"),
    ],
)
def test_bad_questions(graph, question, as_drawn, message):
    with pytest.raises(pe.PagEquivError, match=message):
        pe.is_adjustment_set(graph, *question, as_drawn=as_drawn)


def test_one_mag_path_by_path():
    rng, answers = random.Random(6), Counter()
    for _ in range(120):
        mag = pe.to_mag(random_graph(rng, 6, rng.randint(5, 9), bidirected=0.2))
        for xs, ys in questions(mag.nodes, rng, 3):
            answer, valid, every = expected([mag], xs, ys)
            assert pe.find_adjustment(mag, xs, ys, as_drawn="mag").answer == answer
            assert valid == {
                z for z in every if pe.is_adjustment_set(mag, xs, ys, z, as_drawn="mag")
            }
            answers[answer] += 1
    assert min(answers[word] for word in ("no effect", "adjust", "unknown")) > 10


def test_a_reason_says_when_its_marks_are_the_class_s():
    assert "as_drawn=True" in pe.find_adjustment(G("X --> Y"), "X", "Y").reason
    assert "as_drawn" not in pe.find_adjustment(G("X o-o Y"), "X", "Y").reason


def test_no_effect_rests_on_each_edge_whose_turning_gives_one():
    rng, named = random.Random(7), 0
    for _ in range(150):
        mag = pe.to_mag(random_graph(rng, 6, rng.randint(5, 8), bidirected=0.3))
        x, y = rng.sample(mag.nodes, 2)
        found = pe.find_adjustment(mag, x, y, as_drawn=True)
        if found.answer != "no effect":
            assert not found.rests_on
            continue
        deciding = {
            edge
            for edge in mag.edges
            for turned in ((edge.a, "-->", edge.b), (edge.b, "-->", edge.a))
            if adjustment.has_effect(
                pe.MixedGraph([turned, *(e for e in mag.edges if e != edge)], nodes=mag.nodes),
                [x],
                [y],
            )
        }
        assert set(found.rests_on) == deciding or (not deciding and len(found.rests_on) > 1)
        named += len(deciding)
    assert named > 50


@pytest.mark.parametrize(
    ("text", "edges", "words"),
    [
        ("X <-> Y", ["X <-> Y"], "with X --> Y in its place"),
        ("X --> M <-> Y", ["M <-> Y"], "the path X --> M <-> Y could be directed. It also rests"),
        ("X <-> M <-- N --> Y", ["M <-> X", "N --> M"], "the path X <-> M <-- N --> Y"),
        ("X; Y", [], "edges that are missing"),
    ],
)
def test_the_reason_for_no_effect_names_what_it_rests_on(text, edges, words):
    found = pe.find_adjustment(G(text), "X", "Y", as_drawn=True)
    assert list(map(str, found.rests_on)) == edges
    assert all(part in found.reason for part in [words, *edges])


def test_an_answer_says_when_it_needs_the_knowledge():
    needed = Counter()
    for graph, _, xs, ys in restricted_cases(8, 30):
        found, pag = pe.find_adjustment(graph, xs, ys), pe.to_pag(graph)
        assert "every member of this class" not in found.reason
        if found.answer == "adjust":
            holds_in_class = pe.is_adjustment_set(pag, xs, ys, found.nodes)
        else:
            holds_in_class = found.answer in ("unknown", pe.find_adjustment(pag, xs, ys).answer)
        assert found.needs_knowledge == ("rests on the knowledge" in found.reason) != holds_in_class
        needed[found.answer] += found.needs_knowledge
    assert min(needed["adjust"], needed["no effect"]) > 0


def test_a_cyclic_graph_is_refused_by_its_cycle_or_its_stand_in_gives_the_true_effect():
    rng, outcomes = np.random.default_rng(9), Counter()
    names = list("ABCDEF")
    for _ in range(150):
        direct = (rng.random((6, 6)) < 0.25) * (1 - np.eye(6)) * rng.uniform(0.2, 0.4, (6, 6))
        graph = pe.MixedGraph(
            [(names[a], "-->", names[b]) for a, b in np.argwhere(direct)], nodes=names
        )
        if pe.diagnose(graph).status != "invalid":
            continue
        total = np.linalg.inv(np.eye(6) - direct)
        covariance = total.T @ total
        for x, y in permutations(range(6), 2):
            with pytest.raises(pe.InvalidGraphError) as error:
                pe.find_adjustment(graph, names[x], names[y], as_drawn=True)
            if "independences, not effects" in str(error.value):
                outcomes["refused"] += 1
                continue
            found = pe.find_adjustment(pe.acyclify(graph), names[x], names[y], as_drawn=True)
            outcomes[found.answer] += 1
            cut = direct.copy()
            cut[:, x] = 0
            used = [x, *map(names.index, found.nodes or ())]
            slope = np.linalg.solve(covariance[np.ix_(used, used)], covariance[used, y])[0]
            if found.answer != "unknown":
                estimate = slope if found.answer == "adjust" else 0
                assert estimate == pytest.approx(np.linalg.inv(np.eye(6) - cut)[x, y], abs=1e-9)
    assert min(outcomes[word] for word in ("refused", "adjust", "no effect")) > 30


def test_an_unknown_name_gets_its_near_miss():
    with pytest.raises(pe.PagEquivError, match="Did you mean 'smoking'"):
        pe.find_adjustment(G("smoking --> cough"), "smokng", "cough")
