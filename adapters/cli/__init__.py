"""The ``pag-equiv`` command. Each command imports what it needs only when it runs."""

import os
import warnings
from collections.abc import Sequence
from functools import partial

import click

from pag_equiv import __version__
from pag_equiv.errors import PagEquivError

from .adjust import adjust
from .check import check
from .convert import convert
from .dedupe import dedupe
from .demo import demo
from .diff import diff
from .draw import draw
from .equivalent import equivalent
from .evaluate import evaluate
from .fit import fit
from .output import complain, examples, for_command, spell_out_missing_signs
from .refine import refine
from .repair import repair
from .report import report
from .score import score
from .study import study

TASKS = {
    "I have a table": [evaluate, fit, refine, adjust],
    "I have graphs": [check, repair, equivalent, diff, dedupe, score, convert],
    "I have a method": [study],
    "Show me": [demo, report, draw],
}

# The headings of a long --help, in order, each with its flags. The first also gets every flag that
# is not listed, and --truth-kind and its like go where --kind does.
PURPOSES = {
    "Main options": "",
    "Method": "learner saved option test alpha depth pds-depth repair refine factors posterior "
    "model penalty budget effort limit",
    "Repeats and randomness": "bootstrap resampling repeats seed",
    "Simulated graphs": "nodes latents degree hubs children parents selections bidirected",
    "Simulated data": "samples weights noise mechanism categories measurement missing standardize "
    "simulate grid",
    "Output": "out edges export out-format out-convention out-symmetric report title json "
    "verbose extended",
    "Workers": "jobs scheduler time-limit",
    "Reading the data": "columns drop drop-incomplete covariates categorical na-values header "
    "ordered decimal rows smooth",
    "Hidden nodes and cycles": "latent selection acyclify",
    "Reading files": "convention names symmetric kind format encoding sheet",
    "Help": "help",
}
_MOST_UNGROUPED = 10


def _options_by_purpose(
    command: click.Command, context: click.Context, formatter: click.HelpFormatter
) -> None:
    heading_of = {flag: heading for heading, flags in PURPOSES.items() for flag in flags.split()}
    sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in PURPOSES}
    for option in command.get_params(context):
        if isinstance(option, click.Option) and (record := option.get_help_record(context)):
            flag = max(option.opts, key=len).lstrip("-")
            plain = flag.removeprefix("truth-").removeprefix("second-").removeprefix("saved-")
            sections[heading_of.get(plain, "Main options")].append(record)
    for heading, records in sections.items():
        if records:
            with formatter.section(heading):
                formatter.write_dl(records)


def _with_grouped_help(command: click.Command) -> click.Command:
    if len(command.params) > _MOST_UNGROUPED:
        command.format_options = partial(_options_by_purpose, command)  # type: ignore[method-assign]
    return command


class _ByTask(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except PagEquivError as error:  # only here is it still known which command runs
            raise PagEquivError(for_command(error)) from None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, commands in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(f"{c.name:10}", c.get_short_help_str(100)) for c in commands])


@click.group(
    cls=_ByTask,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "demo",
        "evaluate data.csv --posterior --out run",
        "adjust run smoking cough",
        "report run --effect smoking,cough -o run.html",
        "score learned.txt truth.txt --latent U1,U2",
    ),
    commands=[_with_grouped_help(command) for commands in TASKS.values() for command in commands],
)
@click.version_option(__version__, prog_name="pag-equiv", message="%(prog)s %(version)s")
def cli() -> None:
    """Learn, check, compare and score causal graphs with hidden variables (PAGs and MAGs)."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0 for yes or done, 1 for no, 2 for an error."""
    spell_out_missing_signs()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(message, "note")
            return int(cli.main(arguments, "pag-equiv", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "pag-equiv"
        complain(f"{error.format_message()} See '{command} --help'.")
    except PagEquivError as error:
        complain(error)
    except click.Abort:
        complain("Interrupted.")
        return 130
    except MemoryError:
        complain("The computer ran out of memory. Use fewer rows or columns, or fewer workers.")
    except Exception as error:  # a traceback would exit with 1, which means "no"
        if os.environ.get("PAG_EQUIV_DEBUG"):
            raise
        complain(f"{type(error).__name__}: {error}. Set PAG_EQUIV_DEBUG=1 for a traceback.")
    return 2
