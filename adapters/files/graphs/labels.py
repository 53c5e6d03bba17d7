"""Name a file's nodes: by their labels, or by the caller's names if they are only numbered."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.nodes import Node, default_names, may_be_positions, require_distinct

from ..source import Source
from .draft import Draft
from .request import Request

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


def with_given_names(request: Request, drafts: list[Draft]) -> list[Draft]:
    """Replace causal-learn's X1..Xn, which stand for the columns in order."""
    names = list(request.names or ())
    positions: list[Node] = [*default_names(len(names))]
    fits = [draft.nodes.keys() == set(positions) for draft in drafts]
    # The same names in another order may be meant for a bare matrix or table of the batch.
    is_for_others = "names" in request.shared and not request.is_learned and may_be_positions(names)
    if not any(fits) or names == positions or is_for_others:
        request.declined["names"] = f"they replace only X1..X{len(names)}, and the file has others"
        if any(fits):
            request.declined["names"] = "the file has them already"
        return drafts
    require_distinct(names)
    note_replaced(request, positions, names)
    new = dict(zip(positions, names, strict=True))
    return [draft.renamed(new) if fit else draft for draft, fit in zip(drafts, fits, strict=True)]


def note_replaced(request: Request, labels: Sequence[Node], names: Sequence[Node]) -> None:
    request.source.note(
        f"The file's labels {listing(labels, 5)} were replaced by {listing(names, 5)}, "
        "in order, as names= asks."
    )
