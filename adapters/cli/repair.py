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
    epilog=examples("repair learned.txt -o valid.json", "repair learned.txt --knowledge k.txt")
)
@click.argument("file")
@click.option(
    "--effort",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Search N times as long, which may find a nearer graph.",
)
@options.stacked(
    options.knowledge, options.limit, graph_output.flags, options.as_json, options.reading()
)
def repair(file: str, effort: int, **given: Any) -> None:
    """Search for the nearest valid graph, and list each changed edge.

    On a finite sample, FCI often returns a graph that is invalid: it is the PAG of no causal graph.
    This command looks for the valid PAG that differs from it in the fewest edges. It uses no data,
    so the result need not be nearer to the truth; to improve the fit to data, use 'pag-equiv
    refine'.
    """
    reader = Reader(given, are_learned=True)
    [graph] = reader.marked([reader.one(file)])
    knowledge = reader.knowledge(graph.observed)
    reader.note_unused()
    graph_output.require_writable(given)
    valid = nearest.repair(graph, knowledge, progress=True, effort=effort, limit=given["limit"])
    changes = changes_between(graph, valid)
    account = (
        f"Changed {counted(len(changes), 'edge')}. The graph is valid, and the nearest that a "
        "search found."
        if changes
        else "The graph was valid already, and no edge changed."
    )
    graph_output.write_changed(valid, changes, account, {}, given)
