"""A quick way through a large text file whose columns each hold numbers, or text.

The general reader judges the first lines, and pandas parses the rest in parts. Whenever the later
lines could change that judgement, this gives up and leaves the whole file to the general reader.
"""

import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd

from pag_equiv.data.tables import Floats
from pag_equiv.graph.nodes import Node

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row
from ..numerals import decimal_mark
from ..signatures import refuse_foreign
from ..source import FilePath, Source, within_memory
from . import binary
from .columns import Cells, is_word
from .headers import Header, split_table

HEAD_LINES = 200
PART_BYTES = 2**22
# With fewer rows beyond its width, a table may be a matrix of correlations.
_MARGIN = 30
_LONGEST_LINE = 2**20
_IN_NUMBERS = b"0123456789+-eE"
_GAPS = ("", ".", "*", "?", "NA", "NaN", "nan", "N/A", "null")
# Before 3.1, pandas's usual parser could be wrong in the last digit.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACTLY: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}
_QUOTED_LABEL = re.compile(rb'\n"([0-9]+)"')


class PlainTable(NamedTuple):
    """``values`` has a row for each column. ``source`` holds the first lines alone.

    A column of text is NaN there, and has its cells in ``texts``, under its place. ``line_of``
    gives a row's line in the file.
    """

    source: Source
    names: list[str] | None
    values: Floats
    texts: dict[int, list[str]]
    decimal: str
    line_of: Callable[[int], int]
    notes: list[Warning | str]


class _Dialect(NamedTuple):
    delimiter: str
    decimal: str
    places_of_text: list[int]


class _NotPlainError(ValueError):
    """The general reader must take this file."""


def read_plain(
    path: FilePath,
    encoding: str | None,
    has_names: bool,
    header: Header,
    missing: Collection[str],
    decimal: str | None,
    as_text: Collection[Node] = (),
) -> PlainTable | None:
    """Return the table as the general reader would, with its notes; or None, without any."""
    with within_memory(path), suppress(OSError, ValueError):  # the general reader words those
        if not (file := Path(path).expanduser()).is_file():  # a pipe can be read only once
            return None
        # The notes wait until it is known that they apply to the whole file.
        with file.open("rb") as stream, warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            lines = list(islice(iter(lambda: stream.readline(_LONGEST_LINE), b""), HEAD_LINES))
            head = Source(str(path), b"".join(lines), encoding)
            if not stream.peek(1) or not _is_text(head, lines):
                return None
            names, body = split_table(head, None, has_names, header, missing)
            needs_fractions = header == "infer" and _needs_fractions(head, body)
            mark = decimal or decimal_mark(cell for row in body for cell in row.cells)
            start, delimiter = sum(map(len, lines[: body[0].line - 1])), grids.delimiter_of(head)
            if mark is None or mark == delimiter or delimiter not in "\t;,| ":
                return None
            places = _places_of_text(head, names, body, list(map(str, as_text)))
            stream.seek(start)
            values, texts = _columns(stream, _Dialect(delimiter, mark, places), needs_fractions)
        values, texts = _without_labels(values, texts, body)
        if header == "infer":
            _require_no_counts(values, body)
        held = [note.message for note in notes]
        lines_of_rows = cache(partial(_lines_of_rows, file, body[0].line, delimiter))
        return PlainTable(head, names, values, texts, mark, lambda row: lines_of_rows()[row], held)
    return None


def cleaned(cells: Sequence[str]) -> Cells:
    """Return a column of text as the general reader has it."""
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    if (joined := "".join(distinct)).isascii() and not re.search(r"[\s']", joined):
        return Cells(list(distinct), codes)
    composed = (unicodedata.normalize("NFC", cell) for cell in distinct)
    return Cells(list(distinct), codes).changed(map(grids.from_text, composed))


def _lines_of_rows(file: Path, first: int, delimiter: str) -> list[int]:
    blanks = f"{delimiter} \r\n".encode()
    with file.open("rb") as stream:
        return [at for at, line in enumerate(stream, 1) if at >= first and line.strip(blanks)]


def _places_of_text(
    head: Source, names: list[str] | None, body: list[Row], as_text: list[str]
) -> list[int]:
    """Return where the file has text in the first lines, or a column that is wanted as text."""
    rows = [row.cells for row in grids.read_rows(head, is_data=True) if row.line >= body[0].line]
    columns = list(zip(*(cells for cells in rows if any(cells)), strict=True))
    places = {at for at, cells in enumerate(columns) if not all(map(_is_plain, cells))}
    if not places and not as_text:
        return []
    _require(not any("\n" in cell for cell in rows[0]))  # its line is then that of its end
    # Only a name above numbers is a header whatever follows.
    labels = len(columns) - len(body[0].cells)
    named = dict(enumerate(names or (), labels))
    _require(any(is_word(name) and at not in places for at, name in named.items()))
    _require(set(as_text) <= set(named.values()))
    _require(head.content.decode("utf-8-sig").replace("\r\n", "\n") == head.raw_text)
    _require(head.encoding is None or head.encoding.lower().startswith("utf"))
    return sorted(places | {at for at, name in named.items() if name in as_text})


def _is_plain(cell: str) -> bool:
    return cell in _GAPS or (not cell.strip("0123456789+-eE.,") and not is_word(cell))


def _require(condition: object) -> None:
    if not condition:
        raise _NotPlainError


def _is_text(head: Source, lines: list[bytes]) -> bool:
    """The lines must be the same as bytes and as text."""
    refuse_foreign(head.content, is_graph=False)
    if binary.is_npy(head) or grids.is_workbook(head) or b"\0" in head.content:
        return False
    return all(line.endswith(b"\n") for line in lines) and head.text.count("\n") == len(lines)


def _needs_fractions(head: Source, body: list[Row]) -> bool:
    """Require a first row that is a header, or data, whatever numbers follow.

    The one exception is 0, 1, 2 above fractions, for which each later row must have a fraction.
    """
    rows = grids.split_titles(grids.read_rows(head, is_data=True))[1]
    first, second, *others = grids.trimmed(rows) + body[:1]
    _require(second.line >= body[0].line and len(others) > _MARGIN)  # no row of units, say
    labels = first.cells if first.cells[0] else first.cells[1:]
    if any(map(is_word, labels)) or len(set(labels)) < len(labels) or not all(labels):
        return False
    if not first.cells[0]:
        _require(is_numbering(labels))
        return False
    _require(is_numbering(labels) or not all(re.fullmatch("-?[0-9]+", cell) for cell in labels))
    return is_numbering(labels)


def _require_no_counts(values: Floats, body: list[Row]) -> None:
    """A first row of whole numbers may count each column's categories, unless it is exceeded."""
    if all(re.fullmatch("[1-9][0-9]*", cell) for cell in body[0].cells):
        _require((values[:, : len(body)] > values[:, :1]).any())


def _without_labels(
    values: Floats, texts: dict[int, list[str]], body: list[Row]
) -> tuple[Floats, dict[int, list[str]]]:
    """One more column than the first lines gave is of row labels, unless it was empty there."""
    extra = len(values) - len(body[0].cells)
    _require(values.shape[1] > len(values) + _MARGIN and extra in (0, 1))
    is_empty = np.delete(np.isnan(values[:, : len(body)]).all(axis=1), list(texts))
    _require(not extra or not is_empty.any())
    _require(not extra or all(any(cells[: len(body)]) for cells in texts.values()))
    return values[extra:], {at - extra: cells for at, cells in texts.items() if at >= extra}


def _columns(
    stream: BinaryIO, dialect: _Dialect, needs_fractions: bool
) -> tuple[Floats, dict[int, list[str]]]:
    has_fraction = re.compile(f"[{dialect.decimal}][0-9]".encode()).search
    texts: dict[int, list[str]] = {at: [] for at in dialect.places_of_text}
    start = stream.tell()
    most = 1 + sum(part.count(b"\n") for part in iter(lambda: stream.read(PART_BYTES), b""))
    size = stream.tell()
    stream.seek(start)
    values, count = None, 0
    for text in _parts(stream):
        if not text.strip(f"{dialect.delimiter} \n".encode()):
            continue
        numbers, words = _rows(text, dialect)
        for at, cells in words.items():
            texts[at] += cells
        _require(not needs_fractions or all(map(has_fraction, filter(None, text.split(b"\n")))))
        if values is None:
            _require(most * numbers.shape[1] <= size + 1)  # else most lines are blank
            values = np.empty((numbers.shape[1], most))
        _require(numbers.shape[1] == len(values))
        values[:, count : count + len(numbers)] = numbers.T
        count += len(numbers)
    if values is None:
        raise _NotPlainError
    return values[:, :count], texts


def _parts(stream: BinaryIO) -> Iterator[bytes]:
    """Yield whole lines, with a line feed before each and after the last."""
    while part := stream.read(PART_BYTES):
        part = b"\n" + part + stream.readline() + b"\n"
        part = part.replace(b"\r\n", b"\n") if b"\r" in part else part
        yield _QUOTED_LABEL.sub(rb"\n\1", part) if b'"' in part else part  # as R writes them


def _rows(text: bytes, dialect: _Dialect) -> tuple[Floats, dict[int, list[str]]]:
    """Return the numbers of the rows that hold something, and their columns of text."""
    delimiter, blanks = dialect.delimiter.encode(), f"{dialect.delimiter} \n".encode()
    numbers, words = _parsed(text, dialect)
    if (
        np.isnan(numbers[:, -1]).any() and np.isnan(numbers).all(axis=1).any()
    ):  # a row of empty cells is no case
        text = b"\n".join(line for line in text.split(b"\n") if line.strip(blanks))
        numbers, words = _parsed(text, dialect)
    in_words = "\0".join("\0".join(cells) for cells in words.values()).encode()
    # pandas would also take words, such as "-nan", that are text to the general reader.
    usual = _IN_NUMBERS + blanks + dialect.decimal.encode() + b'"' * bool(words)
    if others := text.translate(None, usual):
        gaps = "".join(_GAPS).replace(".", "").encode()
        allowed = in_words.translate(None, usual + gaps + b"\0")
        _require(len(others.translate(None, gaps)) == len(allowed))
        if b"n" in others.lower():
            _require(_signed_nans(text) == _signed_nans(in_words))
    if words:
        _require(b"\n" not in in_words and b"\r" not in text and b"\x1a" not in in_words)
        _require(
            delimiter != b" " or not any(sign in in_words for sign in (b" ", b"\\", b'"', b"\t"))
        )
        for row in np.flatnonzero(np.isnan(numbers).all(axis=1)):  # quotes around nothing, say
            _require(any(grids.from_text(cells[row]) for cells in words.values()))
    if words or np.isnan(numbers[:, -1]).any():
        # pandas refuses a long row, but would fill a short one with NaN.
        between = text.count(delimiter) - in_words.count(delimiter)
        _require(
            (len(text.split()) if delimiter == b" " else between + len(numbers)) == numbers.size
        )
    return numbers, words


def _signed_nans(text: bytes) -> int:
    """Count the letters n and N that follow a sign."""
    codes = np.frombuffer(text, dtype=np.uint8)
    before = codes[:-1][codes[1:] | 0x20 == ord("n")]
    return int(((before == ord("-")) | (before == ord("+"))).sum())


def _parsed(text: bytes, dialect: _Dialect) -> tuple[Floats, dict[int, list[str]]]:
    delimiter, decimal, places = dialect
    options: dict[str, Any] = {"dtype": float, "na_values": _GAPS}
    if places:
        first = pd.read_csv(
            io.BytesIO(text), sep=_separator(delimiter), header=None, nrows=1, skipinitialspace=True
        )
        options = {
            "dtype": {at: object if at in places else float for at in range(first.shape[1])},
            "na_values": {at: _GAPS for at in range(first.shape[1]) if at not in places},
            "skipinitialspace": True,
        }
    table: pd.DataFrame = pd.read_csv(
        io.BytesIO(text),
        sep=_separator(delimiter),
        decimal=decimal,
        header=None,
        keep_default_na=False,
        **options,
        **_EXACTLY,
    )
    _require(set(places) <= set(table.columns))
    words = {at: table[at].fillna("").tolist() for at in places}
    for at in places:
        table[at] = np.nan
    return table.to_numpy(), words


def _separator(delimiter: str) -> str:
    return r"\s+" if delimiter == " " else delimiter
