import shutil
import subprocess
import sys
from pathlib import Path

import pag_equiv.adapters
from pag_equiv.adapters.files.graphs import registry

ONE_MORE = """
from .definition import Clue, Format
from .draft import Draft

FORMAT = Format(
    name="roll",
    title="a roll of names",
    clues={Clue.OPENING: lambda request: request.text.startswith("roll:")},
    parse=lambda request: [Draft(dict.fromkeys(request.text.split()[1:]))],
    render=lambda graph, style: " ".join(["roll:", *graph.nodes]).encode(),
    suffixes=(".roll",),
)
"""
USE_IT = """
import pag_equiv as pe, pag_equiv.adapters
pag_equiv.adapters.__path__.insert(0, "copy")
from pag_equiv.adapters.files.graphs import reading, writing
writing.write_graph(pe.MixedGraph(nodes=["a", "b"]), "g.roll")
print(*reading.read_graph("g.roll").nodes, "roll" in reading.FORMATS, "roll" in writing.FORMATS)
"""


def test_one_new_file_adds_a_format(tmp_path):
    shutil.copytree(Path(pag_equiv.adapters.__file__).parent / "files", tmp_path / "copy/files")
    (tmp_path / "copy/files/graphs/roll.py").write_text(ONE_MORE)
    printed = subprocess.check_output([sys.executable, "-c", USE_IT], cwd=tmp_path, text=True)
    assert printed.split() == ["a", "b", "True", "True"]


def test_no_two_formats_claim_a_suffix():
    assert len(registry.BY_SUFFIX) == sum(len(f.suffixes) for f in registry.BY_NAME.values())
