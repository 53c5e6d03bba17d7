"""The study command."""

import warnings
from typing import Any

import click
from click.core import ParameterSource

from . import options
from .evaluate import pds_depth
from .output import complain, echo, echo_json, examples, for_page, suggest
from .reader import Reader

_DESIGN = (
    *("samples", "repeats", "seed", "degree", "hubs", "children", "bidirected", "noise"),
    *("mechanism", "categories", "standardize", "extended", "time_limit", "out"),
)


@click.command(
    epilog=examples(
        "study --nodes 10,20 --latents 2 --samples 500,5000 --alpha 0.01,0.05 \\\n"
        "      --repeats 50 --seed 1 --jobs 2 --out results.csv",
        "study --truth dag.txt --latents 1 --learner fci,fci+refine,pc,mine:learn",
        "study --latents 0 --learner ges,boss --penalty 2",
    )
)
@click.option(
    "--learner",
    **options.NAME_LIST,
    help="Any of fci (the default), fci+repair, fci+refine, pc, ges, boss, and module:function.",
)
@click.option("--truth", metavar="FILE", help="Use this graph instead of random ones.")
@options.several(
    "--nodes", click.IntRange(1), None, "Observed nodes of random truths; by default 10."
)
@options.several(
    "--latents", click.IntRange(0), None, "Hidden nodes; by default 2, or with --truth none."
)
@options.several("--samples", click.IntRange(4), "1000", "Rows of data.")
@options.several("--alpha", options.ALPHA, "0.05", "The level of each test.")
@options.several(
    "--penalty",
    click.FloatRange(0, min_open=True),
    None,
    "Multiplier of the BIC penalty. By default 1 for ges, 2 for fci+refine and 4 for boss.",
)
@click.option(
    "--repeats",
    type=click.IntRange(1),
    default=20,
    metavar="N",
    show_default=True,
    help="Runs for each setting.",
)
@options.seed(0)
@click.option(
    "--degree",
    type=float,
    default=2.0,
    show_default=True,
    help="The mean degree among observed nodes.",
)
@click.option("--hubs", is_flag=True, help="Give a few nodes most of the edges.")
@click.option("--children", type=click.IntRange(2), default=2, metavar="N", help="Of each latent.")
@click.option(
    "--bidirected", type=float, default=0.0, metavar="P", help="The chance that an edge is <->."
)
@click.option(
    "--noise", default="gaussian", metavar="NAME", help="gaussian, uniform, laplace or exponential."
)
@click.option("--mechanism", default="linear", metavar="NAME", help="linear or nonlinear.")
@click.option("--categories", type=click.IntRange(2), metavar="N", help="Levels of each column.")
@click.option("--standardize", is_flag=True, help="Scale each column to variance 1.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Stop a learner after this long.",
)
@click.option(
    "-o", "--out", metavar="OUT.csv", help="Save each row here, and run only those that it lacks."
)
@pds_depth
@options.stacked(options.fci, options.extended, options.as_json, options.report, options.reading())
def study(truth: str | None, as_json: bool, report: str | None, **given: Any) -> None:
    """Compare learners on simulated data, over a grid of settings."""
    from pag_equiv.simulation import summarize_study
    from pag_equiv.text import studies

    from ..studies.runner import run_study

    design = {name: given[name] for name in _DESIGN} | _truths(truth, given)
    learners = _learners(given)
    if given["alpha"] == [0.05]:  # the user has asked nothing of a learner that takes no level
        warnings.filterwarnings("ignore", "No learner takes 'alpha',(?! 'penalty')")
    grid = {name: given[name] for name in ("alpha", "penalty") if given[name]}
    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        results = run_study(learners, options=grid, jobs=jobs, progress=True, **design)
    summary = summarize_study(results)
    if errors := [error for error in results["error"] if error]:
        complain(f"The first failed run says: {errors[0]}", "note")
    if as_json:
        echo_json({"runs": len(results), "summary": summary.to_dict("records")})
    else:
        echo(studies.of_study(results, summary))
        suggest(for_page(given["out"], report))
    if report:
        from ..views.reports.any_result import write_report

        write_report(results, report)


def _learners(given: dict[str, Any]) -> dict[str, Any]:
    from pag_equiv.pipeline.learners import takes_keyword

    from ..studies.named_learners import learner_named

    source = click.get_current_context().get_parameter_source
    typed = {
        name: given[name]
        for name in ("test", "depth", "pds_depth")
        if source(name) != ParameterSource.DEFAULT
    }
    settings: dict[str, Any] = ({"test": "chisq"} if given["categories"] else {}) | typed
    learners = {name: learner_named(name, **settings) for name in given["learner"] or ["fci"]}
    for flag in typed:
        if others := [
            name for name, learner in learners.items() if not takes_keyword(learner, flag)
        ]:
            complain(f"--{flag.replace('_', '-')} does not apply to {', '.join(others)}.", "note")
    return learners


def _truths(path: str | None, given: dict[str, Any]) -> dict[str, Any]:
    options.require_truth(path, given, "latent", "selection", "acyclify", *options.READING)
    if path is None:
        return {"nodes": given["nodes"] or 10, "latents": given["latents"] or 2}
    if given["latent"] and given["latents"]:
        raise click.UsageError(
            "--latent fixes the hidden nodes, and --latents draws them. Give one."
        )
    reader = Reader(given)
    [truth] = reader.marked([reader.one(path)])
    reader.note_unused()
    return {"truth": truth, "nodes": given["nodes"], "latents": given["latents"] or 0}
