"""Cells to columns of numbers or categories. Text among numbers never passes in silence."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from heapq import merge
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pag_equiv.data.tables import MOST_CODES, Floats, are_dates, refuse_dates
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import did_you_mean

from ..cells import clean
from ..numerals import decimal_mark, is_numeral, value_of
from ..source import LineError, Source

_BLANKS = ("", ".", "*")
_BOOLEANS = ("true", "false")
_NUMBER = r"[-+]?[0-9][0-9.,]{0,30}"
# Numbers in disguise: with a currency, a bound or a unit; a spreadsheet's formulas and errors.
_QUANTITY = re.compile(
    rf"-?[$€£¥<>~] ?{_NUMBER}|{_NUMBER}(?: ?[%$€£¥°]\w?| [^\W\d][\w/]{{0,5}})"
    r"|[-+]?[0-9]+[.,][0-9]+[^\W\d][\w/]{0,5}"
)
# Answers on a scale, which no slip of the hand makes: 6+, >5, 3-4, 1 - Never, 5 or more.
_SCALE_POINT = re.compile(
    r"[<>≤≥]=? ?[0-9]+|[0-9]+(?: ?\+|-[0-9]+|(?: ?[-\u2013=:.(] ?| )[^\W\d]{2}.*)|.*\w \([0-9]+\)"
)
_FORMULA = re.compile(r"=.*[A-Z(].*|#[A-Z/0]+[!?]")
# As Python, pandas and ISO 8601 write them. Without seconds, 1:20 may be a ratio.
_DURATION = re.compile(
    r"-?(?:[0-9]+ days?,? \+?)?[0-9]+:[0-5][0-9]:[0-5][0-9](?:[.,][0-9]+)?|-?[0-9]+ days? [0-9:]+"
    r"|P(?:[0-9]+D)?T(?:[0-9.]+[HMS])+"
)
_CLOCK = re.compile(r"[0-9]+:[0-5][0-9](?:[.,][0-9]+)?")
# In fewer rows, real categories often all differ.
_ROWS_TO_TELL_LABELS = 4
# This many different cells tell whether most are dates or durations.
_ENOUGH_CELLS = 2000


def is_word(cell: str) -> bool:
    return cell not in _BLANKS and not is_numeral(cell)


def is_scale_point(cell: str) -> bool:
    return bool(_SCALE_POINT.fullmatch(cell[:200]))


class Cells(NamedTuple):
    """A column's different cells in order of appearance, and for each row which one it has."""

    distinct: list[str]
    codes: NDArray[np.intp]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Cells":
        places: dict[str, int] = {}
        codes = [places.setdefault(cell, len(places)) for cell in cells]
        return cls(list(places), np.array(codes, dtype=np.intp))

    def changed(self, distinct: Iterable[str]) -> "Cells":
        """Return the column with each of its different cells replaced."""
        merged = Cells.of(distinct)
        return Cells(merged.distinct, merged.codes[self.codes])

    def without(self, marks: Collection[str], decimal: str | None) -> "Cells":
        """Empty the cells that spell one of the marks, or the same number as one."""
        if not marks:
            return self
        decimal = decimal or decimal_mark(sorted(set(self.distinct).difference(marks))) or "."
        numbers = numbers_among(marks)
        return self.changed(
            "" if cell in marks or value_of(cell, decimal) in numbers else cell
            for cell in self.distinct
        )

    def first_row(self, cell: str) -> int:
        return int((self.codes == self.distinct.index(cell)).argmax())


def numbers_among(marks: Collection[str]) -> set[float]:
    return {number for mark in marks if (number := value_of(mark, ".")) is not None}


def typed_columns(
    source: Source,
    columns: Mapping[Node, Cells | Floats],
    line_of: Callable[[int], int],
    decimal: str,
    categories: Collection[Node],
    keeps_labels: bool,
) -> pd.DataFrame:
    """Return the columns as a table. Those of row labels are left out, unless ``keeps_labels``."""
    typed: dict[Node, Any] = {}
    dates, durations = [], []
    for name, cells in columns.items():
        if not isinstance(cells, Cells):
            typed[name] = cells
            continue
        number_of = {c: math.nan if c in _BLANKS else value_of(c, decimal) for c in cells.distinct}
        if None not in number_of.values() and name not in categories:
            typed[name] = np.array(list(number_of.values()), dtype=float)[cells.codes]
            _note_none(source, name, number_of)
            continue
        tally, rows = (
            zip(cells.distinct, np.bincount(cells.codes).tolist(), strict=True),
            len(cells.codes),
        )
        # Beside "mild" and "severe", "none" is an answer.
        gaps = {c for c, number in number_of.items() if number is not None and math.isnan(number)}
        counts = Counter({c: n for c, n in tally if c not in gaps or c.lower() == "none"})
        words = [cell for cell in counts if number_of[cell] is None]
        if name in categories:
            _note_spellings(source, name, counts)
            typed[name] = _as_categories(cells, counts)
        elif are_dates(islice(counts, _ENOUGH_CELLS)):
            dates.append(name)
        elif _are_durations(counts, rows):
            durations.append(name)
        elif stray := _stray_word(counts, words):
            raise PagEquivError(
                f"The column {name!r} holds text among or in its numbers, such as {stray[:30]!r} "
                f"on line {line_of(cells.first_row(stray))}. Correct it, name it in na_values= if "
                "it marks a missing value, or leave the column out with drop=."
            )
        elif not keeps_labels and _are_labels(counts, rows):
            source.note(
                f"The column {name!r} differs in every row, and was left out as row labels."
            )
        else:
            _note_doubts(source, name, counts, words)
            typed[name] = _as_categories(cells, counts)
    refuse_dates(dates, "drop=")
    if durations:
        raise PagEquivError(
            f"The columns {listing(durations)} hold durations or times of day, which no test "
            "takes. Leave them out with drop=, or turn them into numbers, such as minutes."
        )
    return pd.DataFrame(typed, copy=False)


def in_order(
    name: Node, column: "pd.Series[Any]", order: Sequence[object]
) -> "pd.Categorical[str]":
    """Return the column with its categories in the stated order, which must have them all."""
    stated = [clean(unicodedata.normalize("NFC", str(category))) for category in order]
    if repeated := [category for category, count in Counter(stated).items() if count > 1]:
        raise PagEquivError(f"The order of {name!r} has {listing(repeated)} twice. Give each once.")
    by_number = {value_of(category, "."): at for at, category in enumerate(stated)}
    by_number.pop(None, None)
    codes, found = pd.factorize(column)
    places = {
        cell: stated.index(cell) if cell in stated else by_number.get(value_of(cell, "."), -1)
        for cell in map(str, found)
    }
    if unplaced := [cell for cell, at in places.items() if at < 0]:
        raise PagEquivError(
            f"The column {name!r} also holds {listing(unplaced, 10)}, which its order "
            f"{listing(stated)} lacks.{did_you_mean(unplaced, stated)} State every category, or "
            "name a mark for missing values in na_values=."
        )
    ranks = np.array([*places.values(), -1])[codes]
    return pd.Categorical.from_codes(ranks, pd.Index(stated), ordered=True)


def _as_categories(cells: Cells, levels: Collection[str]) -> pd.Categorical:
    distinct = pd.Categorical([str(cell) if cell in levels else None for cell in cells.distinct])
    return distinct.take(cells.codes)


def holds_booleans(cells: Cells | Floats) -> bool:
    if not isinstance(cells, Cells):
        return False
    stated = (
        c.lower() for c in cells.distinct if c not in _BLANKS and not _is_nan(value_of(c, "."))
    )
    return next(stated, "") in _BOOLEANS and all(cell in _BOOLEANS for cell in stated)


def _is_nan(number: float | None) -> bool:
    return number is not None and math.isnan(number)


def decimal_of(columns: Sequence[Cells], line_of: Callable[[int], int]) -> str:
    """Return the decimal mark of the first clear cell, row by row."""
    firsts = [np.unique(cells.codes, return_index=True)[1].tolist() for cells in columns]

    def in_order() -> Iterator[tuple[int, str]]:
        each = (zip(rows, c.distinct, strict=True) for rows, c in zip(firsts, columns, strict=True))
        return merge(*each, key=itemgetter(0))

    if mark := decimal_mark(cell for _, cell in in_order()):
        return mark
    row, cell = next((row, cell) for row, cell in in_order() if "," in cell and is_numeral(cell))
    raise LineError(
        line_of(row),
        f"The comma in {cell!r} may mark decimals or thousands. Pass decimal=',' or decimal='.'.",
    )


def _numbers(cells: Collection[str]) -> list[str]:
    return [cell for cell in cells if is_numeral(cell) and cell.lower() != "none"]


def _stray_word(counts: Counter[str], words: list[str]) -> str | None:
    """Return a word that spoils a column of numbers; ``None`` if the column is one of text."""
    may_be_numbers = [word for word in words if not word[0].isalpha()]
    for word in may_be_numbers:
        if is_numeral(word) or _FORMULA.fullmatch(word[:200]):  # the other decimal mark, say
            return word
    quantities = [word for word in may_be_numbers if _QUANTITY.fullmatch(word)]
    if len(quantities) > max(MOST_CODES, len(words) / 2):
        return quantities[0]
    if len(words) == len(counts):
        return None
    numbers = _numbers(counts)
    rarest = min(words, key=counts.__getitem__)
    in_numbers = sum(counts[number] for number in numbers)
    if len(numbers) > MOST_CODES or any(re.search("[.,]", number) for number in numbers):
        return rarest if len(numbers) >= len(words) else None
    slips = (word for word in words if counts[word] == 1 and not is_scale_point(word))
    return next(slips, None) if 2 * in_numbers >= counts.total() else None


def _are_labels(counts: Counter[str], rows: int) -> bool:
    return len(counts) == counts.total() >= max(_ROWS_TO_TELL_LABELS, 0.9 * rows)


def _are_durations(counts: Counter[str], rows: int) -> bool:
    forms = (_DURATION, _CLOCK) if _are_labels(counts, rows) else (_DURATION,)
    cells = list(islice(counts, _ENOUGH_CELLS))
    return 2 * sum(any(form.fullmatch(cell) for form in forms) for cell in cells) > len(cells)


def _note_none(source: Source, name: Node, number_of: dict[str, float | None]) -> None:
    """Python writes None for a missing value. Among counts, a person means zero by it."""
    spellings = {cell for cell in number_of if cell.lower() == "none"}
    if not spellings:
        return
    numbers = [n for n in number_of.values() if n is not None and not math.isnan(n)]
    are_counts = bool(numbers) and all(n >= 0 and n % 1 == 0 for n in numbers)
    if are_counts and (spellings != {"None"} or 0 not in numbers):
        source.note(
            f"In the column {name!r}, {min(spellings)!r} was read as missing. If it is an answer, "
            "write 0 for it, and do not drop those rows as incomplete."
        )


def _note_doubts(source: Source, name: Node, counts: Counter[str], words: list[str]) -> None:
    if numbers := _numbers(counts):
        source.note(
            f"The column {name!r} has both {listing(numbers, 3)} and {listing(words, 3)}, and was "
            "read as categories. If a word marks missing values, name it in na_values=."
        )
    _note_spellings(source, name, counts)


def _note_spellings(source: Source, name: Node, levels: Collection[str]) -> None:
    spellings: dict[float | str, list[str]] = defaultdict(list)
    for cell in levels:
        number = value_of(cell, ".") if cell[-1].isdigit() else None
        spellings["".join(cell.casefold().split()) if number is None else number].append(cell)
    if alike := next((group for group in spellings.values() if len(group) > 1), None):
        source.note(
            f"In the column {name!r}, {listing(alike)} were read as different categories. "
            "If they are one, spell them alike."
        )
