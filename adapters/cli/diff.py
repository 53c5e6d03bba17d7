"""The diff command."""

from typing import Any

import click

from pag_equiv.graph.spelling import matched_in_case
from pag_equiv.metrics.differences import Difference
from pag_equiv.text import verdicts

from ..files.target import require_writable
from ..views.records import difference_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "diff before.txt after.txt --kind pag -o changes.png",
        'diff "runs.json[0.01,all]" "runs.json[0.05,blood]" --common',
    )
)
@click.argument("first")
@click.argument("second")
@click.option(
    "-o",
    "--out",
    metavar="OUT",
    help="Also draw the two graphs with the changes marked: a .png, .svg or .pdf file.",
)
@options.stacked(options.common, options.as_json, options.reading("second"))
def diff(
    first: str, second: str, out: str | None, common: bool, as_json: bool, **reading: Any
) -> int:
    """List the edges that differ between two graphs, valid or not.

    The marks are compared as they stand. One graph of a file with several is named by its label or
    its position, as in runs.json[0].

    The exit code is 0 if no edge differs, 1 if one does, and 2 on an error.
    """
    if out:
        from ..views.pictures.canvas import format_of

        format_of(out)
        require_writable(out)
    reader = Reader(reading, are_learned=True)
    one, other = reader.marked([reader.one(first), reader.second(second)])
    reader.note_unused()
    other = matched_in_case(other, one.observed, "second graph")
    difference = Difference(one, other, common, (f"graph in {first}", f"graph in {second}"))
    if as_json:
        echo_json(difference_record(difference))
    else:
        echo(verdicts.of_difference(difference, first, second))
    if out:
        from ..views.pictures.canvas import save_figure
        from ..views.pictures.graphs import draw_changes

        save_figure(draw_changes(difference, (first, second)), out)
    return 1 if difference.changes else 0
