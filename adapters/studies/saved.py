"""A folder of graphs that were learned elsewhere, standing in a study as a learner."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd

from pag_equiv.equivalence.kinds import status_as_class
from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.simulation.cases import Case, Cases
from pag_equiv.simulation.entrants import CaseLearner, Drawn, Outcome, on_all_columns
from pag_equiv.text.formatting import counted

from ..files import grids
from ..files.graphs.reading import only_graph, read_sharing
from ..files.numerals import value_of
from ..files.source import FilePath, LineError, Source

TIMES_FILE = "seconds.csv"
CASE_NAME = re.compile(r"r([1-9]\d{0,8})-[0-9a-f]{12}")


def saved_graphs(
    folder: FilePath,
    *,
    convention: str | None = None,
    kind: str | None = None,
    symmetric: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
) -> Callable[..., Any]:
    """Return a learner for `run_study` that reads each case's graph from a folder.

    `export_study` writes the cases for another program. Its graphs are then scored on the same
    data as your other learners. A case with no file is a failed run. A resumed study reads the
    folder again, so graphs may arrive or change later.

    Parameters
    ----------
    folder : str or path-like
        Holds a graph file ``<case>.*`` for each case, in any format of `read_graph`. It may hold
        ``seconds.csv`` too, with the columns ``case``, ``seconds`` and optionally ``cpu_seconds``.
        A matrix without names is in the order of the table's columns, and a column that a file
        does not name has no edge.
    convention : str, optional
        How a matrix encodes edges, such as ``"pcalg-pag"``. It is never guessed.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        What the graphs are, if their files do not say.
    symmetric, format, encoding : str, optional
        As in `read_graphs`.

    Returns
    -------
    callable
        A learner that runs only in a study.

    Raises
    ------
    PagEquivError
        If there is no such folder, or its times cannot be read. The study raises it if the folder
        has graphs, and none is of its cases.

    Examples
    --------
    >>> from pathlib import Path
    >>> from pag_equiv.adapters import export_study, run_study
    >>> design = {"nodes": 3, "samples": 50, "repeats": 2, "seed": 0}
    >>> Path("theirs").mkdir()
    >>> for case in export_study("cases", **design)["case"]:
    ...     _ = Path("theirs", f"{case}.txt").write_text("X1 o-o X2")
    >>> run_study({"theirs": saved_graphs("theirs")}, **design)["status"].tolist()
    ['valid', 'valid']
    """
    reading = {"convention": convention, "symmetric": symmetric, "encoding": encoding}
    return SavedGraphs(Path(folder).expanduser(), reading, {"kind": kind, "format": format})


class SavedGraphs(CaseLearner):
    def __init__(self, folder: Path, shared: Mapping[str, Any], own: Mapping[str, Any]) -> None:
        # A worker may have another working directory.
        self._name, self._folder, self._shared, self._own = folder, folder.absolute(), shared, own
        self._files: dict[str, list[str]] = {}
        self._times: dict[str, tuple[float, float]] = {}
        self._look()

    def _look(self) -> None:
        try:
            names = sorted(path.name for path in self._folder.iterdir() if path.is_file())
        except OSError as error:
            raise PagEquivError(
                f"{self._name}: Cannot read the folder: {error.strerror}. Check the path."
            ) from None
        files = defaultdict(list)
        for name in names:
            if name != TIMES_FILE and not name.startswith("."):
                files[name.partition(".")[0]].append(name)
        self._files = dict(files)
        self._times = _read_times(self._folder / TIMES_FILE) if TIMES_FILE in names else {}

    def check(self, cases: Cases) -> None:
        self._look()
        repeats = {int(found[1]) for name in self._files if (found := CASE_NAME.fullmatch(name))}
        own = {case.name for repeat in repeats for case in cases.of_repeat(repeat)}
        if self._files and own.isdisjoint(self._files):
            raise PagEquivError(
                f"{self._name}: None of its files, such as {next(iter(self._files.values()))[0]}, "
                f"is named for a case of this study, such as {cases.of_repeat(1)[0].name}. They "
                "may be for other settings or another seed. Use the settings of the export."
            )
        if others := [n for n in self._files if CASE_NAME.fullmatch(n) and n not in own]:
            warnings.warn(
                f"{self._name}: It has graphs for {counted(len(others), 'case')} of other settings "
                "or another seed, which are not scored.",
                Note,
                stacklevel=4,
            )
        self._note_other_reading(own)

    def _note_other_reading(self, cases: Collection[str]) -> None:
        """A run gives no notes, so look beforehand for FCI's output that would pass as valid."""
        for name in (names[0] for case, names in self._files.items() if case in cases):
            try:
                with warnings.catch_warnings(action="ignore", category=Note):
                    reading = read_sharing(self._folder / name, self._shared, **self._own)
            except PagEquivError:
                continue  # its run will fail, and say why
            for graph in compress(reading.graphs, reading.may_be_pags):
                # One that is valid only as a CPDAG was read as that class, and is PC's output.
                if graph.kind == "mixed" and (status := status_as_class(graph)):
                    warnings.warn(
                        f"{self._name}: {name} has no circle and states no kind, so it was read as "
                        f"one graph. As FCI's output it is {status}. For FCI's output, give "
                        "saved_graphs kind='pag'.",
                        Note,
                        stacklevel=5,
                    )
                    return

    def is_stale(self, case: Case, has_failed: bool) -> bool:
        return has_failed or case.name in self._files

    def __call__(self, data: pd.DataFrame, *, case: Drawn | None = None) -> Outcome:
        if case is None:
            raise PagEquivError("Saved graphs are found by their case, so they need a study.")
        if not (names := self._files.get(case.name)):
            raise FileNotFoundError(f"{self._name} has no file {case.name}.*")
        if len(names) > 1:
            raise PagEquivError(f"{self._name} has {listing(names)} for one case. Keep one.")
        columns = {str(column): column for column in data.columns}
        path, shared = self._folder / names[0], {**self._shared, "names": list(columns)}
        graph = only_graph(path, read_sharing(path, shared, **self._own).graphs)
        # An export puts an apostrophe before a name that a spreadsheet would take for a formula.
        columns |= {grids.as_text(name): column for name, column in columns.items()}
        graph = graph.relabel({v: columns[str(v)] for v in graph.nodes if str(v) in columns})
        graph = on_all_columns(graph, data)  # a list of edges omits a node that has none
        return Outcome(graph, *self._times.get(case.name, (math.nan, math.nan)))

    def __repr__(self) -> str:
        return "saved_graphs"


def _read_times(path: Path) -> dict[str, tuple[float, float]]:
    """A case that was run again has a later line, which counts."""
    source = Source.open(path)
    with source.named_errors():
        rows = [row for row in grids.read_rows(source) if any(row.cells)]
        header = [cell.lower() for cell in rows[0].cells] if rows else []
        if not {"case", "seconds"} <= set(header):
            raise PagEquivError("Its first line must name the columns case and seconds. Add it.")
        with_commas = [cell for row in rows[1:] for cell in row.cells if "," in cell]
        if with_commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) for cell in with_commas):
            raise PagEquivError(
                f"{with_commas[0]!r} can be read in two ways. Write it with a point, or with none."
            )
        times = {}
        for line, cells in rows[1:]:
            if len(cells) != len(header):
                raise LineError(line, "The row does not match the header. Correct it.")
            row = dict(zip(header, cells, strict=True))
            wall, cpu = (_seconds(line, row.get(name, "")) for name in ("seconds", "cpu_seconds"))
            times[row["case"]] = wall, cpu
    return times


def _seconds(line: int, cell: str) -> float:
    if cell.lower() in ("", "na", "n/a", "nan"):
        return math.nan
    if (value := value_of(cell.replace(",", "."), ".")) is None or not 0 <= value < math.inf:
        raise LineError(line, f"{cell!r} is no number of seconds. Correct it.")
    return value
