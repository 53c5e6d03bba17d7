"""`adjust` on a folder uses what the folder has saved."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("short_chains")
Z, E, F = np.random.default_rng(0).normal(size=(3, 300))
TRIAL = pd.DataFrame({"Z": Z, "X": (E > 0) * 1, "Y": Z + (E > 0) + F}).round(3)
FEW = np.arange(300) % 9 == 0
CASES = {
    "gaps": (TRIAL.assign(Y=TRIAL.Y.mask(FEW)), ""),
    "words": (TRIAL.assign(X=np.where(E > 0, "placebo", "drug")), ""),
    "codes for missing": (TRIAL.assign(Y=TRIAL.Y.mask(FEW, -99)), "--na-values Y=-99"),
    "dropped": (
        TRIAL.assign(day="2024-01-01", Z=TRIAL.Z.mask(FEW)),
        "--drop day --drop-incomplete",
    ),
    "ordered": (TRIAL.assign(X=np.where(E > 0, "high", "low")), "--ordered X=low,high"),
    "sites": (TRIAL.assign(site=np.arange(300) % 20), "--covariates site --categorical site"),
}


@pytest.mark.parametrize("case", CASES)
def test_it_gives_what_the_evaluation_gave(case, run):
    table, flags = CASES[case]
    table.to_csv("t.csv", index=False)
    Path("k.txt").write_text("randomized: X")
    evaluated = run(
        f"evaluate t.csv --knowledge k.txt --posterior --effect X,Y --json -o run {flags}"
    )
    effect = json.loads(evaluated.out)["effect"]
    for data in "", "--data t.csv --drop day" if case == "dropped" else "--data t.csv":
        record = json.loads(run(f"adjust run X Y --json {data}").out)
        assert record["posterior"] == effect
        # A trial's own estimate drops no row for a value that it does not use.
        tolerance = 0.1 if case == "dropped" else 1e-9
        assert record["estimates"][0]["estimate"] == pytest.approx(
            effect["estimate"], abs=tolerance
        )


def test_it_adjusts_as_the_saved_model_says_and_a_page_does_too(run):
    table = pd.DataFrame({"Z": np.exp(2 * Z), "X": Z + E, "Y": 2 * Z - 0.5 * (Z + E) + F / 2})
    table.to_csv("t.csv", index=False)
    Path("k.txt").write_text("tier: Z\ntier: X\ntier: Y\nunconfounded: X")
    run("evaluate t.csv --knowledge k.txt --posterior -o run")
    record = json.loads(run("adjust run X Y --json").out)
    assert record["estimates"][0]["estimate"] == pytest.approx(-0.5, abs=0.1)
    assert record["unadjusted"][0]["estimate"] > 0
    assert run("adjust run X Y").out.count("has the other sign") == 1
    run("report run --effect X,Y -o page.html")
    page = Path("page.html").read_text("utf-8")
    assert ("has the other sign" in page, "not at hand" in page) == (True, False)
    Path("run/posterior.json").unlink()
    assert "The posterior has not finished" in run("adjust run X Y").out


def test_a_covariate_after_the_exposure_is_refused_on_every_route(run):
    TRIAL.to_csv("t.csv", index=False)
    Path("k.txt").write_text("tier: X\ntier: Z\ntier: Y\nrandomized: X")
    Path("g.edges").write_text("X --> Y")
    options = "--knowledge k.txt --covariates Z"
    assert run(f"evaluate t.csv {options} -o run").code == 0
    for command in (
        f"evaluate t.csv {options} --posterior --effect X,Y",
        "adjust run X Y",
        f"adjust g.edges X Y --data t.csv {options}",
    ):
        code, _, err = run(command)
        assert (code, "puts the covariate 'Z' after 'X'" in err) == (2, True)


def test_arms_are_compared_and_a_wild_cell_is_named_once(run):
    table = TRIAL.assign(X=np.resize(["a", "b", "c"], 300), Z=TRIAL.Z.mask(TRIAL.index == 4, 500))
    table.to_csv("t.csv", index=False)
    Path("g.edges").write_text("Z --> X --> Y; Z --> Y")
    _, out, err = run("adjust g.edges X Y --as-drawn --data t.csv --reference b")
    assert ("X: a against b" in out, "X: c against b" in out) == (True, True)
    assert err.count("'Z' has 500 on line 6") == 1
