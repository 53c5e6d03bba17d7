"""Name the nodes of a file that gives each an identifier, and perhaps a label."""

import re
from collections import Counter
from collections.abc import Mapping

from pag_equiv.errors import PagEquivError, listing

from ..source import Source

_COUNTER = re.compile(r"-?\d+|(?:(?:n|node_?)\d++(?:::)?)++", re.IGNORECASE)


def is_counter(identifier: str) -> bool:
    """Say whether an identifier only counts, as 3 and n3 do."""
    return bool(_COUNTER.fullmatch(identifier))


def names_from(source: Source, labels: Mapping[str, str]) -> dict[str, str]:
    """Map each identifier to its node's name: the label, unless that is empty or labels repeat."""
    names = {identifier: label or identifier for identifier, label in labels.items()}
    worded = [v for v, name in names.items() if name != v and not is_counter(v)]
    if repeated := [name for name, times in Counter(names.values()).items() if times > 1]:
        if not worded:
            raise PagEquivError(f"Labels repeat: {listing(repeated)}. Give each node its own.")
        source.note(f"Labels repeat: {listing(repeated)}. So identifiers were taken as names.")
        return {identifier: identifier for identifier in labels}
    if worded:
        source.note(
            f"Labels were taken as names, such as {names[worded[0]]!r} for {worded[0]!r}. "
            "To keep the identifiers, remove the labels."
        )
    return names
