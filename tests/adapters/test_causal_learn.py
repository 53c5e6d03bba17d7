import os
import subprocess
import sys
import warnings
from itertools import permutations

import numpy as np
import pytest
from causallearn.graph.GraphNode import GraphNode
from causallearn.graph.SHD import SHD
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.search.ConstraintBased.PC import pc
from causallearn.search.ScoreBased.GES import ges
from causallearn.utils.cit import FisherZ, register_ci_test
from causallearn.utils.DAG2CPDAG import dag2cpdag
from causallearn.utils.DAG2PAG import dag2pag
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge
from hypothesis import given

import pag_equiv as pe
from pag_equiv.adapters import from_causallearn, read_graph, run_fci, to_causallearn
from pag_equiv.errors import Note
from pag_equiv.simulation import simulate_data
from tests.helpers import G
from tests.strategies import graphs

CONFOUNDED = G("A --> B <-- U --> C <-- D; C --> E", latent="U")
DAG = G("A --> C <-- B; C --> D; A --> E")


def test_a_live_fci_call_goes_through_to_a_score():
    data = simulate_data(CONFOUNDED, 5000, seed=1)
    result = fci(data.to_numpy(), alpha=0.01, show_progress=False)
    learned = from_causallearn(result, names=data.columns)
    assert learned == G("A o-> B <-> C <-o D; C --> E")
    assert pe.score(learned, CONFOUNDED)["equivalent"]
    assert from_causallearn(result[0], names=data.columns) == learned
    with pytest.raises(TypeError, match="from_causallearn"):
        pe.score(result, CONFOUNDED)


@pytest.mark.parametrize("search", [lambda x: pc(x, 0.01, show_progress=False), ges])
def test_pc_and_ges_give_cpdags(search):
    data = simulate_data(DAG, 5000, seed=1)
    learned = from_causallearn(search(data.to_numpy()), names=data.columns)
    assert learned == G("A --> C <-- B; C --> D; A --- E", kind="cpdag")


@given(graphs())
def test_round_trip(graph):
    graph = graph.with_selection([])
    assert from_causallearn(to_causallearn(graph)) == graph


def test_an_exported_graph_works_in_causal_learn(tmp_path):
    for order in permutations("ABCD"):
        chain = to_causallearn(G("A --> B --> C --> D", nodes=order))
        first, last = chain.get_node("A"), chain.get_node("D")
        assert (chain.is_ancestor_of(first, last), chain.is_ancestor_of(last, first)) == (
            True,
            False,
        )
    assert pe.markov_equivalent(from_causallearn(dag2cpdag(to_causallearn(DAG))), DAG)
    dag = to_causallearn(CONFOUNDED)
    assert (
        SHD(dag2pag(dag, [dag.get_node("U")]), to_causallearn(pe.to_pag(CONFOUNDED))).get_shd() == 0
    )
    (tmp_path / "g.txt").write_text(
        str(to_causallearn(G("1 --> 2 <-> 1; 2 o-- 3", nodes=[1, 2, 3])))
    )
    assert read_graph(tmp_path / "g.txt") == G("1 --> 2 <-> 1; 2 o-- 3")


def test_names_are_not_matched_to_shuffled_nodes_by_position():
    with pytest.raises(pe.PagEquivError, match="relabel"):
        from_causallearn(to_causallearn(G("X2 --> X1")), names=["age", "bmi"])


def test_selection_nodes_are_refused():
    with pytest.raises(pe.PagEquivError, match="to_mag"):
        to_causallearn(G("A --> S", selection="S"))


def test_the_learner_prints_nothing(capsys):
    assert (
        pe.score(run_fci(simulate_data(CONFOUNDED, 5000, seed=1), alpha=0.01), CONFOUNDED)["shd"]
        == 0
    )
    assert capsys.readouterr() == ("", "")


def test_the_learner_takes_depth_and_background_knowledge():
    data = simulate_data(G("A --> B --> C"), 2000, seed=1)
    assert (len(run_fci(data).edges), len(run_fci(data, depth=0).edges)) == (2, 3)
    knowledge = BackgroundKnowledge()
    for tier, name in enumerate("ABC"):
        knowledge.add_node_to_tier(GraphNode(name), tier)
    direct = fci(
        data.to_numpy(), background_knowledge=knowledge, node_names=list("ABC"), show_progress=False
    )
    assert run_fci(data, background_knowledge=knowledge) == from_causallearn(
        direct, kind="restricted"
    )
    with pytest.raises(pe.PagEquivError, match="knowledge names 'C'"):
        run_fci(data[["A", "B"]], background_knowledge=knowledge)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (lambda d: "x", "'Z' hold text.*test='mixed'"),
        (lambda d: 1.0, "'Z' are constant. Leave"),
        (lambda d: d["A"].where(d["A"] > 0), "'Z' have missing values.*mv_fisherz"),
        (lambda d: d["A"].where(d["A"] > 0, np.inf), "'Z' hold infinity"),
        (lambda d: d["A"] + d["B"], "'A', 'B', 'Z' determine one another"),
    ],
)
def test_unusable_columns_are_named(column, message):
    with pytest.raises(pe.PagEquivError, match=message):
        run_fci(simulate_data(DAG, 50, seed=1).assign(Z=column))


def test_the_learner_does_not_depend_on_the_hash_seed():
    """On these data, causal-learn's own fci() gives another graph under each of the two seeds."""
    code = (
        "from pag_equiv.adapters import run_fci; from pag_equiv.simulation import *\n"
        "print(run_fci(simulate_data(random_dag(8, 12, seed=38, latents=1), 3000, seed=1)))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(printed) == 1


@pytest.mark.parametrize("test", ["chisq", "gsq"])
def test_categories_give_the_graph_of_their_codes(test):
    codes = (simulate_data(DAG, 2000, seed=1) > 0).astype(int)
    plain = fci(codes.to_numpy(), test, node_names=list(codes), show_progress=False)
    words = codes.map(["yes", "no"].__getitem__)
    for data in codes, words, words.astype("category"), codes.astype(bool):
        assert run_fci(data, test=test) == from_causallearn(plain)


def test_numbers_and_categories_together():
    rng = np.random.default_rng(1)
    data = simulate_data(G("B; C; D"), 1000, seed=1)
    data["A"] = rng.choice(["red", "green", "blue"], 1000)
    data["C"] += data["B"] + (data["A"] == "green")
    data["D"] = data["D"] + data["C"] > 0
    assert run_fci(data, test="mixed", alpha=0.01) == G("A o-> C <-o B; C --> D")


def test_numpy_scalars_and_incomplete_rows():
    data = simulate_data(DAG, 500, seed=1)
    assert run_fci(data, alpha=np.float32(0.05), depth=np.int64(-1)) == run_fci(data)
    with pytest.warns(Note, match="Dropped 100 of 500"):
        assert run_fci(data.assign(A=data.A[100:]), drop_incomplete=True) == run_fci(data[100:])


@pytest.mark.parametrize("test", ["mc_fisherz", "d_separation", "fisher", "pag_equiv", None])
def test_an_unusable_test_gets_the_list_of_those_that_work(test):
    with pytest.raises(pe.PagEquivError, match="Choose one of 'fisherz', 'mv_fisherz'"):
        run_fci(simulate_data(DAG, 50, seed=1), test=test)


def test_a_test_that_the_user_registered():
    register_ci_test("users_own", FisherZ)
    data = simulate_data(DAG, 500, seed=1)
    assert run_fci(data, test="users_own") == run_fci(data)


def test_names_that_are_paired_with_a_graph_are_used_or_noted():
    graph, names = to_causallearn(G("X1 o-> X2 <-o X3")), ["rest", "pulse", "speed"]
    assert from_causallearn((graph, names)) == G("rest o-> pulse <-o speed")
    assert from_causallearn((to_causallearn(G("X1 --> X2; X3")), names)).kind == "mixed"
    with pytest.warns(pe.Note, match="names="):
        assert from_causallearn((graph, names[:2])).nodes == ("X1", "X2", "X3")
    with warnings.catch_warnings(action="error"):
        assert from_causallearn((graph, graph.get_graph_edges())).kind == "pag"
