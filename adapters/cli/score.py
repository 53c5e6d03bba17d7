"""The score command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.spelling import matched_in_case
from pag_equiv.metrics import scoring
from pag_equiv.metrics.pairing import fits, on_misfit
from pag_equiv.metrics.piles import node_sets
from pag_equiv.progress import with_progress
from pag_equiv.text import verdicts

from ..files.tables.writing import write_rows
from ..views.flags import with_flags
from ..views.records import scored_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "score learned.txt truth.txt --latent U1,U2",
        "score runs.json truth.txt --hide-missing -o scores.csv",
        "score runs/*.csv truth.csv --convention causal-learn --truth-convention adjacency",
    )
)
@click.argument("learned", nargs=-1, required=True)
@click.argument("truth")
@click.option(
    "--hide-missing",
    is_flag=True,
    help="Count the truth's nodes that a learned graph lacks as latent, for that graph.",
)
@options.stacked(
    options.knowledge,
    options.repair,
    options.extended,
    options.table_out("-o", "--out", holding="a row of scores for each graph"),
    options.as_json,
    options.report,
    options.reading("truth"),
)
def score(
    learned: Sequence[str],
    truth: str,
    hide_missing: bool,
    extended: bool,
    out: str | None,
    as_json: bool,
    report: str | None,
    title: str | None,
    **reading: Any,
) -> int:
    """Measure how close learned graphs are to a true graph.

    Each is compared with the PAG of the true graph, since data cannot identify more. The scores are
    the structural Hamming distance (shd: the number of pairs of nodes whose edge differs), and the
    precision, recall and F1 of adjacencies and of each type of edge mark. Several learned graphs
    get one row each.
    """
    reader = Reader(reading, are_learned=True)
    true_graph = reader.truth(truth)
    graphs = reader.batch(learned)
    if graphs:
        true_graph = matched_in_case(true_graph, graphs[0][1].observed, "truth")
    knowledge = reader.knowledge(true_graph.observed)
    reader.note_unused()
    is_batch = len(learned) > 1 or len(graphs) > 1
    sets = node_sets(graph for _, graph in graphs)
    if misfits := [entry for entry in graphs if not fits(entry[1], true_graph, hide_missing)]:
        reader.leave_out(misfits, lambda graph: on_misfit(graph, true_graph, sets))
    fitting = [entry for entry in graphs if fits(entry[1], true_graph, hide_missing)]
    repaired = reader.repaired([graph for _, graph in fitting], knowledge)
    scored: list[tuple[str, scoring.Scored]] = []
    for at, graph in enumerate(with_progress(repaired, "Scores" if is_batch else None, delay=2)):
        name = fitting[at][0]
        try:
            result = scoring.scored(graph, true_graph, extended, True, knowledge, hide_missing)
            scored.append((name, result))
        except PagEquivError as error:
            reader.fail(name, f"{name}: {error}")
    if as_json and is_batch:
        named = [{"file": name, **scored_record(result)} for name, result in scored]
        for record in named if reader.labels else ():
            record["label"] = reader.labels.get(record["file"])
        echo_json(named + reader.error_records())
    elif scored and is_batch:
        echo(verdicts.score_table(["file"], [([name], s.score) for name, s in scored]).text())
    elif scored and as_json:
        echo_json(scored_record(scored[0][1]))
    elif scored:
        echo(verdicts.of_score(scored[0][1], with_flags))
    if out and scored:
        headings, starts = reader.with_labels([name for name, _ in scored])
        rows = [[*start, *s.score.values()] for start, (_, s) in zip(starts, scored, strict=True)]
        write_rows([*headings, *scored[0][1].score], rows, out)
    if report and scored:
        from ..views.reports import graph_pages, page

        errors = list(reader.errors.values())
        page.write_page(report, graph_pages.of_scores(scored, truth, errors), title)
    return 2 if reader.errors else 0
