"""The dedupe command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.metrics.deduplication import deduplicate, memberships
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.metrics.piles import node_sets
from pag_equiv.progress import with_progress
from pag_equiv.text import verdicts
from pag_equiv.text.formatting import sentences

from ..files.tables.writing import write_rows, write_table
from ..views.flags import with_flags
from ..views.records import class_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "dedupe runs/*.txt --kind pag",
        "dedupe runs/*.csv --convention pcalg-pag --json",
        "dedupe runs.json --common -o classes.csv --edges edges.csv",
    )
)
@click.argument("files", nargs=-1, required=True)
@options.stacked(
    options.common,
    options.repair,
    options.table_out("-o", "--out", holding="each graph's class"),
    options.table_out("--edges", holding="how often each edge came up"),
    options.as_json,
    options.report,
    options.reading(),
)
def dedupe(
    files: Sequence[str],
    out: str | None,
    edges: str | None,
    as_json: bool,
    report: str | None,
    title: str | None,
    **reading: Any,
) -> int:
    """Group graphs into Markov equivalence classes.

    Two graphs are in one class if they imply the same conditional independences, so that no test of
    independence can tell them apart. Each class is listed with its number of graphs and its PAG,
    the largest first. An invalid graph is grouped only with identical ones.
    """
    reader, common = Reader(reading, are_learned=True), reading["common"]
    found = reader.batch(files)
    if common:
        names, graphs = [name for name, _ in found], reader.marked([graph for _, graph in found])
    else:
        names, graphs = reader.on_usual_nodes(found)
    reader.note_unused()
    graphs = reader.repaired(graphs)
    shown = with_progress(graphs, "Graphs", delay=2)
    ensemble = Ensemble(shown, common=common) if graphs and (edges or report) else None
    classes = ensemble.classes if ensemble else deduplicate(shown, common=common)
    if as_json:
        records = [class_record(g) | {"files": [names[at] for at in g.indices]} for g in classes]
        for record in records if reader.labels else ():
            record["labels"] = [reader.labels.get(name) for name in record["files"]]
        echo_json({"classes": records, "errors": reader.error_records()})
    elif classes:
        verdict = sentences(verdicts.on_classes(classes), verdicts.on_margins(node_sets(graphs)))
        echo(f"{verdict}\n\n{verdicts.class_table(classes, None).text()}\n")
        echo(verdicts.of_classes(classes, names, with_flags))
    if out and classes:
        headings, starts = reader.with_labels(names)
        rows = [[*starts[row.position], row.number, row.status] for row in memberships(classes)]
        write_rows([*headings, "class", "status"], rows, out)
    if edges and ensemble:
        write_table(ensemble.edge_frequencies(), edges)
    if report and ensemble:
        from ..views.reports import graph_pages, page

        labels = names if files[1:] else [reader.labels.get(name, name) for name in names]
        errors = list(reader.errors.values())
        page.write_page(report, graph_pages.of_classes(ensemble, labels, errors), title)
    return 2 if reader.errors else 0
