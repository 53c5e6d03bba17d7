"""The speed of `restrict`, `repair` and an ensemble's median, beside the work before each."""

import random
from pathlib import Path

import pag_equiv as pe
from pag_equiv.adapters import read_graph, run_fci
from pag_equiv.simulation import bootstrap, random_dag

from .fci import plain, spent, tables
from .measuring import build, duration, each, latent_dag, listed, true_pag


def row(work, seconds, other, other_seconds):
    ratio = float(f"{seconds / other_seconds:.2g}")
    return work, duration(seconds), other, duration(other_seconds), f"{ratio:g}×"


def true_tiers(graph, count=5):
    order = sorted(graph.observed, key=lambda node: len(pe.ancestors(graph, node)))
    size = len(order) // count
    return pe.Knowledge([order[start : start + size] for start in range(0, len(order), size)])


def without_colliders(size, parents, seed):
    """A DAG in which each node's parents form a clique, so that its PAG has circles alone."""
    rng, cliques, edges = random.Random(seed), [[0]], []
    for node in range(1, size):
        clique = rng.choice(cliques[-8:])
        chosen = rng.sample(clique, min(len(clique), rng.randint(1, parents)))
        edges += [(parent, "-->", node) for parent in chosen]
        cliques.append([*chosen, node])
    return listed(pe.MixedGraph(edges))


def restricting(name, graphs):
    cases = [(graph, true_tiers(build(graph))) for graph in graphs]
    ours, _ = each(lambda case: pe.restrict(build(case[0]), case[1]).edges, cases)
    return row(f"`restrict`, five tiers, {name}", ours, "`to_pag`", each(true_pag, graphs)[0])


def repairing():
    runs = (spent(plain, data) for data in tables(20, 60))
    pairs = [
        (spent(pe.repair, graph)[0], learning)
        for learning, graph in runs
        if pe.diagnose(graph).status == "invalid"
    ]
    ours, theirs = (sum(side) / len(pairs) for side in zip(*pairs, strict=True))
    yield row(f"`repair`, {len(pairs)} illegal outputs at 20 nodes", ours, "plain `fci`", theirs)
    ours, theirs = max(pairs, key=lambda pair: pair[0] / pair[1])
    yield row("the worst of those", ours, "plain `fci`", theirs)


def medians():
    [data] = tables(20, 1)
    learning, graphs = spent(bootstrap, data, run_fci, 100, seed=1, jobs=1)
    seconds, _ = spent(lambda: pe.Ensemble(graphs).median)
    yield row("`median`, 100 resamples at 20 nodes", seconds, "the bootstrap", learning)
    rng, truth = random.Random(1), random_dag(100, 150, latents=20, seed=1)
    graphs = [
        pe.MixedGraph(rng.sample(truth.edges, 150), nodes=truth.nodes, latent=truth.latent)
        for _ in range(1000)
    ]
    counting, ensemble = spent(pe.Ensemble, graphs)
    seconds, _ = spent(lambda: ensemble.median)
    yield row("`median`, 1,000 thinned copies of a 100-node DAG", seconds, "`Ensemble`", counting)


def outside(path):
    try:
        graph = read_graph(path)
    except pe.PagEquivError:  # a bare matrix does not say whose it is
        graph = read_graph(path, convention="causal-learn")
    checking, _ = spent(pe.diagnose, graph)
    seconds, _ = spent(pe.repair, graph, progress=True)
    return row(
        f"`repair`, {Path(path).name}, {len(graph.nodes)} nodes", seconds, "`diagnose`", checking
    )


def rows(paths=()):
    """``paths`` are further graphs to repair. A bare matrix is read as causal-learn's."""
    yield "Work", "Time", "Beside", "Time", "Ratio"
    yield restricting("100-node latent DAGs", [latent_dag(100, seed) for seed in range(10)])
    yield restricting("100 nodes, no collider", [without_colliders(100, 5, s) for s in range(5)])
    yield from repairing()
    yield from medians()
    yield from map(outside, paths)
