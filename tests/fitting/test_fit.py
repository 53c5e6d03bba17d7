import pickle
from itertools import islice

import numpy as np
import pytest
from scipy import optimize, stats

import pag_equiv as pe
from pag_equiv.fitting import fit, gaussian
from pag_equiv.fitting.likelihood import fit_sample
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.simulation import LinearGaussian, random_admg, random_dag, simulate_data
from tests.fitting.models import covariance_of, log_likelihood, with_covariance
from tests.helpers import G, random_graphs, sample_of

CONFOUNDED = G("A --> B <-> C <-- D")
DATA = simulate_data(CONFOUNDED, 200, seed=1)
EVERY_EDGE = G("A --- B --- C --- D --- A; A --> E <-> F <-- C; E --> H")


def test_the_deviance_that_ggm_reports():
    covariance = [
        [2.93, -1.7, 0.76, -0.06],
        [-1.7, 1.64, -0.78, 0.1],
        [0.76, -0.78, 1.66, -0.78],
        [-0.06, 0.1, -0.78, 0.81],
    ]
    result = fit(G("y --> x <-> z <-- u"), with_covariance(covariance, "yxzu", 100))
    assert (result.deviance, result.df) == (pytest.approx(21.57711, abs=1e-5), 3)
    assert result.p_value == pytest.approx(stats.chi2.sf(21.57711, 3), rel=1e-4)
    assert result.bic == pytest.approx(-2 * result.log_likelihood + 7 * np.log(100))


def test_a_general_optimiser_finds_the_same_maximum():
    graphs = [EVERY_EDGE, *random_graphs(3, 12, [6]), random_admg(5, 6, seed=1, bidirected=1)]
    for seed, mag in enumerate(map(pe.to_mag, graphs)):
        # The data come from another graph, so that the constraints bind.
        source = random_admg(len(mag.nodes), len(mag.nodes) - 1, seed=seed)
        data = simulate_data(source, 300, seed=seed, standardize=True).set_axis(mag.nodes, axis=1)
        observed = data.cov(ddof=0).to_numpy()
        best = optimize.minimize(
            lambda x, mag=mag, s=observed: -log_likelihood(covariance_of(mag, x), s, 1),
            [0.0] * len(mag.edges) + [1.0] * len(mag.nodes),
            method="SLSQP",
            tol=1e-12,
        )
        result = fit(mag, data)
        assert result.converged
        assert result.log_likelihood == pytest.approx(-300 * best.fun, abs=1e-5)
        estimates = result.coefficients["estimate"].to_numpy()
        assert estimates == pytest.approx(best.x[: len(mag.edges)], abs=1e-3)
        assert result.covariance.to_numpy() == pytest.approx(covariance_of(mag, best.x), abs=1e-3)


def test_a_dag_is_fitted_by_least_squares():
    for seed in range(5):
        dag = random_dag(7, 11, seed=seed)
        data = simulate_data(random_dag(7, 9, seed=seed + 9), 80, seed=seed) * np.arange(1, 8) + 5
        result, total = fit(dag, data), 0
        assert result.member == dag
        for node in dag.nodes:
            rows = result.coefficients.query("b == @node")
            design = np.column_stack([data[rows["a"]], np.ones(80)])
            slopes, (squares,), *_ = np.linalg.lstsq(design, data[node], rcond=None)
            assert rows["estimate"].to_numpy() == pytest.approx(slopes[:-1])
            assert result.error_variances[node] == pytest.approx(squares / 80)
            total -= 40 * (np.log(2 * np.pi * squares / 80) + 1)
        assert result.log_likelihood == pytest.approx(total)


def test_standard_errors_are_the_curvature_of_the_likelihood():
    covariance = LinearGaussian(EVERY_EDGE, seed=2).covariance().to_numpy()
    result = fit(EVERY_EDGE, with_covariance(covariance, EVERY_EDGE.nodes, 500))
    diagonal = [*np.diag(np.linalg.inv(covariance[:4, :4])), *result.error_variances.iloc[4:]]
    best = np.array([*result.coefficients["estimate"], *diagonal])

    def height(step):
        return log_likelihood(covariance_of(EVERY_EDGE, best + step), covariance, 500)

    steps = 1e-4 * np.eye(len(best))
    curvature = [
        [(height(a - b) + height(b - a) - height(a + b) - height(-a - b)) / 4e-8 for a in steps]
        for b in steps
    ]
    expected = np.sqrt(np.diag(np.linalg.inv(curvature)))[: len(EVERY_EDGE.edges)]
    assert result.coefficients["std_error"].to_numpy() == pytest.approx(expected, rel=1e-3)


def test_all_members_share_one_bic_and_each_keeps_its_own_coefficients():
    for seed, graph in enumerate(random_graphs(4, 12, [6])):
        data = simulate_data(graph, 60, seed=seed)
        sample, expected = sample_of(data), fit(pe.to_pag(graph), data)
        assert fit(graph, data).bic == expected.bic
        for mag in islice(pe.iter_mags(graph, undirected=True), 0, 60, 12):
            result = fit_sample(mag, sample)
            assert (result.bic, result.member) == (expected.bic, mag)
            # Fitting this member itself gives the same maximum.
            own = sample.deviance(sample.parts(bits_of(mag).masks))
            assert own == pytest.approx(expected.deviance, abs=1e-6)


def test_p_values_are_uniform_on_data_from_the_model():
    model = LinearGaussian(EVERY_EDGE, seed=1)
    p_values = [fit(EVERY_EDGE, model.sample(1000, seed=seed)).p_value for seed in range(200)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.05


def test_units_order_and_other_columns_change_no_deviance():
    changed = (DATA * [1e-170, -3, 1e170, 1] + [0, 7, 0, 1e4])[list("DBAC")].assign(note="text")
    assert fit(CONFOUNDED, changed).deviance == pytest.approx(fit(CONFOUNDED, DATA).deviance)


def test_a_complete_graph_cannot_be_rejected():
    for graph in G("A"), G("A <-> B <-> C <-> A"):
        result = fit(graph, DATA)
        assert (result.deviance, result.df, result.p_value) == (0, 0, 1)
        assert len(result.coefficients) == len(graph.edges)


def test_the_summary_names_the_member_and_keeps_names_as_text():
    result = fit(CONFOUNDED.relabel({"A": "<i>"}), DATA.rename(columns={"A": "<i>"}))
    for shown in str(result), result._repr_html_():
        assert "belong to one member" in shown
        assert f"{result.bic:.3f}" in shown
    assert "B <-> C" in str(result)
    assert "<i>" not in result._repr_html_()
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize("graph", [CONFOUNDED, G("A --- B --- C --- D --- A")])
def test_a_fit_that_stops_early_says_so(graph, monkeypatch):
    monkeypatch.setattr(gaussian, "MAX_NEWTON_STEPS", 1)
    monkeypatch.setattr(gaussian, "MAX_SWEEPS", 1)
    with pytest.warns(pe.Note, match="did not converge"):
        assert not fit(graph, DATA).converged


@pytest.mark.parametrize("text", ["A --> B --> C --> A", "A o-> B o-o C"])
def test_an_invalid_graph_is_sent_to_repair(text):
    with pytest.raises(pe.InvalidGraphError) as caught:
        fit(G(text), DATA)
    assert str(caught.value).count("repair") == 1
    assert caught.value.problems


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (DATA.assign(B=list("wxyz") * 50), r"'B'.*no known order.*covariates=\['B'\]"),
        (DATA.assign(B=DATA.B.map(str)), "'B'.*numbers stored as text"),
        (DATA.assign(B=DATA.index.map("case {}".format)), "'B'.*row labels"),
        (DATA.assign(B=DATA.B.round().astype("category")), "'B'.*categories"),
        (DATA.assign(C=DATA.C.where(DATA.index > 4)), "'C'.*missing.*195.*dropna"),
        (DATA.assign(C=DATA.C.where(DATA.index > 4, np.inf)), "'C'.*infinit"),
        (DATA.assign(D=DATA.A - 2 * DATA.B), "'A', 'B', 'D' determine.*singular.*data.drop"),
        (DATA.assign(D=0.1), "'D'.*constant"),
        (DATA.head(4), "4 rows.*at least 5"),
        (DATA.head(0), "0 rows"),
        (DATA.rename(columns={"A": "a"}), "no column 'A'"),
        (DATA[list("ABCDA")], "repeat: 'A'"),
    ],
)
def test_a_table_that_allows_no_fit(data, message):
    with pytest.raises(pe.PagEquivError, match=message):
        fit(CONFOUNDED, data)


def test_incomplete_rows_are_dropped_on_request_and_only_for_the_graphs_columns():
    data = DATA.assign(C=DATA.C.where(DATA.index > 4), unused=np.nan)
    with pytest.warns(pe.Note, match="Dropped 5 of 200"):
        assert fit(CONFOUNDED, data, drop_incomplete=True).bic == fit(CONFOUNDED, DATA[5:]).bic


def test_numbers_that_may_code_categories_get_a_note():
    with pytest.warns(pe.Note, match="columns 'B' take at most 10 values"):
        fit(CONFOUNDED, DATA.assign(B=DATA.index % 3, C=(DATA.C * 10).round()))


def test_a_restricted_graph_is_fitted_by_its_class_and_its_member_keeps_its_marks():
    pag = G("A o-o B o-o C")
    for knowledge in pe.Knowledge(required=[("B", "A")]), pe.Knowledge([["C"], ["B"]]):
        restricted = pe.restrict(pag, knowledge)
        result = fit(restricted, DATA)
        assert result.bic == fit(pag, DATA).bic
        assert "B --> A" in str(result.member)


@pytest.mark.parametrize(("seed", "edges", "gain"), [(449, 12, 0.63), (607, 10, 0.275)])
def test_a_very_bad_graph_gets_the_higher_of_two_maxima(seed, edges, gain, monkeypatch):
    graph = random_admg(7, edges, seed=seed, bidirected=0.7)
    data = simulate_data(random_admg(7, 14, seed=seed + 999), 1000, seed=seed)
    best = fit(graph, data)
    observed = data.cov(ddof=0).to_numpy()
    reached = log_likelihood(best.covariance.to_numpy(), observed, 1000)
    assert best.log_likelihood == pytest.approx(reached)
    monkeypatch.setattr(gaussian, "MAX_NEWTON_STEPS", 0)  # from least squares, RICF finds the lower
    monkeypatch.setattr(gaussian, "BAD_MISFIT", np.inf)
    assert fit(graph, data).deviance - best.deviance == pytest.approx(1000 * gain, abs=5)


def test_newton_s_method_and_ricf_reach_the_same_maximum(monkeypatch):
    cases = [
        (random_admg(7, 9, seed=seed + shift, bidirected=0.6), simulate_data(truth, 500, seed=seed))
        for seed in range(12)
        for truth in [random_admg(7, 9, seed=seed, bidirected=0.6)]
        for shift in (0, 99)
    ]
    quick = [fit(*case).deviance for case in cases]
    monkeypatch.setattr(gaussian, "MAX_NEWTON_STEPS", 0)
    assert quick == pytest.approx([fit(*case).deviance for case in cases], abs=1e-5)


def test_a_fit_says_which_way_two_words_run():
    data = simulate_data(G("A --> B"), 200, seed=1)
    data["A"] = np.where(data["A"] > 0, "placebo", "drug")
    assert "In A, 'drug' is 0, 'placebo' is 1." in str(fit(G("A --> B"), data))
