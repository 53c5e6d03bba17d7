"""The baseline must be right, or beating it would mean nothing."""

from benchmarks import printed, suite
from benchmarks.measuring import listed
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from tests.helpers import correlated
from tests.reference import definitions


def test_the_printed_algorithms_agree_with_the_definitions():
    for seed in range(40):
        admg = random_admg(7, 11, seed=seed)
        assert printed.reduced_sets(listed(admg)) == definitions.reduced_parametrizing_sets(admg)


def test_the_suite_gives_each_learner_the_documented_data_and_saves_its_runs(tmp_path):
    tables = []

    def examine(graph, data, case):
        tables.append(data)
        return {"seed": suite.seed_of(case)}

    learners = {"plain": correlated, "examined": suite.Examined(correlated, examine)}
    for repeats in 1, 2:
        results = suite.study(learners, ["DAG 10"], repeats=repeats, folder=tmp_path)
    assert suite.details(results)["seed"][2:].tolist() == [1000, 1001]
    assert list(results["case"][:2]) == list(results["case"][2:])
    truth, [_, second] = random_dag(10, 15, latents=2, seed=1001), tables
    assert second.equals(simulate_data(truth, 1000, seed=1001, standardize=True))
