"""Node names, and their translation to and from bit sets."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from numbers import Integral
from typing import Any

from ..errors import LimitError, PagEquivError, listing
from .bitsets import NodeSet, members, set_of

Node = str | int
Nodes = Node | Iterable[Node]

# A table takes up to n²/8 bytes, and an orientation holds about a dozen.
MAX_NODES = 50_000

_DIGITS = re.compile("([0-9]+)")


def as_node(name: Any) -> Node:
    """Return a plain ``str`` or ``int``; numpy's strings and integers are converted."""
    if isinstance(name, str) and name:
        return str.__str__(name)
    if isinstance(name, Integral) and not isinstance(name, bool):
        return int(name)
    raise PagEquivError(
        f"{name!r} cannot name a node. Use a string that is not empty, or an integer."
    )


def as_nodes(names: Any) -> tuple[Node, ...]:
    """Return checked names. One name stands for itself, never for its letters."""
    if names is None:
        return ()
    if isinstance(names, str | bytes) or not hasattr(names, "__iter__"):
        return (as_node(names),)
    listed = tuple(names)
    if set(map(type, listed)) <= {str, int} and "" not in listed:
        return listed
    return tuple(map(as_node, listed))


def require_distinct(names: Collection[Node], what: str = "Node names") -> None:
    if len(set(names)) < len(names):
        repeated = [name for name, times in Counter(names).items() if times > 1]
        raise PagEquivError(f"{what} repeat: {listing(repeated)}. Give each node its own name.")


def require_size(count: int) -> None:
    if count > MAX_NODES:
        raise LimitError(
            f"The graph has {count:,} nodes, and the limit is {MAX_NODES:,}. "
            "Work on its connected parts one at a time."
        )


def canonical_order(names: Collection[Node]) -> list[Node]:
    """Integers by value, then strings by code point. Fingerprints depend on this order."""
    try:
        return sorted(names)
    except TypeError:
        return sorted(names, key=lambda name: (isinstance(name, str), name))


def reading_order(names: Iterable[Node]) -> list[Node]:
    """Sort names as people do, with X2 before X10."""

    def key(name: Node) -> tuple[list[str], Node]:
        if isinstance(name, int):
            return [], name
        parts = _DIGITS.split(name)
        for at in range(1, len(parts), 2):
            parts[at] = parts[at].zfill(20)
        return parts, name

    return sorted(names, key=key)


def default_names(count: int) -> list[str]:
    """Return X1..Xn, as causal-learn names columns."""
    return [f"X{number}" for number in range(1, count + 1)]


def may_be_positions(names: Collection[Node]) -> bool:
    """Say whether these are X1..Xn, which causal-learn calls any columns."""
    return bool(names) and set(names) == set(default_names(len(names)))


class NodeIndex:
    """Positions for the nodes of a graph: observed ones first, each group in canonical order.

    Graphs over the same observed nodes thus have comparable bit sets, and no result can depend
    on the order in which nodes were given.
    """

    __slots__ = ("names", "observed", "position")

    def __init__(self, nodes: Collection[Node], hidden: frozenset[Node] = frozenset()) -> None:
        self.observed = tuple(canonical_order(set(nodes) - hidden if hidden else nodes))
        self.names = self.observed + tuple(canonical_order(hidden))
        self.position = dict(zip(self.names, range(len(self.names)), strict=True))

    def set_of(self, nodes: Nodes) -> NodeSet:
        names = as_nodes(nodes)
        if unknown := [name for name in names if name not in self.position]:
            raise PagEquivError(
                f"The graph has no node {listing(unknown)}. "
                f"Its nodes are {listing(reading_order(self.names))}."
            )
        return set_of(self.position[name] for name in names)

    def observed_set_of(self, nodes: Nodes) -> NodeSet:
        found = self.set_of(nodes)
        if hidden := found >> len(self.observed) << len(self.observed):
            raise PagEquivError(
                f"Not observed: {listing(reading_order(self.names_in(hidden)))}. Ask about "
                "observed nodes, or unmark these with with_latent() or with_selection()."
            )
        return found

    def names_in(self, nodes: NodeSet) -> frozenset[Node]:
        return frozenset(map(self.names.__getitem__, members(nodes)))

    def names_at(self, positions: Iterable[int]) -> tuple[Node, ...]:
        return tuple(map(self.names.__getitem__, positions))
