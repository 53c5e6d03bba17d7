import re
import shutil
from pathlib import Path

import pytest

from pag_equiv.adapters import read_graph, write_graph, write_report
from pag_equiv.pipeline import evaluate
from pag_equiv.simulation import random_dag, simulate_data
from tests.adapters.drawings import NAME

FORMATS = Path(__file__).parents[1] / "data/formats"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
COMMANDS = {
    "score chain.json truth.json": ["Learned beside true", "Scores", "Edge errors", "Witness"],
    "score illegal.json truth.json": ["Scores", "Edge errors", "Invalid graphs"],
    "score chain.json illegal.json truth.json": ["Scores", "Witness: chain.json", "Invalid graphs"],
    "dedupe chain.json illegal.json broken.txt": [
        "Consensus",
        "Invalid graphs",
        "Files that gave no result",
    ],
    "evaluate data.csv": ["The selected graph", "How well it fits", "Methods"],
    "evaluate data.csv --truth truth.json --bootstrap 3 --repair --knowledge k.txt": [
        "The selected graph",
        "How well it fits",
        "Edges in doubt",
        "Marks in doubt",
        "What the knowledge changed",
        "Against the truth",
        "Scores",
        "The resamples",
        "Methods",
    ],
    "evaluate data.csv --alpha 0.01,0.3 --refine": [
        "The settings that were tried",
    ],
    "study --nodes 5 --samples 100,200 --repeats 2 --learner fci,pc": [
        "Scores against sample size",
        "Scores",
        "Differences from fci",
        "Methods",
    ],
}


@pytest.fixture
def report(run):
    """Write a report on graphs in which one node has a name that looks like markup."""
    for name in "chain.json", "illegal.edges", "truth.txt":
        graph = read_graph(name, latent=["U"] * (name == "truth.txt")).relabel({"A": NAME})
        write_graph(graph, Path(name).with_suffix(".json"))
    simulate_data(graph, 300, seed=1).to_csv("data.csv", index=False)
    Path("k.txt").write_text("/knowledge\naddtemporal\n1 D\n2 C\n")

    def report(command):
        run(f"{command} --report out.html")
        return Path("out.html").resolve()

    return report


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_is_one_file_with_its_sections_in_order(report, command):
    page = report(command).read_text("utf-8")
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert [heading for heading in headings if heading in COMMANDS[command]] == COMMANDS[command]
    assert page.index('class="verdict"') < page.index("<img")
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert "<b>" not in page


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
@pytest.mark.parametrize(
    ("command", "verdict"),
    [
        ("score chain.json truth.json --extended", "not in the true class"),
        ("evaluate data.csv --truth truth.json --bootstrap 3", "selected graph"),
        (
            "study --truth truth.json --samples 6 --repeats 2 --learner fci,pc",
            "pairs of nodes have a wrong",
        ),
    ],
)
def test_in_a_browser_wide_and_narrow(report, command, verdict):
    from playwright.sync_api import sync_playwright

    address = report(command).as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for width in 1200, 360:
            page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
            page.on("request", lambda request, seen=requests: seen.append(request.url))
            page.goto(address)
            assert [url for url in requests if not url.startswith("data:")] == [address]
            assert page.evaluate("document.documentElement.scrollWidth") == width
            assert page.evaluate("document.images[0].naturalWidth") > 0
            assert verdict in page.inner_text(".verdict")
            assert NAME in page.text_content("main")
        browser.close()


def test_saved_results_alone_give_the_same_page(report, run):
    for command, saved in (
        ("evaluate data.csv --truth truth.json --bootstrap 4 --knowledge k.txt --out run", "run"),
        ("study --nodes 5 --repeats 2 --learner fci,pc --out r.csv", "r.csv"),
    ):
        page = report(command).read_bytes()
        Path("data.csv").unlink(missing_ok=True)
        assert run(f"report {saved} -o again.html").code == 0
        assert Path("again.html").read_bytes() == page


@pytest.mark.parametrize(
    "command",
    [
        "score chain.json truth.json",
        "dedupe chain.json",
        "evaluate data.csv",
        "study --nodes 4 --repeats 1 --learner pc",
    ],
)
def test_a_page_takes_a_title(report, run, command):
    page = report(f"{command} --title <b>Mine</b>").read_text("utf-8")
    assert "<h1>&lt;b&gt;Mine&lt;/b&gt;</h1>" in page
    assert "Add --report" in run(f"{command} --title Mine").err


def test_saved_results_take_a_title_only_as_a_page(run):
    run("study --nodes 4 --repeats 1 --learner pc --out r.csv")
    run("report r.csv --title Mine -o r.html")
    assert "<title>Mine</title>" in Path("r.html").read_text("utf-8")
    assert "--title does not apply" in run("report r.csv --title Mine -o r.tex").err


def test_the_page_of_an_unfinished_evaluation_says_so(report, run):
    report("evaluate data.csv --bootstrap 4 --out run")
    lines = Path("run/resamples.jsonl")
    for kept, text in (2, "Only 2 of the 4"), (0, "Only 0 of the 4"):
        lines.write_text("".join(lines.read_text().splitlines(keepends=True)[:kept]))
        assert run("report run -o part.html").code == 0
        assert text in Path("part.html").read_text("utf-8")


@pytest.mark.parametrize("name", sorted(p.name for p in FORMATS.glob("[se][tv]*")))
def test_every_stored_result_has_a_page(run, name):
    assert run(f"report {FORMATS / name} -o out.html").code == 0
    assert "<h2>Methods</h2>" in Path("out.html").read_text("utf-8")


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
def test_a_large_graph_fits_the_page_and_can_be_zoomed(tmp_path):
    from playwright.sync_api import sync_playwright

    graph = random_dag(200, 260, seed=1)
    write_report(evaluate(simulate_data(graph, 5, seed=1), lambda _: graph), tmp_path / "out.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for width in 1200, 360:
            page = browser.new_page(viewport={"width": width, "height": 800})
            page.goto((tmp_path / "out.html").as_uri())
            picture = page.locator("img").first
            assert picture.bounding_box()["width"] < width
            page.get_by_label("100%").first.check()
            assert picture.bounding_box()["width"] == int(picture.get_attribute("width")) > width
            assert page.evaluate("document.documentElement.scrollWidth") == width
        browser.close()
