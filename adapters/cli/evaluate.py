"""The evaluate command."""

from typing import Any

import click

from . import evaluating, options
from .output import examples
from .reader import Reader


@click.command(
    epilog=examples(
        "evaluate data.csv --bootstrap 100 --jobs 2",
        "evaluate data.csv --truth dag.txt --latent U1,U2 --report report.html",
    )
)
@click.argument("data")
@click.option("--truth", metavar="FILE", help="A graph to score against.")
@evaluating.flags(bootstrap=0, seed=0)
@options.stacked(options.table, options.reading("truth"))
def evaluate(data: str, truth: str | None, **given: Any) -> None:
    """Run FCI on a table of data, and report classes and, given a truth, scores."""
    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    options.require_truth(truth, given, "latent", "selection")
    reader = Reader(given)
    true_graph = reader.truth(truth) if truth else None
    table = reader.table(data)
    reader.note_unused()
    evaluating.run(table, data, true_graph and reader.on_table(true_graph, table, "truth"), given)
