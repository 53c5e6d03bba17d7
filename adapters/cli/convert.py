"""The convert command."""

from typing import Any

import click

from pag_equiv.equivalence.classes import to_mag, to_pag
from pag_equiv.equivalence.model import class_of

from ..files.graphs import writing
from ..matrices.conventions import CONVENTIONS, SYMMETRIC
from . import options
from .output import echo, examples, flags_prefixed
from .reader import Reader


@click.command(
    epilog=examples(
        "convert dag.txt --latent U --to pag",
        "convert learned.txt -o amat.csv --out-convention pcalg-pag",
    )
)
@click.argument("file")
@click.option("--to", type=click.Choice(["mag", "pag"]), help="Turn the graph into its MAG or PAG.")
@click.option("-o", "--out", metavar="OUT", help="The file to write; its suffix names the format.")
@click.option("--out-format", type=click.Choice(writing.FORMATS), help="The format to write.")
@click.option(
    "--out-convention",
    type=click.Choice(CONVENTIONS),
    metavar="NAME",
    help="How to code a matrix. By default, as --convention.",
)
@click.option(
    "--out-symmetric",
    type=click.Choice(list(SYMMETRIC)),
    metavar="EDGE",
    help="Edges to write as 1 both ways.",
)
@options.stacked(options.as_json, options.reading())
def convert(
    file: str,
    to: str | None,
    out: str | None,
    out_format: str | None,
    out_convention: str | None,
    out_symmetric: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Write a graph in another format, or as its MAG or PAG."""
    reader = Reader(reading)
    [graph] = reader.marked([reader.one(file)])
    if not reading["convention"] or out_convention:  # else it may be meant for the output
        reader.note_unused()
    if to:
        class_of(graph, f"graph in {file}")
        graph = to_mag(graph) if to == "mag" else to_pag(graph)
    format = "json" if as_json else out_format or ("matrix" if out_convention else None)
    convention = out_convention or reading["convention"]
    with flags_prefixed("out"):
        if out:
            format = format or writing.format_for(out)
            writing.write_graph(
                graph, out, format=format, convention=convention, symmetric=out_symmetric
            )
        else:
            suffix = ".csv" if format == "matrix" else ""
            content = writing.render(graph, format or "edges", suffix, convention, out_symmetric)
            echo(content, nl=False)
