"""What Stata, SPSS, SAS and papers add to a printed matrix, rewritten as its plain form."""

import re

from ..cells import Row

_NUMBER = r"[-\u2212]?[0-9]*[.,]?[0-9]+"
# The two may share a cell, as "M (SD)" above "6.9 (1.4)" or "6.9 ± 1.4".
_HEADING = re.compile(r"(?i)(m|mean) ?(?:\((s\.?d\.?)\)|± ?(s\.?d\.?))")
_MEAN_AND_SD = re.compile(rf"({_NUMBER}) ?(?:\(({_NUMBER})\)|± ?({_NUMBER}))")
_INTERVALS = re.compile(rf"(?:[\[(] ?{_NUMBER}[,;] ?{_NUMBER} ?[\])] ?)+")
_STATA_COUNT = re.compile(r"\(obs ?= ?([0-9][0-9,]*)\)")
_DATA_SETS = ["rowtype_", "varname_"], ["_type_", "_name_"]


def in_plain_form(rows: list[Row], notes: list[str]) -> tuple[list[Row], int | None]:
    """Return the rows' filled cells, and the number of cases if the file states it."""
    # Stata draws a bar between the labels and the numbers.
    rows = [Row(line, [cell for cell in cells if cell not in ("", "|")]) for line, cells in rows]
    rows = [row for row in rows if row.cells]
    for at, (_, cells) in enumerate(rows):
        if [cell.lower() for cell in cells[:2]] in _DATA_SETS:
            above, matrix, count = rows[:at], *_from_data_set(rows[at:])
            return above + matrix, count
        if stated := _STATA_COUNT.fullmatch(",".join(cells)):
            return rows[at + 1 :], int(stated[1].replace(",", ""))  # the command stands above
    return _with_deviations_apart(_without_intervals(rows, notes)), None


def _from_data_set(rows: list[Row]) -> tuple[list[Row], int | None]:
    """Each row starts with its type, and the summaries stand above the matrix."""
    (line, header), *body = rows
    matrix = [Row(at, cells[1:]) for at, cells in body if cells[0].upper() in ("CORR", "COV")]
    others = [row for row in body if row.cells[0].upper() not in ("CORR", "COV")]
    counts = {cell for _, cells in others if cells[0].upper() == "N" for cell in cells[1:]}
    whole = re.fullmatch(r"([0-9]+)(?:[.,]0+)?", counts.pop()) if len(counts) == 1 else None
    if whole:
        others = [row for row in others if row.cells[0].upper() != "N"]
    return [Row(line, header[2:]), *matrix, *others], int(whole[1]) if whole else None


def _without_intervals(rows: list[Row], notes: list[str]) -> list[Row]:
    lines = [line for line, cells in rows if _INTERVALS.fullmatch(" ".join(cells))]
    if lines:
        notes.append(f"The rows of intervals, first on line {lines[0]}, were not used.")
    return [row for row in rows if row.line not in lines]


def _with_deviations_apart(rows: list[Row]) -> list[Row]:
    """Split the first such cell of each row, if a heading says what it holds."""
    if not any(_HEADING.fullmatch(cell) for row in rows for cell in row.cells):
        return rows
    split = []
    for line, cells in rows:
        for at, cell in enumerate(cells):
            if both := _HEADING.fullmatch(cell) or _MEAN_AND_SD.fullmatch(cell):
                cells = [*cells[:at], both[1], both[2] or both[3], *cells[at + 1 :]]
                break
        split.append(Row(line, cells))
    return split
