"""The report command, and the option that evaluate shares with it."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pag_equiv.errors import listing
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import did_you_mean

from ..views.flags import with_flags
from . import options
from .output import examples

if TYPE_CHECKING:
    from ..views.reports.any_result import Result


def _pair(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str] | None:
    if text is None:
        return None
    if len(names := options.split_names([text])) != 2 or names[0] == names[1]:
        raise click.BadParameter(f"{text!r} must name a cause and another variable, as in X,Y.")
    return names


effect_option = click.option(
    "--effect",
    metavar="X,Y",
    callback=_pair,
    help="Add the effect of X on Y: its probabilities and estimate. It needs a posterior.",
)


def nodes_named(names: Sequence[str], nodes: Collection[Node]) -> list[Node]:
    """Return the nodes of --effect. A command line gives text, which may stand for a number."""
    known = {str(node): node for node in nodes}
    if unknown := [name for name in names if name not in known]:
        hint = did_you_mean(unknown[:1], nodes) or f" The nodes are {listing(nodes)}."
        raise click.UsageError(f"--effect names {unknown[0]!r}, which is no node.{hint}")
    return [known[name] for name in names]


def write_with_flags(result: "Result", path: str, effect: Sequence[Node] | None = None) -> None:
    """As `write_report`, with each cure spelt as a flag."""
    from ..views.reports.any_result import page_of
    from ..views.reports.page import write_page

    write_page(path, page_of(result, effect, with_flags))


@click.command(
    epilog=examples(
        "report run -o run.html",
        "report run --effect smoking,cough -o run.html",
        "report results.csv -o study.html",
    )
)
@click.argument("results")
@click.option(
    "-o",
    "--out",
    required=True,
    metavar="OUT.html",
    callback=options.report_path,
    help="The page to write.",
)
@effect_option
def report(results: str, out: str, effect: list[str] | None) -> None:
    """Make the page of saved results: an evaluation's folder or a study's file."""
    from ..files.results.evaluation_folder import FILES, read_evaluation
    from ..files.results.study_results import read_study

    path = Path(results).expanduser()
    folder = path if path.is_dir() else path.parent if path.name in FILES else None
    if folder is None:
        write_with_flags(read_study(path), out, effect)
        return
    result = read_evaluation(folder)
    if effect and not result.settings.posterior:
        raise click.UsageError(
            "--effect needs a posterior, and this evaluation has none. Make one with 'pag-equiv "
            "evaluate DATA --posterior --out DIR', or use 'pag-equiv adjust' on this folder."
        )
    write_with_flags(result, out, effect and nodes_named(effect, result.settings.nodes))
