"""Adjustment queries beside `to_pag`, and the growth of the extended scores."""

import random
from itertools import permutations

import pag_equiv as pe

from .measuring import best_time, build, duration, each, latent_dag, times, true_pag


def query_rows():
    yield "One query at 1,000 nodes", "Its time", "`to_pag`", "Ratio"
    dags = [latent_dag(1000, seed) for seed in range(5)]
    baseline = each(true_pag, dags)[0]
    cases = []
    for dag in dags:
        graph = build(dag)
        pairs = ((x, y) for x, _, m in pe.visible_edges(graph) for y in pe.descendants(graph, m))
        x, y = min(
            p for p in pairs if p[1] in graph.observed and pe.find_adjustment(graph, *p).nodes
        )
        cases.append((dag, x, y, pe.find_adjustment(graph, x, y).nodes))
    queries = {
        "find_adjustment": lambda case: pe.find_adjustment(build(case[0]), *case[1:3]),
        "is_adjustment_set": lambda case: pe.is_adjustment_set(build(case[0]), *case[1:]),
    }
    for name, query in queries.items():
        seconds = each(query, cases)[0]
        yield f"`{name}`", duration(seconds), duration(baseline), times(seconds / baseline)


def pair_by_pair(learned, truth):
    """The separation distance as it is defined, with its own searches for each pair."""
    lost = sum(
        not pe.m_separated(target, x, y, given)
        for source, target in permutations((learned, truth))
        for x, y in permutations(truth.observed, 2)
        if (given := pe.find_separator(source, x, y)) is not None
    )
    return lost / (2 * len(truth.observed) * (len(truth.observed) - 1))


def score_rows():
    yield "Nodes", "All extended scores", "`separation_distance` alone, pair by pair", "Same value"
    for size in 100, 200, 400, 1000, 2000:
        truth, rng = latent_dag(size, 0), random.Random(0)
        learned = truth._replace(edges=[edge for edge in truth.edges if rng.random() > 0.1])
        seconds, result = best_time(lambda a=learned, b=truth: pe.score(build(a), build(b), True))
        plain = "", ""
        if size <= 400:
            slow, value = best_time(lambda a=learned, b=truth: pair_by_pair(build(a), build(b)), 1)
            is_same = value == result["separation_distance"]
            plain = f"{duration(slow)} ({times(slow / seconds)})", "yes" if is_same else "**no**"
        yield f"{size:,}", duration(seconds), *plain
