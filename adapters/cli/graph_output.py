"""The options and the output of the commands that write a graph."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.repairing.nearest import Change
from pag_equiv.text.formatting import bullets

from ..files import target
from ..files.graphs import writing
from ..matrices.conventions import CONVENTIONS, SYMMETRIC
from ..views.records import graph_record
from . import options
from .output import complain, echo, echo_json, flags_prefixed


def _checked(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path:
        target.require_writable(path)
    return path


flags: Any = options.stacked(
    click.option(
        "-o",
        "--out",
        metavar="OUT",
        callback=_checked,
        help="The file to write; its suffix names the format. By default, the graph is printed.",
    ),
    click.option(
        "--out-format",
        type=click.Choice(writing.FORMATS),
        help="The format to write, whatever the suffix.",
    ),
    click.option(
        "--out-convention",
        type=click.Choice(CONVENTIONS),
        metavar="NAME",
        help="How the written matrix codes its edges. By default, as --convention.",
    ),
    click.option(
        "--out-symmetric",
        type=click.Choice(list(SYMMETRIC)),
        metavar="EDGE",
        help="The edges to write as 1 in both directions: bidirected or undirected.",
    ),
)


def format_in(given: Mapping[str, Any]) -> str:
    stated = given["out_format"] or ("matrix" if given["out_convention"] else None)
    with flags_prefixed("out"):
        return stated or (writing.format_for(given["out"]) if given["out"] else "edges")


def require_writable(given: Mapping[str, Any]) -> None:
    """Fail before a long search, not after it."""
    format_in(given)  # the path itself was checked as the option was read


def write(graph: MixedGraph, given: Mapping[str, Any], format: str) -> None:
    """Write to --out, or else print."""
    convention = given["out_convention"] or (given["convention"] if format == "matrix" else None)
    symmetric = given["out_symmetric"]
    with flags_prefixed("out"):
        if out := given["out"]:
            writing.write_graph(
                graph, out, format=format, convention=convention, symmetric=symmetric
            )
        else:
            suffix = ".csv" if format == "matrix" else ""
            echo(writing.render(graph, format, suffix, convention, symmetric), nl=False)


def write_changed(
    graph: MixedGraph,
    changes: Sequence[Change],
    account: str,
    facts: Mapping[str, Any],
    given: Mapping[str, Any],
) -> None:
    """Write a graph and what changed. Output that holds the graph stays a graph file."""
    format, listed = format_in(given), bullets(account, changes)
    if given["out"] or not given["as_json"]:
        write(graph, given, format)
    if given["as_json"]:
        listing = [change._asdict() for change in changes]
        echo_json({**graph_record(graph), "shd": len(changes), "changes": listing, **facts})
    elif given["out"]:
        echo(listed)
    elif format == "edges":
        echo("\n".join(f"# {line}" for line in listed.splitlines()))
    else:
        for line in listed.splitlines():
            complain(line, "note")
