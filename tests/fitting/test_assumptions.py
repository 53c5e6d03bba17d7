import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import Covariance, posterior
from pag_equiv.fitting.assumptions import check_assumptions
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.simulation import random_admg, simulate_data
from tests.helpers import G, sample_of

RNG = np.random.default_rng(0)
X, E, OTHER = RNG.standard_normal((3, 1000))


def checks(graph, data, model="gaussian"):
    sample = sample_of(data, model=model, keep_gaps=True)
    return check_assumptions(sample, bits_of(pe.to_mag(graph)).masks)


def failures(graph, data, model="gaussian"):
    return {c.name: set(c.columns) for c in checks(graph, data, model) if c.verdict == "failed"}


def test_data_from_the_model_seldom_fail():
    failed = 0
    for seed in range(100):
        truth = random_admg(8, 11, seed=seed)
        data = simulate_data(truth, [50, 300, 3000][seed % 3], seed=seed)
        gaps = np.random.default_rng(seed).random(data.shape) < 0.1 * (seed % 10 == 1)
        failed += bool(failures(truth, data.mask(gaps)))
    assert failed <= 3


@pytest.mark.parametrize(
    ("graph", "y", "name", "columns"),
    [
        ("x --> y; z", X + 0.3 * X**2 + E, "curvature", {"x", "y"}),
        ("x --> y; z", np.tanh(3 * X) + E / 2, "curvature", {"x", "y"}),
        ("x; y; z", X**2 + E, "curvature", {"x", "y"}),
        ("x --> y; z", X + E * np.exp(X / 3), "uneven spread", {"x", "y"}),
        ("x --> y; z", X + RNG.standard_t(3, 1000), "heavy tails", {"y"}),
        ("x; y; z", X / 3 + E, "misfit", {"x", "y"}),
    ],
    ids=["square", "tanh", "square and no edge", "spread", "tails", "misfit"],
)
def test_each_departure_is_named_with_its_columns(graph, y, name, columns):
    data = pd.DataFrame({"x": X, "y": y, "z": OTHER})
    assert failures(G(graph), data)[name] == columns
    data.iloc[::7, 1] = np.nan
    assert failures(G(graph), data)[name] == columns


def test_the_copula_is_checked_on_its_own_scale():
    data = pd.DataFrame({"x": np.exp(X), "y": (X + E) ** 3, "z": (X + OTHER > 1).astype(int)})
    assert failures(G("z <-- x --> y"), data[["x", "y"]].assign(z=X + OTHER))
    assert not failures(G("z <-- x --> y"), data, "copula")


def test_a_matrix_has_no_rows_to_check():
    matrix = Covariance(pd.DataFrame({"x": X, "y": X + E}).cov(), 1000)
    assert [check.verdict for check in checks(G("x; y"), matrix)] == ["not checked"] * 3 + [
        "failed"
    ]


def test_binary_outcomes_and_rare_flags_do_not_fail_by_construction():
    data = pd.DataFrame({"x": X, "y": 2 * X + E > 0, "z": OTHER > 2})
    assert not failures(G("x --> y; z"), data)
    assert not failures(G("z --> x; y"), data.assign(x=X + 2 * data.z, y=E))


def test_a_failure_is_graded_by_its_size():
    grades = []
    for bend in 0, 0.11, 0.19, 0.5:
        data = pd.DataFrame({"x": X, "y": X + bend * X**2 + E})
        grades.append(checks(G("x --> y"), data)[0].grade)
    assert grades == [None, "slight", "moderate", "severe"]


@pytest.mark.filterwarnings("ignore::pag_equiv.Note")
def test_rows_that_follow_one_another_are_not_blamed_on_curves(short_chains):
    text = str(posterior(pd.DataFrame({"x": X, "y": E, "z": OTHER}).cumsum()))
    assert "NOT met: the data show rows that depend on those before them" in text
    assert "curved" not in text
    assert "use the changes from row to row" in text
    copies = pd.concat([pd.DataFrame({"x": X, "y": E}).head(60)] * 9)
    assert "NOT met: the data show repeated rows, severe." in str(posterior(copies))
