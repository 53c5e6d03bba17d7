"""Excel workbooks as rows of cells."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import openpyxl
from openpyxl.utils.exceptions import IllegalCharacterError

from pag_equiv.errors import LimitError, PagEquivError, listing

from .cells import Row, TextCell, clean, require_cells
from .source import MAX_BYTES, Source

MAX_UNPACKED_BYTES = 5 * MAX_BYTES


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else clean(unicodedata.normalize("NFC", str(value)))
    return TextCell(text) if isinstance(value, str) else text


def _sheets(content: bytes, computed: bool) -> dict[str, list[tuple[Any, ...]]]:
    def counted(rows: Iterator[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
        cells = 0
        for row in rows:
            cells += len(row) + 1
            require_cells(cells)
            yield row

    sheets = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(content), True, data_only=computed).worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        sheets[sheet.title] = list(counted(sheet.iter_rows(values_only=True)))
    return sheets


def _tables(content: bytes) -> dict[str, list[list[str]]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LimitError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES:,} bytes.")
    typed = computed = _sheets(content, computed=False)
    if any(str(cell)[:1] == "=" for rows in typed.values() for row in rows for cell in row):
        computed = _sheets(content, computed=True)
    # A formula that was never calculated keeps its text, so that it is not taken for a blank.
    return {
        name: [
            [_text(raw if value is None else value) for value, raw in zip(*pair, strict=True)]
            for pair in zip(computed[name], typed[name], strict=True)
        ]
        for name in typed
    }


def read_sheet(source: Source, sheet: str | None) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            tables = _tables(source.content)
    except LimitError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise PagEquivError(
            f"Cannot read the workbook ({error}). Save it again as .xlsx."
        ) from None
    filled = [name for name, rows in tables.items() if any(map(any, rows))]
    if sheet not in filled and (sheet is not None or len(filled) > 1):
        raise PagEquivError(f"The sheets with cells are {listing(filled)}. Choose one with sheet=.")
    rows = tables[sheet or filled[0]] if filled else []
    width = max(map(len, rows), default=0)
    require_cells(width * len(rows))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in enumerate(rows, 1)]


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
