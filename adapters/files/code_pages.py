"""Text in a legacy code page. A few names cannot prove which, so the user sees each reading."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

_SINGLE_BYTE = [f"cp{number}" for number in (1252, 1250, 1251, 1254, 1257, 1253, 1256, 1255)]
# The first bytes of each page's everyday characters. Other text, read so, strays outside them.
_DOUBLE_BYTE = {
    "cp932": range(0x81, 0x99),
    "cp949": range(0xA1, 0xC9),
    "gbk": range(0xA1, 0xD8),
    "cp950": range(0xA1, 0xC7),
}
_LETTER, _ACCENTED = r"[^\W\d_]", r"[^\W\x00-\x7f]"
_SIGN = r"[\xa1\xa2\xa4-\xaf\xb1\xb4\xb6\xb8\xb9\xbb-\xbf]"
# In Western text, few characters beyond ASCII come in a row, and a sign is no part of a word.
_NOT_WESTERN = re.compile(
    rf"\ufffd|[^\x00-\x7f]{{4}}|(?<!{_LETTER}){_ACCENTED}{{3}}(?!{_LETTER})"
    rf"|(?<={_LETTER}|[^\x00-\x7f\xa0]){_SIGN}|{_SIGN}(?={_LETTER}|[^\x00-\x7f\xa0])"
    rf"|(?<=[A-Z]{{2}})£|£(?![kKmM]\b)(?={_LETTER}|[^\x00-\x7f\xa0])|(?<!m)³[a-z]"
)
_UNASSIGNED = re.compile(r"[\x80-\x9f\ue000-\uf8ff]")
_MAX_LINES, _MAX_OFFERS = 50, 6


def is_western(text: str) -> bool:
    """Say whether text that was decoded as Windows-1252 looks right."""
    return not _NOT_WESTERN.search(text)


def _lines(content: bytes) -> bytes:
    """Return the first lines that hold more than ASCII."""
    lines = (line[0] for line in re.finditer(rb"[^\r\n]+", content) if not line[0].isascii())
    return b"\n".join(islice(lines, _MAX_LINES))


def sample(content: bytes, encoding: str) -> str:
    line = _lines(content).decode(encoding, errors="replace").partition("\n")[0]
    first = next((at for at, character in enumerate(line) if not character.isascii()), 0)
    return line[first - 20 if first > 30 else 0 :][:60]


def _is_odd(word: str, encoding: str) -> bool:
    """Say whether a run of letters and signs is unlike a word of any language."""
    foreign = [character for character in word if not character.isascii()]
    if any(unicodedata.category(character)[0] == "C" for character in foreign):
        return True
    if encoding in _DOUBLE_BYTE:
        codes = [character.encode(encoding, errors="replace") for character in foreign]
        is_split = encoding in ("gbk", "cp949") and any(code[-1] < 0xA1 for code in codes)
        is_rare = any(len(code) < 2 or code[0] not in _DOUBLE_BYTE[encoding] for code in codes)
        return is_split or is_rare or bool(re.search(r"[a-z][^\x00-\x7f][a-z]", word))
    if len(word) > 1 and not all(map(str.isalpha, foreign)):
        return not (word[:-1].isascii() and word[-1] in "²³°£€") and word[0] not in "°£€¿¡"
    scripts = {unicodedata.name(character, "?").split()[0] for character in word.rstrip("ºª")}
    is_all_accents = scripts == {"LATIN"} and len(word) > 2 and len(foreign) > 0.75 * len(word)
    has_inner_capital = any(a.islower() and b.isupper() for a, b in pairwise(word))
    has_inner_final = bool(re.search("[ςךםןףץ].", word))  # these letters only end a word
    return len(scripts) > 1 or is_all_accents or has_inner_capital or has_inner_final


def _share_of_odd_words(lines: bytes, encoding: str) -> float:
    text = lines.decode(encoding, errors="replace")[:5000]
    words = [word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()]
    return sum(_is_odd(word, encoding) for word in words) / max(len(words), 1)


def _likely(content: bytes) -> dict[str, float]:
    """Map each encoding that can decode the content to its share of odd words, the least first."""
    lines, shares = _lines(content), {}
    for encoding in "utf-8", *_DOUBLE_BYTE, *_SINGLE_BYTE:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "utf-8":  # no other text is valid UTF-8 but by rare chance
            return {encoding: 0}
        if not _UNASSIGNED.search(text):
            shares[encoding] = _share_of_odd_words(lines, encoding)
    return dict(sorted(shares.items(), key=lambda item: item[1]))


def offer(content: bytes) -> str:
    """List the likeliest code pages and Windows-1252, each with the text that it would give."""
    shares, readings = _likely(content), dict[str, str]()
    for encoding, share in shares.items():
        if share <= min(shares.values()) + 0.5:
            readings.setdefault(_lines(content).decode(encoding), encoding)
    offered = list(islice(readings.values(), _MAX_OFFERS))
    if "cp1252" in shares and "cp1252" not in offered:  # the commonest, however odd it looks
        offered.append("cp1252")
    return " ".join(
        f"With encoding={encoding!r} it reads {sample(content, encoding)!r}."
        for encoding in offered
    )


def garbles(content: bytes, encoding: str) -> bool:
    """Say whether most words look wrong in this code page, and all look right in another."""
    name = codecs.lookup(encoding).name
    if content.isascii() or not (name in _SINGLE_BYTE or name.startswith("iso8859")):
        return False
    return _share_of_odd_words(_lines(content), name) > 0.5 and 0 in _likely(content).values()
