"""The commands that work on one graph file: check, convert and draw."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.equivalence.classes import to_mag, to_pag
from pag_equiv.equivalence.model import INVALID, class_of
from pag_equiv.equivalence.validity import diagnose, is_mag, is_pag

from ..files.graphs import writing
from ..matrices.conventions import CONVENTIONS, SYMMETRIC
from . import options
from .options import Reader
from .output import diagnosis_record, echo, echo_json, examples, flags_prefixed, with_flags


@click.command(epilog=examples("check learned.txt", "check amat.csv --convention pcalg-pag --json"))
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.as_json, options.reading())
def check(files: Sequence[str], as_json: bool, **reading: Any) -> int:
    """Say whether a graph is valid, incomplete or invalid, and why.

    Exits with 1 if a graph is invalid, and with 2 on an error.
    """
    reader = Reader(reading)
    found = reader.batch(files)
    graphs = reader.marked([graph for _, graph in found])
    is_batch = len(files) > 1 or len(found) > 1
    records = []
    for (name, _), graph in zip(found, graphs, strict=True):
        if as_json:
            facts = {"kind": graph.kind, "is_mag": is_mag(graph), "is_pag": is_pag(graph)}
            records.append({"file": name, **diagnosis_record(graph), **facts})
        else:
            echo(f"{name}: " * is_batch + with_flags(diagnose(graph)))
    if as_json and (is_batch or records):
        echo_json(records + reader.error_records() if is_batch else records[0])
    return 2 if reader.errors else int(any(diagnose(graph).status == INVALID for graph in graphs))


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


@click.command(
    epilog=examples(
        "draw learned.txt -o learned.svg",
        "draw learned.txt --truth dag.txt --latent U -o errors.png",
    )
)
@click.argument("file")
@click.option("--truth", metavar="FILE", help="Draw the true PAG beside it, and mark the errors.")
@click.option("-o", "--out", required=True, metavar="OUT", help="A .png, .svg or .pdf file.")
@options.reading("truth")
def draw(file: str, truth: str | None, out: str, **reading: Any) -> None:
    """Draw a graph, alone or beside the truth."""
    from ..views.pictures.canvas import save_figure
    from ..views.pictures.graphs import draw_comparison, draw_graph

    reader = Reader(reading)
    graph = reader.one(file)
    figure = (
        draw_comparison(graph, reader.truth(truth))
        if truth
        else draw_graph(reader.marked([graph])[0])
    )
    save_figure(figure, out)
