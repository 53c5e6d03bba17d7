"""The evaluate command, and what the demo shares with it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from pag_equiv.graph.mixed_graph import MixedGraph

from ..views.flags import with_flags
from . import options
from .options import Command
from .output import after_evaluation, echo, echo_json, examples, suggest
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd

    from pag_equiv.pipeline import Evaluation

pds_depth = click.option(
    "--pds-depth",
    type=click.IntRange(-1),
    default=-1,
    metavar="N",
    help="The largest conditioning set of FCI's Possible-D-Sep stage; 0 skips it. By default, any.",
)


def flags(bootstrap: int, seed: int) -> Callable[[Command], Command]:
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
            "--resampling",
            type=click.Choice(["bootstrap", "subsample"]),
            metavar="NAME",
            help="bootstrap (with replacement) or subsample (half of the rows, without). By "
            "default bootstrap for Fisher's z, and subsample for the tests that repeats break.",
        ),
        options.several(
            "--alpha", options.ALPHA, "0.05", "The level of each test; several are ranked."
        ),
        options.repair,
        click.option(
            "--refine",
            is_flag=True,
            help="Make each graph legal, and improve its likelihood. Advised for linear data.",
        ),
        options.seed(seed),
        pds_depth,
        options.fci,
        click.option(
            "-o", "--out", metavar="DIR", help="Save each result here, and run only what it lacks."
        ),
        options.extended,
        options.as_json,
        options.report,
    )


def evaluated(
    data: "pd.DataFrame", source: str, truth: MixedGraph | None, given: Mapping[str, Any]
) -> "Evaluation":
    from pag_equiv.pipeline import evaluate

    from ..causal_learn.fci import run_fci
    from ..files.results.evaluation_folder import EvaluationFolder

    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        return evaluate(
            data,
            partial(
                run_fci, test=given["test"], depth=given["depth"], pds_depth=given["pds_depth"]
            ),
            truth=truth,
            bootstrap=given["bootstrap"],
            resampling=given["resampling"],
            seed=given["seed"],
            options={"alpha": given["alpha"]},
            knowledge=given.get("knowledge"),
            repair=given["repair"],
            refine=given["refine"],
            extended=given["extended"],
            store=EvaluationFolder(given["out"]) if given["out"] else None,
            source=source,
            jobs=jobs,
            progress=True,
        )


def show(result: "Evaluation", given: Mapping[str, Any], text: str | None = None) -> None:
    from pag_equiv.text import evaluations

    from ..views.data_records import evaluation_record

    if given["as_json"]:
        echo_json(evaluation_record(result))
    else:
        echo(text or evaluations.of_evaluation(result, with_flags))
    if given["report"]:
        from ..views.reports.any_result import write_report

        write_report(result, given["report"])


@click.command(
    epilog=examples(
        "evaluate data.csv --refine",
        "evaluate data.csv --knowledge knowledge.txt --bootstrap 100 --refine --jobs 2 --out run",
        "evaluate categories.csv --test chisq --bootstrap 100 --repair",
        "evaluate data.csv --alpha 0.01,0.05,0.1",
        "evaluate data.csv --truth dag.txt --latent U1,U2 --report report.html",
    )
)
@click.argument("data")
@click.option("--truth", metavar="FILE", help="A graph to score against.")
@flags(bootstrap=0, seed=0)
@options.stacked(options.knowledge, options.table, options.reading("truth"))
def evaluate(data: str, truth: str | None, **given: Any) -> None:
    """Run FCI on a table, and give the graph to believe, its fit and its stability."""
    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    options.require_truth(truth, given, "latent", "selection", "acyclify")
    reader = Reader(given)
    true_graph = reader.truth(truth) if truth else None
    table = reader.table(data)
    given["knowledge"] = reader.knowledge(list(table.columns))
    reader.note_unused()
    true_graph = true_graph and reader.on_table(true_graph, table, "truth")
    result = evaluated(table, data, true_graph, given)
    show(result, given)
    if not given["as_json"]:
        suggest(after_evaluation(result, given["out"], given["report"]))
