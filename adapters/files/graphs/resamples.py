"""An evaluation's saved resamples: one JSON object a line, in the order that they finished."""

import re
from dataclasses import replace
from typing import Any

from pag_equiv.errors import PagEquivError

from ..source import LineError, Source
from .definition import Clue, Format
from .draft import Draft
from .json_graphs import draft_of, graph_of, load
from .request import Request

RECORD_FORMAT, VERSION = "pag-equiv-resample", 1
_MARK = re.compile(rf'"format"\s*:\s*"{RECORD_FORMAT}"')


def _is_marked(request: Request) -> bool:
    """Look at the bytes, since a torn line may not decode."""
    opening = request.source.content[:10_000].replace(b"\0", b"").decode("ascii", "ignore")
    return bool(re.search(r"(?m)^[ \t]*\{", opening) and _MARK.search(opening))


def resample_records(source: Source) -> list[dict[str, Any]]:
    """Return the records by resample number. Each has a sound ``graph``, or an ``error``."""
    lines = _text(source).split("\n")
    records: dict[int, dict[str, Any]] = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = load(line, number)
        except LineError:
            if number < len(lines):
                raise
            source.note(f"Line {number} was cut short as it was written, and is passed over.")
            continue
        try:
            _require_sound(record)
        except PagEquivError as error:
            raise LineError(number, str(error)) from None
        if records.setdefault(record["resample"], record) is not record:
            raise LineError(number, f"Resample {record['resample']} comes twice. Remove one.")
    return [records[resample] for resample in sorted(records)]


def _text(source: Source) -> str:
    """A write that was cut short can end in half a character, or in zeros."""
    whole, end, last = source.content.rpartition(b"\n")
    if source.encoding or b"\0" in source.content[:4]:
        return source.raw_text
    mended = last.decode(errors="replace").replace("\0", "?").encode()
    return replace(source, content=whole + end + mended).raw_text


def _require_sound(record: Any) -> None:
    if not isinstance(record, dict) or record.get("format") != RECORD_FORMAT:
        raise PagEquivError(f'This is no resample: it lacks "format": "{RECORD_FORMAT}".')
    if (version := record.get("version")) != VERSION:
        raise PagEquivError(
            f"The resample has format version {version!r}, and this release reads {VERSION}. "
            "If it is newer, upgrade pag-equiv."
        )
    if type(record.get("resample")) is not int or record["resample"] < 1:
        raise PagEquivError('"resample" must be a whole number from 1 up. Remove the line.')
    if ("graph" in record) == ("error" in record) or not isinstance(record.get("error", ""), str):
        raise PagEquivError('A resample has a "graph", or text under "error". Remove the line.')
    if "graph" in record:
        graph_of(record["graph"])


def parse(request: Request) -> list[Draft]:
    source = request.source
    records = resample_records(source)
    if failed := [record for record in records if "error" in record]:
        source.note(
            f"{len(failed):,} of {len(records):,} resamples failed and have no graph. "
            f"The first is number {failed[0]['resample']}: {failed[0]['error'][:200]}"
        )
    return [draft_of(record["graph"]) for record in records if "graph" in record]


FORMAT = Format(
    name="jsonl",
    title="a file of resamples",
    clues={Clue.BYTES: _is_marked},
    parse=parse,
)
