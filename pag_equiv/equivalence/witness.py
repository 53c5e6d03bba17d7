"""One independence statement that tells two graphs apart."""

from dataclasses import dataclass

from ..graph.edges import format_name
from ..graph.masks import Masks
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node, reading_order
from ..graph.separation import nearest_separator
from .comparison import ADJACENCY, COLLIDER, Difference, first_difference
from .model import class_of, require_same_nodes

_OTHER = {"first": "second", "second": "first"}


@dataclass(frozen=True)
class Witness:
    """An independence that holds in one of two graphs: the result of `find_witness`.

    Parameters
    ----------
    x, y : node
        The two nodes.
    given : frozenset
        The set that separates them in one graph, and not in the other.
    separated_in : str
        ``"first"`` or ``"second"``.
    cause : str
        How the MAGs differ: ``"adjacency"``, ``"unshielded collider"`` or ``"discriminating
        path"``.
    path : tuple of nodes
        The nodes of that feature, from ``x`` to ``y``.

    Examples
    --------
    >>> chain, collider = map(MixedGraph.from_text, ["A --> B --> C", "A --> B <-- C"])
    >>> find_witness(chain, collider).path
    ('A', 'B', 'C')
    """

    x: Node
    y: Node
    given: frozenset[Node]
    separated_in: str
    cause: str
    path: tuple[Node, ...]

    def sentence(self, first: str = "the first graph", second: str = "the second graph") -> str:
        """State the independence and its cause in words.

        Parameters
        ----------
        first, second : str, optional
            What to call each graph.

        Returns
        -------
        str
            One sentence.

        Examples
        --------
        >>> one, other = MixedGraph.from_text("A --> B"), MixedGraph.from_text("A; B")
        >>> find_witness(one, other).sentence("mine", "yours")
        'A ⊥ B holds in yours but not in mine: A and B are adjacent in mine only.'
        """
        holds, fails = (first, second) if self.separated_in == "first" else (second, first)
        path = [format_name(node) for node in self.path]
        statement = f"{path[0]} ⊥ {path[-1]}"
        if self.given:
            statement += " | " + ", ".join(map(format_name, reading_order(self.given)))
        # A separator must hold a noncollider, and cannot hold a collider.
        collider = fails if self.path[-2] in self.given else holds
        if self.cause == ADJACENCY:
            reason = f"{path[0]} and {path[-1]} are adjacent in {fails} only"
        elif self.cause == COLLIDER:
            reason = f"{', '.join(path)} is an unshielded collider in {collider} only"
        else:
            reason = (
                f"on the discriminating path {', '.join(path)}, "
                f"the node {path[-2]} is a collider in {collider} only"
            )
        return f"{statement} holds in {holds} but not in {fails}: {reason}."

    def __str__(self) -> str:
        return self.sentence()


def find_witness(first: MixedGraph, second: MixedGraph) -> Witness | None:
    """Find an independence that holds in one of two graphs and not in the other.

    No smaller part of its conditioning set separates the two nodes in either graph. Its cause is a
    feature of the MAGs, so two nodes with no edge in an ADMG may yet be adjacent.

    Parameters
    ----------
    first, second : MixedGraph
        Valid graphs of any kind, with the same observed nodes. Nodes are matched by name.

    Returns
    -------
    Witness or None
        The independence, or ``None`` if the graphs are equivalent.

    Raises
    ------
    PagEquivError
        If a graph is invalid, or the observed nodes differ.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> chain, collider = map(MixedGraph.from_text, ["A --> B --> C", "A --> B <-- C"])
    >>> witness = find_witness(chain, collider)
    >>> witness.x, witness.y, witness.given, witness.separated_in, witness.cause
    ('A', 'C', frozenset(), 'second', 'unshielded collider')
    """
    require_same_nodes(first, second)
    mags = {
        "first": class_of(first, "first graph").mag,
        "second": class_of(second, "second graph").mag,
    }
    difference = first_difference(*mags.values())
    if difference is None:
        return None
    given, side = _smallest_separator(mags, difference)
    path = bits_of(first).index.names_at(difference.path)
    return Witness(
        path[0], path[-1], bits_of(first).index.names_in(given), side, difference.cause, path
    )


def _smallest_separator(mags: dict[str, Masks], difference: Difference) -> tuple[int, str]:
    """No set separates the path's ends in both graphs, so take turns at shrinking a separator."""
    x, y = 1 << difference.path[0], 1 << difference.path[-1]
    side = "first"
    given = nearest_separator(mags[side], x, y)
    allowed = -1 if given is None else given
    while (smaller := nearest_separator(mags[_OTHER[side]], x, y, allowed)) is not None:
        allowed, side = smaller, _OTHER[side]
    return allowed, side
