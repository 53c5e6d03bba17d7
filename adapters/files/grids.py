"""Rows of cells from delimited text or a workbook, for matrices, edge tables and data."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from pag_equiv.errors import PagEquivError

from . import quotes
from .cells import Row, clean, require_cells
from .numerals import is_numeral
from .source import LineError, Source

# A spreadsheet takes these for formulas. An apostrophe in front keeps them text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DELIMITERS = "\t;,| "
_SPACED_CELL = re.compile(r'"((?:[^"\\]|""|\\.)*+)"(?!\S)|(\S+)')


def as_text(cell: str) -> str:
    return "'" + cell if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    cell = clean(cell)
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _split(text: str, delimiter: str, most: int | None = None) -> list[Row]:
    if delimiter == " ":
        lines = enumerate(islice(io.StringIO(text), most), 1)
        return [Row(at, _spaced(line)) for at, line in lines if line.strip()]
    csv.field_size_limit(min(sys.maxsize, 2**31 - 1))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = (Row(reader.line_num, cells) for cells in islice(reader, most))
    return [row for row in rows if len(row.cells) > 1 or "".join(row.cells).strip()]


def _spaced(line: str) -> list[str]:
    cells = _SPACED_CELL.findall(line)
    return [bare or re.sub(r'["\\]"', '"', quoted) for quoted, bare in cells]


def _delimiter(text: str) -> str:
    """Choose the one that gives the most rows of one width; on a tie, the rarer in a cell."""

    def agreement(delimiter: str) -> int:
        rows = _split(text, delimiter, most=60)
        if delimiter != " " and rows and rows[-1].line > len(rows):
            start = "\n".join(text.split("\n", rows[-1].line)[: rows[-1].line])
            if quotes.has_open_quote(start, delimiter):  # it hides the rows that would agree
                rows = _split(start.replace('"', ""), delimiter, most=60)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        # R leaves the corner out of a header, and a title may have any width.
        return max((n + (len(rows[0].cells) == w - 1 > 1) for w, n in widths.items()), default=0)

    return max(_DELIMITERS, key=agreement)


def _delimited(text: str) -> tuple[str, str]:
    if stated := re.match(r'"?sep=([^\w"\n])"?\n', text):  # Excel's way to name the delimiter
        return "\n" + text[stated.end() :], stated[1]
    return text, _delimiter(text)


def delimiter_of(source: Source) -> str:
    """Return the delimiter by which `read_rows` splits a text file."""
    return _delimited(source.text)[1]


def readings(source: Source, sheet: str | None) -> Iterator[list[Row]]:
    """Yield the rows as each delimiter in the text splits them, for a reader that can tell."""
    if is_workbook(source):
        yield read_rows(source, sheet)
        return
    text, likeliest = _delimited(source.text)
    for delimiter in _DELIMITERS + likeliest.strip(_DELIMITERS):
        if delimiter in text or delimiter == likeliest:
            require_cells(text.count("\n") + text.count(delimiter))
            yield [Row(at, list(map(from_text, cells))) for at, cells in _split(text, delimiter)]


def check_quotes(source: Source, rows: list[Row]) -> None:
    """Call this once the file is known to be a table: other formats quote in other ways."""
    if is_workbook(source) or '"' not in source.text or not rows:
        return
    if rows[-1].line > len(rows):  # else each row has one line
        text, delimiter = _delimited(source.text)
        if delimiter != " ":
            quotes.check_line_breaks(source, text, delimiter, max(len(row.cells) for row in rows))


def read_rows(
    source: Source, sheet: str | None = None, is_data: bool = False, has_titles: bool = True
) -> list[Row]:
    """Return the rows, without empty lines but with rows of empty cells.

    Unlike a matrix, data may have words in any row.
    """
    if is_workbook(source):
        from .workbooks import read_sheet  # openpyxl is slow to import

        return read_sheet(source, sheet)
    text, delimiter = _delimited(source.text)
    require_cells(text.count("\n") + (delimiter != " ") * text.count(delimiter))
    rows = _split(text, delimiter)
    require_cells(sum(len(row.cells) for row in rows))
    if delimiter == " " and has_titles:
        _rejoin_titles(rows, text, is_data)
    return [Row(line, list(map(from_text, cells))) for line, cells in rows]


def _rejoin_titles(rows: list[Row], text: str, is_data: bool) -> None:
    """Spaces split a title into cells. Make it one again, if it cannot be a row of the table."""

    def has_words(cells: list[str]) -> bool:
        return not all(is_numeral(cell) or (is_data and cell == "*") for cell in cells[1:])

    last_rows = rows[-max(1, is_data * len(rows) // 3) :]
    ends_in_numbers = not any(has_words(cells) for _, cells in last_rows)
    for at, ((line, cells), beneath) in enumerate(pairwise(rows)):
        fits = len(rows[-1].cells) - len(cells) in (0, 1)
        is_quoted = text.startswith(" ".join(f'"{cell}"' for cell in cells))  # as R writes names
        is_above_header = has_words(beneath.cells) and ends_in_numbers and not is_quoted
        if is_numeral(cells[0]) or not has_words(cells) or (fits and not is_above_header):
            break
        rows[at] = Row(line, [" ".join(cells)])


def is_workbook(source: Source) -> bool:
    if source.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise PagEquivError("This is an old or encrypted Excel file. Save it as plain .xlsx.")
    return source.content.startswith(b"PK\x03\x04")


def _width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def split_titles(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the lines of text above a table that cannot be its header, and the table."""
    filled = [row for row in rows if any(row.cells)]
    titles = []
    for at, row in enumerate(filled[:-1]):
        later = filled[at + 1 : at + 50]
        margin = min(next(i for i, cell in enumerate(r.cells) if cell) for r in later)
        width = max(_width(r.cells) for r in later) - margin
        count = sum(map(bool, row.cells))
        first = next((cell for cell in row.cells[: margin + 1] if cell), None)
        if first is None or is_numeral(first):
            break
        is_alone = count == 1 < width
        misfits = count < width - 1 or _width(row.cells) > max(len(r.cells) for r in later)
        has_text_beneath = any(cell and not is_numeral(cell) for r in later for cell in r.cells)
        if not (is_alone or (misfits and has_text_beneath) or first.split(" ")[0] == "#"):
            break
        titles.append(row)
    return titles, [row for row in rows if not titles or row.line > titles[-1].line]


def without_titles(source: Source, rows: list[Row]) -> list[Row]:
    check_quotes(source, rows)
    titles, table = split_titles(rows)
    source.note_titles([(line, " ".join(filter(None, cells))) for line, cells in titles])
    return table


def trimmed(rows: list[Row], keep_empty_rows: bool = False) -> list[Row]:
    """Drop empty rows and columns, and give every row the same width."""
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise PagEquivError("The file is empty.")
    width = max(_width(row.cells) for row in filled)
    header = filled[0]
    if len(filled) > 1 and len(header.cells) == width - 1:  # R leaves out the corner
        if any(len(row.cells) == width - 1 for row in filled[1:]):
            line = next(row.line for row in filled if _width(row.cells) == width)
            raise LineError(line, f"This row has {width} cells, and the first has {width - 1}.")
        header = Row(header.line, ["", *header.cells])
    kept = [
        header,
        *(r for r in rows if r.line > header.line and (keep_empty_rows or any(r.cells))),
    ]
    for line, cells in kept:
        if len(cells) < width:
            raise LineError(
                line, f"This row has {len(cells)} cells, and others have {width}. Complete it."
            )
    used = [at for at in range(width) if any(row.cells[at] for row in kept)]
    return [Row(line, [cells[at] for at in used]) for line, cells in kept]


def render(rows: Sequence[Sequence[str | float]], suffix: str) -> bytes:
    """Write a table in the form that the suffix names. Strings stay text in a spreadsheet."""
    if suffix == ".xlsx":
        from .workbooks import render_sheet

        return render_sheet(rows)
    out = io.StringIO()
    delimiter = "," if suffix == ".csv" else "\t"
    writer = csv.writer(out, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = out.getvalue()
    # Excel takes a file without a byte-order mark for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
