"""The score command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.spelling import matched_in_case
from pag_equiv.metrics import scoring
from pag_equiv.progress import with_progress
from pag_equiv.text import verdicts

from ..views.flags import with_flags
from ..views.records import scored_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "score learned.txt truth.txt --latent U1,U2",
        "score runs/*.csv truth.csv --convention causal-learn --truth-convention adjacency",
    )
)
@click.argument("learned", nargs=-1, required=True)
@click.argument("truth")
@options.stacked(
    options.knowledge,
    options.repair,
    options.extended,
    options.as_json,
    options.report,
    options.reading("truth"),
)
def score(
    learned: Sequence[str],
    truth: str,
    extended: bool,
    as_json: bool,
    report: str | None,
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
    # A graph on other nodes than the truth's gets its error from the score.
    fitting = [
        at for at, (_, g) in enumerate(graphs) if set(g.observed) == set(true_graph.observed)
    ]
    for at, valid in zip(
        fitting, reader.repaired([graphs[at][1] for at in fitting], knowledge), strict=True
    ):
        graphs[at] = graphs[at][0], valid
    is_batch = len(learned) > 1 or len(graphs) > 1
    scored: list[tuple[str, scoring.Scored]] = []
    for name, graph in with_progress(graphs, "Scores" if is_batch else None, delay=2):
        try:
            scored.append((name, scoring.scored(graph, true_graph, extended, True, knowledge)))
        except PagEquivError as error:
            reader.fail(name, f"{name}: {error}")
    if as_json and is_batch:
        named = [{"file": name, **scored_record(result)} for name, result in scored]
        echo_json(named + reader.error_records())
    elif scored and is_batch:
        echo(verdicts.score_table(["file"], [([name], s.score) for name, s in scored]).text())
    elif scored and as_json:
        echo_json(scored_record(scored[0][1]))
    elif scored:
        echo(verdicts.of_score(scored[0][1], with_flags))
    if report and scored:
        from ..views.reports import graph_pages, page

        page.write_page(report, graph_pages.of_scores(scored, truth, list(reader.errors.values())))
    return 2 if reader.errors else 0
