from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting.claims import check_independences
from pag_equiv.simulation import simulate_data
from tests.helpers import G, random_graphs
from tests.reference import definitions

TRUTH = G("A --> C <-- B; C --> D; A --> E")
DATA = simulate_data(TRUTH, 2000, seed=1)


def test_each_pair_that_can_be_separated_gets_a_minimal_separator():
    for graph in random_graphs(1, 25, [4, 5, 6]):
        found = check_independences(graph, pd.DataFrame(columns=graph.nodes), test=lambda *_: 1)
        rows = {(x, y): set(given) for x, y, given in found[["x", "y", "given"]].to_numpy()}
        for x, y in combinations(sorted(graph.observed), 2):
            others = [v for v in graph.observed if v not in (x, y)]
            sets = map(set, definitions.subsets(others))
            separators = [s for s in sets if definitions.m_separated(graph, x, y, s)]
            minimal = [s for s in separators if not any(t < s for t in separators)]
            assert rows.get((x, y)) in (minimal or [None])


def test_a_missing_edge_comes_first():
    assert not check_independences(TRUTH, DATA).rejected.any()
    found = check_independences(G("A --> C <-- B; C --> D; E"), DATA.assign(note="unused"))
    assert list(found) == ["x", "y", "given", "p_value", "adjusted_p_value", "rejected"]
    assert found.iloc[0][["x", "y", "given", "rejected"]].tolist() == ["A", "E", (), True]
    assert found.p_value.is_monotonic_increasing


def test_equivalent_graphs_give_the_same_rows():
    expected = check_independences(TRUTH, DATA)
    pd.testing.assert_frame_equal(
        check_independences(pe.to_pag(TRUTH), DATA.iloc[:, ::-1]), expected
    )


def test_holms_correction():
    p_values = {"AB": 0.04, "AC": 0.01, "AD": 0.011, "BC": 0.6, "BD": np.nan, "CD": 0.7}
    with pytest.warns(pe.Note, match="The test gave NaN for 'B' against 'D'"):
        found = check_independences(G("A; B; C; D"), DATA, test=lambda _, x, y, z: p_values[x + y])
    np.testing.assert_allclose(found.adjusted_p_value, [0.05, 0.05, 0.12, 1, 1, np.nan])
    assert found.rejected.tolist() == [True, True, False, False, False, False]


def test_a_true_graph_is_rejected_at_about_alpha():
    tables = (simulate_data(TRUTH, 100, seed=seed) for seed in range(150))
    rejected = [check_independences(TRUTH, t, alpha=0.2).rejected.any() for t in tables]
    assert 0.08 < np.mean(rejected) < 0.26


@pytest.mark.parametrize("test", ["chisq", "gsq", "mixed"])
def test_categories(test):
    answers = (DATA > 0).map({True: "yes", False: "no"}.get)
    found = check_independences(G("A; B; E"), answers, test=test)
    assert found[found.rejected][["x", "y"]].to_numpy().tolist() == [["A", "E"]]


def test_a_claim_that_cannot_be_tested_leaves_the_others():
    third = DATA.index % 3
    data = DATA.assign(A=DATA.A[third != 0], C=DATA.C[third != 1], D=DATA.D[third != 2])
    with pytest.warns(pe.Note, match="1 of 6 claims have no p-value.*'A' against 'D' given 'C'"):
        found = check_independences(TRUTH, data, test="mv_fisherz")
    assert found.p_value.isna().tolist() == [False] * 5 + [True]


def test_a_complete_graph_claims_nothing():
    found = check_independences(G("A --> B"), DATA)
    assert (found.shape, found.rejected.dtype) == ((0, 6), bool)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (G("A o-> B o-o C"), {}, "invalid.*repair"),
        (G("A --> Z"), {}, "no column 'Z'"),
        (TRUTH, {"alpha": 5}, "alpha must"),
        (TRUTH, {"test": "fisher"}, "Choose one of"),
        (TRUTH, {"test": lambda *_: (1.2, 0.3)}, "must return one p-value"),
        (TRUTH, {"test": lambda *_: True}, "must return one p-value"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        check_independences(graph, DATA, **options)
