"""The refine command."""

from typing import Any

import click

from pag_equiv.repairing.nearest import changes_between, obeying
from pag_equiv.text.formatting import counted, sentences

from . import graph_output, options
from .output import examples
from .reader import Reader


@click.command(
    epilog=examples(
        "refine learned.txt data.csv -o better.json",
        "refine learned.txt data.csv --knowledge k.txt",
    )
)
@click.argument("graph")
@click.argument("data")
@click.option(
    "--budget", type=click.IntRange(0), metavar="N", help="Maximum number of moves to try."
)
@click.option(
    "--penalty",
    type=float,
    metavar="X",
    help="Multiplier of the BIC penalty; 1 is standard BIC, and 2 the default.",
)
@options.stacked(
    options.seed(0),
    options.knowledge,
    options.model("gaussian"),
    options.covariates,
    graph_output.flags,
    options.as_json,
    options.table,
    options.reading(),
)
def refine(graph: str, data: str, seed: int, **given: Any) -> None:
    """Search for a valid graph that fits the data better than GRAPH, and list what changed."""
    from pag_equiv import fitting
    from pag_equiv.fitting.examiner import Goodness
    from pag_equiv.text.fits import on_goodness

    reader = Reader(given)
    [start] = reader.marked([reader.one(graph)])
    table = reader.data(data)
    start = reader.on_table(start, table, "graph")
    knowledge = reader.knowledge(start.observed)
    reader.note_unused()
    graph_output.require_writable(given)
    tuning = {name: given[name] for name in ("budget", "penalty") if given[name] is not None}
    modelled = {"model": given["model"], "covariates": given["covariates"] or ()}
    better = fitting.refine(
        start, table, knowledge=knowledge, seed=seed, progress=True, **modelled, **tuning
    )
    changes = changes_between(start, better)
    after = Goodness.of(fitting.fit(better, table, **modelled))
    before, on_start = None, None if obeying(start, None) else "The start was invalid."
    if not on_start and given["model"] != "auto":  # BICs under two models do not compare
        before = fitting.fit(start, table, **modelled).bic
        on_start = f"The start had BIC {before:,.1f}."
    account = sentences(
        f"A search changed {counted(len(changes), 'edge')}.",
        on_start,
        on_goodness(after, "The result"),
    )
    facts = {"bic": after.bic, "bic_before": before, "fit": after._asdict()}
    graph_output.write_changed(better, changes, account, facts, given)
