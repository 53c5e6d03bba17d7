"""Seeded random graphs. The names X1..Xn say nothing about the causal order."""

import random
from math import comb, isqrt

from ..checks import whole
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import default_names, require_size


def _ordered_pairs(rng: random.Random, nodes: int, count: int) -> list[tuple[str, str]]:
    """Draw distinct pairs uniformly, each from earlier to later in one random order."""
    require_size(whole("nodes", nodes, 1))
    if count > comb(nodes, 2):
        raise PagEquivError(
            f"{nodes} nodes have {comb(nodes, 2)} pairs, and the edges and latents need {count}. "
            "Ask for fewer, or for more nodes."
        )
    order = rng.sample(default_names(nodes), nodes)
    pairs = []
    for number in rng.sample(range(comb(nodes, 2)), count):
        later = (1 + isqrt(1 + 8 * number)) // 2
        pairs.append((order[number - comb(later, 2)], order[later]))
    return pairs


def random_admg(nodes: int, edges: int, *, seed: int, bidirected: float = 0.5) -> MixedGraph:
    """Draw an ADMG as Hu and Evans do: a uniform skeleton, then each edge ``<->`` or ``-->``.

    >>> len(random_admg(10, 30, seed=1).edges)
    30
    """
    if not 0 <= bidirected <= 1:
        raise PagEquivError(f"bidirected is a probability, from 0 to 1, not {bidirected!r}.")
    rng = random.Random(whole("seed", seed))
    pairs = _ordered_pairs(rng, nodes, whole("edges", edges))
    listed = [(a, "<->" if rng.random() < bidirected else "-->", b) for a, b in pairs]
    return MixedGraph(listed, nodes=default_names(nodes))


def random_dag(nodes: int, edges: int, *, seed: int, latents: int = 0) -> MixedGraph:
    """Draw a DAG with ``edges`` edges among ``nodes`` observed nodes, and latents L1, L2, ....

    Each latent causes its own pair of observed nodes with no edge between them, so that it
    leaves a dependence which the observed edges do not account for.
    """
    rng = random.Random(whole("seed", seed))
    pairs = _ordered_pairs(rng, nodes, whole("edges", edges) + whole("latents", latents))
    hidden = [f"L{number}" for number in range(1, latents + 1)]
    listed = [(a, "-->", b) for a, b in pairs[latents:]]
    listed += [(cause, "-->", v) for cause, pair in zip(hidden, pairs, strict=False) for v in pair]
    return MixedGraph(listed, nodes=default_names(nodes) + hidden, latent=hidden)
