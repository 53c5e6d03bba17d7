"""A program written against a release keeps working. Add to the pinned files; change no line."""

import json
import pkgutil
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.checks import accepts_g
from pag_equiv.simulation import simulate_data
from tests import interface

PINNED = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("data/interface-*")]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
TOOK_G = sorted(
    {
        name
        for pinned in PINNED
        for names in pinned["names"].values()
        for name, parameters in names.items()
        if parameters and parameters[0][0] == "g"
    }
)


def accepts_every_call(now, released):
    if now and released and (released[0][0], now[0][0]) == ("g", "graph"):
        released = [["graph", *released[0][1:]], *released[1:]]  # g= has a test of its own
    by_name = {name: (kind, default) for name, kind, default in now}
    in_order = [name for name, kind, _ in released if kind in POSITIONAL]
    added = [p for p in now if p[0] not in {name for name, _, _ in released}]
    return (
        [name for name, kind, _ in now if kind in POSITIONAL][: len(in_order)] == in_order
        and all(name in by_name for name, _, _ in released)
        and all(default in (None, by_name[name][1]) for name, _, default in released)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize("package", sorted({name for pinned in PINNED for name in pinned["names"]}))
def test_released_names_take_the_released_calls(package):
    now = interface.names_of(package)
    released = [entry for pinned in PINNED for entry in pinned["names"].get(package, {}).items()]
    assert released
    assert not [name for name, _ in released if name not in now]
    assert not [name for name, before in released if not accepts_every_call(now[name], before)]


@pytest.mark.parametrize("name", TOOK_G)
def test_the_graph_can_still_be_passed_as_g(name):
    function = pkgutil.resolve_name(name)
    graph = pe.MixedGraph.from_text("A --> X; B --> X; X --> Y")
    values = {"x": "X", "y": "Y", "given": [], "data": simulate_data(graph, 200, seed=0)}
    rest = {p: values[p] for p, _, default in interface.parameters(function)[1:] if default is None}
    assert str(function(g=graph, **rest)) == str(function(graph, **rest))


def test_a_graph_given_under_both_names_is_refused():
    @accepts_g
    def f(graph, x=0):
        return graph, x

    assert f(g=1, x=2) == f(graph=1, x=2) == f(1, 2) == (1, 2)
    for call in lambda: f(1, g=2), lambda: f(graph=1, g=2):
        with pytest.raises(TypeError, match="got the graph twice"):
            call()


def test_released_commands_keep_their_flags():
    now = interface.flags()
    for pinned in PINNED:
        for command, flags in pinned["flags"].items():
            assert set(flags) <= set(now[command])


def test_the_comparison_notices_each_kind_of_break():
    def f(a, b=1): ...

    released = interface.parameters(f)
    assert accepts_every_call(interface.parameters(lambda a=0, b=1, *, c=2: 0), released)
    for broken in lambda a: 0, lambda a, b=2: 0, lambda a, *, b=1: 0, lambda a, b=1, *, c: 0:
        assert not accepts_every_call(interface.parameters(broken), released)
