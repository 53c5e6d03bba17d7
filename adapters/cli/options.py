"""Options that several commands share, and reading graph files as they direct."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import click

from pag_equiv.equivalence.model import class_of
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.building import KINDS
from pag_equiv.graph.mixed_graph import MixedGraph

from ..files.graphs.reading import FORMATS, read_graph, read_graphs
from ..files.target import require_folder
from ..matrices.conventions import CONVENTIONS, SYMMETRIC
from .output import complain, flags_prefixed, with_flags

Command = TypeVar("Command", bound=Callable[..., Any])


def _names(
    _context: click.Context, _option: click.Parameter, values: Sequence[str]
) -> list[str] | None:
    rows = csv.reader((" ".join(value.splitlines()) for value in values), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()] or None


def _report_path(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        # A forgotten value would otherwise overwrite the input file that follows.
        if not path.lower().endswith((".html", ".htm")):
            raise click.BadParameter(f"{path!r} must end in .html.")
        require_folder(path)
    return path


NAME_LIST: dict[str, Any] = {"multiple": True, "callback": _names, "metavar": "A,B"}
_READING: dict[str, dict[str, Any]] = {
    "convention": {
        "type": click.Choice(CONVENTIONS),
        "metavar": "NAME",
        "help": f"How every matrix is coded: {', '.join(CONVENTIONS)}. By default, adjacency.",
    },
    "names": {**NAME_LIST, "help": "Names for a table without labels, in order."},
    "symmetric": {
        "type": click.Choice(list(SYMMETRIC)),
        "metavar": "EDGE",
        "help": "What nonzero both ways means: bidirected or undirected.",
    },
    "kind": {"type": click.Choice(KINDS), "help": "How to read the graph's edges."},
    "format": {
        "type": click.Choice(FORMATS),
        "metavar": "NAME",
        "help": f"Skip recognition: {', '.join(FORMATS)}.",
    },
    "encoding": {"metavar": "NAME", "help": "The code page of a file that is not Unicode."},
    "sheet": {"metavar": "NAME", "help": "The sheet of a workbook that has several."},
}

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
extended = click.option("--extended", is_flag=True, help="Add the deeper scores.")
report = click.option(
    "--report", metavar="OUT.html", callback=_report_path, help="Also write a report, as one file."
)


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def seed(default: int) -> Callable[[Command], Command]:
    return click.option(
        "--seed",
        type=click.IntRange(0),
        default=default,
        metavar="N",
        show_default=True,
        help="Seeds every random choice.",
    )


ALPHA = click.FloatRange(0, 1, min_open=True, max_open=True)
_TESTS = ("fisherz", "mv_fisherz", "chisq", "gsq", "kci")
fci: Any = stacked(
    click.option(
        "--test",
        type=click.Choice(_TESTS),
        default="fisherz",
        metavar="NAME",
        show_default=True,
        help=f"The independence test: {', '.join(_TESTS)}.",
    ),
    click.option(
        "--depth",
        type=click.IntRange(-1),
        default=-1,
        metavar="N",
        help="The largest conditioning set. By default, any.",
    ),
    click.option(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        show_default=True,
        help="Worker processes; -1 for every core.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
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
    whose = "the truth" if other == "truth" else "the input"
    options = [
        click.option("--latent", **NAME_LIST, help=f"Unmeasured nodes of {whose}."),
        click.option(
            "--selection", **NAME_LIST, help=f"Nodes of {whose} that were conditioned on."
        ),
        *(click.option(f"--{name}", **settings) for name, settings in _READING.items()),
    ]
    for name, settings in _READING.items() if other else ():
        for_other = {**settings, "help": f"As --{name}, for the {other} file alone."}
        options.append(click.option(f"--{other}-{name}", f"other_{name}", **for_other))
    return stacked(*options)


@dataclass
class Reader:
    """Reads a command's graph files, and keeps the errors of a batch."""

    options: Mapping[str, Any]
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def _own(self) -> dict[str, Any]:
        return {name: self.options[name] for name in _READING}

    def one(self, path: str) -> MixedGraph:
        return read_graph(path, **self._own)

    def other(self, path: str, prefix: str) -> MixedGraph:
        """Read the file that has its own options. Those on coding default to the common ones."""
        chosen = {name: self.options[f"other_{name}"] for name in _READING}
        chosen["encoding"] = chosen["encoding"] or self.options["encoding"]
        if not chosen["convention"]:
            chosen["convention"] = self.options["convention"]
            chosen["symmetric"] = chosen["symmetric"] or self.options["symmetric"]
        if self.options["names"] and not chosen["names"]:
            # They need not fit: a truth has labels of its own, or latent nodes too.
            with suppress(PagEquivError):
                return read_graph(path, **chosen | {"names": self.options["names"]})
        with flags_prefixed(prefix):
            return read_graph(path, **chosen)

    def truth(self, path: str) -> MixedGraph:
        [graph] = self.marked([self.other(path, "truth")])
        with flags_prefixed("truth"):
            class_of(graph, f"true graph in {path}")
        return graph

    def batch(self, paths: Sequence[str]) -> list[tuple[str, MixedGraph]]:
        """Return each graph with a name for it. A bad file is reported, and the rest go on."""
        found = []
        for path in paths:
            try:
                graphs = read_graphs(path, **self._own)
            except PagEquivError as error:
                self.fail(path, str(error))
                continue
            if not graphs:
                self.fail(path, f"{path}: The file holds no graph.")
            found += [
                (path if len(graphs) == 1 else f"{path}[{at}]", g) for at, g in enumerate(graphs)
            ]
        return found

    def fail(self, name: str, message: str) -> None:
        self.errors[name] = with_flags(message)
        complain(message)

    def error_records(self) -> list[dict[str, str]]:
        return [{"file": name, "error": message} for name, message in self.errors.items()]

    def marked(self, graphs: Sequence[MixedGraph]) -> list[MixedGraph]:
        """Apply --latent and --selection to the graphs that have those nodes; one must."""
        latent, selection = self.options["latent"] or [], self.options["selection"] or []
        known = dict.fromkeys(str(node) for graph in graphs for node in graph.nodes)
        if graphs and (unknown := [name for name in latent + selection if name not in known]):
            raise PagEquivError(
                f"Cannot mark {listing(unknown)}: no such node. The nodes are {listing(known)}."
            )
        if not latent and not selection:
            return list(graphs)
        return [
            graph.with_latent(
                [v for v in graph.nodes if v in graph.latent or str(v) in latent]
            ).with_selection(
                [v for v in graph.nodes if v in graph.selection or str(v) in selection]
            )
            for graph in graphs
        ]
