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
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The data's decimal mark, if it is in doubt."
)
@options.reading("truth")
def evaluate(data: str, truth: str | None, decimal: str | None, **given: Any) -> None:
    """Run FCI on a table of data, and report classes and, given a truth, scores."""
    from ..files.tables.data import read_data

    if truth is None and (given["latent"] or given["selection"]):
        raise click.UsageError(
            "--latent and --selection mark nodes of the truth, so they need --truth."
        )
    table = read_data(
        data,
        names=given["names"],
        encoding=given["encoding"],
        sheet=given["sheet"],
        decimal=decimal,
    )
    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    true_graph = Reader(given).truth(truth) if truth else None
    if true_graph is not None:
        true_graph = true_graph.relabel({node: str(node) for node in true_graph.nodes})
    evaluating.run(table, data, true_graph, given)
