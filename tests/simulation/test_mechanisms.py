from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pag_equiv as pe
from pag_equiv.simulation import LinearGaussian, simulate_data
from tests.helpers import G
from tests.reference import definitions

GRAPHS = [
    G("A --> B <-> C --> D"),
    G("A <-- U --> B --> C <-- D", latent="U"),
    G("A --> S <-- B --> C; S --> D", selection="S"),
    G("A --- B --- C --> D"),
]
KINDS = [
    {"noise": "uniform"},
    {"noise": "laplace"},
    {"noise": "exponential"},
    {"mechanism": "nonlinear"},
    {"categories": 3},
    {"categories": 4, "mechanism": "nonlinear", "noise": "laplace"},
]


def binned(column, bins):
    return column if column.nunique() <= bins else pd.qcut(column, bins, labels=False)


def p_value(data, x, y, given):
    """Pearson's test within thin slices of the given column, which assumes no shape."""
    slices = binned(data[next(iter(given))], 60) if given else 0 * binned(data[x], 4)
    counts = np.zeros((slices.max() + 1, 4, 4))
    np.add.at(counts, (slices, binned(data[x], 4), binned(data[y], 4)), 1)
    tables = [table[table.any(axis=1)][:, table.any(axis=0)] for table in counts]
    tests = [stats.chi2_contingency(table, correction=False) for table in tables]
    return stats.chi2.sf(sum(test.statistic for test in tests), sum(test.dof for test in tests))


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_data_have_their_graph_s_independences_and_dependences(kind):
    independent = []
    for seed, graph in enumerate(GRAPHS):
        data = simulate_data(graph, 12_000, seed=seed, **kind)
        assert data.shape == (12_000, 4)
        for x, y in combinations(graph.observed, 2):
            separators = list(definitions.separators(graph, x, y))
            independent += [p_value(data, x, y, given) for given in separators if len(given) < 2]
            assert separators or p_value(data, x, y, ()) < 1e-6
    assert len(independent) > 15
    assert min(independent) > 0.001


@pytest.mark.parametrize(
    ("noise", "kurtosis"), [("uniform", -1.2), ("laplace", 3), ("exponential", 6)]
)
def test_other_noise_changes_the_shape_and_not_the_covariance(noise, kurtosis):
    data = simulate_data(GRAPHS[0], 100_000, seed=1, noise=noise)
    assert data["A"].kurt() == pytest.approx(kurtosis, rel=0.15)
    assert np.allclose(data.cov(), LinearGaussian(GRAPHS[0], seed=1).covariance(), atol=0.06)


def test_nonlinear_mechanisms_bend():
    for seed in range(6):
        data = simulate_data(G("A --> B"), 20_000, seed=seed, mechanism="nonlinear")
        rest = data["B"] - np.polyval(np.polyfit(data["A"], data["B"], 1), data["A"])
        assert p_value(data.assign(B=rest), "A", "B", ()) < 1e-6


def test_categories_are_equally_common_and_seeded():
    data = simulate_data(GRAPHS[0], 9000, seed=1, categories=3)
    assert np.allclose(data.apply(pd.Series.value_counts), 3000, rtol=0.1)
    assert data.equals(simulate_data(GRAPHS[0], 9000, seed=1, categories=3))


@pytest.mark.parametrize(
    "kind",
    [{"noise": "pink"}, {"mechanism": "x"}, {"categories": 1}, {"categories": 2, "standardize": 1}],
)
def test_bad_kinds(kind):
    with pytest.raises(pe.PagEquivError, match=list(kind)[-1]):
        simulate_data(GRAPHS[0], 10, seed=1, **kind)


@pytest.mark.parametrize(
    ("measurement", "counts"),
    [("skewed", [900] * 3), ("ordinal", [5] * 3), ("binary", [2] * 3), ("mixed", [2, 5, 900])],
)
def test_a_measurement_is_an_increasing_function_of_the_exact_data(measurement, counts):
    graph = pe.MixedGraph.from_text("A --> B <-> C")
    exact = simulate_data(graph, 900, seed=1)
    data = simulate_data(graph, 900, seed=1, measurement=measurement)
    assert sorted(data.nunique()) == counts
    assert all(data[v][exact[v].argsort()].is_monotonic_increasing for v in data)
    assert simulate_data(graph, 9, seed=1, measurement=measurement).equals(data.head(9))


def test_gaps_leave_the_other_cells_as_they_were():
    graph = pe.MixedGraph.from_text("A --> B <-> C")
    data = simulate_data(graph, 2000, seed=1, missing=0.15)
    assert data.isna().mean().tolist() == pytest.approx([0.15] * 3, abs=0.025)
    assert data.equals(simulate_data(graph, 2000, seed=1).mask(data.isna()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measurement": "likert"}, "Unknown measurement.*'ordinal'"),
        ({"measurement": "binary", "categories": 2}, "not both"),
        ({"measurement": "mixed", "standardize": True}, "no scale"),
        ({"missing": 15}, "share of the cells"),
    ],
)
def test_a_bad_measurement_is_refused(options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        simulate_data(pe.MixedGraph.from_text("A --> B"), 10, seed=1, **options)
