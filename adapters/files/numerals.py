"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_WORDS = {"true": 1.0, "false": 0.0, "inf": math.inf, "-inf": -math.inf} | dict.fromkeys(
    ["na", "nan", "n/a", "#n/a", "<na>", "null", "none", "?"], math.nan
)
_SIGNS = str.maketrans({"\u2212": "-", "\u202f": " ", "\u2019": "'"})
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+|[0-9]+)(?:[{decimal}][0-9]*)?"
        rf"|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )
    for decimal, group in (".,", ",.")
}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def value_of(cell: str, decimal: str) -> float | None:
    """Return a cell's number, NaN for a word such as NA, or ``None`` for other text."""
    if cell[:1].isalpha():
        return _WORDS.get(cell.lower())
    cell = cell if cell.isascii() else cell.translate(_SIGNS)
    if _FORMS[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PLAIN[decimal]))
    return _WORDS.get(cell.lower())


def is_numeral(cell: str) -> bool:
    return cell == "." or value_of(cell, ".") is not None or value_of(cell, ",") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that the first clear cell uses; ``None`` if all are like ``1,234``."""
    has_comma = False
    for cell in cells:
        if "," in cell or "." in cell:
            fits = [decimal for decimal in ".," if value_of(cell, decimal) is not None]
            if len(fits) == 1:
                return fits[0]
            has_comma |= bool(fits) and "," in cell
    return None if has_comma else "."
