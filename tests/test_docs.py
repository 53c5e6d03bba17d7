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
IN_AN_EMPTY_FOLDER = {"README.md", "survey.md"}
BLOCK = re.compile(r"^(<!-- sampled -->\n)?```([\w .]*)\n(.*?)^```$", re.S | re.M)


def run_command(line):
    program, *arguments = shlex.split(line)
    assert program == "pag-equiv"
    return main(arguments)


def is_exactly(shown, printed):
    """Three dots stand for any text."""
    return bool(re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed, re.S))


def is_nearly(shown, printed):
    """Each line that is shown starts one that was printed, with its decimals within 0.03.

    A posterior's draws may differ between machines, and the order of its edges with them.
    """

    def parts(line):
        words = re.split(r"[<>]?(-?\d+\.\d+)", " ".join(line.split()))
        return "#".join(words[::2]), list(map(float, words[1::2]))

    lines = list(map(parts, printed.splitlines()))
    return all(
        any(
            is_exactly(f"{words}...", theirs)
            and values[: len(numbers)] == pytest.approx(numbers, abs=0.0301)
            for theirs, values in lines
        )
        for words, numbers in map(parts, shown.splitlines())
    )


def test_sampled_output_may_differ_only_in_order_and_last_digits():
    shown = "A --> B  >0.99\n...\nB o-> C  0.70\n"
    assert is_nearly(shown, "B o-> C 0.72 B <-> C (0.11)\nA --> B 0.98\n")
    assert not is_nearly(shown, "A --> B 0.98\nB o-> C 0.40\n")
    assert not is_nearly(shown, "A --> B 0.98\nB --> C 0.70\n")
    assert not is_nearly("interval 0.56 to 0.65", "interval 0.70 to 0.51")
    assert not is_nearly("interval 0.56 to 0.65", "interval 0.60 to 0.61")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch, capsys):
    if page.name not in IN_AN_EMPTY_FOLDER:
        shutil.copytree(ROOT / "examples/data", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(Path.cwd())
    names = {}
    for is_sampled, language, code in BLOCK.findall(page.read_text("utf-8")):
        matches = is_nearly if is_sampled else is_exactly
        if language == "python":
            capsys.readouterr()
            exec(code, {} if page.name == "README.md" else names)  # each of its jobs stands alone
        elif language == "text":  # what the block before it printed
            out = capsys.readouterr().out
            assert matches(code, out), out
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
                assert matches(printed, out), out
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
