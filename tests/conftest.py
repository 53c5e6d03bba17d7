import pytest
from hypothesis import HealthCheck, settings

from pag_equiv.fitting.factors import finding, search
from pag_equiv.fitting.probabilities import chains, exploration, posterior

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="Count a skipped test as failed.")


def without_skip(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("fail_on_skip"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return without_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return without_skip((yield), collector.config)


@pytest.fixture
def short_chains(monkeypatch):
    monkeypatch.setattr(chains, "WORK_A_NODE", 5e5)
    monkeypatch.setattr(chains, "DRAWS", 60)
    monkeypatch.setattr(posterior, "ROUNDS", 2)
    monkeypatch.setattr(exploration, "usual_moves", lambda nodes: 600)
    monkeypatch.setattr(search, "MOVES_A_NODE", 2)


@pytest.fixture
def short_factor_search(monkeypatch):
    monkeypatch.setattr(search, "MOVES_A_NODE", 2)
    monkeypatch.setattr(finding, "usual_moves", lambda nodes: 1200)
