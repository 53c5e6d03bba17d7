"""Names that were probably meant to be the same."""

import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches

from ..errors import NAME_COLUMNS, Note, PagEquivError, listing
from .mixed_graph import MixedGraph
from .nodes import Node, may_be_positions, reading_order

_MOST_SHOWN = 8
_MOST_COMPARED = 50
# difflib's ratio. One wrong letter in four gives 0.75.
_LEAST_SIMILARITY = 0.7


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


def _bare(name: Node) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _lookalikes(names: Iterable[Node], known: Iterable[Node]) -> Iterator[tuple[Node, Node]]:
    """Pair each name with the known one that it may be a slip for. None is used twice."""
    spare = {_bare(name): name for name in reading_order(set(known))}
    unmatched = []
    for name in names:
        if _bare(name) in spare:
            yield name, spare.pop(_bare(name))
        else:
            unmatched.append(name)
    for name in unmatched[:_MOST_COMPARED]:
        # X10 and X11 are as alike as a typo, and are different variables.
        digits = re.findall(r"\d+", _bare(name))
        rivals = [key for key in spare if re.findall(r"\d+", key) == digits]
        for close in get_close_matches(_bare(name), rivals, 1, _LEAST_SIMILARITY):
            yield name, spare.pop(close)


def near_misses(one: Collection[Node], other: Collection[Node]) -> str:
    """Return a sentence on the names that only one side has and that look alike, if any do."""
    alike = list(_lookalikes(reading_order(set(one) - set(other)), set(other) - set(one)))
    if not alike:
        return ""
    return f" These look alike: {_pairs(alike, 'and')}. If they are one, rename one."


def on_positions(nodes: Collection[Node], role: str) -> str:
    """Return a sentence if the nodes are X1..Xn, which then need not be anyone else's X1..Xn."""
    if len(nodes) < 2 or not may_be_positions(nodes):
        return ""
    return (
        f" In the {role}, X1..X{len(nodes)} may be positions, since causal-learn calls any columns "
        f"so. If they are, first {NAME_COLUMNS}."
    )


def did_you_mean(unknown: Iterable[Node], known: Iterable[Node]) -> str:
    """Return " Did you mean ...?" with the known names that look like unknown ones, or ""."""
    guesses = [guess for _, guess in _lookalikes(unknown, known)]
    return f" Did you mean {listing(guesses, _MOST_SHOWN)}?" if guesses else ""


def require_columns(wanted: Iterable[Node], columns: Iterable[Node], cure: str = "") -> None:
    """Refuse names that are no columns of a table. ``cure`` is a sentence to end the message."""
    present, asked = dict.fromkeys(columns), dict.fromkeys(wanted)
    if absent := [name for name in asked if name not in present]:
        # A data frame's labels may be of any type, and a column that was asked for is no guess.
        others = [name for name in present if isinstance(name, str | int) and name not in asked]
        raise PagEquivError(
            f"The data have no column {listing(absent)}; they have {listing(present)}."
            f"{did_you_mean(absent, others)} {cure}".rstrip()
        )
