"""Rows under the header that describe the columns: questions, units, or counts of categories."""

import re

from ..cells import Row
from ..source import Source
from .columns import is_scale_point, is_word

# What Qualtrics and SurveyMonkey write there.
_SURVEY_MARK = re.compile(r'\{"ImportId":.*|(?:Open-Ended )?Response')
_MOST_SUBHEADERS = 2
_ROWS_A_LEVEL = 4
_ENOUGH_ROWS = 8


def without_subheaders(source: Source, body: list[Row], header: int) -> list[Row]:
    """``header`` is the number of the header's row."""
    cure = f"If it is a case, pass header={header}."
    if count := _count_descriptions(body):
        for line, cells in body[:count]:
            source.note(
                f"Line {line} is unlike the rows beneath it, and was left out as a second header: "
                f"{', '.join(filter(None, cells))[:60]!r}. {cure}"
            )
        return body[count:]
    (line, first), rest = body[0], body[1:]
    if _counts_levels(first, rest):
        source.note(
            f"Line {line} gives each column's number of categories, and was left out. {cure}"
        )
        return rest
    if _may_count_levels(first, rest):
        source.note(
            f"Line {line} was read as data, though it alone has each column's highest code. "
            "If it gives the numbers of categories, remove it."
        )
    return body


def _count_descriptions(body: list[Row]) -> int:
    count = 0
    for at, (_, cells) in enumerate(body[:-1][:_MOST_SUBHEADERS]):
        if not all(is_word(cell) for cell in cells if cell):
            break
        if _describes(cells, body[at + 1 :]):
            count = at + 1
    return count


def _describes(words: list[str], rest: list[Row]) -> bool:
    """Say whether words are no answers, in columns whose answers are numbers or few."""
    telling, recurs = 0, False
    for at, word in enumerate(words):
        column = [row.cells[at] for row in rest if row.cells[at]] if word else []
        levels = set(column)
        # "1 - Never" may be a code's label, but "1. Age" above words is a numbered question.
        if word in levels or (is_scale_point(word) and _is_beside_codes(word, levels)):
            recurs = True
        elif _SURVEY_MARK.fullmatch(word):
            return True
        elif len(column) >= _ENOUGH_ROWS and not recurs:
            are_few = len(levels) * _ROWS_A_LEVEL <= len(column)
            telling += are_few or not any(map(is_word, column[-_ENOUGH_ROWS:]))
    # One word throughout is more likely someone who refused every question.
    return telling > 1 and not recurs and len(set(words) - {""}) > 1


def _is_beside_codes(word: str, levels: set[str]) -> bool:
    return not word.endswith("?") and any(level.isdecimal() for level in levels)


def _counts_levels(first: list[str], rest: list[Row]) -> bool:
    """benchpress writes the counts under the header. Codes start at 0, so no count is a code."""
    if (
        len(rest) < 4
        or len(first) < 2
        or not all(re.fullmatch("[1-9][0-9]{0,3}", c) for c in first)
    ):
        return False
    exact = 0
    for at, count in enumerate(first):
        levels = {row.cells[at] for row in rest}
        levels = {cell for cell in levels if is_word(cell) or re.search("[0-9]", cell)}
        if not all(
            is_word(c) or (re.fullmatch("[0-9]{1,4}", c) and int(c) < int(count)) for c in levels
        ):
            return False
        exact += len(levels) == int(count)
    return 2 * exact >= len(first)  # a rare level may not occur


def _may_count_levels(first: list[str], rest: list[Row]) -> bool:
    """Where codes start at 1, a count is a code too. Only a row that never recurs is suspect."""
    if len(first) < 3 or len(rest) < 30 or not all(re.fullmatch("[2-9]|10", c) for c in first):
        return False
    return all(row.cells != first for row in rest) and all(
        {row.cells[at] for row in rest} - {"", "NA"} == set(map(str, range(1, int(count) + 1)))
        for at, count in enumerate(first)
    )
