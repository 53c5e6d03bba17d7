"""Find a covariance or correlation matrix among rows of cells, as papers and programs print it.

The lengths of its rows tell a square from a triangle, so blank cells need not line up. A reading
counts only if every row and every name fits it.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pag_equiv.checks import MATRIX_MARGIN
from pag_equiv.data.tables import Floats
from pag_equiv.errors import PagEquivError, listing

from ...matrices.arrays import is_numbering
from ..cells import Row
from ..numerals import decimal_mark, value_of
from ..source import LineError
from .printed_dialects import in_plain_form

_DASH = re.compile("[-\u2010-\u2015\u2212]{1,3}|[.*]")
_RULE = re.compile(r"(?=.{4})(?:[:|+ ]*+[-=_]{3,}+)++[:|+ ]*")
_FOOTNOTE = re.compile(r"(?i)notes?\b[.:]|[*\u2020+]+ ?[a-z]|source:|\(?n ?=")
_TITLE = re.compile(r"(?i)(?:table|tab\.|appendix) \w{0,2}[0-9]|\(?n ?=|.* \(?n ?= ?[0-9]")
_NUMBERED = re.compile(r"\(?([0-9]+)[.)]?(?: +(.*))?")
_DEVIATIONS = re.compile(r"(?i)s\.? ?d\.?s?|st(?:d|andard)?\.? ?(?:dev\w*\.?)|std")
_SUMMARIES = re.compile(rf"{_DEVIATIONS.pattern}|m|means?|n|count|min|max|alpha|\u03b1")
_ON_DIAGONAL = re.compile(
    r"(?i)(?:standard deviations?|\bSDs?\b)[^.;]{0,40}diagonal"
    r"|diagonal[^.;,]{0,40}(?:standard deviation|\bSDs?\b)"
)
_STATISTIC = re.compile(r"(?=.*[\d±])[\W\d]+")
_CORNERS = re.compile(r"(?i)(?:var|variable|measure|item|scale|name|index|term|rowname)s?\.?")
# SPSS prints a p-value and a count beneath each correlation.
_ROWS_A_VARIABLE = 3
_AS_VARIANCES = (
    "The diagonal was read as variances. If these are correlations, and it holds reliabilities or "
    "standard deviations, or was left out, put 1 there."
)


class Printed(NamedTuple):
    """``values`` is square, with NaN where the print is blank. ``rows`` is a stated count."""

    names: list[str] | None
    values: Floats
    rows: int | None
    notes: list[str]


class _Line(NamedTuple):
    """A row's filled cells: the words of its label, and then its entries."""

    number: int
    words: list[str]
    entries: list[str]

    @property
    def cells(self) -> list[str]:
        return self.words + self.entries

    @property
    def label(self) -> str:
        return " ".join(self.words)


def bare(cell: str) -> str:
    """Remove the stars of significance, and the brackets about a reliability."""
    return cell.rstrip("*\u2020 ").strip("()[]").replace("\u2013", "-")


def _is_bracketed(cell: str) -> bool:
    return cell.startswith(("(", "["))


def is_entry(cell: str) -> bool:
    """Say whether a cell is a number, or stands in for one."""
    if cell.lower() in ("true", "false", "inf", "none"):
        return False
    return bool(_DASH.fullmatch(cell)) or any(value_of(bare(cell), m) is not None for m in ".,")


def matrix_in(rows: list[Row], decimal: str | None) -> Printed:
    """Return the matrix, or raise an error that names the line which does not fit."""
    notes: list[str] = []
    rows, stated = in_plain_form(rows, notes)
    lines = _without_prose(every := list(map(_line, rows)), notes)
    prose = " ".join(
        " ".join(line.cells) for line in every if line not in lines or not line.entries
    )
    count = _stated_count(lines)
    lines = lines[count is not None :]
    above, header, body = _split(_with_names_like_na(lines))
    _refuse_numbers_in_labels(header, lines[len(lines) - len(body) :])
    notes += [f"Line {line.number} was read as a title: {line.label[:60]!r}." for line in above]
    entries = [(line.number, bare(cell)) for line in body for cell in line.entries]
    if (mark := decimal or decimal_mark(cell for _, cell in entries)) is None:
        at, cell = next(entry for entry in entries if "," in entry[1])
        raise LineError(
            at,
            f"The comma in {cell!r} may mark decimals or thousands. Pass decimal=',' or "
            "decimal='.'.",
        )
    try:
        names, values = _named_square(header, body, mark, notes)
    except PagEquivError:
        # M and N are names of variables too, so they are summaries only if nothing else fits.
        header, inner, summaries = _without_summaries(header, body)
        if not summaries:
            raise
        names, values = _named_square(header, inner, mark, notes)
        side = [line.label for line in inner]
        if names is not None and sorted(names) == sorted(side):
            for name in summaries.keys() - {line.label for line in body}:  # those beside the rows
                summaries[name] = [summaries[name][side.index(each)] for each in names]
        values = _scaled(values, summaries, mark, notes)
    values = _with_stated_diagonal(values, prose, notes)
    return Printed(names, values, count or stated, notes)


def _line(row: Row) -> _Line:
    cells = [cell for cell in row.cells if cell]
    start = max((at + 1 for at, cell in enumerate(cells) if not is_entry(cell)), default=0)
    return _Line(row.line, cells[:start], cells[start:])


def _without_prose(lines: list[_Line], notes: list[str]) -> list[_Line]:
    """Drop comments and rules, and the titles and footnotes that may end in a number."""
    kept: list[_Line] = []
    for line in lines:
        text = " ".join(line.cells)
        has_begun = any(earlier.entries for earlier in kept)
        if text.startswith(("/", "# ", "```")) or _RULE.fullmatch(text):
            continue
        if has_begun and _FOOTNOTE.match(text):
            notes.append(
                f"The text from line {line.number} on was read as a footnote: {text[:60]!r}."
            )
            break
        if not has_begun and _TITLE.match(text):
            notes.append(f"Line {line.number} was read as a title: {text[:60]!r}.")
        else:
            kept.append(line)
    return kept


def _stated_count(lines: list[_Line]) -> int | None:
    """Tetrad puts the number of cases alone on a line, above the names. Move it to the top."""
    for at, line in enumerate(lines[:-2]):
        if line.entries:
            is_alone = len(line.cells) == 1 and line.entries[0].isdecimal()
            if is_alone and int(line.entries[0]) > 1 and _has_only_words(lines[at + 1]):
                lines.insert(0, lines.pop(at))
                return int(line.entries[0])
            break
    return None


def _has_only_words(line: _Line) -> bool:
    return all(map(str.isalpha, line.entries))


def _with_names_like_na(lines: list[_Line]) -> list[_Line]:
    """A variable may be called NA, as negative affect is. It is one if the header has it."""
    start = next((at for at, line in enumerate(lines) if not _has_only_words(line)), 0)
    if not start or len(names := lines[start - 1].cells) < len(lines) - start - MATRIX_MARGIN:
        return lines
    first = lines[start]
    if len(set(names)) < max(len(names), 2) or (first.words and first.label not in names):
        return lines
    body = [
        _Line(number, entries[:1], entries[1:])
        if not words and entries[0].isalpha() and entries[0] in names
        else _Line(number, words, entries)
        for number, words, entries in lines[start:]
    ]
    return [*lines[: start - 1], _Line(lines[start - 1].number, names, []), *body]


def _refuse_numbers_in_labels(header: _Line | None, body: list[_Line]) -> None:
    """A column such as "12 (40%)" is no entry, and would join the names."""
    top = " ".join(header.cells) if header else ""
    own = [line for line in body if line.words[1:] and line.label not in top]
    joined = [line for line in own if _STATISTIC.fullmatch(line.words[-1])]
    if 2 * len(joined) > len(body):
        raise LineError(
            joined[0].number,
            f"{joined[0].words[-1]!r} stands between the name and the matrix. Remove that column, "
            "or give means and standard deviations in columns named M and SD.",
        )


def _split(lines: list[_Line]) -> tuple[list[_Line], _Line | None, list[_Line]]:
    """Return the titles, the header if there is one, and the matrix's rows."""
    start = next((at for at, line in enumerate(lines) if line.entries), None)
    if start is None:
        raise PagEquivError(
            "The file has no numbers at the end of any row. Give a covariance or correlation "
            "matrix, with any labels at its left and no text at its right."
        )
    first, rest = lines[start], lines[start + 1 :]
    numbers = [cell.strip("().") for cell in first.entries]
    if rest and numbers[1:] and (is_numbering(numbers) or _labels_rows(first, rest)):
        return lines[:start], first, _without_numbering(rest, first)
    # The first row of a triangle without its diagonal is a label alone.
    if start > 1 and first.words and lines[start - 1].label in lines[start - 2].words[:-1]:
        start -= 1
    header = lines[start - 1] if start else None
    return lines[: max(start - 1, 0)], header, _without_numbering(lines[start:], header)


def _labels_rows(header: _Line, body: list[_Line]) -> bool:
    """Names such as years look like entries, but they recur down the side."""
    side = [line.cells[0] for line in body]
    return side == header.cells[-len(side) :] and all(cell.isdecimal() for cell in header.entries)


def _without_numbering(body: list[_Line], header: _Line | None) -> list[_Line]:
    """Turn "1. Age" into "Age". Under a header, a bare number down the side is a label."""
    if header is not None and header.entries and _labels_rows(header, body):
        return [_Line(n, words or entries[:1], entries[not words :]) for n, words, entries in body]
    rows = [line for line in body if not _SUMMARIES.fullmatch(line.label)]
    found = [m for line in rows if (m := _NUMBERED.fullmatch(line.label or line.entries[0]))]
    if len(found) < max(len(rows), 2) or not is_numbering([match[1] for match in found]):
        return body
    if header is None and not all(line.words for line in rows):
        return body
    plain = {
        number: _Line(number, [match[2]] if match[2] else [], entries[not words :])
        for (number, words, entries), match in zip(rows, found, strict=True)
    }
    return [plain.get(line.number, line) for line in body]


def _without_summaries(
    header: _Line | None, body: list[_Line]
) -> tuple[_Line | None, list[_Line], dict[str, list[str]]]:
    """Take out the means, deviations and counts beneath the matrix, or on either side of it."""
    summaries, body = {}, list(body)
    names = [] if header is None else list(header.cells)
    while body[1:] and _SUMMARIES.fullmatch(label := body[-1].label) and label not in names:
        summaries[label] = body.pop().entries
    if header is None:
        return header, body, summaries
    labels = {line.label for line in body}
    beside = [name for name in names if _SUMMARIES.fullmatch(name) and name not in labels]
    if beside and all(len(line.entries) >= len(beside) for line in body):
        are_last = names[-len(beside) :] == beside
        taken = slice(-len(beside), None) if are_last else slice(len(beside))
        left = slice(-len(beside)) if are_last else slice(len(beside), None)
        columns = zip(*(line.entries[taken] for line in body), strict=True)
        summaries |= dict(zip(beside, map(list, columns), strict=True))
        body = [line._replace(entries=line.entries[left]) for line in body]
        header = _line(Row(header.number, [name for name in names if name not in beside]))
    return header, body, summaries


def _named_square(
    header: _Line | None, body: list[_Line], decimal: str, notes: list[str]
) -> tuple[list[str] | None, Floats]:
    top = [] if header is None else header.cells
    if header is not None and is_numbering([cell.strip("().") for cell in header.entries or "?"]):
        numbers = [cell.strip("().") for cell in header.entries]
        top = numbers if len(numbers) == len(body) and not any(row.words for row in body) else []
    elif top and _CORNERS.fullmatch(top[0]) and top[0] != body[0].label:
        # Without labels there is no corner, and a variable may be called Index.
        has_corner = len(top) != len(body) or any(line.words for line in body)
        top = top[1:] if has_corner else top
    side = [line.label for line in body]
    entries = [line.entries for line in body]
    lengths = list(map(len, entries))
    size = len(body)
    rising = list(range(1, size + 1))
    # A triangle without its diagonal may leave out its empty row, and its empty column too.
    if _lacks_a_row(top, side, entries, decimal) and lengths in (rising, rising[::-1]):
        is_lower = lengths == rising
        entries = [[], *entries] if is_lower else [*entries, []]
        if any(side):
            top = side = [top[0], *side] if is_lower else [*side, top[-1]]
        else:
            side.append("")
    elif (
        header is not None
        and len(top) == 1
        and all(side)
        and lengths == rising
        and _are_below_one(entries, decimal)
    ):
        raise LineError(
            header.number,
            "This may be a title, or the first row of correlations without their diagonal. Remove "
            "it if it is a title, and else put 1 on the diagonal.",
        )
    cells = _square(entries, body)
    for at, row in enumerate(cells):
        for cell in filter(_is_bracketed, row[:at] + row[at + 1 :]):
            raise PagEquivError(
                f"The brackets in {cell!r} may mark a negative number or another statistic. "
                "Write a minus sign, or remove them."
            )
    values = np.array([[_number(cell, decimal, body) for cell in row] for row in cells])
    names = _names(top, side, header, notes)
    if names is not None and names != side and all(side) and sorted(names) == sorted(side):
        if set(lengths) != {size}:
            raise PagEquivError("The triangle's rows and columns are in two orders. Use one.")
        values = values[[side.index(name) for name in names]]
    return names, _with_diagonal(values, [row[at] for at, row in enumerate(cells)], notes)


def _are_below_one(entries: list[list[str]], decimal: str) -> bool:
    numbers = (value_of(bare(cell), decimal) for row in entries for cell in row)
    return all(number is not None and abs(number) < 1 for number in numbers)


def _lacks_a_row(top: list[str], side: list[str], entries: list[list[str]], decimal: str) -> bool:
    if not top or not _are_below_one(entries, decimal):
        return False
    if not any(side):
        return len(top) == len(side) + 1
    return side != top and (top[1:] in (side, side[:-1]) or top[:-1] in (side, side[1:]))


def _square(entries: list[list[str]], body: list[_Line]) -> list[list[str]]:
    """Pad the rows of a triangle, and of a matrix whose diagonal is blank."""
    size, lengths = len(entries), list(map(len, entries))
    cure = "A table of cases is read without a number of rows."
    if size <= _ROWS_A_VARIABLE * (max(lengths) + 1):
        labels = Counter(line.label for line in body)
        odd = [line.number for line in body if labels[line.label] > 1 and len(labels) > 1]
        where = f", as perhaps on the lines {listing(odd, 6)}" if odd else ""
        cure = f"Remove any rows of counts, p-values or other statistics{where}. {cure}"
    no_matrix = PagEquivError(
        f"This is no covariance or correlation matrix: it has {size:,} rows of up to "
        f"{max(lengths):,} numbers, and is neither a square nor a triangle. {cure}"
    )
    if not 2 <= size <= 2 * max(lengths):
        raise no_matrix
    places: dict[str, Callable[[int], Iterable[int]]] = {
        "a square": lambda at: range(size),
        "a lower triangle": lambda at: range(at + 1),
        "an upper triangle": lambda at: range(at, size),
        "a lower triangle without its diagonal": range,
        "an upper triangle without its diagonal": lambda at: range(at + 1, size),
        "a square without its diagonal": lambda at: [*range(at), *range(at + 1, size)],
    }
    layouts = {name: [list(of_row(at)) for at in range(size)] for name, of_row in places.items()}
    misfits = {
        name: [at for at in range(size) if len(layout[at]) != lengths[at]]
        for name, layout in layouts.items()
    }
    nearest = min(misfits, key=lambda name: len(misfits[name]))
    if 2 * len(misfits[nearest]) > size:
        raise no_matrix
    for at in misfits[nearest][:1]:
        raise LineError(
            body[at].number,
            f"This row ends in {lengths[at]} numbers, where {nearest} of {size} rows has "
            f"{len(layouts[nearest][at])}: {' '.join(body[at].cells)[:60]!r}. Correct it.",
        )
    filled = (dict(zip(*pair, strict=True)) for pair in zip(layouts[nearest], entries, strict=True))
    return [[row.get(at, "") for at in range(size)] for row in filled]


def _number(cell: str, decimal: str, body: Sequence[_Line] = ()) -> float:
    if not cell or _DASH.fullmatch(cell):
        return math.nan
    if (number := value_of(bare(cell), decimal)) is None:
        where = "".join([f" on line {line.number}" for line in body if cell in line.entries][:1])
        raise PagEquivError(f"{cell!r}{where} lacks the others' decimal mark {decimal!r}. Use one.")
    return number


def _names(
    top: list[str], side: list[str], header: _Line | None, notes: list[str]
) -> list[str] | None:
    """Spaces may have split the names along the top, so those down the side come first."""
    if all(side):
        if sorted(top[-len(side) :]) == sorted(side):
            return top[-len(side) :]
        if header is not None and top and not " ".join(top).endswith(" ".join(side)):
            if set(top) & set(side) and len(top) != len(side):
                raise _miscounted(header, top, len(side))
            if any(name in side and side.index(name) != at for at, name in enumerate(top)):
                raise PagEquivError(
                    f"The rows are named {listing(side)}, but the columns {listing(top)}. Give "
                    "both the same names."
                )
            notes.append(f"The names are the rows' labels, and not those on line {header.number}.")
        return side
    if any(side):
        raise PagEquivError(
            f"Some rows have no label, and others begin with {listing(filter(None, side), 3)}. "
            "Correct that if it is a number, or label every row."
        )
    if header is None or not top:
        return None
    if len(top) == 1:
        notes.append(f"Line {header.number} was read as a title: {top[0][:60]!r}.")
        return None
    if len(top) != len(side):
        raise _miscounted(header, top, len(side))
    return top


def _miscounted(header: _Line, names: list[str], size: int) -> LineError:
    return LineError(
        header.number,
        f"There are {len(names)} names here, and the matrix has {size} rows. Give a name for each "
        "variable and a row for each name, or remove this line if it is a title.",
    )


def _with_diagonal(values: Floats, printed: list[str], notes: list[str]) -> Floats:
    """A correlation's diagonal may be blank, or hold the reliabilities of scales in brackets."""
    above, below = values[np.triu_indices(len(values), 1)], values[np.tril_indices(len(values), -1)]
    if len(values) > 2 and (above == 0).all() != (below == 0).all():  # zeros pad a triangle
        is_below = np.tri(len(values), dtype=bool)
        if not np.isnan(above + below).all():
            values = np.where(is_below if below.any() else is_below.T, values, np.nan)
    is_bracketed = np.array(list(map(_is_bracketed, printed)))
    diagonal = np.where(is_bracketed, np.nan, values.diagonal())
    if (np.isnan(diagonal) | (diagonal == 1)).all() and not (
        abs(np.append(above, below)) > 1
    ).any():
        if is_bracketed.any():
            notes.append("The diagonal's numbers in brackets are no correlations, and count as 1.")
        np.fill_diagonal(values, 1)
    elif (values.diagonal() <= 1).all():
        notes.append(_AS_VARIANCES)
    return values


def _with_stated_diagonal(values: Floats, prose: str, notes: list[str]) -> Floats:
    """Papers put standard deviations on the diagonal of correlations, and mostly say so."""
    diagonal, is_off = values.diagonal(), ~np.eye(len(values), dtype=bool)
    if (diagonal == 1).all() or not (diagonal > 0).all() or (abs(values[is_off]) > 1).any():
        return values
    if _ON_DIAGONAL.search(prose) and not re.search(r"(?i)\b(?:co)?variances", prose):
        notes[:] = [note for note in notes if note != _AS_VARIANCES]
        notes.append("The diagonal was read as standard deviations, as the file says.")
        return np.asarray(np.where(is_off, values, 1) * np.outer(diagonal, diagonal))
    if (diagonal > 1).any() and (len(values) > 2 or diagonal.max() > 2):
        notes.append(
            "The diagonal was read as variances, though the other numbers could be correlations. "
            "If it holds standard deviations, put 1 there, and give them in a row named SD."
        )
    return values


def _scaled(
    values: Floats, summaries: dict[str, list[str]], decimal: str, notes: list[str]
) -> Floats:
    """Standard deviations make covariances of correlations, so that effects have their units."""
    name = next(filter(_DEVIATIONS.fullmatch, summaries), None)
    if name is not None and (values.diagonal() == 1).all():
        deviations = np.array([_number(cell, decimal) for cell in summaries[name]])
        if len(deviations) == len(values) and (deviations > 0).all():
            values = values * np.outer(deviations, deviations)
            notes.append(f"The correlations were turned into covariances by {name!r}.")
            del summaries[name]
    if summaries:
        notes.append(f"The numbers under {listing(summaries)} were not used.")
    return values
