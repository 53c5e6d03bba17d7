import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_study, run_study, write_report
from pag_equiv.simulation import simulate_data, summarize_study
from tests.helpers import G, correlated

NAME = r"=a_b & 50% {\x} | <i>*$#--"
EXAMPLES = Path(__file__).parents[2] / "examples/data"
ROWS = pd.DataFrame(
    {"nodes": 5, "learner": learner, "repeat": repeat, "status": "valid", "shd": shd}
    for learner, values in {"[fci]": [1, 2, 3, 4, 5, 15], NAME: [2, 4, 6, 8, 10, None]}.items()
    for repeat, shd in enumerate(values)
)


def table(path, **options):
    write_report(ROWS, path, measures=["shd"], **options)
    return path.read_text("utf-8")


def test_latex_has_the_figures_and_keeps_names_as_text(tmp_path):
    lines = table(tmp_path / "t.tex", statistic="sd").splitlines()
    at = lines.index(r"\midrule")
    assert lines[at + 1 : at + 3] == [
        r"{[}fci] & 5.00 $\pm$ 5.10 &  \\",
        r"=a\_b \& 50\% \{\textbackslash{}x\} \textbar{} \textless{}i\textgreater{}{*}\$\#-{}- & "
        r"6.00 $\pm$ 3.16 (n=5) & 0.062 \\",
    ]


def test_markdown_and_csv(tmp_path):
    assert table(tmp_path / "t.md", statistic="median").splitlines()[2:4] == [
        r"| \[fci\] | 3.50 |  |",
        r"| =a_b \& 50% {\\x} \| \<i\>\*\$\#-- | 6.00 (n=5) | 0.062 |",
    ]
    table(tmp_path / "t.csv")
    expected = summarize_study(ROWS, ["shd"]).replace(NAME, f"'{NAME}")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "t.csv"), expected)


def test_joined_studies_are_paired_by_their_data(run):
    def study(seed, *names, **design):
        learners = dict.fromkeys(names, correlated)
        out = f"{seed}{len(design)}{''.join(names)}.csv"
        return run_study(learners, nodes=6, samples=30, repeats=3, seed=seed, out=out, **design)

    both = summarize_study(pd.concat([study(1, "a", "b"), study(2, "a", "b")]))
    assert both.loc[1, ["runs", "shd_difference", "shd_difference_high"]].tolist() == [6, 0, 0]
    for other in study(2, "b"), study(1, "b", noise="uniform"):
        apart = summarize_study(pd.concat([study(1, "a"), other]))
        assert apart["shd_difference_count"][1] == 0
    pd.concat(map(pd.read_csv, ["10a.csv", "20b.csv"])).to_csv("joined.csv", index=False)
    assert run("report joined.csv -o page.html").code == 0
    assert "No two learners can be compared" in Path("page.html").read_text("utf-8")
    assert "<h2>Methods" not in Path("page.html").read_text("utf-8")
    with pytest.raises(pe.PagEquivError, match=r"rows 0 and 3.*repeat 1\. They saw the same data"):
        summarize_study(pd.concat([study(1, "a")] * 2))
    with pytest.raises(pe.PagEquivError, match="saw different data"):
        summarize_study(pd.concat([study(1, "a"), study(1, "a", noise="uniform")]))
    joined = pd.concat([study(1, "a"), study(1, "a", weights=["dao"], hubs=False)])
    assert list(summarize_study(joined)["runs"]) == [3, 3]


def test_report_writes_tables_and_figures_and_never_over_a_study(run):
    run("study --nodes 4 --repeats 2 --weights 0.1,0.7,dao --grid hubs=no,yes -o r.csv")
    before = Path("r.csv").read_bytes()
    assert run("report r.csv --measures mark_shd,cpu_seconds -o t.md").code == 0
    assert Path("t.md").read_text("utf-8").startswith("| hubs | weights | learner | mark_shd |")
    assert run("report r.csv --measures shd --x weights --panels hubs -o f.svg").code == 0
    assert "hubs yes" in Path("f.svg").read_text("utf-8")
    for arguments, message in {
        "-o r.csv": "holds a study's runs",
        "--x nodes -o t.tex": "--x does not apply",
        "--x size -o f.png": "no setting 'size'",
        "--measures status -o t.md": "holds text",
        "--measures separation_distance -o t.md": "resume the study with --extended.",
    }.items():
        assert message in run(f"report r.csv {arguments}").err
    assert Path("r.csv").read_bytes() == before


@pytest.fixture
def own_module(run, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "own", raising=False)
    Path("own.py").write_text(
        "from pag_equiv.simulation import *\n"
        "def learn(data, alpha=0.001, test='own'):\n    raise ValueError(alpha, test)\n"
        "def draw(samples, seed, size, kind):\n"
        "    truth = random_dag(size, 2, seed=seed)\n"
        "    return truth, simulate_data(truth, samples, seed=seed, noise=kind)\n"
    )


def test_one_s_own_learner_gets_only_what_was_typed(run, own_module):
    command = "study --nodes 4 --repeats 1 --categories 2 --learner fci,own:learn"
    assert "(0.001, 'own')" in run(command).err
    assert "(0.2, 'own')" in run(f"{command} --alpha 0.2").err
    assert "(0.001, 7)" in run(f"{command} --option own:learn.test=7").err


def test_one_s_own_simulator(run, own_module):
    command = "study --simulate own:draw --grid size=3,4 --grid kind=uniform --repeats 1 -o r.csv"
    assert run(f"{command} --report r.html").code == 0
    assert read_study("r.csv").iloc[1, :3].tolist() == [4, "uniform", 1000]
    assert "drawn by draw" in Path("r.html").read_text("utf-8")
    assert "Leave out --nodes" in run(f"{command} --nodes 3").err


def test_a_study_in_which_every_run_failed_is_an_error_with_advice_that_applies(run):
    code, out, err = run("study --nodes 4 --repeats 1 --missing 0.1 --test fisherz")
    assert (code, out, "Every run failed" in err) == (2, "", True)
    assert "complete. Use the incomplete rows too with --test mv_fisherz" in err
    assert "--drop" not in err


def test_networks_and_tables_as_truths(run):
    shutil.copy(EXAMPLES / "garden.bif", ".")
    assert run("study --truth garden.bif --latent wet --repeats 1 -o n.csv").code == 0
    assert read_study("n.csv")["truth_latent"][0] == "wet"
    assert "test='chisq'" in Path("n.csv").read_text()
    assert run("study --truth garden.bif --truth truth.txt --repeats 1 -o two.csv").code == 0
    assert list(read_study("two.csv")["dataset"]) == ["garden", "truth"]
    simulate_data(G("A --> B <-- U --> C <-- D"), 90, seed=0).to_csv("d.csv", index=False)
    command = "study --truth truth.txt --data d.csv --drop U --repeats 1 --model copula -o t.csv"
    assert run(command).code == 0
    assert read_study("t.csv").loc[0, ["samples", "truth_latent"]].tolist() == [90, "U"]
    assert "model='copula'" in Path("t.csv").read_text()
