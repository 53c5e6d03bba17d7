import json
from pathlib import Path

import pytest

from pag_equiv.adapters.cli import main
from pag_equiv.simulation import simulate_data
from tests.helpers import G

CHAIN = "A --> B --> C"


@pytest.fixture
def best_fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.edges").write_text(CHAIN)

    def run(arguments):
        assert main(["fit", "chain.edges", "--json", *arguments.split()]) == 0
        return json.loads(capsys.readouterr().out)["classes"][0]["fit"]

    return run


def test_fit_takes_a_model_an_order_and_covariates(best_fit):
    data = simulate_data(G(CHAIN), 3000, seed=1).add([0, 2, 1] * 1000, axis=0)
    data["site"] = list("xyz") * 1000
    data["B"] = ["low" if value < 0 else "medium" if value < 2 else "high" for value in data.B]
    data.to_csv("data.csv", index=False)
    found = best_fit("data.csv --model copula --covariates site --ordered B=low,medium,high")
    assert (found["model"], found["p_value"] > 0.01) == ("copula", True)
    assert best_fit("data.csv --ordered B=low,medium,high")["rmsea"] > 0.1


def test_fit_takes_a_covariance_matrix(best_fit):
    data = simulate_data(G(CHAIN), 100, seed=1)
    data.to_csv("data.csv", index=False)
    data.cov().to_csv("matrix.csv")
    assert best_fit("matrix.csv --rows 100")["bic"] == pytest.approx(best_fit("data.csv")["bic"])


def test_a_fit_as_drawn_gives_each_caution_once(run):
    Path("two.edges").write_text("# latent: U\nA <-- U --> B")
    data = simulate_data(G("A --> B"), 200, seed=1)
    data.assign(A=data["A"].round().clip(-2, 2)).to_csv("two.csv", index=False)
    _, out, err = run("fit two.edges two.csv --as-drawn")
    assert (out.count("do not identify"), err.count("do not identify")) == (1, 0)
    assert "'A'" in err  # other notes stay
    assert "do not identify" in run("fit two.edges two.csv --as-drawn --json").err
