import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import pag_equiv as pe
from pag_equiv.adapters import from_numpy, from_pandas, to_numpy, to_pandas
from tests.helpers import G
from tests.strategies import graphs

# (M[a, b], M[b, a]) as each tool writes it.
CODES = {
    "adjacency": {"-->": (1, 0)},
    "causal-learn": {
        **{"-->": (-1, 1), "<->": (1, 1), "---": (-1, -1), "o->": (2, 1), "o-o": (2, 2)},
        **{"--o": (-1, 2), "--> <->": (4, 5), "--- <->": (4, 4)},
    },
    "pcalg-pag": {
        "-->": (2, 3),
        "<->": (2, 2),
        "---": (3, 3),
        "o->": (2, 1),
        "o-o": (1, 1),
        "--o": (1, 3),
    },
    "pcalg-cpdag": {"-->": (0, 1), "<->": (2, 2), "---": (1, 1)},
    "ggm": {
        "-->": (1, 0),
        "<->": (100, 100),
        "---": (10, 10),
        "--> <->": (101, 100),
        "--- <->": (110, 110),
    },
    "lingam": {"-->": (0, 1), "<->": (math.nan, math.nan)},
}


@pytest.mark.parametrize(("convention", "tokens"), [(c, t) for c in CODES for t in CODES[c]])
def test_each_code_of_each_convention(convention, tokens):
    x, y = CODES[convention][tokens]
    matrix = np.array([[0, x], [y, 0]])
    graph = from_numpy(matrix, names=["a", "b"], convention=convention)
    assert set(graph.edges) == {("a", token, "b") for token in tokens.split()}
    assert from_numpy(matrix.T, names=["b", "a"], convention=convention) == graph
    np.testing.assert_array_equal(to_numpy(graph, convention), matrix)


@pytest.mark.parametrize("convention", CODES)
@given(graph=graphs())
def test_a_frame_round_trips_or_is_refused(convention, graph):
    try:
        frame = to_pandas(graph, convention)
    except pe.PagEquivError:
        return
    assert from_pandas(frame.iloc[::-1], convention=convention) == graph


def test_weights_and_booleans_are_edges():
    assert (
        from_numpy([[0, -0.2], [0, 0]])
        == from_numpy([[False, True], [False, False]])
        == G("X1 --> X2")
    )
    assert from_numpy([[0, -0.2], [0, 0]], convention="lingam") == G("X2 --> X1")


def test_an_admg_as_two_matrices():
    graph = G("A --> B; A <-> B; B <-> C")
    directed, bidirected = to_pandas(graph, split=True)
    assert (directed.to_numpy().sum(), bidirected.to_numpy().sum()) == (1, 4)
    covariances = (bidirected * 0.3 + np.eye(3)).loc[["C", "A", "B"], ["B", "C", "A"]]
    assert from_pandas(directed, bidirected=covariances) == graph


def test_symmetric_says_what_both_ways_means():
    assert from_numpy([[0, 1], [1, 0]], symmetric="bidirected") == G("X1 <-> X2")
    cpdag = G("A --> C <-- B; C --> D; C --> E; D --- E", kind="cpdag")
    matrix = to_numpy(cpdag, symmetric="undirected")
    assert from_numpy(matrix, names=cpdag.nodes, symmetric="undirected") == cpdag


@pytest.mark.parametrize(
    ("index", "columns", "expected"),
    [
        (None, ["A", "B"], "A --> B"),
        (["A", "B"], None, "A --> B"),
        ([1, 2], ["V1", "V2"], "V1 --> V2"),
        ([2, 1], ["2", "1"], "2 --> 1"),
    ],
)
def test_labels_as_other_tools_leave_them(index, columns, expected):
    assert from_pandas(pd.DataFrame([[0, 1], [0, 0]], index=index, columns=columns)) == G(expected)


def frame(rows, index="AB", columns="AB"):
    return pd.DataFrame(rows, index=list(index), columns=list(columns))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_numpy(np.zeros((2, 3))), r"not square.*\(2, 3\)"),
        (lambda: from_numpy([[0, 1], [0]]), "rows of one length"),
        (lambda: from_numpy([[0, math.nan], [0, 0]]), "Row 'X1', column 'X2' holds NaN"),
        (lambda: from_numpy([[0, math.nan], [0, 0]], convention="lingam"), r"\(nan, 0\)"),
        (lambda: from_numpy([[1, 0], [0, 0]]), "'X1' has 1 on the diagonal"),
        (lambda: from_numpy([[0, -1], [1, 0]]), "both directions.*convention='causal-learn'"),
        (lambda: from_numpy([[0, 3], [2, 0]], convention="causal-learn"), "unknown.*pcalg-pag"),
        (lambda: from_numpy([[0, 1], [1, 0]], convention="ggm"), "symmetric='undirected'"),
        (lambda: from_numpy([[0]], convention="tetrad"), "Unknown convention"),
        (lambda: from_numpy([[0]], names=["A", "B"]), "2 names were given for 1 nodes"),
        (lambda: from_numpy(np.zeros((2, 2)), bidirected=[[0, 1], [0, 0]]), "not symmetric"),
        (lambda: from_pandas(frame(np.zeros((2, 2)), "AC")), "rows have 'C'.*columns have 'B'"),
        (lambda: from_pandas(frame(np.zeros((2, 2)), "AA", "AA")), "labels repeat: 'A'"),
        (lambda: from_pandas(frame([[0, "x"], [0, 0]])), "only numbers"),
        (lambda: from_pandas(frame([[0, pd.NA], [0, 0]])), "holds NaN"),
        (lambda: from_pandas(frame([["A", 0, 1], ["B", 0, 0]], columns="_AB")), "index_col=0"),
        (lambda: to_pandas(G("A o-> B")), "cannot hold A o-> B. Use convention='causal-learn'"),
        (lambda: to_pandas(G("A --- B", kind="cpdag"), "pcalg-pag"), "not oriented"),
        (lambda: to_numpy(G("A --> B", latent="A")), "cannot mark 'A'"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(pe.PagEquivError, match=message):
        call()


PARTLY_ORIENTED = [[0, 1, 0], [1, 0, 1], [0, 0, 0]]
MARKS = [[0, 2, 0], [1, 0, -1], [0, 1, 0]]


@pytest.mark.parametrize(
    ("matrix", "convention", "first_cures"),
    [
        (PARTLY_ORIENTED, "adjacency", {"symmetric": "undirected"}),
        (PARTLY_ORIENTED, "ggm", {"symmetric": "undirected"}),
        (PARTLY_ORIENTED, "pcalg-pag", {"convention": "adjacency", "symmetric": "undirected"}),
        ([[0, 0.4], [0.7, 0]], "adjacency", {"symmetric": "undirected"}),
        (MARKS, "adjacency", {"convention": "causal-learn"}),
    ],
)
def test_the_first_cure_is_the_likely_one(matrix, convention, first_cures):
    with pytest.raises(pe.PagEquivError) as refusal:
        from_numpy(matrix, convention=convention)
    cures = re.findall(r"(\w+)='(.*?)'", str(refusal.value))
    assert dict(cures[: len(first_cures)]) == first_cures
    assert ("symmetric" in dict(cures)) == (matrix is not MARKS)


@pytest.mark.filterwarnings("error")
def test_symmetric_on_codes_for_marks_gets_a_note():
    with pytest.warns(UserWarning, match="codes for marks.*convention='causal-learn'"):
        assert from_numpy(MARKS, symmetric="bidirected") == G("X1 <-> X2 <-> X3")
    assert from_numpy([[0, 0.3], [0.3, 0]], symmetric="bidirected") == G("X1 <-> X2")
    assert from_numpy([[0, 2], [0, 0]], symmetric="bidirected") == G("X1 --> X2")


def test_a_covariance_matrix_is_called_one():
    with pytest.raises(pe.PagEquivError, match="covariance or correlation matrix"):
        from_numpy([[1, 0.3], [0.3, 1]])


@pytest.mark.parametrize("text", ["A o-> B --> C; A o-o D", "A --> B --- C"])
@pytest.mark.parametrize("convention", ["causal-learn", "pcalg-pag"])
def test_a_restricted_graph_keeps_its_kind(text, convention):
    graph = G(text, kind="restricted")
    assert from_pandas(to_pandas(graph, convention), convention=convention) == graph
    first, second = to_pandas(graph, convention, split=True)
    assert from_pandas(first, convention=convention, bidirected=second) == graph
    array = to_numpy(graph, convention)
    assert from_numpy(array, names=graph.nodes, convention=convention, kind="restricted") == graph
