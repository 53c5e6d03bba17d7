"""The repair command."""

from typing import Any

import click

from pag_equiv.repairing import nearest
from pag_equiv.repairing.nearest import changes_between
from pag_equiv.text.formatting import counted

from . import graph_output, options
from .output import examples
from .reader import Reader


@click.command(
    epilog=examples("repair learned.txt -o legal.json", "repair learned.txt --knowledge k.txt")
)
@click.argument("file")
@click.option(
    "--effort", type=click.IntRange(1), default=1, metavar="N", help="Search N times as long."
)
@options.stacked(
    options.knowledge, options.limit, graph_output.flags, options.as_json, options.reading()
)
def repair(file: str, effort: int, **given: Any) -> None:
    """Search for the nearest legal graph, and list each changed edge."""
    reader = Reader(given)
    [graph] = reader.marked([reader.one(file)])
    knowledge = reader.knowledge(graph.observed)
    reader.note_unused()
    graph_output.require_writable(given)
    legal = nearest.repair(graph, knowledge, progress=True, effort=effort, limit=given["limit"])
    changes = changes_between(graph, legal)
    account = (
        f"Changed {counted(len(changes), 'edge')}. The graph is legal, and the nearest that a "
        "search found."
        if changes
        else "The graph was legal already, and no edge changed."
    )
    graph_output.write_changed(legal, changes, account, {}, given)
