"""Seeded random graphs. The names X1..Xn say nothing about the causal order."""

import random
from itertools import accumulate
from math import comb, isqrt

from ..checks import whole
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import default_names, require_size


def _ordered_pairs(rng: random.Random, nodes: int, count: int, hubs: bool) -> list[tuple[str, str]]:
    """Draw distinct pairs, each from earlier to later in one random order."""
    require_size(whole("nodes", nodes, 1))
    if count > comb(nodes, 2):
        raise PagEquivError(
            f"{nodes} nodes have {comb(nodes, 2)} pairs, and the edges and latents need {count}. "
            "Ask for fewer, or for more nodes."
        )
    order = rng.sample(default_names(nodes), nodes)
    if hubs:
        return [(order[a], order[b]) for a, b in _pairs_at_hubs(rng, nodes, count)]
    pairs = []
    for number in rng.sample(range(comb(nodes, 2)), count):
        later = (1 + isqrt(1 + 8 * number)) // 2
        pairs.append((order[number - comb(later, 2)], order[later]))
    return pairs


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
    """Draw an ADMG as Hu and Evans do: a uniform skeleton, then each edge ``<->`` or ``-->``.

    With ``hubs``, a few nodes have most of the edges.

    >>> len(random_admg(10, 30, seed=1).edges)
    30
    """
    require_share(bidirected)
    rng = random.Random(whole("seed", seed))
    pairs = _ordered_pairs(rng, nodes, whole("edges", edges), hubs)
    listed = [(a, "<->" if rng.random() < bidirected else "-->", b) for a, b in pairs]
    return MixedGraph(listed, nodes=default_names(nodes))


def random_dag(
    nodes: int, edges: int, *, seed: int, latents: int = 0, children: int = 2, hubs: bool = False
) -> MixedGraph:
    """Draw a DAG with ``edges`` edges among ``nodes`` observed nodes, and latents L1, L2, ....

    Each latent causes its own pair of observed nodes with no edge between them, so that it
    leaves a dependence which the observed edges do not account for. It causes random others
    too, up to ``children``. With ``hubs``, a few nodes have most of the edges.
    """
    rng = random.Random(whole("seed", seed))
    pairs = _ordered_pairs(rng, nodes, whole("edges", edges) + whole("latents", latents), hubs)
    hidden = [f"L{number}" for number in range(1, latents + 1)]
    listed = [(a, "-->", b) for a, b in pairs[latents:]]
    listed += [(cause, "-->", v) for cause, pair in zip(hidden, pairs, strict=False) for v in pair]
    if whole("children", children, 2) > nodes and latents:
        raise PagEquivError(f"A latent cannot have {children} children among {nodes} nodes.")
    for cause, pair in zip(hidden, pairs, strict=False) if children > 2 else ():
        others = [node for node in default_names(nodes) if node not in pair]
        listed += [(cause, "-->", node) for node in rng.sample(others, children - 2)]
    return MixedGraph(listed, nodes=default_names(nodes) + hidden, latent=hidden)
