"""The dedupe command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.metrics.deduplication import deduplicate
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.progress import with_progress
from pag_equiv.text import verdicts

from ..views.flags import with_flags
from ..views.records import class_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples("dedupe runs/*.txt", "dedupe runs/*.csv --convention pcalg-pag --json")
)
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.repair, options.as_json, options.report, options.reading())
def dedupe(files: Sequence[str], as_json: bool, report: str | None, **reading: Any) -> int:
    """Group graphs into Markov equivalence classes.

    Two graphs are in one class if they imply the same conditional independences, so that no test of
    independence can tell them apart. Each class is listed with its number of graphs and its PAG,
    the largest first. An invalid graph is grouped only with identical ones.
    """
    reader = Reader(reading, are_learned=True)
    names, graphs = reader.on_common_nodes(reader.batch(files))
    reader.note_unused()
    graphs = reader.repaired(graphs)
    classes = deduplicate(with_progress(graphs, "Graphs", delay=2))
    if as_json:
        records = [class_record(g) | {"files": [names[at] for at in g.indices]} for g in classes]
        echo_json({"classes": records, "errors": reader.error_records()})
    elif classes:
        echo(f"{verdicts.on_classes(classes)}\n\n{verdicts.class_table(classes, None).text()}\n")
        echo(verdicts.of_classes(classes, names, with_flags))
    if report and classes:
        from ..views.reports import graph_pages, page

        errors = list(reader.errors.values())
        page.write_page(report, graph_pages.of_classes(Ensemble(graphs), names, errors))
    return 2 if reader.errors else 0
