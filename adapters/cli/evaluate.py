"""The evaluate command, and what the demo shares with it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.statements import later_covariates, refuse_later_covariates

from ..views.flags import with_flags
from . import options
from .options import Command
from .output import after_evaluation, echo, echo_json, examples, suggest
from .reader import Reader
from .report import effect_option, nodes_named

if TYPE_CHECKING:
    from pag_equiv.data.prepared import Data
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
            "--posterior",
            is_flag=True,
            help="Give each edge a probability, starting from FCI's graph. Recommended.",
        ),
        click.option(
            "--effort",
            type=click.IntRange(1),
            default=1,
            metavar="N",
            help="Run the posterior or the search for factors N times as long.",
        ),
        click.option(
            "--bootstrap",
            type=click.IntRange(0),
            default=bootstrap,
            metavar="N",
            show_default=True,
            help="Also run FCI on N resamples of the rows, to see how often each edge recurs.",
        ),
        click.option(
            "--resampling",
            type=click.Choice(["bootstrap", "subsample"]),
            metavar="NAME",
            help="bootstrap (with replacement) or subsample (half of the rows, without). By "
            "default bootstrap for fisherz, mv_fisherz and copula, and subsample for the other "
            "tests, which repeated rows break.",
        ),
        options.several(
            "--alpha",
            options.ALPHA,
            "0.05",
            "Significance level of each test. Of several, the one whose graph fits best is used.",
        ),
        options.repair,
        click.option(
            "--refine",
            is_flag=True,
            help="Search from each of FCI's graphs for a valid graph that fits the data better.",
        ),
        options.seed(seed),
        pds_depth,
        options.fci,
        click.option(
            "-o",
            "--out",
            metavar="DIR",
            help="Save the results in this folder, or resume it.",
        ),
        options.extended,
        options.as_json,
        options.report,
    )


def evaluated(
    data: "Data", source: str, truth: MixedGraph | None, given: Mapping[str, Any]
) -> "Evaluation":
    from pag_equiv.data.correlations import Covariance
    from pag_equiv.fitting.factors.finding import LEFT_OUT
    from pag_equiv.pipeline import evaluate

    from ..causal_learn.fci import run_fci
    from ..files.results.evaluation_folder import EvaluationFolder

    if given.get("drop") and not isinstance(data, Covariance):
        data.attrs[LEFT_OUT] = given["drop"]
    # The library suits what the user left alone to the rest.
    source_of = click.get_current_context().get_parameter_source
    names = "test", "depth", "pds_depth"
    stated = {name: given[name] for name in names if source_of(name) != ParameterSource.DEFAULT}
    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        return evaluate(
            data,
            partial(run_fci, **stated),
            truth=truth,
            bootstrap=given["bootstrap"],
            resampling=given["resampling"],
            seed=given["seed"],
            options={"alpha": given["alpha"]},
            knowledge=given.get("knowledge"),
            repair=given["repair"],
            refine=given["refine"],
            factors=given.get("factors", False),
            posterior=given["posterior"],
            effort=given["effort"],
            model=given.get("model"),
            covariates=given.get("covariates") or (),
            extended=given["extended"],
            store=EvaluationFolder(given["out"]) if given["out"] else None,
            source=source,
            jobs=jobs,
            progress=True,
        )


def show(result: "Evaluation", given: Mapping[str, Any], text: str | None = None) -> None:
    from pag_equiv.text import evaluations
    from pag_equiv.text.probabilities import effect_in_brief

    from ..views.data_records import evaluation_record
    from ..views.effect_records import effect_record

    posterior, pair = result.posterior, given.get("effect")
    effect = posterior.effect(*pair) if posterior and pair else None
    if given["as_json"]:
        answer = effect and effect_record(effect, posterior)
        echo_json(evaluation_record(result) | {"effect": answer})
    elif text:
        echo(text)
    else:
        worded = evaluations.of_evaluation if given.get("verbose") else evaluations.in_brief
        echo(worded(result, with_flags))
        if effect and posterior:
            echo(f"\n{effect_in_brief(effect, posterior, with_flags)}")
    if given["report"]:
        from ..views.reports.any_result import write_report

        write_report(result, given["report"], effect=pair, title=given["title"])


@click.command(
    epilog=examples(
        "evaluate data.csv --posterior --effect smoking,cough",
        "evaluate data.csv --knowledge knowledge.txt --posterior --out run",
        "evaluate items.csv --factors --report factors.html",
        "evaluate categories.csv --test chisq --bootstrap 100 --repair",
        "evaluate data.csv --alpha 0.01,0.05,0.1",
        "evaluate data.csv --truth dag.txt --latent U1,U2 --report report.html",
    )
)
@click.argument("data")
@click.option("--truth", metavar="FILE", help="A graph to score against.")
@flags(bootstrap=0, seed=0)
@click.option(
    "--factors",
    is_flag=True,
    help="Search for the hidden variables behind many columns, starting from FCI's graph.",
)
@effect_option
@click.option("--verbose", is_flag=True, help="Also print each step, and every resample's class.")
@options.stacked(options.model(None), options.covariates)
@options.stacked(options.knowledge, options.table, options.reading("truth"))
def evaluate(data: str, truth: str | None, **given: Any) -> None:
    """Learn a causal graph from a table. With --posterior, give each edge a probability.

    DATA has a row for each case, or is a covariance matrix with --rows. FCI learns the graph. With
    --posterior, which is recommended, that is only a start. With --factors, a search from it finds
    the hidden variables behind many columns.
    """
    # The data have no kind or format of their own, so here those options describe the truth.
    for name in "kind", "format":
        given[f"other_{name}"] = given[f"other_{name}"] or given[name]
    options.require_truth(truth, given, "latent", "selection", "acyclify")
    if given["effect"] and not given["posterior"]:
        raise click.UsageError("--effect needs the classes' probabilities. Add --posterior.")
    reader = Reader(given)
    true_graph = reader.truth(truth) if truth else None
    table, covariates = reader.data(data), given["covariates"] or ()
    nodes = [name for name in table.columns if name not in covariates]
    given["knowledge"] = reader.knowledge(list(table.columns))
    given["effect"] = given["effect"] and nodes_named(given["effect"], nodes)
    if given["effect"]:  # fail now, and not after the long run
        later = later_covariates(given["knowledge"], covariates)
        refuse_later_covariates(given["effect"][:1], later)
    reader.note_unused()
    true_graph = true_graph and reader.on_table(true_graph, table, "truth")
    result = evaluated(table, data, true_graph, given)
    show(result, given)
    if not given["as_json"]:
        suggest(after_evaluation(result, given["out"], given["report"]))
