"""The commands that compare graph files: score, equivalent and dedupe."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.equivalence.model import class_of, node_mismatch, require_same_nodes
from pag_equiv.equivalence.witness import find_witness
from pag_equiv.errors import PagEquivError
from pag_equiv.evaluation import scoring
from pag_equiv.evaluation.deduplication import deduplicate
from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import reading_order
from pag_equiv.progress import shown

from ..views import verdicts
from . import options
from .options import Reader
from .output import (
    class_record,
    diagnosis_record,
    echo,
    echo_classes,
    echo_json,
    echo_score,
    examples,
    flags_prefixed,
    score_record,
)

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


@click.command(
    epilog=examples("equivalent first.txt second.json", "equivalent dag.txt pag.txt --latent U")
)
@click.argument("first")
@click.argument("second")
@options.stacked(options.as_json, options.reading("second"))
def equivalent(first: str, second: str, as_json: bool, **reading: Any) -> int:
    """Test two graphs for Markov equivalence.

    Exits with 0 if they are equivalent, with 1 and a witness if not, and with 2 on an error.
    """
    reader = Reader(reading)
    one, other = reader.marked([reader.one(first), reader.other(second, "second")])
    roles = f"graph in {first}", f"graph in {second}"
    require_same_nodes(one, other, roles)
    class_of(one, roles[0])
    with flags_prefixed("second"):
        class_of(other, roles[1])
    witness = find_witness(one, other)
    if as_json:
        record = witness and vars(witness) | {
            "given": reading_order(witness.given),
            "sentence": str(witness),
        }
        echo_json({"equivalent": witness is None, "witness": record})
    else:
        echo(f"not equivalent\n{witness.sentence(first, second)}" if witness else "equivalent")
    return 1 if witness else 0


@click.command(
    epilog=examples("dedupe runs/*.txt", "dedupe runs/*.csv --convention pcalg-pag --json")
)
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.as_json, options.report, options.reading())
def dedupe(files: Sequence[str], as_json: bool, report: str | None, **reading: Any) -> int:
    """Group graphs into Markov equivalence classes."""
    reader = Reader(reading)
    names, graphs = _on_common_nodes(reader, reader.batch(files))
    classes = deduplicate(shown(graphs, "Graphs", delay=2))
    if as_json:
        records = [class_record(g) | {"files": [names[at] for at in g.indices]} for g in classes]
        echo_json({"classes": records, "errors": reader.error_records()})
    elif classes:
        echo(f"{verdicts.on_classes(classes)}\n\n{verdicts.class_table(classes, None).text()}\n")
        echo_classes(classes, names)
    if report and classes:
        from ..views.reports import contents, page

        sections = contents.of_classes(Ensemble(graphs), names) + contents.unread(
            list(reader.errors.values())
        )
        subject = f"Graphs over {verdicts.counted(len(graphs[0].observed), 'observed node')}."
        page.write_page(
            report, "Equivalence classes", subject, verdicts.on_classes(classes), sections
        )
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
