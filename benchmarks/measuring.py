"""Workloads as plain lists, so that every timing includes building the graph; and the clock."""

import gc
import random
import time
from typing import NamedTuple

import pag_equiv as pe
from pag_equiv.simulation import random_admg, random_dag


class Listed(NamedTuple):
    nodes: list
    edges: list
    latent: tuple = ()


def listed(graph):
    edges = [tuple(edge) for edge in graph.edges]
    return Listed(list(graph.nodes), edges, tuple(v for v in graph.nodes if v in graph.latent))


def build(graph):
    return pe.MixedGraph(graph.edges, nodes=graph.nodes, latent=graph.latent)


def true_pag(graph):
    """Read out the edges too: they are worked out on demand, and a caller will want them."""
    return pe.to_pag(build(graph)).edges


def latent_dag(size, seed):
    """n observed nodes, n/10 latents and 2n edges in all."""
    latents = max(1, size // 10)
    return listed(random_dag(size, 2 * size - 2 * latents, latents=latents, seed=seed))


def random_mag(size, edges, seed):
    return listed(pe.to_mag(random_admg(size, edges, seed=seed)))


def equivalent_admgs(size, edges, seed):
    """An ADMG, and a copy with those of 200 random changes to an edge that keep it equivalent."""
    rng = random.Random(seed)
    first = second = random_admg(size, edges, seed=seed)
    for _ in range(200):
        changed = list(second.edges)
        a, token, b = changed.pop(rng.randrange(len(changed)))
        changed.append((a, "<->" if token == "-->" else rng.choice(["-->", "<--"]), b))
        candidate = pe.MixedGraph(changed, nodes=first.nodes)
        if pe.diagnose(candidate).status == "valid" and pe.markov_equivalent(first, candidate):
            second = candidate
    return listed(first), listed(second)


def best_time(work, repeats=3):
    """Return the least time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        result = None
        gc.collect()
        gc.freeze()  # the workloads in memory should not slow the collector for either side
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
        gc.unfreeze()
    return min(times), result


def each(work, inputs, repeats=3):
    """Return the mean time for one input, and the results."""
    timed = [best_time(lambda given=given: work(given), repeats) for given in inputs]
    return sum(seconds for seconds, _ in timed) / len(timed), [result for _, result in timed]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def times(ratio):
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.1f}×"


def how_often(flags):
    return f"{sum(flags)} of {len(flags)}"
