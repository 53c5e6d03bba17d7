"""Excel workbooks as rows of cells."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.exceptions import IllegalCharacterError
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula

from pag_equiv.errors import LimitError, PagEquivError, listing

from .cells import MAX_CELLS, Row, TextCell, clean, require_cells
from .source import MAX_BYTES, Source

MAX_UNPACKED_BYTES = 5 * MAX_BYTES
MAX_FORMATTED_CELLS = 1_000_000_000
# A formula with no value after it. openpyxl gives None for this, and for a result of "" too.
_NO_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*</(?:\w+:)?c>")


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else clean(unicodedata.normalize("NFC", str(value)))
    return TextCell(text) if isinstance(value, str) else text


@dataclass
class _Sheet:
    """Each row up to its last value, and how far the cells reach that are only formatted."""

    rows: list[list[Any]] = field(default_factory=list)
    width: int = 0


def _worksheets(content: bytes, computed: bool) -> Iterator[Any]:
    for sheet in openpyxl.load_workbook(io.BytesIO(content), True, data_only=computed).worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        yield sheet


def _as_typed(worksheet: Any) -> _Sheet:
    sheet, cells, blanks = _Sheet(), 0, 0
    for row in worksheet.iter_rows(values_only=True):
        filled = (at for at, value in enumerate(row, 1) if value is not None)
        end = max(islice(filled, len(row) - row.count(None)), default=0)
        cells, blanks = cells + end + 1, blanks + len(row) - end
        require_cells(cells)
        if blanks > MAX_FORMATTED_CELLS:
            raise LimitError(
                f"Formatting reaches over more than {MAX_FORMATTED_CELLS:,} empty cells. Copy the "
                "values into a new workbook."
            )
        sheet.rows.append(list(row[:end]))
        sheet.width = max(sheet.width, len(row))
    return sheet


def _formula(value: Any) -> str | None:
    if isinstance(value, ArrayFormula | DataTableFormula):
        return getattr(value, "text", None) or "=TABLE()"
    return value if isinstance(value, str) and value.startswith("=") else None


def _fill_in_results(sheet: _Sheet, worksheet: Any, is_calculated: bool) -> None:
    """A formula that was never calculated keeps its text, so that it is not taken for a blank."""
    for row, cells in zip(sheet.rows, worksheet.iter_rows(), strict=True):
        for at, (value, cell) in enumerate(zip(row, cells, strict=False)):
            if formula := _formula(value):
                is_empty_text = is_calculated and cell.data_type == "str"
                row[at] = cell.value if cell.value is not None or is_empty_text else formula


def _sheets(content: bytes) -> dict[str, _Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LimitError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES:,} bytes.")
        sheets = {found.title: _as_typed(found) for found in _worksheets(content, computed=False)}
        if any(_formula(v) for sheet in sheets.values() for row in sheet.rows for v in row):
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            is_calculated = not any(map(_NO_RESULT.search, parts))
            for found in _worksheets(content, computed=True):
                _fill_in_results(sheets[found.title], found, is_calculated)
    return sheets


def _rows(sheet: _Sheet) -> list[Row]:
    """Formatted empty cells are no data, unless they complete the square of a matrix."""
    height, width = len(sheet.rows), sheet.width
    if height - width not in (0, 1) or height * width > MAX_CELLS:
        height = max((at for at, row in enumerate(sheet.rows, 1) if row), default=0)
        width = max(map(len, sheet.rows), default=0)
    require_cells(width * height)
    return [
        Row(line, [*map(_text, row), *[""] * (width - len(row))])
        for line, row in enumerate(sheet.rows[:height], 1)
    ]


def read_sheet(source: Source, sheet: str | None) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            sheets = _sheets(source.content)
    except LimitError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise PagEquivError(
            f"Cannot read the workbook ({error}). Save it again as .xlsx."
        ) from None
    filled = [name for name, s in sheets.items() if any(_text(v) for row in s.rows for v in row)]
    if sheet not in filled and (sheet is not None or len(filled) > 1):
        raise PagEquivError(f"The sheets with cells are {listing(filled)}. Choose one with sheet=.")
    return _rows(sheets[sheet or filled[0]]) if filled else []


def render_sheet(rows: Sequence[Sequence[str | float]]) -> bytes:
    workbook = openpyxl.Workbook()
    sheet = workbook.worksheets[0]
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            try:
                cell = sheet.cell(line, column, "NaN" if value != value else value)
            except IllegalCharacterError:
                raise PagEquivError(
                    f"A workbook cannot hold the name {value!r}. Use JSON."
                ) from None
            if isinstance(value, str):
                cell.data_type = "s"  # not a formula, whatever it starts with
                cell.number_format = "@"
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()
