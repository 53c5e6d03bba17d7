"""Run every code block of the README and the docs, every docstring example and every script."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv import adapters
from pag_equiv.adapters.cli import main
from pag_equiv.adapters.views.reports.sections import definitions_for
from pag_equiv.text.formatting import TextTable

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_command(line):
    program, *arguments = shlex.split(line)
    assert program == "pag-equiv"
    return main(arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples/data", tmp_path / "work"))
    monkeypatch.syspath_prepend(Path.cwd())
    names = {}
    for language, code in re.findall(
        r"^```([\w .]*)\n(.*?)^```$", page.read_text("utf-8"), re.S | re.M
    ):
        if language == "python":
            exec(code, names)
        elif language == "text":  # what the block before it printed
            assert capsys.readouterr().out == code
        elif language == "pycon":
            # A blank line in the output is shown as it is, not as doctest's marker.
            session = doctest.DocTestParser().get_doctest(
                code.replace("\n\n", "\n<BLANKLINE>\n"), names, page.name, None, 0
            )
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            names = session.globs
        elif language == "console":
            for line, printed in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.M):
                capsys.readouterr()
                run_command(line)
                out, err = capsys.readouterr()
                # Three dots stand for any text.
                assert re.fullmatch(".*".join(map(re.escape, printed.split("..."))), out, re.S), out
                assert "pag-equiv:" not in err
        elif language.startswith("file "):
            assert Path(language.removeprefix("file ")).read_text("utf-8") == code
        elif language == "diagram":
            assert all(
                Path(ROOT, "adapters", name).is_dir() for name in re.findall(r"files/\w+", code)
            )
        elif language == "json":
            Path("block.json").write_text(code)
            assert adapters.read_graphs("block.json")
        elif code.startswith("pip install"):  # these install and start the tests, so CI runs them
            patterns = re.findall(r"grep -m 1 '(.*)' README.md", (ROOT / ".ci/run").read_text())
            assert any(re.match(pattern, code) for pattern in patterns)
        else:
            assert language == "sh"
            assert {run_command(line) for line in code.splitlines()} == {0}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text("utf-8")):
        file, _, anchor = target.partition("#")
        assert (page.parent / file).exists()
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / (file or page.name)).read_text("utf-8"), re.M
            )
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_architecture_names_every_subpackage_and_only_what_exists():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    named = set(re.findall(r"`((?:pag_equiv|adapters|tests|docs|\.ci)/[\w./]*)`", page))
    assert [path for path in named if not (ROOT / path).exists()] == []
    stubs = [*ROOT.glob("pag_equiv/*/__init__.py"), *ROOT.glob("adapters/*/__init__.py")]
    assert {f"{stub.parent.relative_to(ROOT).as_posix()}/" for stub in stubs} <= named


def test_every_measure_is_defined_in_the_docs_and_in_reports():
    page = (ROOT / "docs/scores.md").read_text("utf-8")
    for key in pe.score(pe.MixedGraph(), pe.MixedGraph(), extended=True):
        family = re.sub("_(precision|recall|f1)$", "_", key)
        assert f"`{family}" in page
        assert definitions_for(TextTable([key], []))


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("fci_results.py", "To choose between the two commonest classes: "),
        ("simulation.py", "adjacency_f1"),
        ("paper_tables.py", "reduced  {1,2} {1,3} {2,3} {2,4} {3,4} {1,3,4}"),
    ],
)
def test_examples(script, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / script))
    assert expected in capsys.readouterr().out


def test_the_walk_through_s_table_is_what_its_script_makes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples/clinic.py"))
    assert Path("clinic.csv").read_text() == (ROOT / "examples/data/clinic.csv").read_text()
