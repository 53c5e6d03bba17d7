"""A long --help groups its options by purpose."""

import re

import click
import pytest

from pag_equiv.adapters.cli import cli, main


def sections_of(name, capsys):
    assert main([name, "--help"]) == 0
    parts = re.split(r"(?m)^(\w[\w ]*):$", capsys.readouterr().out)
    flags = (re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", part) for part in parts[2::2])
    return dict(zip(parts[1::2], flags, strict=True))


@pytest.mark.parametrize("name", cli.commands)
def test_each_option_stands_once_in_a_short_section(name, capsys):
    sections = sections_of(name, capsys)
    options = [p for p in cli.commands[name].params if isinstance(p, click.Option) and not p.hidden]
    shown = [flag for flags in sections.values() for flag in flags]
    assert sorted(shown) == sorted(["--help", *(max(p.opts, key=len) for p in options)])
    assert max(map(len, sections.values())) <= 15


def test_options_of_one_purpose_stand_together(capsys):
    sections = sections_of("evaluate", capsys)
    assert sections["Workers"] == ["--jobs", "--scheduler"]
    assert "--truth" in sections["Main options"]
    assert {"--kind", "--truth-kind"} <= set(sections["Reading files"])


def test_the_first_help_shows_the_recommended_route(capsys):
    assert main(["--help"]) == 0
    text = capsys.readouterr().out
    assert "evaluate data.csv --posterior" in text
    assert "--bootstrap" not in text
