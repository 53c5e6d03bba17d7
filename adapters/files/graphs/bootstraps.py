"""Tetrad's bootstrap shares. It can list an edge that most of its resamples lacked."""

import re

from pag_equiv.errors import listing
from pag_equiv.graph.edges import Edge

from ..source import Source
from .draft import Draft

_SHARE = re.compile(r"(\[no edge\]|\[edge\]|(?<!\w)nil) ?: ?(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)")


def is_mostly_absent(shares: str) -> bool:
    found = _SHARE.search(shares)
    if found is None:
        return False
    share = float(found[2].replace(",", "."))
    return share < 0.5 if found[1] == "[edge]" else share > 0.5


def note_seldom(source: Source, drafts: list[Draft]) -> list[Draft]:
    if seldom := [str(Edge(*edge)) for draft in drafts for edge in draft.seldom]:
        source.note(
            f"Tetrad's bootstrap found {listing(seldom, 10)} absent from most resamples. Each was "
            "read as a full edge. To leave them out, save Tetrad's Majority ensemble."
        )
    return drafts
