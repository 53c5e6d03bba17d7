"""The report command, and the option that evaluate shares with it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pag_equiv.errors import listing
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import did_you_mean

from . import options
from .output import examples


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
    help="Add the effect of X on Y: its estimate and probabilities. It needs a posterior.",
)


def nodes_named(names: Sequence[str], nodes: Collection[Node]) -> list[Node]:
    """Return the nodes of --effect. A command line gives text, which may stand for a number."""
    known = {str(node): node for node in nodes}
    if unknown := [name for name in names if name not in known]:
        hint = did_you_mean(unknown[:1], nodes) or f" The nodes are {listing(nodes)}."
        raise click.UsageError(f"--effect names {unknown[0]!r}, which is no node.{hint}")
    return [known[name] for name in names]


_TABLES, _FIGURES = (".tex", ".md", ".csv"), (".png", ".svg", ".pdf")


def _out_path(context: click.Context, option: click.Parameter, path: str) -> str | None:
    if Path(path).suffix.lower() in _TABLES + _FIGURES:
        return path
    if not path.lower().endswith((".html", ".htm")):
        others = ", ".join(_TABLES + _FIGURES)
        raise click.BadParameter(f"{path!r} must end in .html, or for a study in one of {others}.")
    return options.report_path(context, option, path)


@click.command(
    epilog=examples(
        "report run -o run.html",
        'report run --effect smoking,cough --title "Smoking and cough" -o run.html',
        "report results.csv -o study.html",
        "report results.csv --measures shd,mark_shd,cpu_seconds --statistic sd -o table.tex",
        "report results.csv --measures shd --x children --panels weights -o figure.pdf",
    )
)
@click.argument("results")
@click.option(
    "-o",
    "--out",
    required=True,
    metavar="OUT.html",
    callback=_out_path,
    help="The page to write. For a study, also a table (.tex, .md or .csv) or a figure (.pdf, .svg "
    "or .png).",
)
@effect_option
@click.option("--title", metavar="TEXT", help="The heading of the page.")
@click.option("--measures", **options.NAME_LIST, help="The measures of the table or the figure.")
@click.option(
    "--statistic",
    type=click.Choice(["interval", "sd", "median"]),
    help="What the table's cells hold: the mean with its 95% interval (the default), the mean with "
    "the standard deviation, or the median.",
)
@click.option(
    "--x", metavar="NAME", help="The figure's x axis: a setting, such as samples, or a measure."
)
@click.option("--panels", metavar="NAME", help="A setting whose values get panels of their own.")
@click.option(
    "--along",
    metavar="NAME",
    help="If --x is a measure, the option that each line runs through. By default, alpha.",
)
def report(results: str, out: str, effect: list[str] | None, **chosen: Any) -> None:
    """Make the page of an evaluation's folder or a study's file, or a study's table or figure."""
    from ..files.results.evaluated_table import evaluated_table, with_table
    from ..files.results.evaluation_folder import FILES, read_evaluation
    from ..files.results.study_results import read_study
    from ..views.reports.any_result import write_report

    path, suffix = Path(results).expanduser(), Path(out).suffix.lower()
    folder = path if path.is_dir() else path.parent if path.name in FILES else None
    chosen = {name: value for name, value in chosen.items() if value is not None}
    if suffix in _TABLES:
        known = ["measures", "statistic"]
    elif suffix in _FIGURES:
        known = ["measures", "x", "panels", "along"]
    else:
        known = ["effect", "title"]
    if idle := [name for name in (*chosen, *["effect"] * bool(effect)) if name not in known]:
        raise click.UsageError(f"--{idle[0]} does not apply to a {suffix} file.")
    if folder is not None and suffix in _TABLES + _FIGURES:
        raise click.UsageError(f"An evaluation has only a page, so {out!r} must end in .html.")
    if suffix in _TABLES:
        write_report(read_study(path), out, **chosen)
        return
    if suffix in _FIGURES:
        from ..views.pictures.canvas import save_figure
        from ..views.pictures.study_chart import draw_study

        save_figure(draw_study(read_study(path), **chosen), out)
        return
    if folder is None:
        write_report(read_study(path), out, effect=effect, **chosen)
        return
    result = read_evaluation(folder)
    if effect and not result.settings.posterior:
        raise click.UsageError(
            "--effect needs a posterior, and this evaluation has none. Make one with 'pag-equiv "
            "evaluate DATA --posterior --out DIR', or use 'pag-equiv adjust' on this folder."
        )
    if effect and result.posterior and (found := evaluated_table(folder, result.settings)):
        result = replace(result, posterior=with_table(result.posterior, found[0], result.settings))
    pair = effect and nodes_named(effect, result.settings.nodes)
    write_report(result, out, effect=pair, **chosen)
