"""A study's results: a CSV file with one row a run, which grows as runs finish.

Each row carries the study's settings, so that none can be mixed in from another study, and ends
with the format version, so that a row cut short by a kill is known as such. The settings list
the study's measures, so a file keeps its own when a release adds one.
"""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.metrics.scoring import score
from pag_equiv.simulation.cases import SIZES, case_name
from pag_equiv.simulation.sources import DEFAULTS
from pag_equiv.simulation.studies import GRAPH_COLUMNS, columns_of
from pag_equiv.text.formatting import counted

from .. import grids
from ..cells import Row
from ..numerals import value_of
from ..source import FilePath, LineError, Source

VERSIONS = ("1", "2", "3")
TRAILING_COLUMNS = ["settings", "format"]
_TEXT_COLUMNS = (
    *("dataset", "learner", "case", "status", "calibration_bins", "error", "details"),
    *GRAPH_COLUMNS,
)

# The key under which a frame of rows carries its study's settings, in `attrs`.
SETTINGS = "pag_equiv_study"
# A spreadsheet saves these two words in its own language.
_TRANSLATED = {
    **dict.fromkeys(["wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"], "True"),
    **dict.fromkeys(["falsch", "faux", "falso", "onwaar"], "False"),
}

Record = dict[str, str]


def written(value: Any) -> str:
    """Return a value as its cell, with nothing for NaN."""
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)


def typed(cell: str) -> Any:
    if cell.lower() in ("true", "false", ""):
        return {"true": True, "false": False}.get(cell.lower(), math.nan)
    if cell.removeprefix("-").isdecimal():
        return int(cell)
    number = value_of(cell.replace(",", "."), ".") if cell[-1].isdigit() else None
    return cell if number is None else number


def as_lines(rows: Iterable[Iterable[str]]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [cell if value_of(cell, ".") is not None else grids.as_text(cell) for cell in row]
        for row in rows
    )
    return out.getvalue().encode(errors="backslashreplace")


def _without_torn_row(source: Source) -> Source:
    """A kill may have split a row anywhere, even inside a quote or a character."""
    whole, end, last = source.content.rpartition(b"\n")
    is_as_written = whole.partition(b"\n")[0].rstrip().endswith(b",settings,format")
    if not is_as_written or not last.strip() or re.search(rb'}",\d+\r?$', last):
        return source
    line = whole.count(b"\n") + 2
    source.note(f"Line {line} was cut short, and does not count as a run.")
    return Source(source.name, whole + end)


def read_records(path: FilePath) -> tuple[list[str], list[Record]]:
    source = Source.open(path)
    with source.named_errors():
        source = _without_torn_row(source)
        header, *rows = [row for row in grids.read_rows(source) if any(row.cells)] or [Row(1, [])]
        if header.cells[-2:] != TRAILING_COLUMNS:
            raise PagEquivError("This is not a study's results. Choose another file.")
        if (
            rows
            and not source.text.endswith("\n")
            and rows[-1].cells[len(header.cells) - 1 :] in ([], [""])
        ):
            source.note(f"Line {rows.pop().line} was cut short, and does not count as a run.")
        for line, cells in rows:
            if len(cells) != len(header.cells):
                raise LineError(
                    line, "The row does not match the header. Remove it to run it again."
                )
            if cells[-1] not in VERSIONS:
                raise LineError(
                    line, f"Format version {cells[-1]!r} is unknown. Upgrade pag-equiv."
                )
        columns = header.cells
        records = [dict(zip(columns, cells, strict=True)) for _, cells in rows]
        for (line, _), record in zip(rows, records, strict=True):
            _restore_measures(line, record)
        if "truth_latent" not in columns:
            columns = _from_version_1(columns, records)
        return _from_version_2(columns, records, source), records


def _restore_measures(line: int, record: Record) -> None:
    for name in MEASURES.keys() & record.keys() - {"status"}:
        record[name] = _TRANSLATED.get(record[name].lower(), record[name])
        if isinstance(typed(record[name]), str):
            raise LineError(
                line, f"{record[name]!r} is no value of {name}. Remove the row to run it again."
            )


def _from_version_1(columns: list[str], records: list[Record]) -> list[str]:
    """Add the columns that it left unsaid. No cell changes."""
    if not {"latents", "repeat"} <= set(columns) or not all(
        record["latents"].isdecimal() for record in records
    ):
        raise PagEquivError("Its columns were changed. Restore them, or use another file.")
    for record in records:
        record.setdefault("learner", label_of(str(settings_in(record["settings"]).get("learner"))))
        record["truth_latent"] = "; ".join(_numbered_latents(record["latents"]))
        record["truth_selection"] = ""
    at = columns.index("repeat")
    named = [*columns[:at], *([] if "learner" in columns else ["learner"]), *columns[at:-2]]
    return [*named, "truth_latent", "truth_selection", *TRAILING_COLUMNS]


def _from_version_2(columns: list[str], records: list[Record], source: Source) -> list[str]:
    """Name each row's case, add ``mark_shd``, and score an invalid CPDAG by today's rule.

    A file that was joined from two may have rows of several versions.
    """
    if not {"repeat", "seed", "status", "seconds", "learned", "learned_kind"} <= set(columns):
        raise PagEquivError("Its columns were changed. Restore them, or use another file.")
    if "case" not in columns:
        measures = columns[columns.index("status") + 1 : columns.index("seconds")]
        own = columns_of(columns[: columns.index("repeat")], with_mark_shd(measures))
        columns = [*own, *(name for name in columns if name not in own)]
    changed = 0
    for record in (record for record in records if record["format"] in ("1", "2")):
        record.update({name: record.get(name, "") for name in columns})
        record["case"] = _case_of(record)
        is_cpdag = (record["status"], record["learned_kind"]) == ("invalid", "cpdag")
        if is_cpdag and " --- " in record["learned"]:
            record.update(rescored(record, [name for name in columns if name in MEASURES]))
            changed += 1
        else:
            with suppress(PagEquivError):  # the other cells are still worth having
                record.update(rescored(record, ["mark_shd"]))
    if changed:
        source.note(
            f"In {counted(changed, 'run')} with an invalid CPDAG, an earlier release counted each "
            "--- as an error. Those runs are scored again, with --- as o-o."
        )
    return columns


def with_mark_shd(measures: list[str]) -> list[str]:
    if "mark_shd" in measures or "shd" not in measures:
        return measures
    at = measures.index("shd") + 1
    return [*measures[:at], "mark_shd", *measures[at:]]


def _case_of(record: Record) -> str:
    """Before version 3, only the sizes could differ between the rows of a study."""
    found = settings_in(record["settings"])
    setting = {name: found.get(name) for name in DEFAULTS}
    setting |= {name: typed(record.get(name, "")) for name in SIZES}
    return case_name(found.get("truth"), setting, typed(record["repeat"]), typed(record["seed"]))


def rescored(record: Record, measures: Sequence[str]) -> Record:
    """Work out measures from a row's saved graphs. A run that gave no graph has none."""
    learned, truth = study_graphs(record)
    if learned is None:
        return {}
    result = score(learned, truth, extended=any(MEASURES[name].extended for name in measures))
    return {name: written(result[name]) for name in measures}


def _numbered_latents(count: str) -> list[str]:
    return [f"L{number}" for number in range(1, int(count) + 1)]


def label_of(learner: str) -> str:
    """Return the ``learner`` cell of a learner that runs alone: its name without arguments."""
    bare = " ".join(learner.partition("(")[0].split()) if learner.endswith(")") else learner
    return {"run_fci": "fci", "": learner}.get(bare, " ".join(bare.split()))


def settings_in(cell: str) -> dict[str, Any]:
    """A setting that a study could not yet choose had its default."""
    try:
        return {**DEFAULTS, "truth": None} | dict(json.loads(cell))
    except (ValueError, TypeError):
        return {}


def as_frame(
    columns: Sequence[str], records: Sequence[Record], settings: Mapping[str, Any]
) -> pd.DataFrame:
    kept = [name for name in columns if name not in TRAILING_COLUMNS]
    rows = [
        [record[name] if name in _TEXT_COLUMNS else typed(record[name]) for name in kept]
        for record in records
    ]
    frame = pd.DataFrame(rows, columns=kept)
    frame.attrs[SETTINGS] = dict(settings)
    return frame


def read_study(path: FilePath) -> pd.DataFrame:
    """Read the rows that `run_study` saved, whether or not the study has finished.

    Parameters
    ----------
    path : str or path-like
        The CSV file that was given as ``out``. It may be from any release.

    Returns
    -------
    pandas.DataFrame
        One row for each run, as `run_study` returns them.

    Raises
    ------
    PagEquivError
        If the file cannot be read, or does not hold a study's results.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_study
    >>> _ = run_study(run_fci, nodes=4, samples=100, repeats=2, seed=0, out="saved.csv")
    >>> read_study("saved.csv")["repeat"].tolist()
    [1, 2]
    """
    columns, records = read_records(path)
    designs = [_of_data(settings_in(text)) for text in {record["settings"] for record in records}]
    # The rows of several studies may have been joined, and no one method then describes them.
    is_one_study = bool(designs) and all(design == designs[0] for design in designs)
    return as_frame(columns, records, designs[0] if is_one_study else {})


def _of_data(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in settings.items() if k not in ("learner", "options", "measures")}


def study_graphs(row: Mapping[str, Any]) -> tuple[MixedGraph | None, MixedGraph]:
    """Return the learned graph and the true graph of one run of a study.

    Parameters
    ----------
    row : pandas.Series or mapping
        One row of the result of `run_study` or `read_study`.

    Returns
    -------
    learned : MixedGraph or None
        The learner's graph, with any hidden nodes marked, or None if the run failed or timed out.
    truth : MixedGraph
        The graph from which the data were simulated, with its latent and selection nodes marked.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_study
    >>> results = run_study(run_fci, nodes=4, latents=1, samples=100, repeats=1, seed=0)
    >>> learned, truth = study_graphs(results.iloc[0])
    >>> len(learned.nodes), sorted(truth.latent)
    (4, ['L1'])
    """

    def text(column: str) -> str:
        cell = row.get(column)  # pandas reads an empty one as NaN
        return cell if isinstance(cell, str) else ""

    def names(column: str) -> tuple[Node, ...]:
        return MixedGraph.from_text(text(column)).nodes

    latent = names("truth_latent") if "truth_latent" in row else _numbered_latents(row["latents"])
    truth = MixedGraph.from_text(text("truth"), latent=latent, selection=names("truth_selection"))
    if not text("learned_kind"):
        return None, truth
    learned = MixedGraph.from_text(text("learned"), kind=text("learned_kind"))
    selection = names("learned_selection")
    hidden = set(learned.nodes) - set(truth.observed) - set(selection)
    return learned.with_latent(hidden).with_selection(selection), truth
