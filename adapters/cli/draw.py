"""The draw command."""

from typing import Any

import click

from pag_equiv.evaluation.names import matched_in_case

from . import options
from .output import examples
from .reader import Reader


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
    options.require_truth(truth, reading)
    if truth:
        true_graph = matched_in_case(reader.truth(truth), graph.observed, "truth")
        figure = draw_comparison(graph, true_graph)
    else:
        figure = draw_graph(reader.marked([graph])[0])
    reader.note_unused()
    save_figure(figure, out)
