"""All distances among 1,000 graphs of 20 nodes, beside their deduplication."""

import random

import pag_equiv as pe
from pag_equiv.simulation import random_dag

from .measuring import best_time, build, duration, listed, times

GRAPHS, NODES = 1000, 20


def near_one_truth(seed):
    """The PAG of the truth without a few edges. One in three then gets a wrong mark."""
    truth, rng = random_dag(NODES, 30, latents=2, seed=0), random.Random(seed)
    kept = [edge for edge in truth.edges if rng.random() > 0.1]
    edges = list(pe.to_pag(pe.MixedGraph(kept, nodes=truth.nodes, latent=truth.latent)).edges)
    if seed % 3 == 0:
        a, _, b = edges.pop(rng.randrange(len(edges)))
        edges.append((a, "<-o", b))
    return pe.MixedGraph(edges, nodes=truth.observed)


def unrelated(seed):
    return random_dag(NODES, 30, seed=seed)


def measured(function, plain):
    """A graph remembers its class, so each run gets new ones."""
    piles = [[build(graph) for graph in plain] for _ in range(3)]
    return best_time(lambda: function(piles.pop()))


def rows():
    yield "Pile", "Classes", "`deduplicate`", "`distances`", "Ratio"
    for name, draw in ("PAGs near one truth", near_one_truth), ("Unrelated DAGs", unrelated):
        plain = [listed(draw(seed)) for seed in range(GRAPHS)]
        (quick, classes), (slow, _) = (measured(f, plain) for f in (pe.deduplicate, pe.distances))
        yield name, f"{len(classes):,}", duration(quick), duration(slow), times(slow / quick)
