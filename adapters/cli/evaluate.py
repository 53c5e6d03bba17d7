"""The evaluate command."""

from typing import Any

import click

from . import evaluating, options
from .output import examples, suggest
from .reader import Reader


@click.command(
    epilog=examples(
        "evaluate data.csv --refine",
        "evaluate data.csv --knowledge knowledge.txt --bootstrap 100 --refine --jobs 2 --out run",
        "evaluate categories.csv --test chisq --bootstrap 100 --repair",
        "evaluate data.csv --alpha 0.01,0.05,0.1",
        "evaluate data.csv --truth dag.txt --latent U1,U2 --report report.html",
    )
)
@click.argument("data")
@click.option("--truth", metavar="FILE", help="A graph to score against.")
@evaluating.flags(bootstrap=0, seed=0)
@options.stacked(options.knowledge, options.table, options.reading("truth"))
def evaluate(data: str, truth: str | None, **given: Any) -> None:
    """Run FCI on a table, and give the graph to believe, its fit and its stability."""
    from ..views import hints

    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    options.require_truth(truth, given, "latent", "selection", "acyclify")
    reader = Reader(given)
    true_graph = reader.truth(truth) if truth else None
    table = reader.table(data)
    given["knowledge"] = reader.knowledge(list(table.columns))
    reader.note_unused()
    true_graph = true_graph and reader.on_table(true_graph, table, "truth")
    result = evaluating.evaluated(table, data, true_graph, given)
    evaluating.show(result, given)
    if not given["as_json"]:
        suggest(hints.after_evaluation(result, given["out"], given["report"]))
