"""A study's results: a CSV file with one row a run, which grows as runs finish.

Each row carries the study's settings, so that none can be mixed in from another study, and ends
with the format version, so that a row cut short by a kill is known as such. The settings list
the study's measures, so a file keeps its own when a release adds one.
"""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph

from .. import grids
from ..cells import Row
from ..numerals import value_of
from ..source import FilePath, LineError, Source

VERSIONS = ("1", "2")
TRAILING_COLUMNS = ["settings", "format"]
_TEXT_COLUMNS = ("status", "error", "learned_kind", "learned", "truth", "settings")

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


def read_records(path: FilePath) -> tuple[list[str], list[Record]]:
    source = Source.open(path)
    with source.named_errors():
        if not source.content.endswith(b"\n") and source.content.startswith(b"nodes,"):
            # A kill may have split a character.
            source = Source(source.name, source.content.decode(errors="ignore").encode())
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
    return header.cells, [dict(zip(header.cells, cells, strict=True)) for _, cells in rows]


def settings_in(cell: str) -> dict[str, Any]:
    try:
        return dict(json.loads(cell))
    except (ValueError, TypeError):
        return {}


def as_frame(columns: Sequence[str], records: Sequence[Record]) -> pd.DataFrame:
    kept = [name for name in columns if name not in TRAILING_COLUMNS]
    rows = [
        [record[name] if name in _TEXT_COLUMNS else typed(record[name]) for name in kept]
        for record in records
    ]
    return pd.DataFrame(rows, columns=kept)


def read_study(path: FilePath) -> pd.DataFrame:
    """Read the rows that `run_study` saved."""
    return as_frame(*read_records(path))


def study_graphs(row: Mapping[str, Any]) -> tuple[MixedGraph | None, MixedGraph]:
    """Return the learned graph of one row, or ``None`` if the run failed, and its true graph."""
    latent = [f"L{number}" for number in range(1, int(row["latents"]) + 1)]
    truth = MixedGraph.from_text(row["truth"], latent=latent)
    if not isinstance(row["learned_kind"], str) or not row["learned_kind"]:
        return None, truth
    return MixedGraph.from_text(row["learned"], kind=row["learned_kind"]), truth
