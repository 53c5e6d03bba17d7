import re
import shutil
from pathlib import Path

import pytest

from pag_equiv.adapters import read_graph, write_graph
from pag_equiv.simulation import simulate_data
from tests.adapters.test_pictures import NAME

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
COMMANDS = {
    "score chain.json truth.json": ["Learned beside true", "Scores", "Edge errors", "Witness"],
    "score illegal.json truth.json": ["Scores", "Edge errors", "Illegal graphs"],
    "score chain.json illegal.json truth.json": ["Scores", "Witness: chain.json", "Illegal graphs"],
    "dedupe chain.json illegal.json broken.txt": [
        "Consensus",
        "Illegal graphs",
        "Files that gave no result",
    ],
    "evaluate data.csv": ["The graph learned from all rows"],
    "evaluate data.csv --truth truth.json --bootstrap 3": [
        "Consensus",
        "Scores on all rows",
        "Classes",
    ],
    "demo --bootstrap 3": ["Consensus", "Classes"],
    "study --nodes 5 --samples 100,200 --repeats 2": ["Scores against sample size", "Scores"],
}


@pytest.fixture
def report(run):
    """Write a report on graphs in which one node has a name that looks like markup."""
    for name in "chain.json", "illegal.edges", "truth.txt":
        graph = read_graph(name, latent=["U"] * (name == "truth.txt")).relabel({"A": NAME})
        write_graph(graph, Path(name).with_suffix(".json"))
    simulate_data(graph, 300, seed=1).to_csv("data.csv", index=False)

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
def test_in_a_browser_wide_and_narrow(report):
    from playwright.sync_api import sync_playwright

    address = report("score chain.json truth.json --extended").as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for width in 1200, 360:
            page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
            page.on("request", lambda request, seen=requests: seen.append(request.url))
            page.goto(address)
            assert [url for url in requests if not url.startswith("data:")] == [address]
            assert page.evaluate("document.documentElement.scrollWidth") == width
            assert page.evaluate("document.images[0].naturalWidth") > 0
            assert "different model" in page.inner_text(".verdict")
            assert NAME in page.inner_text("main")
        browser.close()
