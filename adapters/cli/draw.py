"""The draw command."""

from typing import Any

import click

from pag_equiv.graph.spelling import matched_in_case

from ..files.target import require_writable
from . import options
from .output import examples
from .reader import Reader


@click.command(
    epilog=examples(
        "draw learned.txt -o learned.svg",
        "draw large.txt --around A,B -o part.png",
        "draw learned.txt --truth dag.txt --latent U -o errors.png",
    )
)
@click.argument("file")
@click.option(
    "--truth",
    metavar="FILE",
    help="The true graph. Its PAG is drawn beside the learned one, with the errors marked.",
)
@click.option(
    "-o",
    "--out",
    required=True,
    metavar="OUT",
    help="The picture to write: a .png, .svg or .pdf file.",
)
@click.option("--around", **options.NAME_LIST, help="Draw only the neighbourhood of these nodes.")
@click.option(
    "--steps",
    type=click.IntRange(0),
    default=1,
    metavar="N",
    help="With --around, draw the nodes up to this many edges away. By default, 1.",
)
@options.reading("truth")
def draw(
    file: str, truth: str | None, out: str, around: list[str] | None, steps: int, **reading: Any
) -> None:
    """Draw a graph, alone or beside the truth."""
    from ..views.pictures.canvas import format_of, save_figure
    from ..views.pictures.graphs import draw_comparison, draw_graph

    format_of(out)
    require_writable(out)
    reader = Reader(reading, are_learned=truth is not None)
    graph = reader.one(file)
    options.require_truth(truth, reading)
    if steps != 1 and not around:
        raise click.UsageError("--steps is the size of a neighbourhood, so it needs --around.")
    named = {str(node): node for node in graph.nodes}
    centres = [named.get(name, name) for name in around] if around else None
    if truth:
        true_graph = matched_in_case(reader.truth(truth), graph.observed, "truth")
        figure = draw_comparison(graph, true_graph, around=centres, steps=steps)
    else:
        figure = draw_graph(reader.marked([graph])[0], around=centres, steps=steps)
    reader.note_unused()
    save_figure(figure, out)
