"""`run_fci` gives the graph of a plain call of causal-learn, and shows that it is alive."""

import gc
import random
from functools import partial

import numpy as np
import pandas as pd
import pytest
from causallearn.graph.GraphNode import GraphNode
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.utils.cit import FisherZ, register_ci_test
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

import pag_equiv as pe
from pag_equiv.adapters import from_causallearn, run_fci
from pag_equiv.adapters.causal_learn import running, stages
from pag_equiv.adapters.causal_learn.working_graph import StableName, WorkingGraph
from pag_equiv.simulation import random_dag, simulate_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def plain(data, test="fisherz", **options):
    names = list(map(StableName, data.columns))
    return from_causallearn(
        fci(data.to_numpy(), test, node_names=names, show_progress=False, **options)
    )


def table(seed, rows):
    nodes = 5 + seed % 5
    return simulate_data(random_dag(nodes, nodes * 3 // 2, latents=2, seed=seed), rows, seed=seed)


@pytest.mark.parametrize("case", ["ordinary", "few rows", "nearly collinear", "missing", "counts"])
def test_same_graph(case):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        data = table(seed, 6 + seed if case == "few rows" else 1000)
        options = {"alpha": [0.05, 0.01, 0.3][seed % 3], "depth": [-1, -1, -1, 1][seed % 4]}
        if case == "nearly collinear":
            data["total"] = data.X1 + data.X2 + 10.0 ** -(1 + seed % 6) * rng.normal(size=len(data))
        elif case == "missing":
            data, options["test"] = data.mask(rng.random(data.shape) < 0.05), "mv_fisherz"
        elif case == "counts":
            data, options["test"] = data.round().clip(-1, 1), ["chisq", "gsq"][seed % 2]
        assert run_fci(data, **options) == plain(data, **options)


def test_same_questions_in_the_same_order():
    asked = []

    class Recorded(FisherZ):
        def __call__(self, x, y, given):
            asked.append((x, y, *given))
            return super().__call__(x, y, given)

    register_ci_test("recorded", Recorded)
    for seed in range(6):
        orders = []
        for search in run_fci, plain:
            search(table(seed, 1000), test="recorded")
            orders.append(list(dict.fromkeys(asked)))
            asked.clear()
        assert orders[0] == orders[1]


def test_same_marks_with_causal_learns_knowledge():
    for seed in range(15):
        data, knowledge = table(seed, 1000), BackgroundKnowledge()
        nodes = [GraphNode(StableName(name)) for name in data.columns]
        random.Random(seed).shuffle(nodes)
        knowledge.add_forbidden_by_node(*nodes[:2]).add_required_by_node(*nodes[1:3])
        for at, node in enumerate(nodes[2:5]):
            knowledge.add_node_to_tier(node, at // 2)
        if seed % 2:
            knowledge.forbid_within_tier(0)
        expected = plain(data, background_knowledge=knowledge)
        assert run_fci(data, background_knowledge=knowledge).edges == expected.edges


def test_depth_makes_a_hub_quick(monkeypatch):
    """fci() would walk the 2^29 subsets of the hub's other neighbours, for each edge."""
    star = pe.MixedGraph([("hub", "-->", f"leaf{number}") for number in range(30)])
    data = simulate_data(star, 2000, seed=1)
    monkeypatch.setattr(stages, "combinations", None)
    assert len(run_fci(data, alpha=1e-6, depth=1).edges) == 30


def test_a_long_run_shows_that_it_is_alive(monkeypatch, capsys):
    data = table(1, 200)
    quiet = run_fci(data, progress=True)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(running, "_SECONDS_TO_COUNTER", 0)
    assert run_fci(data, progress=True) == quiet
    assert " tests" in capsys.readouterr().err


def asked_by_stage(monkeypatch, **options):
    """Map each label of the counter to the largest set that was tested under it."""
    largest, counter = {}, running.bar("", disable=True)
    monkeypatch.setattr(running, "bar", lambda *_, **__: counter)

    class Recorded(FisherZ):
        def __call__(self, x, y, given=()):
            largest[counter.desc] = max(largest.get(counter.desc, 0), len(given))
            return super().__call__(x, y, given)

    register_ci_test("by_stage", Recorded)
    data = simulate_data(random_dag(10, 18, latents=3, seed=1), 1000, seed=1)
    run_fci(data, test="by_stage", progress=True, **options)
    largest.pop("Orienting", None)
    return largest


@pytest.mark.parametrize("knowledge", [None, pe.Knowledge()])
def test_the_counter_names_the_option_that_bounds_each_stage(monkeypatch, knowledge):
    asked = partial(asked_by_stage, monkeypatch, background_knowledge=knowledge)
    assert asked()["Possible-D-Sep; --pds-depth 2 (pds_depth=2) shortens this"] > 3
    assert asked(depth=1, pds_depth=2) == {
        "Adjacency search; --depth 0 (depth=0) shortens this": 1,
        "Possible-D-Sep; --pds-depth 1 (pds_depth=1) shortens this": 2,
    }
    assert list(asked(pds_depth=0)) == ["Adjacency search; --depth 3 (depth=3) shortens this"]


def test_a_bound_that_is_never_met_changes_nothing():
    for seed in range(5):
        data = table(seed, 500)
        assert run_fci(data, pds_depth=len(data.columns)) == run_fci(data)
    with pytest.raises(pe.PagEquivError, match="pds_depth must be"):
        run_fci(data, pds_depth=-2)


def test_a_run_leaves_no_graph_behind():
    gc.collect()
    gc.disable()
    try:
        run_fci(table(1, 200))
        assert not [found for found in gc.get_objects() if type(found) is WorkingGraph]
    finally:
        gc.enable()


def test_one_column():
    assert run_fci(pd.DataFrame({"A": [1, 2, 4]})) == pe.MixedGraph(nodes="A", kind="pag")
