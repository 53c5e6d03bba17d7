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
    *("mechanism", "categories", "measurement", "missing", "standardize", "extended"),
    *("time_limit", "out"),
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
    help="The learners to compare: any of fci (the default), fci+repair, fci+refine, "
    "fci+posterior, pc, ges, boss, and your own as module:function.",
)
@click.option("--truth", metavar="FILE", help="Simulate from this graph instead of random ones.")
@options.several(
    "--nodes", click.IntRange(1), None, "Number of observed variables. By default, 10."
)
@options.several(
    "--latents",
    click.IntRange(0),
    None,
    "Number of latent variables. By default 2, or with --truth none.",
)
@options.several("--samples", click.IntRange(4), "1000", "Number of rows of data.")
@options.several("--alpha", options.ALPHA, "0.05", "Significance level of each independence test.")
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
    help="Number of runs of each learner in each setting.",
)
@options.seed(0)
@click.option(
    "--degree",
    type=float,
    default=2.0,
    show_default=True,
    help="Mean number of edges between an observed variable and the other observed ones.",
)
@click.option("--hubs", is_flag=True, help="Give a few variables most of the edges.")
@click.option(
    "--children",
    type=click.IntRange(2),
    default=2,
    metavar="N",
    help="Number of observed children of each latent variable.",
    show_default=True,
)
@click.option(
    "--bidirected",
    type=float,
    default=0.0,
    metavar="P",
    help="Probability that an edge between observed variables is <->. By default, 0.",
)
@click.option(
    "--noise",
    default="gaussian",
    metavar="NAME",
    help="Distribution of the noise: gaussian (the default), uniform, laplace or exponential.",
)
@click.option(
    "--mechanism",
    default="linear",
    metavar="NAME",
    help="How a variable depends on its parents: linear (the default) or nonlinear.",
)
@click.option(
    "--categories",
    type=click.IntRange(2),
    metavar="N",
    help="Make every variable categorical, with this many categories.",
)
@click.option(
    "--measurement",
    default="exact",
    metavar="NAME",
    help="How the variables are recorded after they have acted on one another: exact (the "
    "default), skewed, ordinal (five points), binary or mixed.",
)
@click.option(
    "--missing",
    type=click.FloatRange(0, 1, max_open=True),
    default=0.0,
    metavar="P",
    help="Share of the cells left empty at random. The default test is then mv_fisherz.",
)
@click.option("--standardize", is_flag=True, help="Scale each column to variance 1.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Stop a learner after this long, and count the run as timed out.",
)
@click.option(
    "-o",
    "--out",
    metavar="OUT.csv",
    help="Save each run in this file. The same command then resumes the study.",
)
@pds_depth
@options.stacked(options.fci, options.extended, options.as_json, options.report, options.reading())
def study(truth: str | None, as_json: bool, report: str | None, **given: Any) -> None:
    """Compare learners on simulated data, over a grid of settings.

    An option shown with N,N takes several values, and every combination of them is run.
    """
    from pag_equiv.simulation import summarize_study
    from pag_equiv.simulation.studies import is_done
    from pag_equiv.text import studies
    from pag_equiv.text.formatting import counted

    from ..studies.runner import run_study

    design = {name: given[name] for name in _DESIGN} | _truths(truth, given)
    learners = _learners(given)
    if given["alpha"] == [0.05]:  # the user has asked nothing of a learner that takes no alpha
        warnings.filterwarnings("ignore", "No learner takes 'alpha',(?! 'penalty')")
    grid = {name: given[name] for name in ("alpha", "penalty") if given[name]}
    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        results = run_study(learners, options=grid, jobs=jobs, progress=True, **design)
    summary = summarize_study(results)
    if errors := [error for error in results["error"] if error]:
        complain(f"The first failed run says: {errors[0]}", "note")
    if given["out"] and (count := sum(not is_done(row) for row in results.to_dict("records"))):
        runs = counted(count, "run")
        complain(f"The machine failed in {runs}, which the same command will try again.", "note")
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
    suited = "chisq" if given["categories"] else "mv_fisherz" if given["missing"] else None
    settings: dict[str, Any] = {"test": suited} | typed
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
