"""The report command."""

from pathlib import Path

import click

from . import options
from .output import examples


@click.command(epilog=examples("report run -o run.html", "report results.csv -o study.html"))
@click.argument("results")
@click.option(
    "-o", "--out", required=True, metavar="OUT.html", callback=options.report_path, help="The page."
)
def report(results: str, out: str) -> None:
    """Make the page of saved results: an evaluation's folder or a study's file."""
    from ..files.results.evaluation_folder import FILES, read_evaluation
    from ..files.results.study_results import read_study
    from ..views.reports.any_result import write_report

    path = Path(results).expanduser()
    folder = path if path.is_dir() else path.parent if path.name in FILES else None
    write_report(read_study(path) if folder is None else read_evaluation(folder), out)
