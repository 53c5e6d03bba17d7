"""The study command."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from . import options
from .options import Command
from .output import complain, echo, echo_json, examples


def _several(flag: str, each: Any, default: str, text: str) -> Callable[[Command], Command]:
    def parse(context: click.Context, option: click.Parameter, value: str) -> list[Any]:
        return [each.convert(part.strip(), option, context) for part in value.split(",")]

    return click.option(
        flag, default=default, callback=parse, metavar="N,N", show_default=True, help=text
    )


@click.command(
    epilog=examples(
        "study --nodes 10,20 --latents 2 --samples 500,5000 --alpha 0.01,0.05 \\\n"
        "      --repeats 50 --seed 1 --jobs 2 --out results.csv"
    )
)
@_several("--nodes", click.IntRange(1), "10", "Observed nodes.")
@_several("--latents", click.IntRange(0), "2", "Hidden confounders.")
@_several("--samples", click.IntRange(4), "1000", "Rows of data.")
@_several("--alpha", options.ALPHA, "0.05", "The level of each test.")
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
@click.option("--standardize", is_flag=True, help="Scale each column to variance 1.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Stop a run of FCI after this long."
)
@click.option(
    "-o", "--out", metavar="OUT.csv", help="Save each row here, and run only those that it lacks."
)
@options.stacked(options.fci, options.extended, options.as_json, options.report)
def study(
    alpha: list[float],
    test: str,
    depth: int,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    report: str | None,
    **design: Any,
) -> None:
    """Score FCI on simulated data, over a grid of settings."""
    from pag_equiv.simulation import summarize_study

    from ..causal_learn.fci import run_fci
    from ..files.results.study_runner import run_study
    from ..views import studies

    learner = partial(run_fci, test=test, depth=depth)
    with options.workers(jobs, scheduler) as workers:
        results = run_study(
            learner, options={"alpha": alpha}, jobs=workers, progress=True, **design
        )
    summary = summarize_study(results)
    if errors := [error for error in results["error"] if error]:
        complain(f"The first failed run says: {errors[0]}", "note")
    if as_json:
        echo_json({"runs": len(results), "summary": summary.to_dict("records")})
    else:
        echo(studies.as_text(results, summary))
    if report:
        from ..views.reports import contents, page

        subject = (
            f"FCI ({test}) on linear Gaussian data from random DAGs of mean degree "
            f"{design['degree']:g}, with seed {design['seed']}."
        )
        page.write_page(report, contents.of_study(results, subject))
