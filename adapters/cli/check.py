"""The check command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose, is_mag, is_pag

from ..views.flags import with_flags
from ..views.records import diagnosis_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(epilog=examples("check learned.txt", "check amat.csv --convention pcalg-pag --json"))
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.as_json, options.reading())
def check(files: Sequence[str], as_json: bool, **reading: Any) -> int:
    """Say whether a graph is valid, incomplete or invalid, and why.

    Exits with 1 if a graph is invalid, and with 2 on an error.
    """
    reader = Reader(reading)
    found = reader.batch(files)
    graphs = reader.marked([graph for _, graph in found])
    reader.note_unused()
    is_batch = len(files) > 1 or len(found) > 1
    records = []
    for (name, _), graph in zip(found, graphs, strict=True):
        if as_json:
            facts = {"kind": graph.kind, "is_mag": is_mag(graph), "is_pag": is_pag(graph)}
            records.append({"file": name, **diagnosis_record(graph), **facts})
        else:
            echo(f"{name}: " * is_batch + with_flags(diagnose(graph)))
    if as_json and (is_batch or records):
        echo_json(records + reader.error_records() if is_batch else records[0])
    return 2 if reader.errors else int(any(diagnose(graph).status == INVALID for graph in graphs))
