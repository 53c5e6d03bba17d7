"""Options that several commands share."""

import csv
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import click

from pag_equiv.data.independence.catalog import RECORDS, TESTS
from pag_equiv.equivalence.member_search import DEAD_ENDS
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.building import KINDS

from ..files.graphs.reading import FORMATS, read_graphs
from ..files.tables.writing import table_suffix
from ..files.target import require_writable
from ..matrices.conventions import CONVENTIONS, SYMMETRIC
from .output import complain

Command = TypeVar("Command", bound=Callable[..., Any])


def split_names(values: Sequence[str]) -> list[str]:
    rows = csv.reader((" ".join(value.splitlines()) for value in values), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def _names(
    _context: click.Context, _option: click.Parameter, values: Sequence[str]
) -> list[str] | None:
    return split_names(values) or None


def _marks(
    _context: click.Context, _option: click.Parameter, values: Sequence[str]
) -> dict[str | None, list[str]] | None:
    marks: dict[str | None, list[str]] = {}
    for value in split_names(values):
        column, _, mark = value.rpartition("=")
        marks.setdefault(column or None, []).append(mark)
    return marks or None


def _orders(
    _context: click.Context, _option: click.Parameter, values: Sequence[str]
) -> dict[str, list[str]] | None:
    orders: dict[str, list[str]] = {}
    for value in values:
        columns, _, categories = (split_names([part]) for part in value.partition("="))
        if not columns or len(categories) < 2:
            raise click.BadParameter(
                f"{value!r} must name a column and its categories, as in pain=none,mild,severe."
            )
        orders |= dict.fromkeys(columns, categories)
    return orders or None


def _header(_context: click.Context, _option: click.Parameter, value: str) -> int | str | None:
    if value.isdecimal():
        return int(value)
    if value.lower() not in ("none", "infer"):
        raise click.BadParameter(f"{value!r} is neither a row's number, from 0, nor 'none'.")
    return None if value.lower() == "none" else "infer"


def report_path(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        # A forgotten value would otherwise overwrite the input file that follows.
        if not path.lower().endswith((".html", ".htm")):
            raise click.BadParameter(f"{path!r} must end in .html.")
        require_writable(path)
    return path


def _title(context: click.Context, _option: click.Parameter, title: str | None) -> str | None:
    if title is not None and not context.params.get("report"):
        raise click.UsageError("--title is the heading of a page. Add --report OUT.html.")
    return title


def _table_path(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        table_suffix(path)
        # A forgotten value would otherwise overwrite the input file that follows.
        if _holds_graphs(path):
            raise click.BadParameter(f"{path!r} holds a graph. Give the table another name.")
        require_writable(path)
    return path


def _holds_graphs(path: str) -> bool:
    for convention in CONVENTIONS if os.path.isfile(path) else ():
        with suppress(PagEquivError), warnings.catch_warnings(action="ignore"):
            return bool(read_graphs(path, convention=convention, symmetric="undirected"))
    return False


def table_out(*flags: str, holding: str) -> Callable[[Command], Command]:
    text = f"Also write {holding}, as a .csv, .tsv or .xlsx file."
    return click.option(*flags, metavar="OUT.csv", callback=_table_path, help=text)


NAME_LIST: dict[str, Any] = {"multiple": True, "callback": _names, "metavar": "A,B"}
READING: dict[str, dict[str, Any]] = {
    "convention": {
        "type": click.Choice(CONVENTIONS),
        "metavar": "NAME",
        "help": f"How a graph's matrix codes its edges: {', '.join(CONVENTIONS)}. "
        "By default, adjacency: the row is the cause of the column.",
    },
    "names": {
        **NAME_LIST,
        "help": "Variable names, in order, for a matrix or table that has none, or in place of "
        "causal-learn's X1..Xn.",
    },
    "symmetric": {
        "type": click.Choice(list(SYMMETRIC)),
        "metavar": "EDGE",
        "help": "The edge that a matrix means when A to B and B to A are both nonzero: "
        "bidirected or undirected.",
    },
    "kind": {
        "type": click.Choice(KINDS),
        "help": "What the graph is: mixed (one DAG, ADMG or MAG), pag or cpdag (an equivalence "
        "class), or restricted (a PAG with marks from background knowledge).",
    },
    "format": {
        "type": click.Choice(FORMATS),
        "metavar": "NAME",
        "help": f"The graph file's format, if it is not recognised: {', '.join(FORMATS)}.",
    },
    "encoding": {
        "metavar": "NAME",
        "help": "The text encoding of a file that is not Unicode, such as cp1252.",
    },
    "sheet": {
        "metavar": "NAME",
        "help": "The sheet to read, in an Excel workbook that has several.",
    },
}
TABLE: dict[str, dict[str, Any]] = {
    "columns": {**NAME_LIST, "help": "Use only these columns of the data."},
    "drop": {**NAME_LIST, "help": "Leave these columns of the data out."},
    "drop_incomplete": {"is_flag": True, "help": "Leave out the rows with a missing value."},
    "categorical": {**NAME_LIST, "help": "Read these columns as categories, whatever they hold."},
    "ordered": {
        "multiple": True,
        "callback": _orders,
        "metavar": "A=X,Y,Z",
        "help": "A column's categories from lowest to highest, as in pain=none,mild,severe. "
        "Repeat it for other columns, or name several: q1,q2=never,often.",
    },
    "na_values": {
        "multiple": True,
        "callback": _marks,
        "metavar": "X,A=Y",
        "help": "Values that mean 'missing', such as -99, or age=999 for one column.",
    },
    "header": {
        "default": "infer",
        "callback": _header,
        "metavar": "N",
        "help": "The row that holds the column names, counted from 0, or 'none'. By default it is "
        "guessed.",
    },
    "decimal": {
        "type": click.Choice([".", ","]),
        "help": "The decimal mark of the data, needed if every number is like 1,234.",
    },
}
MATRIX: dict[str, dict[str, Any]] = {
    "rows": {
        "type": click.IntRange(2),
        "metavar": "N",
        "help": "The data are a covariance or correlation matrix, computed from this many cases.",
    },
    "smooth": {
        "is_flag": True,
        "help": "If a covariance matrix is not positive definite, use a nearby one that is.",
    },
}

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
extended = click.option(
    "--extended",
    is_flag=True,
    help="Add slower scores: distances between classes, ancestry, and what chance would score.",
)
knowledge = click.option(
    "--knowledge",
    metavar="FILE",
    help="A file of background knowledge: tiers in time, and forbidden or required edges.",
)
repair = click.option(
    "--repair",
    is_flag=True,
    help="Replace each invalid graph by the nearest valid one that a search finds.",
)
common = click.option(
    "--common",
    is_flag=True,
    help="Compare graphs on the nodes that all have, by counting the others as latent.",
)
limit = click.option(
    "--limit",
    type=click.IntRange(0),
    default=DEAD_ENDS,
    metavar="N",
    help="Maximum number of backtracks in the search for a graph that obeys the knowledge.",
)
covariates = click.option(
    "--covariates",
    **NAME_LIST,
    help="Columns, such as site or batch, that are causes and never effects. They are adjusted "
    "for, and are not nodes of the graph.",
)


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


report = stacked(
    click.option(
        "--report",
        metavar="OUT.html",
        callback=report_path,
        is_eager=True,  # so that --title can look for it
        help="Also write a report, as one HTML file.",
    ),
    click.option("--title", metavar="TEXT", callback=_title, help="The heading of that report."),
)


table: Any = stacked(
    *(
        click.option(f"--{name.replace('_', '-')}", **settings)
        for name, settings in (TABLE | MATRIX).items()
    )
)


def seed(default: int) -> Callable[[Command], Command]:
    return click.option(
        "--seed",
        type=click.IntRange(0),
        default=default,
        metavar="N",
        show_default=True,
        help="The seed of the random numbers. The same seed gives the same result.",
    )


def model(default: str | None) -> Callable[[Command], Command]:
    """Add --model. With no ``default``, the library chooses."""
    return click.option(
        "--model",
        type=click.Choice(["gaussian", "copula", "auto"]),
        default=default,
        show_default=True,
        help="The model of the data. gaussian: linear relations between the columns as they are. "
        "copula: for skewed, ordinal or binary columns. auto: whichever scores better.",
    )


def several(flag: str, each: Any, default: str | None, text: str) -> Callable[[Command], Command]:
    def parse(
        context: click.Context, option: click.Parameter, value: str | None
    ) -> list[Any] | None:
        if value is None:
            return None
        return [each.convert(part.strip(), option, context) for part in value.split(",")]

    return click.option(
        flag, default=default, callback=parse, metavar="N,N", show_default=True, help=text
    )


TEST_HELP = (
    "The test of conditional independence. "
    + "; ".join(f"{record.name}: {record.purpose}" for record in RECORDS)
    + "."
)
ALPHA = click.FloatRange(0, 1, min_open=True, max_open=True)
fci: Any = stacked(
    click.option(
        "--test",
        type=click.Choice(TESTS),
        default="fisherz",
        metavar="NAME",
        show_default=True,
        help=TEST_HELP,
    ),
    click.option(
        "--depth",
        type=click.IntRange(-1),
        default=-1,
        metavar="N",
        help="Maximum size of a conditioning set in the adjacency search. By default, no limit.",
    ),
    click.option(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        show_default=True,
        help="Number of processes to run at once; -1 for one on each core.",
    ),
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster whose scheduler has this address.",
    ),
)


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[int | None]:
    """Yield the ``jobs`` to pass on, inside the Dask cluster if there is one."""
    if scheduler is None:
        yield jobs
    else:
        from ..dask import dask_cluster

        with dask_cluster(scheduler):
            yield None


def reading(other: str | None = None) -> Callable[[Command], Command]:
    """Add the options for reading graphs, and a second set for the ``other`` file."""
    whose = "the true graph" if other == "truth" else "the input graph"
    options = [
        click.option("--latent", **NAME_LIST, help=f"The latent (unmeasured) nodes of {whose}."),
        click.option(
            "--selection",
            **NAME_LIST,
            help=f"The nodes of {whose} by which the cases were selected.",
        ),
        click.option(
            "--acyclify",
            is_flag=True,
            help=f"Replace each directed cycle of {whose} by <-> edges between its nodes.",
        ),
        *(click.option(f"--{name}", **settings) for name, settings in READING.items()),
    ]
    for name, settings in READING.items() if other else ():
        for_other = {**settings, "help": f"As --{name}, for the {other} file alone."}
        options.append(click.option(f"--{other}-{name}", f"other_{name}", **for_other))
    return stacked(*options)


def require_truth(truth: str | None, given: Mapping[str, Any], *marks: str) -> None:
    """Refuse or note the options that describe a truth, if there is none."""
    if truth is not None:
        return
    if flags := [f"--{name}" for name in marks if given[name]]:
        raise click.UsageError(f"Options on the true graph, such as {flags[0]}, need --truth.")
    if idle := [name for name in READING if given.get(f"other_{name}")]:
        complain(f"There is no truth, so its {' and '.join(idle)} had no effect.", "note")
