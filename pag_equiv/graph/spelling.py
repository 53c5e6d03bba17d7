"""Names that were probably meant to be the same."""

import re
import warnings
from collections.abc import Collection
from difflib import get_close_matches

from ..errors import Note
from .mixed_graph import MixedGraph
from .nodes import Node, reading_order

_MOST_SHOWN = 8


def _pairs(pairs: Collection[tuple[Node, Node]], joint: str) -> str:
    shown = [f"{a!r} {joint} {b!r}" for a, b in pairs][:_MOST_SHOWN]
    more = len(pairs) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def matched_in_case(graph: MixedGraph, names: Collection[Node], role: str) -> MixedGraph:
    """Give the graph these names, with a note, if its own differ only in case and one to one."""
    wanted = {str(name).casefold(): name for name in names}
    own = {str(node).casefold(): node for node in graph.observed}
    if own.keys() != wanted.keys() or not len(graph.observed) == len(own) == len(names):
        return graph
    renamed = {node: wanted[key] for key, node in own.items() if str(node) != str(wanted[key])}
    if not renamed or set(renamed.values()) & set(graph.nodes):
        return graph
    note = f"The {role}'s names differ only in case, and were matched: "
    warnings.warn(f"{note}{_pairs(renamed.items(), 'as')}.", Note, stacklevel=2)
    return graph.relabel(renamed)


def near_misses(one: Collection[Node], other: Collection[Node]) -> str:
    """Return a sentence on the names that only one side has and that look alike, if any do."""

    def bare(name: Node) -> str:
        return re.sub(r"[\W_]", "", str(name).casefold())

    spare = {bare(name): name for name in reading_order(set(other) - set(one))}
    lone = reading_order(set(one) - set(other))
    alike = {name: spare.pop(bare(name)) for name in lone if bare(name) in spare}
    for name in [name for name in lone if name not in alike][:50]:
        # X10 and X11 are as alike as a typo, and are different variables.
        digits = re.findall(r"\d+", bare(name))
        rivals = [key for key in spare if re.findall(r"\d+", key) == digits]
        for close in get_close_matches(bare(name), rivals, 1, 0.7):
            alike[name] = spare.pop(close)
    if not alike:
        return ""
    return f" These look alike: {_pairs(alike.items(), 'and')}. If they are one, rename one."
