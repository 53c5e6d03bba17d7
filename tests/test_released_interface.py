"""A program written against a release keeps working. Add to the pinned files; change no line."""

import json
from pathlib import Path

import pytest

from tests import interface

PINNED = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("data/interface-*")]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def accepts_every_call(now, released):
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
