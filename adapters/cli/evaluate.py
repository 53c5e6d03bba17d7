"""The commands that run FCI on one table: evaluate, and demo on the built-in model."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from pag_equiv.equivalence.classes import to_pag
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import PagEquivError
from pag_equiv.evaluation import verdicts
from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.evaluation.pairing import Pairing
from pag_equiv.evaluation.scoring import Score, score
from pag_equiv.graph.mixed_graph import MixedGraph

from ..files.graphs.json_graphs import as_record
from ..views.records import class_record, diagnosis_record, score_record
from . import options
from .options import Command
from .output import echo, echo_classes, echo_json, echo_score, examples
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd

DEMO_MODEL = (
    "smoking --> tar; tar --> cough; tar <-> fitness; exercise --> fitness; "
    "fitness --> sleep; cough --> sleep; cough <-> fever; infection --> fever"
)
DEMO_ROWS = 500


def _running(bootstrap: int, seed: int) -> Callable[[Command], Command]:
    return options.stacked(
        click.option(
            "--bootstrap",
            type=click.IntRange(0),
            default=bootstrap,
            metavar="N",
            show_default=True,
            help="Also run on N resamples of the rows.",
        ),
        click.option(
            "--alpha",
            type=options.ALPHA,
            default=0.05,
            show_default=True,
            help="The level of each test.",
        ),
        options.seed(seed),
        options.fci,
        options.extended,
        options.as_json,
        options.report,
    )


@click.command(
    epilog=examples(
        "evaluate data.csv --bootstrap 100 --jobs 2",
        "evaluate data.csv --truth dag.txt --latent U1,U2 --report report.html",
    )
)
@click.argument("data")
@click.option("--truth", metavar="FILE", help="A graph to score against.")
@_running(bootstrap=0, seed=0)
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The data's decimal mark, if it is in doubt."
)
@options.reading("truth")
def evaluate(data: str, truth: str | None, decimal: str | None, **given: Any) -> None:
    """Run FCI on a table of data, and report classes and, given a truth, scores."""
    from ..files.tables.data import read_data

    if truth is None and (given["latent"] or given["selection"]):
        raise click.UsageError(
            "--latent and --selection mark nodes of the truth, so they need --truth."
        )
    table = read_data(
        data,
        names=given["names"],
        encoding=given["encoding"],
        sheet=given["sheet"],
        decimal=decimal,
    )
    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    true_graph = Reader(given).truth(truth) if truth else None
    if true_graph is not None:
        true_graph = true_graph.relabel({node: str(node) for node in true_graph.nodes})
    _evaluate(table, data, true_graph, given)


@click.command(epilog=examples("demo", "demo --report demo.html"))
@_running(bootstrap=40, seed=1)
def demo(**given: Any) -> None:
    """Evaluate FCI on data simulated from a small model with hidden confounders."""
    from pag_equiv.simulation import simulate_data

    truth = MixedGraph.from_text(DEMO_MODEL)
    if not given["as_json"]:
        echo(f"True ADMG: {truth}\nTrue PAG:  {to_pag(truth)}\n")
    _evaluate(simulate_data(truth, DEMO_ROWS, seed=given["seed"]), "simulated data", truth, given)


def _evaluate(
    data: "pd.DataFrame", source: str, truth: MixedGraph | None, given: dict[str, Any]
) -> None:
    learned, ensemble = _learn(data, source, truth, given)
    resampled = ensemble if given["bootstrap"] else None
    result = scores = None
    if truth is not None:
        result = score(learned, truth, given["extended"])
        scores = [
            result if group.pag == learned else score(group.pag, truth, given["extended"])
            for group in ensemble.classes
        ]
    subject = (
        f"FCI ({given['test']}, alpha {given['alpha']}) on {source}: "
        f"{len(data):,} rows of {len(data.columns)} variables."
    )
    on_resamples = verdicts.on_classes(ensemble.classes, "resample", truth) if resampled else ""
    if given["as_json"]:
        settings = {name: given[name] for name in ("test", "alpha", "depth", "bootstrap", "seed")}
        echo_json(
            {"settings": settings, "rows": len(data), **_record(learned, result, ensemble, scores)}
        )
    else:
        echo(f"{subject}\n\nLearned from all rows: {learned}")
        if truth is not None and result is not None:
            echo_score(learned, truth, result)
        else:
            echo(f"It is {diagnose(learned)}")
        if resampled:
            echo(f"\n{on_resamples}\n\n{verdicts.class_table(ensemble.classes, scores).text()}\n")
            _echo_ensemble(ensemble)
    if given["report"]:
        from ..views.reports import contents, page

        label = "The graph learned from all rows"
        on_all = (
            verdicts.on_score(learned, truth, result, label)
            if truth and result
            else f"{label} is {diagnose(learned).status}."
        )
        sections = contents.of_evaluation(learned, truth, result, resampled, scores)
        page.write_page(
            given["report"], "Evaluation of FCI", subject, f"{on_all} {on_resamples}", sections
        )


def _learn(
    data: "pd.DataFrame", source: str, truth: MixedGraph | None, given: dict[str, Any]
) -> tuple[MixedGraph, Ensemble]:
    """Return the graph from all rows, and the ensemble of the resamples or of that graph alone."""
    from pag_equiv.simulation import bootstrap

    from ..causal_learn.fci import run_fci

    learner = partial(run_fci, test=given["test"], alpha=given["alpha"], depth=given["depth"])
    try:
        if truth is not None:  # find a mismatch of names before the long part
            Pairing(MixedGraph(nodes=data.columns), truth)
        learned = learner(data)
    except PagEquivError as error:
        raise PagEquivError(f"{source}: {error}") from None
    if not given["bootstrap"]:
        return learned, Ensemble([learned])
    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        graphs = bootstrap(
            data, learner, given["bootstrap"], seed=given["seed"], jobs=jobs, progress=True
        )
    return learned, Ensemble(graphs)


def _record(
    learned: MixedGraph, result: Score | None, ensemble: Ensemble, scores: list[Score] | None
) -> dict[str, Any]:
    classes = [
        class_record(group) | {"score": scores and score_record(scores[at])}
        for at, group in enumerate(ensemble.classes)
    ]
    return {
        "learned": {"graph": as_record(learned), **diagnosis_record(learned)},
        "score": result and score_record(result),
        "classes": classes,
        "consensus": {
            "graph": as_record(ensemble.consensus),
            **diagnosis_record(ensemble.consensus),
        },
        "central": ensemble.central and ensemble.classes.index(ensemble.central),
        "edges": ensemble.edge_frequencies().to_dict("records"),
    }


def _echo_ensemble(ensemble: Ensemble) -> None:
    echo_classes(ensemble.classes)
    echo(f"\nconsensus ({ensemble.consensus_status}): {ensemble.consensus}")
    if ensemble.central:
        echo(f"most central valid graph: class {ensemble.classes.index(ensemble.central) + 1}")
