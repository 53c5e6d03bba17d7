"""Graphs and right answers for the tests of adjustment."""

import random
from itertools import islice

import pag_equiv as pe
from tests.helpers import G, more_arrows, random_graph
from tests.reference import adjustment, definitions


def expected(models, xs, ys, as_drawn=False):
    """The answer, the sets valid in all the models, and all the sets."""
    every = set(definitions.subsets(set(definitions.observed(models[0])) - xs - ys))
    valid = every
    for model in models:
        valid = valid and adjustment.valid_sets(model, xs, ys, valid, as_drawn)
    if not any(adjustment.has_effect(model, xs, ys) for model in models):
        return "no effect", valid, every
    return "adjust" if valid else "unknown", valid, every


def few_members(graph, most=40):
    members = list(islice(pe.iter_mags(graph), most + 1))
    return members if len(members) <= most else None


def cpdags_with_their_dags(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        dag = random_graph(rng, 5, rng.randint(5, 8), bidirected=0)
        dags = [m for m in pe.iter_mags(dag) if all(edge.token == "-->" for edge in m.edges)]
        yield more_arrows(dag, dags)


DIRECT, CONFOUNDED = G("A --> X <-- C; X --> Y"), G("A --> X <-- C --> Y <-- X")

GRAPHS = [DIRECT] * 3 + [CONFOUNDED] * 2 + [G("A; C; X --> Y"), G("A o-> X o-o Y; C")]
