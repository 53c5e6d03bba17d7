"""The lines of a knowledge file: their comments, and the names in them."""

import re
from collections.abc import Collection

from .source import LineError, Source

Lines = list[tuple[int, str]]
# "item #2" and "# of visits" are names, and so is Tetrad's "#.of.visits".
_COMMENT = r"(?<=[\s,;])(?://|#(?![0-9.]| of ))"


def lines_of(source: Source, nodes: Collection[str]) -> Lines:
    """Return the numbered lines that state something, without their comments."""
    signed = sorted((v for v in nodes if re.search("#|//", v) and v != "#"), key=len, reverse=True)
    parts = re.compile("|".join(['"[^"]*+"', *map(re.escape, signed), f"({_COMMENT})"]))
    lines = []
    for at, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        end = next((part.start() for part in parts.finditer(line) if part[1]), None)
        if (text := line[:end].rstrip(",;\t ")) and not text.startswith(("#", "//")):
            lines.append((at, text))
    return lines


def _parts(line: int, text: str, separators: str) -> list[str]:
    if text.count('"') % 2:
        raise LineError(line, "A quote is not closed. Put both quotes around the name.")
    return [part.strip() for part in re.findall(rf'(?:"[^"]*+"|[^"{separators}]++)++', text)]


def names_in(line: int, text: str, separators: str) -> list[str]:
    """Split at the separators, except within double quotes."""
    return [name for part in _parts(line, text, separators) if (name := part.replace('"', ""))]


def tier_names(source: Source, line: int, text: str, nodes: Collection[str]) -> list[str]:
    """Split at commas, and at spaces too where the data's names show that to be meant."""
    names = []
    for part in _parts(line, text, ",;"):
        name, words = part.replace('"', ""), names_in(line, part, r"\s")
        known = 0 if name in nodes else sum(word in nodes for word in words)
        # One known word proves little: the data may lack "body mass" and have "mass".
        names += words if known > 1 or not name else [name]
        if known == 1:
            source.note(
                f"On line {line}, {name[:60]!r} was read as one name. If it is several, put "
                "commas between them."
            )
        elif 1 < known < len(words):
            source.note(
                f"On line {line}, {name[:60]!r} was read as several names. If it is one, put it "
                "in double quotes."
            )
    return names
