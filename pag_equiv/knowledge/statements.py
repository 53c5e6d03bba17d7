"""What the user knows beforehand: an order in time, edges, and which variables were randomised.

A MAG obeys the knowledge when it has each required ``a --> b``, no forbidden one, and none from a
later tier to an earlier. So a tier gives arrowheads and never a tail: ``a <-> b`` stays possible.
Each edge at a randomised node is a ``-->`` that leads away from it. No ``<->`` ends at
an unconfounded node.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import permutations, product
from typing import Any, NamedTuple

from ..checks import require_integer
from ..errors import PagEquivError, listing
from ..graph.edges import Edge, format_name
from ..graph.nodes import Node, Nodes, as_node, as_nodes, reading_order

Pair = tuple[Node, Node]
REQUIRED, FORBIDDEN, LATER, WITHIN = "required", "forbidden", "later", "within"
RANDOMIZED, UNCONFOUNDED = "randomized", "unconfounded"


class Statement(NamedTuple):
    """One fact about the edge ``a --> b``. Every ``kind`` but ``"required"`` rules it out.

    A ``"randomized"`` or ``"unconfounded"`` one is about all the edges at one node, which is both
    ``a`` and ``b``.
    """

    kind: str
    a: Node
    b: Node

    def __str__(self) -> str:
        """Return a clause, without a full stop."""
        if self.kind == RANDOMIZED:
            return f"{format_name(self.b)} is randomised"
        if self.kind == UNCONFOUNDED:
            return f"{format_name(self.b)} is unconfounded"
        edge, a, b = Edge(self.a, "-->", self.b), format_name(self.a), format_name(self.b)
        if self.kind == LATER:
            return f"{b} is in an earlier tier than {a}"
        if self.kind == WITHIN:
            return f"{edge} is forbidden within their tier"
        return f"{edge} is {self.kind}"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Knowledge:
    """What is known about the observed variables before the data are seen.

    It is immutable.

    Parameters
    ----------
    tiers : list of lists of nodes, optional
        Groups of nodes in order of time, earliest first. No ``-->`` leads to an earlier tier.
        Nodes may be left out.
    forbidden, required : list of pairs of nodes, optional
        Pairs ``(a, b)``, for which ``a --> b`` must be absent, or present.
    forbidden_within : list of int, optional
        Positions in ``tiers``, from 0, of the tiers with no ``-->`` inside: Tetrad's starred ones.
    randomized : node or list of nodes, optional
        Variables that were assigned at random, independently of one another. Such a node has no
        cause, measured or hidden: each edge at it points away, and hides no confounder.
    unconfounded : node or list of nodes, optional
        Variables that share no hidden cause with any other. They may have observed causes. No
        ``<->`` ends at such a node, and no edge out of it hides a confounder.

    Raises
    ------
    PagEquivError
        If the statements contradict one another.

    Examples
    --------
    >>> Knowledge([["soil", "rain"], ["crop"]], required=[("rain", "crop")])
    Knowledge(tiers=[['rain', 'soil'], ['crop']], required=[('rain', 'crop')])
    >>> Knowledge(randomized="fertiliser")
    Knowledge(randomized=['fertiliser'])
    """

    tiers: tuple[tuple[Node, ...], ...]
    forbidden: tuple[Pair, ...]
    required: tuple[Pair, ...]
    forbidden_within: tuple[int, ...]
    randomized: tuple[Node, ...]
    unconfounded: tuple[Node, ...]

    def __init__(
        self,
        tiers: Iterable[Nodes] = (),
        forbidden: Iterable[Iterable[Node]] = (),
        required: Iterable[Iterable[Node]] = (),
        *,
        forbidden_within: Iterable[int] = (),
        randomized: Nodes = (),
        unconfounded: Nodes = (),
    ) -> None:
        object.__setattr__(self, "tiers", _tiers(tiers))
        object.__setattr__(self, "forbidden", _pairs(FORBIDDEN, forbidden))
        object.__setattr__(self, "required", _pairs(REQUIRED, required))
        object.__setattr__(self, "forbidden_within", _starred(forbidden_within, len(self.tiers)))
        object.__setattr__(self, "randomized", tuple(reading_order(set(as_nodes(randomized)))))
        object.__setattr__(self, "unconfounded", tuple(reading_order(set(as_nodes(unconfounded)))))
        _require_consistent(self)

    @cached_property
    def _lookup(self) -> tuple[dict[Node, int], frozenset[Pair]]:
        tier_of = {node: number for number, tier in enumerate(self.tiers) for node in tier}
        return tier_of, frozenset(self.forbidden)

    def _identity(self) -> tuple[object, ...]:
        tiers = tuple(map(frozenset, self.tiers))
        nodes = self.randomized, self.unconfounded
        return tiers, self.forbidden, self.required, self.forbidden_within, *nodes

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Knowledge):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, tuple(arguments_of(self).values())

    def __repr__(self) -> str:
        parts: dict[str, list[Any]] = {
            "tiers": list(map(reading_order, self.tiers)),
            "forbidden": list(self.forbidden),
            "required": list(self.required),
            "forbidden_within": list(self.forbidden_within),
            "randomized": list(self.randomized),
            "unconfounded": list(self.unconfounded),
        }
        return f"Knowledge({', '.join(f'{name}={part!r}' for name, part in parts.items() if part)})"


def _rebuild(
    tiers: Any,
    forbidden: Any,
    required: Any,
    forbidden_within: Any,
    randomized: Any = (),
    unconfounded: Any = (),
) -> Knowledge:
    """Pickles name this function: keep its module, name and arguments."""
    return Knowledge(
        tiers,
        forbidden,
        required,
        forbidden_within=forbidden_within,
        randomized=randomized,
        unconfounded=unconfounded,
    )


def arguments_of(knowledge: Knowledge) -> dict[str, Any]:
    """Return the keywords that make this knowledge. Unused later ones are left out."""
    names = ["tiers", "forbidden", "required", "forbidden_within"]
    if knowledge.unconfounded:
        names += [RANDOMIZED, UNCONFOUNDED]
    elif knowledge.randomized:
        names.append(RANDOMIZED)
    return {name: getattr(knowledge, name) for name in names}


def ban_on(knowledge: Knowledge, a: Node, b: Node) -> Statement | None:
    """Return a statement that rules out ``a --> b``, if there is one."""
    tier_of, forbidden = knowledge._lookup
    if b in knowledge.randomized:
        return Statement(RANDOMIZED, b, b)
    if (a, b) in forbidden:
        return Statement(FORBIDDEN, a, b)
    if a in tier_of and b in tier_of:
        if tier_of[a] > tier_of[b]:
            return Statement(LATER, a, b)
        if tier_of[a] == tier_of[b] and tier_of[a] in knowledge.forbidden_within:
            return Statement(WITHIN, a, b)
    return None


def ban_on_edge(knowledge: Knowledge, a: Node, b: Node) -> tuple[Statement, ...]:
    """Return statements that leave the pair no edge of any sort, if there are such."""
    one, other = ban_on(knowledge, a, b), ban_on(knowledge, b, a)
    if not one or not other:
        return ()
    if a in knowledge.randomized or b in knowledge.randomized:
        return one, other
    for node in a, b:
        if node in knowledge.unconfounded:
            return one, other, Statement(UNCONFOUNDED, node, node)
    return ()


def without_hidden_causes(knowledge: Knowledge | None) -> list[Node]:
    """Return the nodes at which no ``<->`` ends, and whose edges out are all visible."""
    return [*knowledge.randomized, *knowledge.unconfounded] if knowledge else []


def with_unconfounded(knowledge: Knowledge, nodes: Iterable[Node]) -> Knowledge:
    """Return the knowledge with these as its only unconfounded nodes."""
    arguments = arguments_of(knowledge)
    arguments[UNCONFOUNDED] = nodes
    return Knowledge(**arguments)


def unaffected_by(knowledge: Knowledge, node: Node) -> list[Node]:
    """Return the nodes that are in an earlier tier than this one, or are randomised."""
    tier_of, _ = knowledge._lookup
    earlier = [other for other, tier in tier_of.items() if tier < tier_of.get(node, 0)]
    return reading_order({*earlier, *knowledge.randomized} - {node})


def later_covariates(knowledge: Knowledge | None, covariates: Iterable[Node]) -> list[Pair]:
    """Return each node with each covariate that is in a later tier, or is its required effect."""
    if knowledge is None:
        return []
    (tier_of, _), covariates = knowledge._lookup, list(covariates)
    return [
        (node, covariate)
        for node in names_in(knowledge)
        if node not in covariates
        for covariate in covariates
        if tier_of.get(covariate, -1) > tier_of.get(node, len(knowledge.tiers))
        or covariate in required_below(knowledge, node)
    ]


def refuse_later_covariates(exposures: Iterable[Node], pairs: Iterable[Iterable[Node]]) -> None:
    """``pairs`` are those of `later_covariates`."""
    for (node, covariate), exposure in product(pairs, exposures):
        if node == exposure:
            raise PagEquivError(
                f"The knowledge puts the covariate {covariate!r} after {node!r}. To adjust for it "
                "would remove part of the effect, or add a false one. Leave it out of the "
                "covariates."
            )


def required_below(knowledge: Knowledge, node: Node) -> set[Node]:
    """Return the node, and all that required edges lead to from it."""
    found = {node}
    while fresh := {b for a, b in knowledge.required if a in found} - found:
        found |= fresh
    return found


def with_statements(
    knowledge: Knowledge,
    forbidden: Iterable[Pair] = (),
    required: Iterable[Pair] = (),
    randomized: Iterable[Node] = (),
    unconfounded: Iterable[Node] = (),
) -> Knowledge | None:
    """Return the knowledge with these statements too; ``None`` if they contradict it."""
    try:
        return _rebuild(
            knowledge.tiers,
            [*knowledge.forbidden, *forbidden],
            [*knowledge.required, *required],
            knowledge.forbidden_within,
            [*knowledge.randomized, *randomized],
            [*knowledge.unconfounded, *unconfounded],
        )
    except PagEquivError:
        return None


def joined(newer: Knowledge, older: Knowledge) -> Knowledge:
    """Return both together, or where they contradict each other, the newer alone."""
    if older.tiers and not newer.tiers:  # as tiers, they say which variables came first
        both = with_statements(
            older, newer.forbidden, newer.required, newer.randomized, newer.unconfounded
        )
    else:
        pairs = permutations(names_in(older), 2)
        bans = [pair for pair in pairs if ban_on(older, *pair) and not ban_on(newer, *pair)]
        both = with_statements(newer, bans, older.required, older.randomized, older.unconfounded)
    return both or newer


def names_in(knowledge: Knowledge) -> list[Node]:
    groups = (
        *knowledge.tiers,
        *knowledge.forbidden,
        *knowledge.required,
        without_hidden_causes(knowledge),
    )
    return reading_order({node for group in groups for node in group})


def among(knowledge: Knowledge, nodes: Iterable[Node]) -> Knowledge:
    """Return the statements that concern only these nodes. Tiers keep their positions."""
    kept = set(nodes)
    return _rebuild(
        [[node for node in tier if node in kept] for tier in knowledge.tiers],
        filter(kept.issuperset, knowledge.forbidden),
        filter(kept.issuperset, knowledge.required),
        knowledge.forbidden_within,
        kept.intersection(knowledge.randomized),
        kept.intersection(knowledge.unconfounded),
    )


def _tiers(tiers: Any) -> tuple[tuple[Node, ...], ...]:
    if isinstance(tiers, str | bytes | Set | Mapping) or not isinstance(tiers, Iterable):
        raise PagEquivError(
            f"tiers must be a list of lists of nodes, earliest first, not a {type(tiers).__name__}."
        )
    found = tuple(
        tuple(reading_order(as_nodes(t)) if isinstance(t, Set) else dict.fromkeys(as_nodes(t)))
        for t in tiers
    )
    seen: set[Node] = set()
    for tier in found:
        if twice := seen.intersection(tier):
            raise PagEquivError(
                f"The knowledge contradicts itself: {listing(reading_order(twice))} cannot be in "
                "two tiers. Put each node in one."
            )
        seen.update(tier)
    return found


def _pairs(role: str, given: Any) -> tuple[Pair, ...]:
    pairs = set()
    for pair in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        is_ordered = isinstance(pair, Iterable) and not isinstance(pair, str | Set | Mapping)
        ends = tuple(pair) if is_ordered else ()
        if len(ends) != 2:
            raise PagEquivError(
                f"{role} holds {pair!r}, which is not a pair. For A --> B, write [('A', 'B')]."
            )
        a, b = map(as_node, ends)
        if a == b:
            raise PagEquivError(f"{role} pairs {a!r} with itself. Name two different nodes.")
        pairs.add((a, b))
    order = reading_order({node for pair in pairs for node in pair})
    rank = {node: at for at, node in enumerate(order)}
    return tuple(sorted(pairs, key=lambda pair: (rank[pair[0]], rank[pair[1]])))


def _starred(given: Any, count: int) -> tuple[int, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    positions = sorted({require_integer("Each position in forbidden_within", at) for at in listed})
    if positions and positions[-1] >= count:
        raise PagEquivError(
            f"forbidden_within names tier {positions[-1]}, but there are {count}, counted from 0."
        )
    return tuple(positions)


def _require_consistent(knowledge: Knowledge) -> None:
    order: TopologicalSorter[Node] = TopologicalSorter()
    for a, b in knowledge.required:
        order.add(b, a)
        if ban := ban_on(knowledge, a, b):
            raise PagEquivError(
                f"The knowledge contradicts itself: {Statement(REQUIRED, a, b)}, but {ban}. "
                "Remove one of the two."
            )
    try:
        order.prepare()
    except CycleError as error:
        cycle = " --> ".join(map(format_name, error.args[1]))
        raise PagEquivError(
            f"The knowledge contradicts itself: it requires the cycle {cycle}. Remove one edge."
        ) from None
