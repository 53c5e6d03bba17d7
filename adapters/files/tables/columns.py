"""Cells to columns of numbers or categories. Text among numbers never passes in silence."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pag_equiv.data.tables import MOST_CODES, are_dates, refuse_dates
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import did_you_mean

from ..cells import Row, clean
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


def is_word(cell: str) -> bool:
    return cell not in _BLANKS and not is_numeral(cell)


def is_scale_point(cell: str) -> bool:
    return bool(_SCALE_POINT.fullmatch(cell[:200]))


def blank_out(body: list[Row], at: int, marks: Collection[str], decimal: str | None) -> None:
    """Empty a column's cells that spell one of the marks, or the same number as one."""
    cells = {row.cells[at] for row in body}
    decimal = decimal or decimal_mark(sorted(cells.difference(marks))) or "."
    numbers = numbers_among(marks)
    missing = {cell for cell in cells if cell in marks or value_of(cell, decimal) in numbers}
    for row in body:
        if row.cells[at] in missing:
            row.cells[at] = ""


def numbers_among(marks: Collection[str]) -> set[float]:
    return {number for mark in marks if (number := value_of(mark, ".")) is not None}


def typed_columns(
    source: Source,
    body: list[Row],
    chosen: dict[Node, int],
    decimal: str | None,
    categories: Collection[Node],
    keeps_labels: bool,
) -> pd.DataFrame:
    """Return the chosen columns. Those of row labels are left out, unless ``keeps_labels``."""
    places = sorted(at for name, at in chosen.items() if name not in categories)
    decimal = decimal or _decimal(body, places)
    typed: dict[Node, Any] = {}
    dates, durations = [], []
    for name, at in chosen.items():
        cells = [row.cells[at] for row in body]
        number_of = {c: math.nan if c in _BLANKS else value_of(c, decimal) for c in set(cells)}
        if None not in number_of.values() and name not in categories:
            typed[name] = np.array([number_of[cell] for cell in cells], dtype=float)
            _note_none(source, name, number_of)
            continue
        # Beside "mild" and "severe", "none" is an answer.
        counts = Counter(c for c in cells if not _is_nan(number_of[c]) or c.lower() == "none")
        words = [cell for cell in counts if number_of[cell] is None]
        if name in categories:
            _note_spellings(source, name, counts)
            typed[name] = _as_categories(cells, counts)
        elif are_dates(counts):
            dates.append(name)
        elif _are_durations(counts, len(cells)):
            durations.append(name)
        elif stray := _stray_word(counts, words):
            raise PagEquivError(
                f"The column {name!r} holds text among or in its numbers, such as {stray[:30]!r} "
                f"on line {body[cells.index(stray)].line}. Correct it, name it in na_values= if it "
                "marks a missing value, or leave the column out with drop=."
            )
        elif not keeps_labels and _are_labels(counts, len(cells)):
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
    return pd.DataFrame(typed)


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


def _as_categories(cells: list[str], levels: Collection[str]) -> pd.Categorical:
    return pd.Categorical([str(cell) if cell in levels else None for cell in cells])


def holds_booleans(body: list[Row], at: int) -> bool:
    cells = (row.cells[at] for row in body)
    stated = (c.lower() for c in cells if c not in _BLANKS and not _is_nan(value_of(c, ".")))
    return next(stated, "") in _BOOLEANS and all(cell in _BOOLEANS for cell in stated)


def _is_nan(number: float | None) -> bool:
    return number is not None and math.isnan(number)


def _decimal(body: list[Row], places: list[int]) -> str:
    if mark := decimal_mark(row.cells[at] for row in body for at in places):
        return mark
    cells = ((row.line, row.cells[at]) for row in body for at in places)
    line, cell = next((line, cell) for line, cell in cells if "," in cell and is_numeral(cell))
    raise LineError(
        line,
        f"The comma in {cell!r} may mark decimals or thousands. Pass decimal=',' or decimal='.'.",
    )


def _numbers(cells: Collection[str]) -> list[str]:
    return [cell for cell in cells if is_numeral(cell) and cell.lower() != "none"]


def _stray_word(counts: Counter[str], words: list[str]) -> str | None:
    """Return a word that spoils a column of numbers; ``None`` if the column is one of text."""
    for word in words:
        if is_numeral(word) or _FORMULA.fullmatch(word[:200]):  # the other decimal mark, say
            return word
    quantities = [word for word in words if _QUANTITY.fullmatch(word)]
    if len(quantities) > max(MOST_CODES, len(words) / 2):
        return quantities[0]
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
    return 2 * sum(any(form.fullmatch(cell) for form in forms) for cell in counts) > len(counts)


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
