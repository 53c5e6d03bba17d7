"""Double quotes in delimited text: those left open, and what R says by leaving them off."""

import csv
import re
from collections.abc import Iterator

from .numerals import is_numeral
from .source import LineError, Source


def _long_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line's number, and the lines, of each row that a quote carries on."""
    lines = [line + "\n" for line in text.rstrip().split("\n")]
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for _ in reader:
        if reader.line_num > start + 1:
            yield start + 1, lines[start : reader.line_num]
        start = reader.line_num


def _is_closed(lines: list[str], delimiter: str) -> bool:
    """A closing quote ends its cell. One with text after it opens another cell instead."""
    tight = (re.sub(rf'" +(?=[{re.escape(delimiter)}\n])', '"', line) for line in lines)
    try:
        list(csv.reader(tight, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def has_open_quote(text: str, delimiter: str) -> bool:
    return not all(_is_closed(lines, delimiter) for _, lines in _long_rows(text, delimiter))


def check_line_breaks(source: Source, text: str, delimiter: str, width: int) -> None:
    """A cell may hold line breaks, but a stray quote must not swallow the rows after it."""
    doubts = []
    for start, lines in _long_rows(text, delimiter):
        if not _is_closed(lines, delimiter):
            raise LineError(
                start,
                "A quote is not closed, and would take the lines after it into one cell. "
                "Close it, or remove it.",
            )
        rows = [line.replace('"', "").split(delimiter) for line in lines if line.strip()]
        first, last = ([is_numeral(cell.strip()) for cell in rows[at]] for at in (0, -1))
        are_alike = first == last or len(rows) > 3
        if are_alike and width > 1 and 2 * sum(len(row) == width for row in rows) > len(rows):
            doubts.append((start, start + len(lines) - 1))
    for start, end in doubts[:1]:
        source.note(
            f"Quotes join lines {start} to {end} into one row, though they look like rows of "
            "their own. If they are, remove the quotes."
        )


def without_bare_na(text: str, start: int) -> str | None:
    """Empty each unquoted NA, if all other text from line ``start`` on is quoted, as R does it."""
    *titles, table = text.split("\n", start - 1)
    parts = table.split('"')
    bare = {word for part in parts[::2] for word in re.findall(r"[^\s,;|]+", part)}
    if len(parts) == 1 or "NA" not in bare or not all(map(is_numeral, bare)):
        return None
    parts[::2] = [re.sub(r"(?<![^\s,;|])NA(?![^\s,;|])", '""', part) for part in parts[::2]]
    return "\n".join([*titles, '"'.join(parts)])
