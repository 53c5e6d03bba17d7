"""The score command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.errors import PagEquivError
from pag_equiv.evaluation import scoring, verdicts
from pag_equiv.evaluation.deduplication import deduplicate
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.progress import shown

from ..views.records import diagnosis_record, score_record
from . import options
from .output import echo, echo_json, echo_score, examples
from .reader import Reader

Scored = tuple[str, MixedGraph, scoring.Score]


@click.command(
    epilog=examples(
        "score learned.txt truth.txt --latent U1,U2",
        "score runs/*.csv truth.csv --convention causal-learn --truth-convention adjacency",
    )
)
@click.argument("learned", nargs=-1, required=True)
@click.argument("truth")
@options.stacked(options.extended, options.as_json, options.report, options.reading("truth"))
def score(
    learned: Sequence[str],
    truth: str,
    extended: bool,
    as_json: bool,
    report: str | None,
    **reading: Any,
) -> int:
    """Score learned graphs against the PAG of the truth, one row each."""
    reader = Reader(reading)
    true_graph = reader.truth(truth)
    graphs = reader.batch(learned)
    is_batch = len(learned) > 1 or len(graphs) > 1
    scored: list[Scored] = []
    for name, graph in shown(graphs, "Scores" if is_batch else None, delay=2):
        try:
            scored.append((name, graph, scoring.score(graph, true_graph, extended, progress=True)))
        except PagEquivError as error:
            reader.fail(name, f"{name}: {error}")
    records = [score_record(result) | diagnosis_record(graph) for _, graph, result in scored]
    if as_json and is_batch:
        named = [
            {"file": entry[0], **record} for entry, record in zip(scored, records, strict=True)
        ]
        echo_json(named + reader.error_records())
    elif scored and is_batch:
        echo(
            verdicts.score_table(["file"], [([name], result) for name, _, result in scored]).text()
        )
    elif scored and as_json:
        echo_json(records[0])
    elif scored:
        echo_score(scored[0][1], true_graph, scored[0][2])
    if report and scored:
        _write_score_report(report, scored, true_graph, truth, list(reader.errors.values()))
    return 2 if reader.errors else 0


def _write_score_report(
    path: str, scored: Sequence[Scored], truth: MixedGraph, truth_name: str, errors: list[str]
) -> None:
    from ..views.reports import contents, page

    name, learned, result = scored[0]
    if len(scored) == 1:
        verdict = verdicts.on_score(learned, truth, result)
        sections = contents.of_score(learned, truth, result)
    else:
        verdict = verdicts.on_classes(deduplicate(graph for _, graph, _ in scored), truth=truth)
        name, sections = f"{len(scored)} graphs", contents.of_scores(scored, truth)
    subject = f"{name}, against the truth in {truth_name}."
    page.write_page(path, "Scores", subject, verdict, sections + contents.unread(errors))
