"""The refine command."""

from typing import Any

import click

from pag_equiv.repairing.nearest import changes_between, obeying
from pag_equiv.text.formatting import counted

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
@click.option("--budget", type=click.IntRange(0), metavar="N", help="The number of moves to try.")
@click.option("--penalty", type=float, metavar="X", help="The price of an edge, in BIC's.")
@options.stacked(
    options.seed(0),
    options.knowledge,
    graph_output.flags,
    options.as_json,
    options.table,
    options.reading(),
)
def refine(graph: str, data: str, seed: int, **given: Any) -> None:
    """Search for a legal graph that fits the data better, and list what changed."""
    from pag_equiv import fitting
    from pag_equiv.fitting.evidence import Goodness
    from pag_equiv.text.fits import on_goodness

    reader = Reader(given)
    [start] = reader.marked([reader.one(graph)])
    table = reader.table(data)
    start = reader.on_table(start, table, "graph")
    knowledge = reader.knowledge(start.observed)
    reader.note_unused()
    graph_output.require_writable(given)
    tuning = {name: given[name] for name in ("budget", "penalty") if given[name] is not None}
    better = fitting.refine(start, table, knowledge=knowledge, seed=seed, progress=True, **tuning)
    changes, after = changes_between(start, better), Goodness.of(fitting.fit(better, table))
    before = fitting.fit(start, table).bic if obeying(start, None) else None
    account = (
        f"A search changed {counted(len(changes), 'edge')}. "
        + ("The start was not legal." if before is None else f"The start had BIC {before:,.1f}.")
        + f" {on_goodness(after, 'The result')}"
    )
    facts = {"bic": after.bic, "bic_before": before, "fit": after._asdict()}
    graph_output.write_changed(better, changes, account, facts, given)
