"""A quick way through a large text file that holds nothing but numbers and gaps.

The general reader judges the first lines, and pandas parses the rest in parts. Whenever the later
lines could change that judgement, this gives up and leaves the whole file to the general reader.
"""

import io
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd

from pag_equiv.data.tables import Floats

from ...matrices.arrays import is_numbering
from .. import grids
from ..cells import Row
from ..numerals import decimal_mark
from ..source import FilePath, Source, within_memory
from . import binary
from .columns import is_word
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
    """``values`` has a row for each column. ``source`` holds the first lines alone."""

    source: Source
    names: list[str] | None
    values: Floats


class _NotPlainError(ValueError):
    """The general reader must take this file."""


def read_plain(
    path: FilePath,
    encoding: str | None,
    has_names: bool,
    header: Header,
    missing: Collection[str],
    decimal: str | None,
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
            stream.seek(sum(map(len, lines[: body[0].line - 1])))
            values = _columns(stream, grids.delimiter_of(head), mark, needs_fractions)
        values = _without_labels(values, body)
        if header == "infer":
            _require_no_counts(values, body)
        for note in notes:
            warnings.warn(note.message, stacklevel=2)
        return PlainTable(head, names, values)
    return None


def _require(condition: object) -> None:
    if not condition:
        raise _NotPlainError


def _is_text(head: Source, lines: list[bytes]) -> bool:
    """The lines must be the same as bytes and as text."""
    binary.refuse_other_formats(head)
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


def _without_labels(values: Floats, body: list[Row]) -> Floats:
    """One more column than the first lines gave is of row labels, unless it was empty there."""
    extra = len(values) - len(body[0].cells)
    _require(values.shape[1] > len(values) + _MARGIN and extra in (0, 1))
    _require(not extra or not np.isnan(values[:, : len(body)]).all(axis=1).any())
    return values[extra:]


def _columns(
    stream: BinaryIO, delimiter: str, decimal: str | None, needs_fractions: bool
) -> Floats:
    if decimal is None or decimal == delimiter or delimiter not in "\t;,| ":
        raise _NotPlainError
    has_fraction = re.compile(f"[{decimal}][0-9]".encode()).search
    start = stream.tell()
    most = 1 + sum(part.count(b"\n") for part in iter(lambda: stream.read(PART_BYTES), b""))
    size = stream.tell()
    stream.seek(start)
    values, count = None, 0
    for text in _parts(stream):
        if (numbers := _numbers(text, delimiter, decimal)) is None:
            continue
        _require(not needs_fractions or all(map(has_fraction, filter(None, text.split(b"\n")))))
        if values is None:
            _require(most * numbers.shape[1] <= size + 1)  # else most lines are blank
            values = np.empty((numbers.shape[1], most))
        _require(numbers.shape[1] == len(values))
        values[:, count : count + len(numbers)] = numbers.T
        count += len(numbers)
    if values is None:
        raise _NotPlainError
    return values[:, :count]


def _parts(stream: BinaryIO) -> Iterator[bytes]:
    """Yield whole lines, with a line feed before each and after the last."""
    while part := stream.read(PART_BYTES):
        part = b"\n" + part + stream.readline() + b"\n"
        part = part.replace(b"\r\n", b"\n") if b"\r" in part else part
        yield _QUOTED_LABEL.sub(rb"\n\1", part) if b'"' in part else part  # as R writes them


def _numbers(text: bytes, delimiter: str, decimal: str) -> Floats | None:
    """Return the rows that hold something, if there are any."""
    blanks = f"{delimiter} \n".encode()
    if others := text.translate(None, _IN_NUMBERS + blanks + decimal.encode()):
        # pandas would also take words, such as "-nan", that are text to the general reader.
        _require(not others.translate(None, "".join(_GAPS).replace(".", "").encode()))
        _require(not any(sign + letter in text for sign in (b"-", b"+") for letter in (b"n", b"N")))
    if not text.strip(blanks):
        return None
    numbers = _parsed(text, delimiter, decimal)
    if np.isnan(numbers[:, -1]).any():
        if np.isnan(numbers).all(axis=1).any():  # a row of empty cells is no case
            text = b"\n".join(line for line in text.split(b"\n") if line.strip(blanks))
            numbers = _parsed(text, delimiter, decimal)
        # pandas refuses a long row, but would fill a short one with NaN.
        cells = len(text.split()) if delimiter == " " else text.count(blanks[:1]) + len(numbers)
        _require(cells == numbers.size)
    return numbers


def _parsed(text: bytes, delimiter: str, decimal: str) -> Floats:
    table: pd.DataFrame = pd.read_csv(
        io.BytesIO(text),
        sep=r"\s+" if delimiter == " " else delimiter,
        decimal=decimal,
        header=None,
        dtype=float,
        na_values=_GAPS,
        keep_default_na=False,
        **_EXACTLY,
    )
    return table.to_numpy()
