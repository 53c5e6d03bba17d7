"""The convert command."""

from typing import Any

import click

from pag_equiv.equivalence.classes import to_mag, to_pag
from pag_equiv.equivalence.model import class_of
from pag_equiv.knowledge.restriction import restrict

from . import graph_output, options
from .output import examples
from .reader import Reader


@click.command(
    epilog=examples(
        "convert dag.txt --latent U --to pag",
        "convert learned.txt --knowledge knowledge.txt",
        "convert learned.txt -o amat.csv --out-convention pcalg-pag",
    )
)
@click.argument("file")
@click.option(
    "--to",
    type=click.Choice(["mag", "pag"]),
    help="Write the graph's MAG (maximal ancestral graph) or PAG (partial ancestral graph).",
)
@options.stacked(
    options.knowledge, options.limit, graph_output.flags, options.as_json, options.reading()
)
def convert(file: str, to: str | None, **given: Any) -> None:
    """Write a graph in another format, or turn it into its MAG or PAG.

    The MAG is one graph over the measured variables with the same conditional independences. The
    PAG shows the edge marks that all such graphs share, with a circle where they differ. With
    --knowledge, it also shows the marks that follow from what you know.

    The result is printed, unless -o names a file.
    """
    reader = Reader(given)
    [graph] = reader.marked([reader.one(file)])
    format = "json" if given["as_json"] else graph_output.format_in(given)
    if format == "matrix" and not given["out_convention"]:
        reader.used.add("convention")
    knowledge = reader.knowledge(graph.observed)
    reader.note_unused()
    if to or knowledge:
        class_of(graph, f"graph in {file}")
    if knowledge:
        graph = restrict(graph, knowledge, limit=given["limit"])
    elif to == "pag":
        graph = to_pag(graph)
    graph_output.write(to_mag(graph) if to == "mag" else graph, given, format)
