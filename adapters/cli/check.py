"""The check command."""

from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose, is_mag, is_pag
from pag_equiv.repairing.nearest import conflicts, further_arrows
from pag_equiv.text.formatting import bullets

from ..views.flags import with_flags
from ..views.records import diagnosis_record
from . import options
from .output import echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "check learned.txt --knowledge knowledge.txt",
        "check amat.csv --convention pcalg-pag --json",
    )
)
@click.argument("files", nargs=-1, required=True)
@options.stacked(options.knowledge, options.limit, options.as_json, options.reading())
def check(files: Sequence[str], as_json: bool, **reading: Any) -> int:
    """Say whether a graph is valid, incomplete or invalid, and why.

    Exits with 1 if a graph is invalid or conflicts with the knowledge, and with 2 on an error.
    """
    reader = Reader(reading)
    found = reader.batch(files)
    graphs = reader.marked([graph for _, graph in found])
    knowledge = reader.knowledge({node for graph in graphs for node in graph.observed})
    reader.note_unused()
    is_batch = len(files) > 1 or len(found) > 1
    records, has_fault = [], False
    for (name, _), graph in zip(found, graphs, strict=True):
        facts = {"kind": graph.kind, "is_mag": is_mag(graph), "is_pag": is_pag(graph)}
        record = {"file": name, **diagnosis_record(graph), **facts}
        lines = [(f"{name}: " if is_batch else "") + with_flags(diagnose(graph))]
        if further := further_arrows(graph):
            record["further_arrows"] = further
            heading = "has arrows beyond those of its class, which only knowledge can justify"
            lines.append(bullets(heading, further, 5))
        if knowledge is not None:
            broken = conflicts(graph, knowledge, reading["limit"])
            record |= {"obeys": record["status"] != INVALID and not broken, "conflicts": broken}
            if broken or record["obeys"]:
                heading = "conflicts with the knowledge" if broken else "obeys the knowledge"
                lines.append(bullets(heading, broken))
        has_fault |= not record.get("obeys", record["status"] != INVALID)
        records.append(record)
        if not as_json:
            echo("\n".join(lines))
    if as_json and (is_batch or records):
        echo_json(records + reader.error_records() if is_batch else records[0])
    return 2 if reader.errors else int(has_fault)
