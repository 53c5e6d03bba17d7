"""The dedupe command."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.equivalence.model import node_mismatch
from pag_equiv.evaluation import verdicts
from pag_equiv.evaluation.deduplication import deduplicate
from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.progress import shown

from ..views import text
from ..views.records import class_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples("dedupe runs/*.txt", "dedupe runs/*.csv --convention pcalg-pag --json")
)
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.as_json, options.report, options.reading())
def dedupe(files: Sequence[str], as_json: bool, report: str | None, **reading: Any) -> int:
    """Group graphs into Markov equivalence classes."""
    reader = Reader(reading)
    names, graphs = _on_common_nodes(reader, reader.batch(files))
    reader.note_unused()
    classes = deduplicate(shown(graphs, "Graphs", delay=2))
    if as_json:
        records = [class_record(g) | {"files": [names[at] for at in g.indices]} for g in classes]
        echo_json({"classes": records, "errors": reader.error_records()})
    elif classes:
        echo(f"{verdicts.on_classes(classes)}\n\n{verdicts.class_table(classes, None).text()}\n")
        echo(text.of_classes(classes, names))
    if report and classes:
        from ..views.reports import contents, page

        errors = list(reader.errors.values())
        page.write_page(report, contents.of_classes(Ensemble(graphs), names, errors))
    return 2 if reader.errors else 0


def _on_common_nodes(
    reader: Reader, found: list[tuple[str, MixedGraph]]
) -> tuple[list[str], list[MixedGraph]]:
    """Keep the graphs over the commonest set of nodes, and report the others as bad files."""
    marked = reader.marked([graph for _, graph in found])
    sizes = Counter(frozenset(graph.observed) for graph in marked)
    usual = max(marked, key=lambda graph: sizes[frozenset(graph.observed)], default=MixedGraph())
    names, graphs = [], []
    for (name, _), graph in zip(found, marked, strict=True):
        if set(graph.observed) == set(usual.observed):
            names.append(name)
            graphs.append(graph)
        else:
            mismatch = node_mismatch(graph, usual, ("file", "rest of the batch"))
            reader.fail(name, f"{name}: {mismatch} Rename its nodes, or use --latent.")
    return names, graphs
