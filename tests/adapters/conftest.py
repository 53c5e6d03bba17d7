from typing import NamedTuple

import pytest

from pag_equiv.adapters import write_graph
from pag_equiv.adapters.cli import main
from tests.helpers import G


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds a few graph files."""
    monkeypatch.chdir(tmp_path)
    write_graph(G("A --> B <-- U --> C <-- D"), "truth.txt")
    write_graph(G("A o-> B <-> C <-o D"), "right.txt")
    write_graph(G("A o-o B o-o C o-o D"), "chain.json")
    write_graph(G("A o-> B o-o C; D"), "illegal.edges")
    (tmp_path / "broken.txt").write_text("Graph Nodes:\nA;B\n\nGraph Edges:\n1. A ==> B\n")

    def run(command):
        return Outcome(main(command.split()), *capsys.readouterr())

    return run
