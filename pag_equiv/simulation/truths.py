"""Seeded random graphs. The names X1..Xn say nothing about causal order."""

import random
from collections import Counter
from itertools import accumulate, combinations
from math import comb, isqrt

from ..checks import require_integer
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import default_names, require_size

Pair = tuple[str, str]
_MOST_TRIES = 1000


def _ordered_pairs(
    rng: random.Random, nodes: int, count: int, hubs: bool
) -> tuple[list[str], list[Pair]]:
    """Draw an order of the nodes, and distinct pairs that each go from earlier to later."""
    require_size(require_integer("nodes", nodes, 1))
    if count > comb(nodes, 2):
        raise PagEquivError(
            f"{nodes} nodes have {comb(nodes, 2)} pairs, and the edges and latents need {count}. "
            "Ask for fewer, or for more nodes."
        )
    order = rng.sample(default_names(nodes), nodes)
    if hubs:
        return order, [(order[a], order[b]) for a, b in _pairs_at_hubs(rng, nodes, count)]
    pairs = []
    for number in rng.sample(range(comb(nodes, 2)), count):
        later = (1 + isqrt(1 + 8 * number)) // 2
        pairs.append((order[number - comb(later, 2)], order[later]))
    return order, pairs


def _pairs_at_hubs(rng: random.Random, nodes: int, count: int) -> list[tuple[int, int]]:
    """Give the nodes the weights 1, 1/2, 1/3, ... at random, and draw both ends by weight."""
    totals = list(accumulate(1 / rank for rank in rng.sample(range(1, nodes + 1), nodes)))
    pairs: dict[tuple[int, int], None] = {}
    while len(pairs) < count:
        a, b = sorted(rng.choices(range(nodes), cum_weights=totals, k=2))
        if (a, b) in pairs:  # in a dense graph, the last pairs would take too long to come up
            a, b = sorted((rng.choice((a, b)), rng.randrange(nodes)))
        if a != b:
            pairs[a, b] = None
    return rng.sample(list(pairs), count)


def require_share(bidirected: float) -> None:
    if not 0 <= bidirected <= 1:
        raise PagEquivError(f"bidirected is a probability, from 0 to 1, not {bidirected!r}.")


def random_admg(
    nodes: int, edges: int, *, seed: int, bidirected: float = 0.5, hubs: bool = False
) -> MixedGraph:
    """Draw a random acyclic graph with directed and bidirected edges (an ADMG).

    The adjacent pairs are drawn uniformly, and then each becomes ``<->`` or ``-->``.

    Parameters
    ----------
    nodes : int
        The number of nodes.
    edges : int
        The number of edges.
    seed : int
        The same seed gives the same graph.
    bidirected : float, default 0.5
        The chance that an edge is ``<->``.
    hubs : bool, default False
        Give most of the edges to a few nodes.

    Returns
    -------
    MixedGraph
        A graph on X1, X2 and so on. The names say nothing about the causal order.

    Raises
    ------
    PagEquivError
        If there are too few pairs of nodes for the edges.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> len(random_admg(10, 30, seed=1).edges)
    30
    """
    require_share(bidirected)
    rng = random.Random(require_integer("seed", seed))
    _, pairs = _ordered_pairs(rng, nodes, require_integer("edges", edges), hubs)
    listed = [(a, "<->" if rng.random() < bidirected else "-->", b) for a, b in pairs]
    return MixedGraph(listed, nodes=default_names(nodes))


def random_dag(
    nodes: int,
    edges: int,
    *,
    seed: int,
    latents: int = 0,
    children: int | str = 2,
    hubs: bool = False,
    parents: int = 0,
    selections: int = 0,
) -> MixedGraph:
    """Draw a random DAG, which may have latent common causes and selection nodes.

    Each latent causes its own pair of observed nodes with no edge between them, so that it
    leaves a dependence which the observed edges do not account for. It causes random others
    too, up to ``children``. Each selection node is an effect of its own such pair.

    Parameters
    ----------
    nodes : int
        The number of observed nodes.
    edges : int
        The number of edges among the observed nodes; with ``children="any"``, latent ones included.
    seed : int
        The same seed gives the same graph.
    latents : int, default 0
        The number of latent nodes.
    children : int or "any", default 2
        The number of observed children of each latent node. With ``"any"``, one DAG is drawn on
        ``nodes + latents`` nodes, and ``latents`` of those with two or more children are hidden.
    hubs : bool, default False
        Give most of the edges to a few nodes.
    parents : int, default 0
        The number of observed parents of each latent node.
    selections : int, default 0
        The number of selection nodes.

    Returns
    -------
    MixedGraph
        A DAG on the observed nodes X1, X2 and so on, the latent nodes L1, L2 and so on, and the
        selection nodes S1, S2 and so on.

    Raises
    ------
    PagEquivError
        If there are too few pairs of nodes for the edges and the latent nodes.

    Examples
    --------
    >>> dag = random_dag(5, 4, seed=1, latents=1)
    >>> len(dag.observed), len(dag.edges)
    (5, 6)
    """
    rng = random.Random(require_integer("seed", seed))
    nodes, edges = require_integer("nodes", nodes, 1), require_integer("edges", edges)
    hidden = [f"L{number + 1}" for number in range(require_integer("latents", latents))]
    selected = [f"S{number + 1}" for number in range(require_integer("selections", selections))]
    children, parents = checked_children(children), require_integer("parents", parents)
    # The first pairs are no edges: each gets a selection node.
    count = len(selected) + edges
    if isinstance(children, str):
        if parents:
            raise PagEquivError("With children='any', the DAG decides. Leave out parents=.")
        pairs = _with_any_hidden(rng, nodes, hidden, count, len(selected), hubs)
    elif hidden and children + parents > nodes:
        family = f"{children} children" + (f" and {parents} parents" if parents else "")
        raise PagEquivError(f"A latent cannot have {family} among {nodes} nodes.")
    elif hidden and parents:
        pairs = _with_hidden_between(rng, nodes, hidden, count, parents, children, hubs)
    else:
        pairs = _with_hidden_sources(rng, nodes, hidden, count, children, hubs)
    listed = [(a, "-->", b) for a, b in pairs[len(selected) :]]
    listed += [(v, "-->", node) for node, pair in zip(selected, pairs, strict=False) for v in pair]
    names = default_names(nodes) + hidden + selected
    return MixedGraph(listed, nodes=names, latent=hidden, selection=selected)


def checked_children(children: object) -> int | str:
    if not isinstance(children, str):
        return require_integer("children", children, 2)
    if children != "any":
        raise PagEquivError(f"children must be a number or 'any', not {children!r}.")
    return children


def _with_hidden_sources(
    rng: random.Random, nodes: int, hidden: list[str], count: int, children: int, hubs: bool
) -> list[Pair]:
    """Return ``count`` observed pairs, and then the edges out of the latents."""
    _, drawn = _ordered_pairs(rng, nodes, count + len(hidden), hubs)
    pairs = drawn[len(hidden) :]
    for cause, own in zip(hidden, drawn, strict=False):
        others = [node for node in default_names(nodes) if node not in own] if children > 2 else []
        pairs += [(cause, node) for node in (*own, *rng.sample(others, children - 2))]
    return pairs


def _with_hidden_between(
    rng: random.Random,
    nodes: int,
    hidden: list[str],
    count: int,
    parents: int,
    children: int,
    hubs: bool,
) -> list[Pair]:
    """Each latent takes random nodes. The earliest in the causal order become its parents."""
    order, drawn = _ordered_pairs(rng, nodes, count + len(hidden), hubs)
    own_pairs: set[Pair] = set()
    at_latents = []
    for latent in hidden:
        family = [order[place] for place in sorted(rng.sample(range(nodes), parents + children))]
        at_latents += [(node, latent) for node in family[:parents]]
        at_latents += [(latent, node) for node in family[parents:]]
        if free := [pair for pair in combinations(family[parents:], 2) if pair not in own_pairs]:
            own_pairs.add(rng.choice(free))
    return [pair for pair in drawn if pair not in own_pairs][:count] + at_latents


def _with_any_hidden(
    rng: random.Random, nodes: int, hidden: list[str], count: int, spare: int, hubs: bool
) -> list[Pair]:
    """The first ``spare`` pairs are no edges, and their nodes stay observed."""
    everything = default_names(nodes + len(hidden))
    for _ in range(_MOST_TRIES):
        _, pairs = _ordered_pairs(rng, len(everything), count, hubs)
        children = Counter(cause for cause, _ in pairs[spare:])
        kept = {node for pair in pairs[:spare] for node in pair}
        causes = [node for node in everything if children[node] > 1 and node not in kept]
        if len(causes) >= len(hidden):
            names = dict(zip(rng.sample(causes, len(hidden)), hidden, strict=True))
            observed = [node for node in everything if node not in names]
            names |= zip(observed, default_names(nodes), strict=True)
            return [(names[a], names[b]) for a, b in pairs]
    raise PagEquivError(
        f"In {_MOST_TRIES:,} random DAGs with {count - spare} edges, none had {len(hidden)} nodes "
        "with two or more children. Ask for more edges, or fewer latents."
    )
